"""Whole commands, start-up included."""

import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

from .pulsim_drive import pulsim
from .timing import Rows, command, interleaved, ngspice, show

SWEEP = """
model = "drive"
[factors]
f_c = { low = 50, high = 100 }
Q = { low = 2.4, high = 5 }
V_R = { low = 350, high = 450 }
f_PWM = { low = 900, high = 4500 }
[design]
kind = "latin-hypercube"
runs = """


def _run(text: str, jobs: int = 1) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.toml").write_text(text)
        return command("run", Path(folder, "study.toml"), "--jobs", jobs)


def _two_ngspices() -> float:
    with ThreadPoolExecutor(2) as threads:
        return max(threads.map(lambda _: ngspice(), range(2)))


def sweep() -> Rows:
    command("simulate", "drive")
    runs = 100_000
    study = f"{SWEEP}{runs}"
    one, peer, fastest = interleaved(lambda: _run(study)[0], ngspice, lambda: pulsim(2700))
    ratio = peer * runs / one
    yield (
        f"{runs:,}-run Latin hypercube, `--jobs 1`",
        f"{show(one)}, {runs / one:,.0f} points/s",
        f"ngspice {1 / peer:.2f} points/s",
        f"{ratio:,.0f}×",
        "1000×",
        ratio >= 1000,
    )
    ratio = fastest * runs / one
    yield (
        "The same, a point",
        show(one / runs),
        f"Pulsim at 2700 Hz {show(fastest)}",
        f"{ratio:.0f}×",
        "100×",
        ratio >= 100,
    )


def start_up() -> Rows:
    drive = (Path(__file__).parents[1] / "studies/_samples/drive.toml").read_text()
    helped, simulated, example = interleaved(
        lambda: command("--help")[0], lambda: command("simulate", "drive")[0], lambda: _run(drive)[0]
    )
    yield "`ripplelife --help`", show(helped), "", "", "", None
    yield "`ripplelife simulate drive`", show(simulated), "", "", "", None
    yield "The `drive` example, with its report", show(example), "", "", "", None
    with tempfile.TemporaryDirectory() as empty, mock.patch.dict(os.environ, NUMBA_CACHE_DIR=empty):
        first = command("simulate", "drive")[0]
    yield "The first run, which compiles", show(first), "", "", "", None


def scaling() -> Rows:
    small, (large, memory), (two, _) = _run(f"{SWEEP}20000")[0], _run(f"{SWEEP}200000"), _run(f"{SWEEP}200000", 2)
    yield (
        "200,000 runs",
        show(large),
        f"20,000 runs {show(small)}",
        f"{large / small:.1f}× the time",
        "≤ 12×",
        large <= 12 * small,
    )
    yield "200,000 runs, peak memory", f"{memory:.0f} MB", "", "", "500 MB", memory <= 500
    yield (
        "200,000 runs, `--jobs 2`",
        show(two),
        f"one job {show(large)}",
        f"{large / two:.2f}×",
        "1.7×",
        large >= 1.7 * two,
    )
    alone, pair = interleaved(ngspice, _two_ngspices)
    yield "What this machine's two cores give", "", "two ngspices at once", f"{2 * alone / pair:.2f}×", "", None


def table_scaling() -> Rows:
    rng, times = np.random.default_rng(0), []
    with tempfile.TemporaryDirectory() as folder:
        for rows in (50_000, 500_000):
            table = pd.DataFrame(rng.integers(3, size=(rows, 4)), columns=list("ABCD"))
            table.assign(y=table["A"] + 10 + rng.random(rows)).to_csv(Path(folder, "table.csv"), index=False)
            times.append(command("anova", Path(folder, "table.csv"), "--response", "y", "--interactions", 2)[0])
    small, large = times
    yield (
        "`anova` of 500,000 rows",
        show(large),
        f"50,000 rows {show(small)}",
        f"{large / small:.1f}× the time",
        "≤ 12×",
        large <= 12 * small,
    )
