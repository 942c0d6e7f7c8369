"""python -m benchmarks [GROUP ...] prints one Markdown table."""

import compileall
import os
import sys
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

from . import catalogue, magnetics, mission, netlists, search, solver, studies, surrogate
from .timing import Missing

GROUPS = {
    "solver": (solver.against_ngspice, solver.against_motulator, solver.slow_cases),
    "studies": (studies.sweep, studies.start_up, studies.scaling, studies.table_scaling),
    "netlists": (
        netlists.against_ngspice,
        netlists.against_pulsim,
        netlists.against_the_drives_solver,
        netlists.growth,
    ),
    "parts": (netlists.solar_inverter, netlists.with_all_parts),
    "tenfold": (netlists.ten_times_the_size,),
    "control": (netlists.behavioural,),
    "events": (netlists.events,),
    "search": (search.bookkeeping, search.drive_hypervolume, search.against_pymoo),
    "workers": (search.many_workers,),
    "surrogate": (surrogate.hartmann, surrogate.against_other_samplers, surrogate.drive),
    "catalogue": (catalogue.against_enumeration,),
    "mission": (mission.year,),
    "magnetics": (magnetics.winding,),
}

if unknown := set(sys.argv[1:]) - set(GROUPS):
    sys.exit(f"unknown group {unknown.pop()}: choose from {', '.join(GROUPS)}")
for package in ("circuits", "doe", "optimize", "studies"):  # as pip leaves them, and the peers
    compileall.compile_dir(Path(__file__).parents[1] / package, quiet=2)
print("| Measure | Ours | Peer | Ratio | Target | Met |\n| --- | --- | --- | --- | --- | --- |")
for group in sys.argv[1:] or GROUPS:
    for benchmark in GROUPS[group]:
        try:
            for *cells, met in benchmark():
                print(f"| {' | '.join(cells)} | {'' if met is None else 'yes' if met else 'no'} |", flush=True)
        except Missing as reason:
            print(f"| {benchmark.__name__}: skipped, {reason} | | | | | |")
