"""What fits to measured runs add to an answer: how well they predict, and the run that would confirm a choice."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

import doe
from studies._spec.goal import Goal
from studies._spec.measured import Measured
from studies._spec.study import Spec
from studies._stages.results import Results

from .wording import join, quantity, values

MOST_TERMS, MOST_LEVELS = 8, 5
NEAR = 0.05  # of a factor's range


def _span(row: pd.Series, unit: str | None) -> str:
    return f"{quantity(row['low'], unit)} to {quantity(row['high'], unit)}"


def fit_line(fit: doe.Predictor, unit: str | None) -> str:
    label = f"ln({fit.response})" if fit.transform else fit.response
    if fit.kind == "the mean":
        return f"No fit predicts {fit.response} better than the mean of its {fit.n} readings."
    how = join(fit.terms) if 0 < len(fit.terms) <= MOST_TERMS else fit.kind
    error = f"{100 * np.expm1(fit.error):.2g} %" if fit.transform else quantity(float(f"{fit.error:.2g}"), unit)
    return (
        f"{label} is fitted by {how}. That predicts each of its {fit.n} runs from the others with an RMS error of "
        f"{error} (predicted R² = {fit.predicted_r_squared:.3f})."
    )


def _is_added(result: Results, measured: Measured) -> bool:
    """Whether the last run came after the design. With no design, a new value shows that, or the chosen setting."""
    study, last, earlier = result.study, measured.good.iloc[-1:], measured.good.iloc[:-1]
    if study.file.design:
        return len(measured.readings.loc[: last.index[0]]) > len(study.design.runs)
    is_new = any(earlier[name].nunique() <= MOST_LEVELS and not last[name].isin(earlier[name]).all() for name in study.names)
    chosen = result.chosen_point
    return is_new or (chosen is not None and measured.distances(chosen, last)[0, 0] <= NEAR)


def last_run(result: Results, measured: Measured) -> list[str]:
    """A run that is added to the design tests the fits to the runs before it. It may be the one that was asked for."""
    if not (measured.fits and _is_added(result, measured)):
        return []
    last, units, goal = measured.good.iloc[-1:], result.study.units, result.study.goal
    before, run = replace(measured, readings=measured.good.iloc[:-1]), last.iloc[0]
    facts, missed = [], []
    for name in (name for name in measured.fits if pd.notna(run[name])):
        with suppress(ValueError):  # they are too few for a fit
            expected = before.fit(name).predict(last).iloc[0]
            facts.append(f"{values(run, [name], units)}, against a predicted {_span(expected, units.get(name))}")
            slack = 1e-9 * abs(run[name])
            missed += [name] * (not expected["low"] - slack <= run[name] <= expected["high"] + slack)
    if not facts:
        return []
    verdict = "That confirms the fits to the runs before it."
    if missed:
        verdict = (
            f"That does not confirm the fit of {join(missed)} to the runs before it. What follows takes the new "
            "reading into account, and needs a confirmation of its own."
        )
    limits = [replace(each, name=result.study.response_in(each.name)) for each in (goal.limits if goal else ())]
    for limit in (each for each in limits if pd.notna(run.get(each.name)) and not each.holds(run)):
        verdict += f" The run is past the limit of {quantity(limit.bound, units.get(limit.name))} on {limit.name}."
    return [f"The last run, in row {run.name}, read {'; '.join(facts)}. {verdict}"]


def _limits_at_risk(goal: Goal, expected: pd.DataFrame, units: dict[str, str]) -> list[str]:
    lines = []
    for limit in (each for each in goal.limits if each.name in expected.index):
        end, unit = "high" if limit.operator[0] == "<" else "low", units.get(limit.name)
        if not limit.holds({limit.name: expected.at[limit.name, end]}):
            lines.append(
                f"A reading of {limit.name} may well be past its limit of {quantity(limit.bound, unit)}. To keep the "
                f'whole interval within it, write "{limit.name}_{end} {limit.operator} {limit.bound:g}".'
            )
    return lines


def confirmation_lines(result: Results, measured: Measured, goal: Goal) -> list[str]:
    if (chosen := result.chosen_point) is None or (table := result.confirmation) is None:
        return []
    units, expected = result.study.units, table.set_index("response")
    spans = join(f"{name} from {_span(row, units.get(name))}" for name, row in expected.iterrows())
    lines = [f"These are predictions. To confirm them, make one run there: at 95 %, it should read {spans}."]
    gaps = measured.distances(chosen, measured.good)[0]
    if gaps.min() <= NEAR:
        run = measured.good.iloc[len(gaps) - 1 - int(gaps[::-1].argmin())]
        place = "at" if gaps.min() < 1e-3 else "near"
        lines.append(
            f"The run in row {run.name} is {place} that setting, and read {values(run, expected.index, units)}."
        )
    return [*lines, *_limits_at_risk(goal, expected, units)]
