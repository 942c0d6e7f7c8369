"""How long each row of a log lasts."""

import datetime
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from circuits import parse_quantity
from doe.text import as_numbers, fold
from studies._files.tables import key
from studies._files.text import about

from .clock import hours_of, is_stamp
from .headings import _TIME, _find

_ZONE = re.compile(r"[A-Z]{1,3}[SD]T|UTC|GMT|CET")
_SPELLINGS = {
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hours",
    "d": "d day days",
}
_UNIT_OF_NAME = {name: unit for unit, names in _SPELLINGS.items() for name in names.split()}
LONGEST_FILLED_GAP = 48.0  # h


def _whole(column: pd.Series) -> pd.Series:
    """A part of a date. What is missing becomes 0, which no date has."""
    return as_numbers(column).fillna(0).clip(0, 9999).astype(int)


def _stamp_column(table: pd.DataFrame, other_than: str | None) -> str | None:
    """One that holds times of day or dates with times, whatever its name."""
    names = (name for name in table if name != other_than and table[name].dtype == object)
    return next((name for name in names if all(is_stamp(str(cell)) for cell in table[name].head(5))), None)


def _by_day_of_year(table: pd.DataFrame, day: str) -> np.ndarray:
    """A logger's raw form: the year, the day in it, and a clock such as 1305 under the name of its zone."""
    year, clock = _find(table, ["year"]), next((name for name in table if _ZONE.fullmatch(name)), None)
    years = _whole(table[year]).clip(1) if year else pd.Series(2001, table.index)
    start = years.map(lambda each: datetime.date(each, 1, 1).toordinal())
    hours = 24.0 * (start + _whole(table[day])).to_numpy()
    if written := _stamp_column(table, None):
        return np.asarray(hours + hours_of(table[written].astype(str).tolist(), table.index, "") % 24)
    if clock:
        return np.asarray(hours + _whole(table[clock]) // 100 + _whole(table[clock]) % 100 / 60)
    within = [_in_hours(table, name) for name in (_find(table, ["hour", "hr"]), _find(table, ["minute"])) if name]
    return np.asarray(hours + sum(within))


def _in_hours(table: pd.DataFrame, column: str) -> np.ndarray:
    values = as_numbers(table[column])
    for row in values.index[values.isna()][:1]:
        raise ValueError(f"row {row}, column {column}: the time is missing.")
    written = table.attrs["units"].get(column)
    unit = _UNIT_OF_NAME.get(fold(written), written) if written else _UNIT_OF_NAME.get(key(column), "h")
    with about(f"column {column}"):
        return np.asarray(values.to_numpy() * parse_quantity(f"1 {unit}", "h"))


def _times(table: pd.DataFrame, notes: list[str]) -> np.ndarray:
    date, time, month = _find(table, ["date"]), _find(table, _TIME), _find(table, ["month"])
    if not (date or month) and (day := _find(table, ["doy", "dayofyear"])) and key(time or "") in ("", "hour"):
        return _by_day_of_year(table, day)
    time = time or _stamp_column(table, date)
    if month and (day := _find(table, ["day"])) and not date:
        months, days, year = _whole(table[month]), _whole(table[day]), _find(table, ["year"])
        any_year = 2000 if ((months == 2) & (days == 29)).any() else 2001
        years = _whole(table[year]) if year else [any_year] * len(table)
        stamps = [f"{y:04}-{m}-{d}" for y, m, d in zip(years, months, days, strict=True)]
        within = [_in_hours(table, name) for name in (_find(table, ["hour"]), _find(table, ["minute"])) if name]
        if not within and (clock := _stamp_column(table, None)) and not table[clock].astype(str).str.len().max() > 11:
            stamps = [f"{stamp} {cell}" for stamp, cell in zip(stamps, table[clock], strict=True)]
        return np.asarray(hours_of(stamps, table.index, "") + sum(within))
    counted = time and any(isinstance(cell, float) for cell in table[time].dropna().head(3).tolist())
    written = [name for name in (date, None if counted else time) if name]
    if not (written or counted):
        notes.append("it has no time column, so each row is taken as one hour")
        return np.arange(len(table), dtype=float)
    hours = _in_hours(table, time) if time and counted else np.zeros(len(table))
    if written:
        columns = [table[name].fillna("").astype(str).tolist() for name in written]
        header = " ".join(table.attrs["units"].get(name, "") for name in written)
        hours = hours + hours_of([" ".join(cells) for cells in zip(*columns, strict=True)], table.index, header)
    return hours


def _durations(hours: np.ndarray, rows: Sequence[int], notes: list[str]) -> np.ndarray:
    """Each sample holds until the next. A long break in an otherwise regular record is not counted."""
    steps = np.diff(hours)
    if not len(steps):
        return np.ones(1)
    usual = float(np.median(steps))
    odd = np.abs(steps - usual) > 0.01 * usual
    breaks = (steps > max(LONGEST_FILLED_GAP, 10 * usual)) & (odd.mean() < 0.1)
    for kind, which in (
        ("gaps are left out", breaks),
        ("steps are uneven, and each is weighted by its length", odd & ~breaks),
    ):
        if which.any():
            longest = int(np.where(which, steps, 0).argmax())
            notes.append(
                f"{which.sum()} {kind}; the longest is {steps[longest]:.4g} h after row {rows[longest]}, "
                f"against a usual {usual:.4g} h"
            )
    return np.append(np.where(breaks, usual, steps), usual)
