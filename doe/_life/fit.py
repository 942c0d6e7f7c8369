"""Fit a life test."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from doe.text import resolve

from . import checks
from .cautions import cautions
from .degradation import times_to_limit
from .law import At, Law
from .likelihood import FAMILIES, Lives, Undetermined, maximize
from .readings import down_the_rows
from .result import LifeFit
from .timed_headers import across_the_columns
from .times import numbers, read_lives, refuse
from .units import column, convert, temperature_unit, time_unit
from .unused import constants, overlooked, pooled

MOST_STRESSES = 8


@dataclass(frozen=True)
class _Test:
    """What was read. `others` are the columns that nobody named, row for row with the lives."""

    time: str
    unit: str
    lives: Lives
    stresses: pd.DataFrame
    others: pd.DataFrame
    crossings: pd.DataFrame | None = None


def _stresses(table: pd.DataFrame, arrhenius: str | None, powers: Sequence[str], warnings: list[str]) -> Law:
    """The law over all the table's rows."""
    named = [column(table, name) for name in ([arrhenius] if arrhenius else []) + list(powers)]
    _each_once([name for name, _ in named])
    if len(named) > MOST_STRESSES:
        raise ValueError(f"{len(named)} stresses are more than the limit of {MOST_STRESSES}.")
    values, units = pd.DataFrame({name: numbers(table[name]) for name, _ in named}, table.index), dict(named)
    if arrhenius:
        arrhenius, unit = named[0]
        units[arrhenius] = temperature_unit(arrhenius, unit, values[arrhenius].dropna().to_numpy(), warnings)
    law = Law(values, arrhenius or None, units)
    for name in units:
        is_wrong = values[name].notna().to_numpy() & ~law.is_possible(name, values[name].to_numpy())
        refuse(is_wrong, values[name], f"has no life by the law: {law.least(name)}. Correct the row, or leave it out.")
    return law


def _each_once(names: Sequence[str | None]) -> None:
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise ValueError(f"column {twice[0]} is named twice: each column has one role.")


def _failure_times(
    table: pd.DataFrame,
    time: str,
    failed: str | None,
    last_good: str | None,
    count: str | None,
    stresses: pd.DataFrame,
    warnings: list[str],
) -> _Test:
    marks = None
    if failed and failed not in table.columns and re.search(r"=(?![^(\[]*[)\]])", failed):
        failed, marks = failed.rsplit("=", 1)
    time, unit = column(table, time)
    failed, count = (column(table, name)[0] if name else None for name in (failed, count))
    unit, good = time_unit(time, unit), None
    if last_good:
        last_good, its_unit = column(table, last_good)
        its_unit = time_unit(last_good, its_unit)
        good = numbers(table[last_good], may_be_empty=True) * (convert(1, its_unit, unit, time) if unit else 1)
    _each_once(used := [time, failed, last_good, count, *stresses])
    others = table[[name for name in table.columns if name not in used]]
    warnings += overlooked(others, failed, last_good, count)
    lives, kept = read_lives(table, time, failed, marks, good, count, stresses, warnings)
    return _Test(time, unit, lives, stresses[kept], others[kept])


def _drifts(
    table: pd.DataFrame,
    time: str | None,
    limit: float | str | Mapping[str, float | str],
    id: str | None,
    reach: float,
    stresses: pd.DataFrame,
    warnings: list[str],
) -> _Test:
    if not 1 <= reach <= 10:
        raise ValueError(f"--extrapolate is a multiple of the last reading's time, from 1 to 10, not {reach:g}.")
    names, limits = (list(limit), list(limit.values())) if isinstance(limit, Mapping) else ([], [limit])
    id = column(table, id)[0] if id else None
    if time:
        names = [column(table, name)[0] for name in names]
        _each_once([column(table, time)[0], id, *names, *stresses])
        readings = down_the_rows(table, time, names, id, stresses, warnings)
    else:
        readings = across_the_columns(table, names, id, stresses, warnings)
    lives, units, crossings = times_to_limit(readings, limits, reach, warnings)
    levels = pd.DataFrame([unit.stresses for unit in units], range(len(units)))
    others = pd.DataFrame([unit.others for unit in units], range(len(units)))
    if lives.failures < (least := stresses.shape[1] + 3):
        raise ValueError(
            f"too few failures: {lives.failures} of {len(levels)} units reach the limit within {reach:g} times the "
            f"time of their last reading, and the fit needs at least {least}. Check the limit and its sign, test "
            "longer, or extrapolate further (--extrapolate)."
        )
    return _Test(readings.time, readings.units_of[readings.time], lives, levels, others, crossings)


def life(
    table: pd.DataFrame,
    time: str | None = None,
    failed: str | None = None,
    *,
    arrhenius: str | None = None,
    power: str | Sequence[str] = (),
    at: At | None = None,
    distribution: str = "weibull",
    last_good: str | None = None,
    count: str | None = None,
    limit: float | str | Mapping[str, float | str] | None = None,
    id: str | None = None,
    extrapolate: float = 2,
    alpha: float = 0.05,
) -> LifeFit:
    """Fit Weibull or lognormal lives by maximum likelihood, with an Arrhenius law and power laws of the stresses.

    `time` is the column of times on test, and `failed` that of marks, or "mode=open,short" to choose the marks that
    count. Without it, all failed. `last_good` holds the last inspection that a unit passed, and `count` the units in a
    row. `arrhenius` is a column of temperatures, in °C unless its header says K or °F. `at` gives the stresses in use.

    With a `limit`, such as {"C": "-20%", "ESR": "2x"}, the table holds readings over time of the units named in `id`.
    A unit fails when it reaches a limit, by its readings or by their path, within `extrapolate` times its time on test.
    """
    distribution = resolve("distribution", distribution, FAMILIES)
    if not 0 < alpha <= 0.5:
        raise ValueError(f"alpha is above 0 and at most 0.5, such as 0.05 for 95 % bounds, not {alpha:g}.")
    if table.columns.map(str).has_duplicates:
        raise ValueError("two columns have one name: give each its own.")
    table, warnings = table.rename(columns=str), list[str]()
    whole = _stresses(table, arrhenius, [power] if isinstance(power, str) else power or (), warnings)
    if limit is None or limit == {}:
        if not time or id:
            raise ValueError("name the column of times to failure (--time); or for readings, give their --limit.")
        test = _failure_times(table, time, failed, last_good, count, whole.stresses, warnings)
    elif failed or last_good or count:
        raise ValueError(
            "with a --limit, the readings say which units failed: leave out --failed, --last-good and --count."
        )
    else:
        test = _drifts(table, time, limit, id, extrapolate, whole.stresses, warnings)

    units = {name: unit for name, unit in {test.time: test.unit, **whole.units}.items() if unit}
    lives, law = test.lives, Law(test.stresses, whole.arrhenius, units)
    checks.require_enough(lives, law, warnings)
    point = law.point(at or {}, warnings) if at or not law.names else None
    estimate = maximize(lives, law.x, distribution)
    try:
        other = maximize(lives, law.x, next(name for name in FAMILIES if name != distribution))
    except Undetermined:
        other = None
    same_shape, lack_of_fit = checks.shape_check(lives, law, distribution), checks.lack_of_fit(lives, law, estimate)
    fit = LifeFit(
        test.time, units, alpha, point, same_shape, lack_of_fit, test.crossings, warnings, lives, law, estimate, other,
        constants(table, test.others),
    )  # fmt: skip
    warnings[:] = dict.fromkeys([*warnings, *pooled(fit, test.others), *cautions(fit)])
    return fit
