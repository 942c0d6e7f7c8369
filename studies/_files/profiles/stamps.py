"""When each row of a log starts, in hours: from dates and times in one column or several, or from numbers."""

import datetime
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from doe.text import as_numbers

from .clock import are_day_counts, hours_of, hours_of_instants, is_stamp, time_of_day, whole
from .headings import TIME, Heading, find
from .log import Log
from .units import unit_of

_ZONE = re.compile(r"[A-Z]{1,3}[SD]T|UTC|GMT|CET")
_INSTANT = re.compile(r"\b(time\w*|date\w*|stamp|t|ts|unix\w*|epoch|utc|dt)\b")
_DIGITS = re.compile(r"[0-9]+([.,][0-9]*)?")
_DATE = re.compile(r"[0-9]{8}|\w+[-/. ]+\w+[-/., ]+[0-9]")


def is_counted(log: Log, heading: Heading) -> bool:
    """Whether it holds numbers."""
    cells = log.table[heading.name].dropna().head(3).tolist()
    return any(isinstance(cell, float) or _DIGITS.fullmatch(cell) for cell in cells)


def find_stamps(log: Log, headings: Sequence[Heading], date: bool | None, clock: bool | None) -> Heading | None:
    """A column of text with or without dates and times of day, whatever its name. None means either."""
    for heading in headings:
        if (column := log.table[heading.name]).dtype != float:
            cells = [str(cell) for cell in column.dropna().head(5)]
            has_date, has_clock = any(map(_DATE.match, cells)), any(":" in cell for cell in cells)
            is_kind = date in (None, has_date) and clock in (None, has_clock)
            # One that never changes may be a version, or the day of the export.
            if cells and is_kind and all(map(is_stamp, cells)) and (heading.key in TIME or column.nunique() > 1):
                return heading
    return None


def _numbers(log: Log, heading: Heading) -> np.ndarray:
    cells = log.table[heading.name]
    if cells.dtype != float:  # a column named date is kept as text
        cells = cells.map(lambda x: x.replace(",", ".") if isinstance(x, str) and _DIGITS.fullmatch(x) else x)
    values = as_numbers(cells)
    for row in values.index[~values.between(-1e30, 1e30)][:1]:
        raise ValueError(f"row {row}, column {heading.name}: the time is missing.")
    return values.to_numpy()


def _stated_unit(heading: Heading) -> str:
    """In brackets, or as its name's last word."""
    last = heading.words.rpartition(" ")[2]
    return heading.unit or (last if unit_of(last).quantity == "time" else "")


def are_instants(log: Log, heading: Heading) -> bool:
    """Whether its numbers are too large to be anything but Unix time, or a spreadsheet's dates."""
    values = _numbers(log, heading)
    if unit_of(_stated_unit(heading)).quantity == "time":
        return bool(values.min() > 1e8)
    return are_day_counts(values) or hours_of_instants(values) is not None


def _in_hours(log: Log, heading: Heading) -> np.ndarray:
    """Numbers of a unit of time, or instants as programs write them."""
    values, written, name = _numbers(log, heading), _stated_unit(heading), heading.name
    if (unit := unit_of(written)).quantity == "time":
        return values * unit.factor
    if (hours := hours_of_instants(values)) is not None:
        return hours
    remedy = f"For seconds, write {log.request.written(time=f'{name} [s]')}"
    if are_day_counts(values):
        if "date" not in heading.key:
            log.notes.append(f"{name} is taken as days, as a spreadsheet counts them. {remedy}")
        return np.asarray(24 * (values - np.floor(values.min())))
    if written or heading.key == "date":
        raise ValueError(f"column {name} holds no dates, and has no unit of time. {remedy}.")
    if len(values) > 1:
        log.notes.append(f"{name} has no unit, and is taken as hours. {remedy}")
    return values


def _column(log: Log, heading: Heading) -> np.ndarray:
    if is_counted(log, heading) and not find_stamps(log, [heading], True, None):
        return _in_hours(log, heading)
    return hours_of(
        log.table[heading.name].astype(object).fillna("").astype(str).tolist(), log.table.index, heading.unit
    )


def _written_clock(log: Log, heading: Heading) -> np.ndarray:
    cells = log.table[heading.name].astype(object).fillna("?").astype(str)
    hours = cells.map({cell: time_of_day(cell) for cell in set(cells)})
    for row in hours.index[hours.isna()][:1]:
        raise ValueError(f"row {row}: {cells[row][:40]!r} is not a time of day. Write it as in 14:00.")
    return hours.to_numpy(float)


def _counted_clock(log: Log, heading: Heading) -> np.ndarray:
    """A time of day as a part of the day, in hours, as 1305, in minutes or in seconds."""
    values = _numbers(log, heading)
    has_unit = unit_of(heading.unit).quantity == "time"
    if has_unit or values.max() > 86400 or (values.max() > 24 and (np.diff(values) > 0).all()):
        return _in_hours(log, heading)
    if values.max() <= 24:
        return 24 * values if values.max() <= 1 and (values % 1).any() else values
    if values.max() <= 2400 and (values % 100 < 60).all():
        return np.asarray(values // 100 + values % 100 / 60)
    return values / (60 if values.max() <= 1440 else 3600)


def _within_day(log: Log, headings: Sequence[Heading]) -> np.ndarray | float:
    """The time of day: written, as 1305 under the name of its zone, or as hours and minutes."""
    if clock := find_stamps(log, headings, False, True):
        return _written_clock(log, clock)
    if clock := next((x for x in headings if _ZONE.fullmatch(x.name) or x.key in ("hhmm", "hourminute")), None):
        return np.asarray(whole(log.table[clock.name]) // 100 + whole(log.table[clock.name]) % 100 / 60)
    parts = [find(headings, keys) for keys in (["hour", "hr", "hours"], ["minute", "minutes"], ["second", "seconds"])]
    if any(parts):
        return np.asarray(sum(_in_hours(log, each) for each in parts if each))
    if time := find(headings, ["time", "t"], "time"):
        return _counted_clock(log, time) if is_counted(log, time) else _written_clock(log, time)
    return 0.0


def _days(log: Log) -> np.ndarray | None:
    """The start of each row's day, from a date, a month and a day, or a day of the year."""
    table, (year, month, day) = log.table, (find(log.free, [name]) for name in ("year", "month", "day"))
    if date := find(log.free, ["date"]) or find_stamps(log, log.free, True, False):
        return _column(log, date)
    if month and day:
        months, days = whole(table[month.name]), whole(table[day.name])
        any_year = 2000 if ((months == 2) & (days == 29)).any() else 2001
        years = whole(table[year.name]) if year else [any_year] * len(table)
        return hours_of([f"{y:04}-{m}-{d}" for y, m, d in zip(years, months, days, strict=True)], table.index, "")
    if day := find(log.free, ["doy", "dayofyear"]):
        years = whole(table[year.name]).clip(1) if year else pd.Series(2001, table.index)
        start = years.map(lambda each: datetime.date(each, 1, 1).toordinal())
        return np.asarray(24.0 * (start + whole(table[day.name])))
    return None


def dated_starts(log: Log) -> np.ndarray | None:
    """From a column with both the date and the time, in words or as a number; else from their parts."""
    if stamp := find_stamps(log, sorted(log.free, key=lambda each: each.key not in TIME), True, True):
        hours = _column(log, stamp)
        return hours if (hours % 24).any() else hours + _within_day(log, [x for x in log.free if x != stamp])
    for heading in log.free:
        column = log.table[heading.name]
        is_candidate = _INSTANT.search(heading.words) and column.dtype == float and column.notna().all()
        if is_candidate and column.is_unique and are_instants(log, heading):
            return _in_hours(log, heading)
    if (days := _days(log)) is None or (days % 24).any():
        return days
    return days + _within_day(log, [each for each in log.free if not find_stamps(log, [each], True, None)])


def starts_in(log: Log, time: Heading) -> np.ndarray:
    """From this column, completed by others where it has only the date, the time of day, or the hour."""
    if find_stamps(log, [time], False, True) and (days := _days(log)) is not None:
        return np.asarray(days + _written_clock(log, time))
    hours = _column(log, time)
    if len(np.unique(hours)) == len(hours):
        return hours
    if find_stamps(log, [time], True, False) or time.key == "date":
        return hours + _within_day(log, [each for each in log.free if each != time])
    others = [find(log.free, [name]) for name in ("day", "minute")] if time.key == "hour" else []
    return np.asarray(hours + sum(_in_hours(log, each) for each in others if each and is_counted(log, each)))
