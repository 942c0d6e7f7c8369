"""The netlist engine. RIPPLELIFE_REFERENCE names a folder with more netlists in netlists/; else ours serve."""

import os
import shutil
import statistics
import tempfile
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import numpy as np

import circuits
import studies
from circuits.netlist import parse
from validation.drives import run
from validation.events import FOLDER as EVENTS
from validation.netlists import FOLDER

from .catalogue import distributors_list
from .pulsim_drive import pulsim
from .timing import Missing, Rows, command, interleaved, seconds, show

Factors = Mapping[str, tuple[float, float] | str]  # a span, or "all" of a catalogue
RUNS = 5000
RUNS_WITH_PARTS, FEWER_RUNS = 1500, {"npc.cir": 500, "pfc.cir": 400}
ALL_PARTS = '[fixed]\nparts = "all"\n'
BUCK = """buck
.param L=47u
Vin in 0 48
Vg g 0 PULSE(0 10 0 1n 1n 2.5u 10u)
S1 in x g 0 sw
D1 0 x diode
L1 x out {L}
C1 out 0 470u
Rload out 0 4
.model sw SW(Ron=10m Roff=1Meg Vt=5)
.model diode D(Vfwd=0.5 Ron=10m)
"""
MAINS_EVENTS = "hold-up", "lost-phase", "three-phase-dip", "transformer-inrush"
REFERENCE = Path(os.environ.get("RIPPLELIFE_REFERENCE", Path(__file__).parents[2] / "shared/reference"), "netlists")


def _study(path: Path, factors: Factors, runs: int, tables: str = "", *beside: Path) -> tuple[float, float]:
    """Seconds and peak MB of a whole study on one core, with its start, store and report."""
    levels = {
        name: f'"{x}"' if isinstance(x, str) else f"{{ low = {x[0]}, high = {x[1]} }}" for name, x in factors.items()
    }
    spans = "".join(f'"{name}" = {text}\n' for name, text in levels.items())
    with tempfile.TemporaryDirectory() as folder:
        for each in (path, *beside):
            shutil.copy(each, folder)
        study = Path(folder, "study.toml")
        study.write_text(
            f'model = "{path.name}"\n[factors]\n{spans}[design]\nkind = "latin-hypercube"\nruns = {runs}\n{tables}'
        )
        cost = command("run", study, "--jobs", 1)
        if (studies.read_table(Path(folder, "study-results/runs.csv"))["status"] != "ok").any():
            raise RuntimeError(f"a run of {path.name} is not ok")
    return cost


def _around(path: Path, names: tuple[str, ...] = ("C", "L")) -> Factors:
    """±20 %, for those that the netlist has."""
    known = studies.read_netlist(path).parameters
    return {name: (0.8 * known[name].default, 1.2 * known[name].default) for name in names if name in known}


def _point(path: Path, names: tuple[str, ...] = ("C", "L"), runs: int = RUNS, tables: str = "") -> float:
    return _study(path, _around(path, names), runs, tables)[0] / runs


def _ngspice(path: Path) -> float:
    if not shutil.which("ngspice"):
        raise Missing("it needs ngspice")
    return seconds(lambda: run(path.read_text()))


def _against_ngspice(
    paths: list[Path], point: Callable[[Path], float] = _point, each: int = 200, together: int = 1000
) -> Rows:
    """The targets are for `each` netlist, if it has one, and for all `together`."""
    ratios = []
    command("simulate", paths[0])
    for path in paths:
        peer, ours = _ngspice(path), point(path)
        ratios.append(peer / ours)
        target = (f"{each}×", ratios[-1] >= each) if each else ("", None)
        yield f"`{path.name}`", show(ours), f"ngspice {show(peer)}", f"{ratios[-1]:,.0f}×", *target
    mean = statistics.geometric_mean(ratios)
    yield "Geometric mean", "", "", f"{mean:,.0f}×", f"{together}×", mean >= together


def against_ngspice() -> Rows:
    return _against_ngspice(sorted((REFERENCE if REFERENCE.is_dir() else FOLDER).glob("*.cir")))


def solar_inverter() -> Rows:
    """With a capacitor, IGBTs and a heatsink, and any carrier frequency."""
    if not (path := REFERENCE / "solar-inverter.cir").exists():
        raise Missing("it needs the reference's solar-inverter.cir")
    parts = '[fixed]\n"C1.V_R" = 450\n"S*.device" = "igbt"\nheatsink = 0.8\n'
    factors = {"C": (0.8e-3, 1.5e-3), "f_PWM": (8e3, 16e3)}
    peer, _ = _ngspice(path), _study(path, factors, 4, parts)  # which compiles
    ours = _study(path, factors, RUNS_WITH_PARTS, parts)[0] / RUNS_WITH_PARTS
    measure = f"`{path.name}`, with parts and any f_PWM"
    yield measure, show(ours), f"ngspice {show(peer)}", f"{peer / ours:,.0f}×", "1000×", peer >= 1000 * ours


def with_all_parts() -> Rows:
    def point(path: Path) -> float:
        return _point(path, runs=FEWER_RUNS.get(path.name, RUNS_WITH_PARTS), tables=ALL_PARTS)

    if not (paths := sorted(REFERENCE.glob("*.cir"))):
        raise Missing("it needs the reference's netlists")
    _point(REFERENCE / "buck.cir", runs=4, tables=ALL_PARTS)  # which compiles
    return _against_ngspice(paths, point, each=0)


def _tenfold(measure: str, study: Callable[[int], tuple[float, float]]) -> Rows:
    (before, small), (after, large) = study(1), study(10)
    ours, peer = f"{show(after)}, {large:.0f} MB", f"a tenth of that {show(before)}, {small:.0f} MB"
    yield measure, ours, peer, f"{after / before:.1f}× the time", "≤ 12×", after <= 12 * before


def ten_times_the_size() -> Rows:
    """Studies of a buck with parts, whose load steps where a transient is wanted."""
    with tempfile.TemporaryDirectory() as folder:
        path, factors = Path(folder, "buck.cir"), {"L": (40e-6, 55e-6)}

        def study(tables: str, more: str = "") -> tuple[float, float]:
            path.write_text(BUCK + more)
            return _study(path, factors, 200, ALL_PARTS + tables)

        def corners(size: int) -> tuple[float, float]:
            supplies = np.linspace(36, 60, 2 * size).tolist()
            return study("[corners]\n" + "".join(f"c{n} = {{ Vin = {V} }}\n" for n, V in enumerate(supplies)))

        def catalogue(size: int) -> tuple[float, float]:
            cans = distributors_list(Path(folder, "cans.csv"), 2000 * size, seed=0)
            tables = f'{ALL_PARTS}[catalogues]\ncapacitors = "{cans.name}"'
            return _study(path, {**factors, "C1.capacitor": "all"}, 200, tables, cans)

        def transient(size: int) -> tuple[float, float]:
            """The load ramps, so that no period is like another and each must be followed."""
            ramp = f"Istep out 0 PWL(0 0 1m 0 {1 + 2 * size}m 3)\n.tran 20n {2 + 2 * size}m\n"
            return study("", ramp + ".meas tran v_dip min v(out) from=1m")

        transient(1)  # which compiles
        yield from _tenfold("200 runs at 20 corners", corners)
        yield from _tenfold("200 runs from a catalogue of 20,000 capacitors", catalogue)
        yield from _tenfold("200 runs with an event of 2000 periods", transient)


def behavioural() -> Rows:
    *rows, _ = _against_ngspice(sorted(FOLDER.glob("behavioural-*.cir")), partial(_point, runs=300))
    yield from rows


def events() -> Rows:
    paths = sorted([*EVENTS.glob("*-waits.cir"), *(EVENTS / f"{name}.cir" for name in MAINS_EVENTS)])
    return _against_ngspice(paths, partial(_point, runs=1000), each=0, together=200)


def against_pulsim() -> Rows:
    if not (path := REFERENCE / "drive.cir").exists():
        raise Missing("it needs the reference's drive.cir")
    ours, peer = interleaved(lambda: _point(path), pulsim, rounds=3)
    yield "`drive.cir`", show(ours), f"Pulsim {show(peer)}", f"{peer / ours:.1f}×", "5×", peer >= 5 * ours
    ours = _point(path, ("C", "L", "f_PWM"))
    yield "`drive.cir`, with any f_PWM", show(ours), f"Pulsim {show(peer)}", f"{peer / ours:.1f}×", "", None


def against_the_drives_solver() -> Rows:
    """Both with the whole chain."""
    if not (path := REFERENCE / "drive.cir").exists():
        raise Missing("it needs the reference's drive.cir")
    netlist, drive = studies.read_netlist(path), circuits.model("drive")
    points = [{"C": C, "heatsink": 0.3} for C in np.linspace(6e-3, 9e-3, 200).tolist()]
    bound = [point | {"C1.V_R": 350, "Lf.choke": "generic"} for point in points]
    measures = (
        lambda: seconds(lambda: netlist.tabulate(bound)) / 200,
        lambda: seconds(lambda: drive.tabulate(points)) / 200,
    )
    general, own = interleaved(*measures, rounds=3)
    yield "`drive.cir` with parts", show(general), f"`drive` {show(own)}", f"{general / own:.0f}× the time", "", None


def _multiphase(phases: int, sections: int) -> str:
    """Interleaved bucks into a ladder of LC sections."""
    lines = ["scaling", "Vin in 0 48", f"Rload n{sections} 0 {2 / phases}", "C0 n0 0 100u"]
    for k in range(phases):
        lines += [f"Vg{k} g{k} 0 PULSE(0 1 {k / phases * 1e-5} 1n 1n 2.7u 10u)", f"S{k} in x{k} g{k} 0 sw"]
        lines += [f"D{k} 0 x{k} d", f"L{k} x{k} n0 47u Rser=20m"]
    for k in range(1, sections + 1):
        lines += [f"Lf{k} n{k - 1} n{k} 1u Rser=2m", f"Cf{k} n{k} 0 47u"]
    return "\n".join(
        [*lines, ".model sw sw(vt=0.5 ron=10m roff=1meg)", ".model d d(vfwd=0.5 ron=10m)", ".meas v avg v(n0)"]
    )


def growth() -> Rows:
    sizes, smallest = [(1, 0), (1, 3), (1, 7), (1, 15), (1, 31), (2, 0), (4, 0), (8, 0), (16, 0), (32, 0)], 0.0
    for phases, sections in sizes:
        model = parse(_multiphase(phases, sections))
        if model().status != "ok":
            raise RuntimeError(model().reason)
        ours = min(seconds(model, 5) for _ in range(3))
        smallest = smallest or ours
        size = f"{1 + phases + 2 * sections} states, {2 * phases} switches and diodes"
        yield size, show(ours), "", f"{ours / smallest:.1f}× the first's time", "", None
