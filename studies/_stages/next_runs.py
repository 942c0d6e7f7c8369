"""The runs to do next: towards the study's goal, or to settle what a screening design left open."""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

import doe
import optimize
from optimize.advice import least_runs
from studies._spec.columns import ENDS
from studies._spec.goal import Goal
from studies._spec.inputs import headline
from studies._spec.measured import Measured
from studies._spec.study import Spec

BATCH, LEAST_READINGS = 4, 3


@dataclass(frozen=True, eq=False)
class NextRuns:
    """`runs` holds the settings. `expected` holds what the fits predict there, where the runs so far support that."""

    runs: pd.DataFrame
    reasons: list[str]
    warnings: list[str] = field(default_factory=list)
    expected: pd.DataFrame = field(default_factory=pd.DataFrame)


def _as_set(values: pd.Series, factor: doe.Factor) -> pd.Series:
    """Of a range, to three digits, or to a thousandth of the range where that is finer."""
    if factor.levels or factor.integer:
        return values

    def rounded(x: float) -> float:
        step = min(abs(x) / 100 or math.inf, math.inf if factor.log else (factor.high - factor.low) / 100)
        step = max(step, 0 if factor.log else (factor.high - factor.low) / 1000)
        return x if x in (factor.low, factor.high) else round(x, -math.floor(math.log10(step)))

    return values.map(rounded).clip(factor.low, factor.high)


def _expected(measured: Measured, runs: pd.DataFrame) -> pd.DataFrame:
    columns, is_tested = dict[str, pd.Series](), ~measured.untested(runs).any(axis=1)
    for name in measured.transforms:
        with suppress(ValueError):  # too few runs for a fit, though not for a proposal
            found = measured.fit(name).predict(runs)
            found = found.drop(columns="supported").where(found["supported"] & is_tested, np.nan)
            columns |= {name: found["value"], f"{name}_low": found["low"], f"{name}_high": found["high"]}
    return pd.DataFrame(columns, runs.index)


def _tightened(written: optimize.Constraint, bare: optimize.Constraint, measured: Measured) -> optimize.Constraint:
    """A limit on an end of an interval, as one on the response: by that end's distance near the limit."""
    end = written.name.removeprefix(f"{bare.name}_")
    if written.name != bare.name and end in ENDS and not isinstance(bare.bound, str):
        with suppress(ValueError):  # too few runs for a fit
            found = measured.fit(bare.name).predict(measured.good)
            nearest = found.loc[(found[end] - bare.bound).abs().nsmallest(3).index]
            return replace(bare, bound=bare.bound - float((nearest[end] - nearest["value"]).median()))
    return bare


def towards_goal(study: Spec, goal: Goal, measured: Measured, count: int | None) -> NextRuns:
    own, pairs = study.response_in, zip([*goal.constraints, *goal.conditions], study.bare_limits, strict=True)
    limits = [
        _tightened(x, bare, measured) for x, bare in pairs if all(name in measured.readings for name in bare.names)
    ]
    lowered, raised = ([own(name) for name, sign in goal.signs.items() if sign == wanted] for wanted in (1, -1))
    measured.check_numbers(measured.transforms)
    runs = optimize.propose(
        measured.runs,
        study.factors,
        minimize=list(dict.fromkeys(lowered)),
        maximize=list(dict.fromkeys(raised)),
        constraints=limits,
        count=BATCH if count is None else count,
        seed=goal.table.seed,
        pending=measured.pending,
    )
    runs = pd.DataFrame({factor.name: _as_set(runs[factor.name], factor) for factor in study.factors})
    reason = (
        f"After {len(measured.runs)} runs, these have the best prospect of leading to a better design within "
        "the constraints. Some explore where little is known: see that each is safe before you switch it on."
    )
    if len(measured.runs[study.names].drop_duplicates()) < least_runs(len(study.factors)):
        reason = f"{len(measured.runs)} runs are too few to steer by, so these fill the gaps between them."
    warnings = [
        f"{name} has fewer than {LEAST_READINGS} readings, so these runs take no account of it."
        for name in measured.transforms
        if measured.good[name].count() < LEAST_READINGS <= len(measured.good)
    ]
    return NextRuns(runs, [reason], warnings, _expected(measured, runs))


def at_setting(measured: Measured, point: pd.DataFrame, count: int) -> NextRuns:
    runs = pd.DataFrame({each.name: _as_set(point[each.name], each) for each in measured.searched})
    runs = runs.loc[runs.index.repeat(count)].reset_index(drop=True)
    reason = "This is the study's choice. A reading within each interval confirms the fits there."
    return NextRuns(runs, [reason], expected=_expected(measured, runs))


def after_screening(study: Spec, runs: pd.DataFrame, pending: pd.DataFrame | None, count: int | None) -> NextRuns:
    table = study.file.anova or study.file.surface
    known = list(runs.columns[runs.columns.get_loc("status") + 1 : -1])
    responses = (table.responses if table else []) or (headline(study.model) if study.model else known)
    responses = [name for name in responses if name in runs and runs[name].dtype.kind in "fi"]
    logged = {
        name: np.log(runs[name].where(runs[name] > 0)) for name in responses if table and table.transform_of(name)
    }
    found = doe.augment(
        runs.assign(**logged),
        responses,
        study.design_factors,
        count,
        alpha=table.alpha if table else 0.05,
        seed=(study.file.design and study.file.design.seed) or 0,
        pending=pending,
    )
    return NextRuns(found.runs, list(found.reasons), list(found.warnings))
