"""Search for the front, starting from the design's runs."""

import logging
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

import optimize
from studies._engine.lacking import reasons_for
from studies._engine.runner import Advance, Runner
from studies._files.text import about
from studies._spec.goal import Goal
from studies._spec.study import Spec
from studies._spec.traits import describer

from .design import count_bad_runs
from .margins import margins_of
from .results import Results


def _with_margins(study: Spec, goal: Goal, runner: Runner, runs: pd.DataFrame) -> pd.DataFrame:
    """A design whose needed margin does not exist, because some scenario is not ok, is infeasible."""
    if not (study.margins and study.margins.in_search):
        return runs
    found = margins_of(study, study.margins, runs, runner, lambda _: None)
    if found.empty:
        return runs
    runs = (
        runs.drop(columns=["reason", *found], errors="ignore")
        .join(found.drop(columns="margin_reason"))
        .assign(reason=runs["reason"])
    )
    lacks = found[[name for name in goal.names if name in found]].isna().any(axis=1)
    broken = found.index[lacks & (found["margin_reason"] != "")]
    runs.loc[broken, "status"] = "infeasible"
    runs.loc[broken, "reason"] = "within its margins, " + found.loc[broken, "margin_reason"]
    return runs


def _judged(rows: list[dict[str, Any]], reasons: Mapping[str, str]) -> list[dict[str, Any]]:
    """A design that has no value for a limit or an objective is infeasible, for one of these reasons."""
    for row in rows if reasons else ():
        lacking = (reason for name, reason in reasons.items() if math.isnan(row.get(name, math.nan)))
        if row["status"] == "ok" and (reason := next(lacking, None)):
            row.update(status="infeasible", reason=reason)
    return rows


class _Idleness:
    """Says once that there are more workers than a generation can feed. A cluster's number of them may grow."""

    def __init__(self, study: Spec, runner: Runner) -> None:
        self._runner, self._said, self._generation = runner, False, 0
        self._scenarios = len(study.margins.scenarios) if study.margins and study.margins.in_search else 1

    def check(self, handed_out: int, trials: int) -> None:
        """The last generation may be short. If the first holds all the trials, a larger one would not help."""
        self._generation, workers = max(self._generation, handed_out), self._runner.workers
        if not self._said and self._generation < trials and self._generation * self._scenarios < workers:
            self._said = True
            logging.getLogger("ripplelife").warning(
                "The search hands out %d trials at a time, too few for %d workers. "
                "To use them all, set generation = %d or more under [optimize].",
                self._generation, workers, math.ceil(workers / self._scenarios),
            )  # fmt: skip


def run_search(study: Spec, runner: Runner, earlier: Results) -> Results:
    if not (goal := study.goal):
        return earlier.adding()
    start, bars = earlier.runs.drop(columns=[*filter(None, (study.blocks, study.whole_plot))]), list[Advance]()

    options = goal.table.model_dump(include={"minimize", "maximize", "trials", "seed", "sampler", "generation"})
    idleness, totals = _Idleness(study, runner), list[int]()
    if study.measured:  # a lucky reading must not win, so the runs too are judged by the fits, which are quick
        start = runner.run(start[study.names].drop_duplicates(ignore_index=True), lambda _: None)
        options["sampler"] = options["sampler"].replace("surrogate", "nsga2")

    def judged(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
        return _judged(rows, reasons_for(goal.names, runner.lacking))

    def announce(total: int) -> None:
        totals.append(total)
        bars.append(runner.bar("Search", total))

    def evaluate(points: list[dict[str, object]]) -> list[dict[str, object]]:
        if not points:
            return []
        idleness.check(len(points), totals[0])
        if study.margins and study.margins.in_search:
            runs = runner.run(pd.DataFrame(points), bars[0])
            return judged(_with_margins(study, goal, runner, runs).to_dict("records"))
        columns = runner.columns({name: [point[name] for point in points] for name in points[0]}, bars[0])
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        return judged([dict(zip(columns, row, strict=True)) for row in rows])

    with about(f"{study.source}: [optimize]"):
        known = judged(_with_margins(study, goal, runner, start).to_dict("records")) if len(start) else []
        found = optimize.search(
            evaluate,
            study.search_factors,
            **options,
            constraints=goal.constraints,
            start=pd.DataFrame(known) if known else None,
            batch=True,
            describe=describer(study.settings, study.factors),
            announce=announce,
        )
    if study.model:
        found = replace(
            found, trials=found.trials.reindex(columns=list(dict.fromkeys([*study.columns, *found.trials])))
        )
    tables = {"trials": found.trials, "pareto": found.front, "hypervolume": found.progress}
    bills = runner.bills(found.trials.loc[found.trials["status"] == "ok", study.names]) if study.model else {}
    warnings = [] if study.measured else count_bad_runs(found.trials, "trials")
    return earlier.adding(tables, warnings, search=found, bills=bills)
