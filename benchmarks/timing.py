"""Clocks, and the ngspice peer."""

import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from validation.drive_netlist import netlist
from validation.drives import BASE, run

Rows = Iterator[tuple[str, str, str, str, str, bool | None]]  # measure, ours, peer, ratio, target, met
DEFAULT_DRIVE = {"L": 1.2753e-3, "C": 8.0244e-3, "R_F": 0.1568, "f_PWM": 900}


class Missing(Exception):
    """A peer is not installed."""


def seconds(work: Callable[[], object], times: int = 1) -> float:
    began = time.perf_counter()
    for _ in range(times):
        work()
    return (time.perf_counter() - began) / times


def interleaved(*measures: Callable[[], float], rounds: int = 5) -> list[float]:
    """Each measure's median. They take turns, so that a busy machine slows all alike."""
    readings = [[measure() for measure in measures] for _ in range(rounds)]
    return [statistics.median(each) for each in zip(*readings, strict=True)]


def ngspice() -> float:
    """ngspice's time for 0.4 s of the default drive, at a step of 5 µs, with five measurements."""
    if not shutil.which("ngspice"):
        raise Missing("it needs ngspice")
    measures = ["avg v(link)", "pp v(link)", "rms i(Vcap)", "rms i(Vchoke)", "rms i(Vouta)"]
    ending = [
        ".save v(link) i(Vcap) i(Vchoke) i(Vouta)",
        *(f".meas tran m{k} {each}" for k, each in enumerate(measures)),
    ]
    text = netlist(BASE | DEFAULT_DRIVE, 5e-6, 0.3, 0.4, "\n".join(ending))
    began = time.perf_counter()
    if "m4" not in run(text):
        raise RuntimeError("ngspice gave no result")
    return time.perf_counter() - began


def command(*arguments: object) -> tuple[float, float]:
    """Wall seconds and peak MB of one `ripplelife` command."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    # A fresh, small parent: a child's peak memory starts from its parent's.
    timer = (
        "import resource, subprocess, sys, time; began = time.perf_counter();"
        f"subprocess.run(sys.argv[1:], check=True, **{quiet});"
        "print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)"
    )
    program = Path(sys.executable).with_name("ripplelife")
    wall, memory = subprocess.check_output([sys.executable, "-c", timer, program, *map(str, arguments)]).split()
    return float(wall), float(memory)


def show(duration: float) -> str:
    return f"{duration:.3g} s" if duration >= 0.1 else f"{duration * 1e3:.3g} ms"
