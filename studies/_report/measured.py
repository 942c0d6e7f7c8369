"""What fits to measured runs add to an answer: how well they predict, and the run that would confirm a choice."""

from typing import NamedTuple

import numpy as np
import pandas as pd

import doe
from optimize import Constraint
from studies._spec.goal import Goal
from studies._spec.measured import Measured
from studies._spec.study import Spec
from studies._stages.results import Results

from .wording import join, quantity, values

MOST_TERMS, MOST_LEVELS = 8, 5
LEEWAY = 0.1  # of an interval's width: a run's own reading moves the fits by about this much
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
    study, last, earlier = result.study, measured.last.iloc[-1:], measured.runs.drop(measured.last.index)
    if study.file.design:
        return len(measured.readings.loc[: last.index[0]]) > len(study.design.runs)
    is_new = any(
        earlier[name].nunique() <= MOST_LEVELS and not last[name].isin(earlier[name]).all() for name in study.names
    )
    chosen = result.chosen_point
    return (
        is_new
        or last["status"].iloc[0] != "ok"
        or (chosen is not None and measured.distances(chosen, last)[0, 0] <= NEAR)
    )


def _broken(study: Spec, run: pd.Series) -> list[Constraint]:
    """The limits that these values miss."""
    return [each for each in study.bare_limits if run.reindex(each.names).notna().all() and not each.holds(run)]


class _Check(NamedTuple):
    words: str
    is_passed: bool


def _check_last(result: Results, measured: Measured) -> _Check | None:
    """A run that is added to the design tests the fits to the runs before it. It may be the one that was asked for."""
    if not (measured.fits and _is_added(result, measured)):
        return None
    last, units = measured.last, result.study.units
    for row, lost in last[last["status"] != "ok"].iterrows():
        words = f"The last run, in row {row}, went wrong ({lost['reason']}), so it confirms nothing."
        return _Check(f"{words} The search keeps away from it, but cannot know how far the danger reaches.", False)
    facts, missed = [], []
    for name, fit in measured.fits_before_the_last.items():
        if len(readings := last[name].dropna()):
            expected, slack, unit = fit.predict(last).iloc[0], 1e-9 * readings.abs().max(), units.get(name)
            read = join(quantity(each, unit) for each in readings)
            facts.append(f"{name} = {read}, against a predicted {_span(expected, unit)}")
            missed += [name] * (not readings.between(expected["low"] - slack, expected["high"] + slack).all())
    if not facts:
        return None
    verdict = "That confirms the fits to the runs before it."
    if missed:
        verdict = f"That does not confirm the fit of {join(missed)} to the runs before it. The fits now include it."
    broken = dict.fromkeys(limit for _, run in last.iterrows() for limit in _broken(result.study, run))
    for limit in broken:
        verdict += f" The run is past the limit of {quantity(limit.bound, units.get(limit.name))} on {limit.name}."
    rows = f"row{'s' * (len(last) > 1)} {join(map(str, last.index))}"
    words = f"The last run, in {rows}, read {'; '.join(facts)}. {verdict}"
    return _Check(words, len(facts) == len(measured.fits) and not (missed or broken))


def last_run(result: Results, measured: Measured) -> list[str]:
    return [check.words] if (check := _check_last(result, measured)) else []


def _is_as_good(result: Results, measured: Measured, goal: Goal, chosen: pd.Series) -> bool:
    """Whether the fits put the last run within the chosen setting's interval, or beyond it, in each objective.

    They must also put it within the limits, for its own readings may have been lucky.
    """
    last = measured.good.iloc[-1:]
    predicted = last[result.study.names].join(measured.predict(last)).iloc[0]
    for name, sign in goal.signs.items():
        own = result.study.response_in(name)
        worst = chosen.get(f"{own}_{'high' if sign > 0 else 'low'}", chosen[own])
        if sign * predicted[own] > sign * worst + 1e-3 * abs(worst):
            return False
    for limit in (*goal.constraints, *goal.conditions):
        own = result.study.response_in(limit.name)
        width = predicted.get(f"{own}_high", 0) - predicted.get(f"{own}_low", 0)
        if not predicted.reindex(limit.names).notna().all() or limit.excess(predicted) > LEEWAY * width:
            return False
    return True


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


def _idle(study: Spec, measured: Measured, chosen: pd.DataFrame) -> list[str]:
    """The factors that no fit depends on, and that lead to no run that went wrong."""
    idle, named = [], study.goal.names if study.goal else []
    for name in (name for name in study.names if name not in named):
        moved = chosen.drop(columns=name).merge(measured.good[[name]].drop_duplicates(), how="cross")
        found = measured.predict(moved)
        idle += [name] * bool((found["reason"] == "").all() and (found[list(measured.fits)].nunique() == 1).all())
    return [f"The runs show no effect of {join(idle)}, so any setting within theirs serves as well."] if idle else []


def confirmation_lines(result: Results, measured: Measured, goal: Goal) -> list[str]:
    if result.chosen is None or (point := result.chosen_point) is None or (table := result.confirmation) is None:
        return []
    study, units, expected = result.study, result.study.units, table.set_index("response")
    spans = join(f"{name} from {_span(row, units.get(name))}" for name, row in expected.iterrows())
    lines = [f"At 95 %, a run there should read {spans}.", *_idle(study, measured, point)]
    lines += _limits_at_risk(goal, expected, units)
    if check := _check_last(result, measured):
        lines.append(check.words)
        if check.is_passed and _is_as_good(result, measured, goal, result.chosen):
            setting = values(measured.good.iloc[-1], study.names, units)
            return [*lines, f"That run is as good as the choice, within the intervals. You can keep {setting}."]
        lines[-1] += " The choice is at another setting." * check.is_passed
    return [
        *lines,
        "To confirm the choice, make one run there: `ripplelife next --confirm --add` puts it in the table.",
    ]
