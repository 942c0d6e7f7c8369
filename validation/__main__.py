"""python -m validation [drives] [dips] [netlists] [events] [anova] [split_plots] [life_tests] [magnetics]

Remakes the results. They need ngspice, R with car, lmerTest and survival, and the package pyopenmagnetics.
"""

import json
import sys
from pathlib import Path

from . import anova, dips, drives, events, life_tests, magnetics, netlists, split_plots

MAKERS = {
    "drives": drives.record,
    "dips": dips.record,
    "netlists": netlists.record,
    "events": events.record,
    "anova": anova.record,
    "split_plots": split_plots.record,
    "life_tests": life_tests.record,
    "magnetics": magnetics.record,
}

if unknown := set(sys.argv[1:]) - set(MAKERS):
    sys.exit(f"unknown group {unknown.pop()}: choose from {', '.join(MAKERS)}")
for group in sys.argv[1:] or MAKERS:
    cases = ",\n".join(json.dumps(case) for case in MAKERS[group]())
    Path(__file__).with_name(f"{group}.json").write_text(f"[\n{cases}\n]\n")
