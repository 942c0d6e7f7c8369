"""From readings that drift to each unit's time to a limit."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .likelihood import Lives
from .limits import PATHS, best_path, extrapolated, interpolated, read_limit
from .readings import Readings, Unit
from .times import some


class Crossing(NamedTuple):
    """`projected` is where the path meets the limit, if the readings do not: infinite for never, NaN for unknown."""

    reading: str
    path: str
    last: float
    reached: float = np.inf
    projected: float = np.nan


def _crossings(units: Sequence[Unit], name: str, typed: float | str, unit: str, warnings: list[str]) -> list[Crossing]:
    series = [each.readings[name] for each in units]
    firsts = np.array([values[0] for _, values in series])
    limit = read_limit(typed, name, unit, firsts)
    limits = limit.value * (firsts if limit.is_relative else np.ones(len(firsts)))
    way = np.sign(np.median(limits - firsts))
    if past := [each.name for each, gap in zip(units, way * (limits - firsts), strict=True) if gap <= 0]:
        raise ValueError(
            f"{name} starts at or past its limit in {some(past)}. Check the limit, or leave those units out."
        )
    if way * np.median([values[-1] - values[0] for _, values in series]) < 0:
        warnings.append(f"In most units {name} moves away from its limit of {typed}: check the limit's sign.")
    if limit.is_relative and (late := [each.name for each in units if each.readings[name][0][0] > 0]):
        warnings.append(f"The limit is relative to the first reading, which is not at time 0 in {some(late)}.")

    first_past = [
        np.flatnonzero(way * (values - at) >= -1e-12 * abs(at))[:1]
        for (_, values), at in zip(series, limits, strict=True)
    ]
    # What a unit does once it is past its limit says nothing of the way there.
    path = best_path(
        [(t[: k[0] + 1], v[: k[0] + 1]) if len(k) else (t, v) for (t, v), k in zip(series, first_past, strict=True)],
        limits,
    )
    found, returned = [], []
    for each, (times, values), at, k in zip(units, series, limits, first_past, strict=True):
        if len(k):
            found.append(Crossing(name, path, times[-1], interpolated(times, values, at, k[0], PATHS[path])))
            returned += [each.name] * bool((way * (values[k[0] :] - at) < -1e-12 * abs(at)).any())
        else:
            projected = extrapolated(times, values, at, PATHS[path]) if len(times) > 2 else np.nan
            found.append(Crossing(name, path, times[-1], projected=projected))
    if returned:
        warnings.append(f"In {some(returned)}, {name} passes its limit and comes back. The first crossing counts.")
    return found


def _outcome(
    unit: Unit, crossings: Sequence[Crossing], reach: float
) -> tuple[float, float, str, str | None, str | None]:
    """The times between which the unit failed, how they were found, and by which reading and path."""
    first, last = min(crossings, key=lambda each: each.reached), min(each.last for each in crossings)
    if np.isfinite(first.reached):
        return first.reached, first.reached, "interpolated", first.reading, first.path
    if np.isfinite(unit.dead):
        return max(each.last for each in crossings), unit.dead, "failed outright", None, None
    if reach == 1 or any(np.isnan(each.projected) for each in crossings):
        return last, np.inf, "censored", None, None
    first = min(crossings, key=lambda each: each.projected)
    if first.projected <= reach * last:
        return first.projected, first.projected, "extrapolated", first.reading, first.path
    # Had it been due sooner, it would count as a failure. Censored at its last reading, it would shorten the life.
    return reach * last, np.inf, "censored", None, None


def times_to_limit(
    readings: Readings, limits: Sequence[float | str], reach: float, warnings: list[str]
) -> tuple[Lives, list[Unit], pd.DataFrame]:
    """The lives, their units, and a table for people. A path is followed to `reach` times the last reading's time."""

    def is_read(unit: Unit) -> bool:
        return all(len(times) >= (1 if np.isfinite(unit.dead) else 2) for times, _ in unit.readings.values())

    if unread := [unit.name for unit in readings.units if not is_read(unit)]:
        warnings.append(f"Left out, with fewer than two readings: {some(unread)}.")
    if not (units := list(filter(is_read, readings.units))):
        raise ValueError("no unit has two readings. Check the columns of the readings, the times and the units (--id).")
    by_reading = [
        _crossings(units, name, typed, readings.units_of[name], warnings)
        for name, typed in zip(units[0].readings, limits, strict=True)
    ]

    def outcomes(reach: float) -> pd.DataFrame:
        rows = [_outcome(unit, each, reach) for unit, *each in zip(units, *by_reading, strict=True)]
        return pd.DataFrame(rows, columns=["low", "high", "how", "reading", "path"])

    found = outcomes(reach)
    if len(beyond := found[found["how"] == "extrapolated"]):
        warnings.append(
            f"The time to the limit is extrapolated for {len(beyond)} of {len(units)} units, along the "
            f"{' or '.join(beyond['path'].unique())} path, to at most {reach:g} times the time of the last reading: "
            f"{some([units[i].name for i in beyond.index])}. Units that are not due by then count as survivors "
            "to that time. The bounds leave out the path's own error: compare with --extrapolate 1."
        )
    else:
        found = outcomes(1)
    stresses = pd.DataFrame([unit.stresses for unit in units], index=range(len(units)))
    last = pd.Series([max(each.last for each in crossings) for crossings in zip(*by_reading, strict=True)])
    end = last.groupby([np.zeros(len(last)), *(stresses[name] for name in stresses)]).transform("max")
    if len(early := found.index[(last < end) & found["how"].isin(["censored", "extrapolated"])]):
        warnings.append(
            f"The readings stop early, inside the limit, for {some([units[i].name for i in early])}. "
            "If a unit failed outright, write 'failed' in place of its next reading."
        )
    lives = Lives(found["low"].to_numpy(float), found["high"].to_numpy(float), np.ones(len(units)))
    table = found[["how", "reading", "path"]].assign(
        id=[unit.name for unit in units], time=lives.time, failed=lives.failed
    )
    table["at"] = [unit.stresses for unit in units]
    return lives, units, table[["id", "at", "time", "failed", "how", "reading", "path"]]
