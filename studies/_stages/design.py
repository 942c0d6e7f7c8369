"""Run the design, or take the runs that were measured."""

import pandas as pd

from studies._engine.runner import Runner
from studies._spec.study import Spec

from .measured import about_readings
from .results import Results

MOST_CAUSES = 2


def _shortened(reason: str) -> str:
    """Each switch of a bridge may have one of its own."""
    causes = reason.split("; the ")
    return "; the ".join(causes[:MOST_CAUSES]) + f"; and {len(causes) - MOST_CAUSES} more" * (len(causes) > MOST_CAUSES)


def count_bad_runs(runs: pd.DataFrame, what: str) -> list[str]:
    bad = runs[runs["status"] != "ok"].groupby("status")["reason"]
    return [
        f"{len(reasons):,} of {len(runs):,} {what} are {status}. The first: {_shortened(reasons.iloc[0])}."
        for status, reasons in bad
    ]


def run_design(study: Spec, runner: Runner, earlier: Results) -> Results:
    runs = earlier.runs
    if measured := study.measured:
        runs, warnings = measured.runs.reset_index(drop=True), about_readings(measured)
        return earlier.adding({"runs": runs}, warnings, runs=runs, fits=measured.fits)
    if study.has_design:
        sheet = study.design.runs
        found = runner.run(sheet[study.names], "Design", replicate=not study.model)
        runs = pd.concat([sheet, found.drop(columns=sheet.columns, errors="ignore")], axis=1)
    return earlier.adding({"runs": runs}, count_bad_runs(runs, "runs"), runs=runs)
