"""python -m validation [GROUP ...]: remake the recorded results of these groups of MAKERS, or of all.

Remakes the results. They need ngspice, R with car, lmerTest and survival, and the package pyopenmagnetics.
"""

import json
import sys
from pathlib import Path

from . import anova, deviance, dips, drives, events, life_tests, magnetics, netlists, split_plots

MAKERS = {
    "drives": drives.record,
    "dips": dips.record,
    "netlists": netlists.record,
    "events": events.record,
    "anova": anova.record,
    "deviance": deviance.record,
    "split_plots": split_plots.record,
    "life_tests": life_tests.record,
    "magnetics": magnetics.record,
}

if unknown := set(sys.argv[1:]) - set(MAKERS):
    sys.exit(f"unknown group {unknown.pop()}: choose from {', '.join(MAKERS)}")
for group in sys.argv[1:] or MAKERS:
    cases = ",\n".join(json.dumps(case) for case in MAKERS[group]())
    Path(__file__).with_name(f"{group}.json").write_text(f"[\n{cases}\n]\n")
