"""Duty tables: each row says how long it lasts, and not when it starts."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from circuits import parse_quantity
from doe.text import as_numbers

from .clock import time_of_day
from .headings import Heading
from .log import Log
from .units import HOURS_IN, split_period, unit_of

LONGEST_TABLE = 30  # rows. A longer one is a log, unless its header says otherwise
_LENGTH = re.compile(
    r"((time|step|load|segment|phase|mode|state|operating|total) )?(duration|dwell|dauer)( time)?|hold time"
    r"|time( spent)? (at|in)( this| each)? (load|level|mode|state|point)|time spent"
)
_SPANS = re.compile(
    r"((operating|operation|running|run|service|total|of|no|number|op|betriebs) ?)*"
    r"(hours|hrs|minutes|seconds|days|weeks|months|years|stunden)( (at|of|in|spent)( \w+)*)?"
    r"|(operating|operation|running|service) ?time"
)
_SHARE = re.compile(
    r"((of|the|operating|time|life) ?)*(share|fraction|portion|proportion|weight|weighting|weighting factor"
    r"|probability|occurrence|zeitanteil)( (of|the|operating|time|life|year))*"
)
_OF_TIME = re.compile(r"((of|the|total|operating|running|run|share) ?)*(t|time|hours|life|lifetime|year|day)( share)?")
_WHOLES = (24, 168, 8760, 8784)  # h in a day, a week and a year


class _Header(NamedTuple):
    """The header "Operating time [h/a]" has the words "operating time", the unit "h" and the period "year"."""

    words: str
    unit: str
    period: str | None

    @property
    def is_share(self) -> bool:
        if self.unit in ("", "-"):
            return bool(_SHARE.fullmatch(self.words))
        return unit_of(self.unit).quantity == "share"

    @property
    def is_time(self) -> bool:
        return unit_of(self.unit).quantity == "time"


def _header(heading: Heading) -> _Header:
    (bare, period), (unit, unit_period) = split_period(heading.bare), split_period(heading.unit)
    plain = heading._replace(bare=bare, unit=unit)
    if not _SPANS.fullmatch(plain.words):
        plain = plain.with_unit_of(["time", "share"])
    among_words = (word for word in plain.words.split() if unit_of(word).quantity == "time" and word != "year")
    unit = plain.unit or ("" if _SHARE.fullmatch(plain.words) else next(among_words, ""))
    return _Header(plain.words, unit, period or unit_period)


def stated_durations(log: Log) -> Heading | None:
    """A column whose header leaves no doubt, such as "Duration", "Time [%]" or "Hours per year"."""
    for heading in log.free:
        header = _header(heading)
        is_per_period = header.period and (header.is_time or _SPANS.fullmatch(header.words))
        is_share_of_time = header.is_share and _OF_TIME.fullmatch(header.words)
        if _LENGTH.fullmatch(header.words) or is_per_period or is_share_of_time:
            return heading
    return None


def possible_durations(log: Log) -> Heading | None:
    """One that holds durations in a duty table, and may hold something else in a log."""
    headers = {each: _header(each) for each in log.free if log.table[each.name].dtype == float}
    spans = [each for each, header in headers.items() if _SPANS.fullmatch(header.words)]
    shares = [
        each
        for each, header in headers.items()
        if header.is_share
        and (_SHARE.fullmatch(header.words) or header.words in ("", "duty", "duty cycle", "frequency"))
        and np.isclose(log.table[each.name].sum(), (1, 100), 0.02).any()
    ]
    timed = [each for each, header in headers.items() if header.is_time and (each.unit or each.key == "h")]
    return next(iter(spans + shares + (timed if len(log.table) <= LONGEST_TABLE else [])), None)


def _are_lengths(values: np.ndarray, heading: Heading, is_first: bool) -> tuple[bool, bool]:
    """Whether these are lengths and not instants, and whether that is certain."""
    header = _header(heading)
    is_plural = bool(_SPANS.fullmatch(header.words))
    if header.is_share or len(values) < 2:
        return header.is_share or is_plural, True
    steps, gaps = np.diff(values), np.diff(np.sort(values))
    is_even = gaps.min() > 0 and np.ptp(gaps) <= 0.02 * gaps.max()
    if values.min() < 0 or (is_even and (values.min() == 0 or (gaps[0] == 1 and len(values) > 4))):
        return False, True
    if len(values) > LONGEST_TABLE:
        return is_plural and max((steps > 0).mean(), (steps < 0).mean()) < 0.9, True

    total = values.sum() * unit_of(header.unit).factor
    adds_up = np.isclose(total, _WHOLES if header.unit else (1, 100, *_WHOLES), 1e-3).any()
    if adds_up and (values.min() > 0 or total > 1000):
        return True, is_plural
    is_rising, usual = (steps > 0).all(), np.median(steps)
    is_mostly_even = len(steps) > 3 and usual > 0 and np.isclose(steps, usual).mean() > 0.7
    if heading.key in ("hour", "minute", "day", "timestamp", "datetime") and (is_first or values.max() <= 24):
        return False, True
    if is_mostly_even or (values[0] == 0 and is_rising):
        return False, not is_plural and values.min() == 0
    if is_plural:
        is_clock = is_first and is_even and is_rising and values.max() <= 24
        return not is_clock, not is_rising and values.min() > 0
    return not (is_even or values.min() == 0 or (is_first and is_rising)), False


def holds_durations(log: Log, heading: Heading) -> bool:
    """Whether numbers under "Hours" or "Time" are lengths, and not instants. Where both fit, a note says which won."""
    name = heading.name
    values = pd.to_numeric(log.table[name].map(lambda cell: _in_unit(cell, 1)), errors="coerce").to_numpy(float)
    is_clock = log.table[name].dtype != float and not _SPANS.fullmatch(_header(heading).words)
    if is_clock or not (np.abs(values) < 1e30).all():
        return False
    are_lengths, is_certain = _are_lengths(values, heading, log.table.columns[0] == name)
    if not is_certain:
        readings = ("when each row starts", "time"), ("how long each row lasts", "duration")
        (taken, _), (other, role) = readings[::-1] if are_lengths else readings
        log.notes.append(f"{name} is taken as {taken}. If it is {other}, write {log.request.written(**{role: name})}")
    return bool(are_lengths)


def _in_unit(cell: object, hours_in_unit: float) -> object:
    """A cell such as "1:30" or "10 min"."""
    if not isinstance(cell, str):
        return cell
    if ":" in cell and not np.isnan(hours := time_of_day(cell)):
        return hours / hours_in_unit
    try:
        return parse_quantity(cell, "h") / hours_in_unit
    except ValueError:
        return cell


def _shares_of_year(log: Log, values: pd.Series) -> np.ndarray:
    total = float(values.sum())
    if abs((percent := total * (100 if total < 1.5 else 1)) - 100) > 1:
        log.notes.append(
            f"the shares in {values.name} add up to {percent:.4g} %, and are scaled to 100 %. "
            "If the rest is a standstill, add a row for it"
        )
    return np.asarray(values.to_numpy() / total * HOURS_IN["year"])


def _note_period(log: Log, name: str, total: float, period: str) -> None:
    if abs(total / HOURS_IN[period] - 1) > 0.015:
        rest = "Lives count only the table's hours: for calendar time, add a row for the rest"
        log.notes.append(
            f"{name} adds up to {total:.5g} h, and a {period} has {HOURS_IN[period]:g}. "
            f"{rest if total < HOURS_IN[period] else 'Check it'}"
        )


def durations(log: Log, heading: Heading) -> np.ndarray:
    """In hours. Shares are of a year."""
    name, header, cells = heading.name, _header(heading), log.table[heading.name]
    unit = unit_of(header.unit or "h")
    values = as_numbers(cells.map(lambda cell: _in_unit(cell, unit.factor)))
    for row in values.index[~values.between(0, 1e30)][:1]:
        raise ValueError(f"row {row}, column {name}: the duration is missing or negative. Correct it, or write 0.")
    if not (total := float(values.sum())):
        raise ValueError(f"column {name}: every duration is 0.")
    is_bare = not header.unit and cells.dtype == float and not _LENGTH.fullmatch(header.words)
    if header.is_share or (is_bare and np.isclose(total, (1, 100), 1e-3).any()):
        return _shares_of_year(log, values)
    if unit.quantity != "time" and not any(":" in str(cell) for cell in cells):
        raise ValueError(f"column {name}: the unit must be one of time, or %, not {header.unit!r}.")
    if header.period:
        _note_period(log, name, total * unit.factor, header.period)
    return np.asarray(values.to_numpy() * unit.factor)
