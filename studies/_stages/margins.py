"""Run designs again under tolerances and conditions."""

import numpy as np
import pandas as pd

from studies._engine.lacking import reasons_for
from studies._engine.runner import Advance, Runner
from studies._spec.columns import MARGIN, PASS, SCALE, at_corner, base_name, is_margin
from studies._spec.margins import Margins
from studies._spec.study import Spec

from .results import Results
from .rivals import rivals

RUNS_AT_ONCE, FIRST_RIVALS = 50_000, 8


def _points(study: Spec, margins: Margins, designs: pd.DataFrame) -> pd.DataFrame:
    """A scenario's columns are marked, so that the hardware is sized without them. A plain function needs no marks."""
    points = designs.loc[designs.index.repeat(len(margins.scenarios))].reset_index(drop=True)
    for name, column in margins.scenarios.items():
        values, is_scaled = np.tile(column.to_numpy(), len(designs)), name in margins.nominals
        if is_scaled and name in points and points[name].dtype.kind not in "fi":
            raise ValueError(f"[margins]: {name} has names for levels, so it cannot be scaled.")
        if study.model:
            points[at_corner(name, SCALE if is_scaled else MARGIN)] = values
        else:
            values = values * points.get(name, margins.nominals[name]) if is_scaled else values
            points[at_corner(name, MARGIN) if study.operation else name] = values
    return points


def _judged(study: Spec, runner: Runner, runs: pd.DataFrame) -> pd.DataFrame:
    """A scenario that has no value for a limit or an objective is infeasible."""
    needed = [base_name(name) for name in study.goal.names if "@" not in name] if study.goal else []
    for name, reason in reasons_for(needed, runner.lacking).items():
        runs.loc[(runs["status"] == "ok") & runs[name].isna(), ["status", "reason"]] = "infeasible", reason
    return runs


def _summary(study: Spec, margins: Margins, designs: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    shape, found = (len(designs), len(margins.scenarios)), {}
    for name in (name for name in margins.responses if name in designs):
        sign = study.senses.get(name, 1)
        # A scenario with no value counts as worse than any number.
        values = runs.get(name, pd.Series(np.nan, runs.index)).fillna(sign * np.inf).to_numpy(float).reshape(shape)
        as_built = designs[[each for each in study.operation.everywhere(name) if each in designs]].to_numpy(float)
        found[f"{name}_worst"] = sign * (sign * np.hstack([values, as_built])).max(axis=1)
        with np.errstate(invalid="ignore"):
            found[f"{name}_p10"], found[f"{name}_p90"] = np.quantile(values[:, -margins.samples :], [0.1, 0.9], axis=1)
    passes = (runs["status"] == "ok").to_numpy()
    for each in study.goal.constraints if study.goal else ():
        if not any("@" in name or is_margin(name) for name in each.names):
            passes = passes & each.holds(runs.reindex(columns=each.names)).to_numpy()
    found[PASS] = passes.reshape(shape).mean(axis=1)
    first_reasons = [next(filter(None, reasons), "") for reasons in runs["reason"].to_numpy().reshape(shape)]
    return pd.DataFrame(found, designs.index).replace([np.inf, -np.inf], np.nan).assign(margin_reason=first_reasons)


def margins_of(study: Spec, margins: Margins, designs: pd.DataFrame, runner: Runner, advance: Advance) -> pd.DataFrame:
    """For each design that is ok: each response's worst case and percentiles, and the share of scenarios passed."""
    designs, step, summaries = designs[designs["status"] == "ok"], max(1, RUNS_AT_ONCE // len(margins.scenarios)), []
    margins.check_size(len(designs))
    for start in range(0, len(designs), step):
        group = designs.iloc[start : start + step]
        runs = runner.run(_points(study, margins, group[study.names]), advance)
        summaries.append(_summary(study, margins, group, _judged(study, runner, runs)))
    return pd.concat(summaries) if summaries else pd.DataFrame()


def run_margins(study: Spec, runner: Runner, earlier: Results) -> Results:
    """Of the front, and then of each other trial that `choose` might pick."""
    if not (margins := study.margins) or earlier.front.empty:
        return earlier.adding()

    def table_of(designs: pd.DataFrame, title: str) -> pd.DataFrame:
        found = margins_of(study, margins, designs, runner, runner.bar(title, len(designs) * len(margins.scenarios)))
        return designs.drop(columns=[*found.columns, "reason"], errors="ignore").join(found)

    table, goal, count = table_of(earlier.front, "Margins"), study.goal, FIRST_RIVALS
    while goal and earlier.search and set(goal.choice_names) <= set(table.select_dtypes(["number", "bool"])):
        so_far = earlier.adding(margins=table)
        wanted = rivals(so_far, goal).head(count) if set(goal.choice_names) & set(so_far.awaited) else so_far.contenders
        if (labels := wanted.index.difference(table.index, sort=False)).empty:
            break
        table = pd.concat([table, table_of(earlier.search.trials.loc[labels], "Margins off the front")])
        count *= 2
    return earlier.adding({"margins": table}, margins.warnings, margins=table)
