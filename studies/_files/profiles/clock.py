"""From written dates and times to hours."""

import datetime
import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from doe.text import as_numbers

_STAMP = re.compile(r"([0-9]{1,4}[-/. ][0-9]{1,2}[-/. ][0-9]{1,4}(?![0-9])|[0-9]{8})?[ T,:_]*(.*)", re.DOTALL)
_TIME = re.compile(
    r"([0-9]{1,4}):([0-9]{2})(?::([0-9]{2}(?:[.,][0-9]+)?))? ?(?:([AP])\.? ?M\.?)?"
    r" ?(?:Z|UTC|GMT)? ?(?:([+-])([0-9]{1,2}):?([0-9]{2})?)?",
    re.IGNORECASE,
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAMED_MONTH = re.compile(
    rf"^([0-9]{{1,2}})?[ -]?({'|'.join(_MONTHS)})[a-z]*\.?(?(1)|[ -]([0-9]{{1,2}})),?[ -]([0-9]{{4}}|[0-9]{{2}})",
    re.IGNORECASE,
)
_DIGIT_FORMS = {8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_UNIX_SECONDS = (1e8, 4.2e9)  # 1973 to 2103
_DAY_COUNTS = (
    (25_569, 73_051),
    (719_529, 767_011),
    (2_440_587, 2_488_070),
)  # 1970 to 2100: spreadsheet, MATLAB, Julian


def whole(column: pd.Series) -> pd.Series:
    """A part of a date. What is missing becomes 0, which no date has."""
    return as_numbers(column).fillna(0).clip(0, 9999).astype(int)


def _as_digits(date: re.Match[str]) -> str:
    """1 Mar 2026, and March 1, 2026, are 2026-3-1."""
    return f"{('20' + date[4])[-4:]}-{_MONTHS.index(date[2].lower()) + 1}-{date[1] or date[3]}"


def time_of_day(text: str) -> float:
    """Hours; 24:00 is the end of the day."""
    found = _TIME.fullmatch(f"{text[:2]}:{text[2:]}" if len(text) == 4 and text.isdecimal() else text or "0:00")
    if not found:
        return np.nan
    hour = int(found[1]) % 12 + 12 * (found[4].upper() == "P") if found[4] else int(found[1])
    zone = (int(found[6]) + int(found[7] or 0) / 60) * (1 if found[5] == "+" else -1) if found[5] else 0
    return hour + int(found[2]) / 60 + float((found[3] or "0").replace(",", ".")) / 3600 - zone


def day_numbers(dates: Sequence[tuple[int, int, int]]) -> np.ndarray:
    """Days for (year, month, day) in the file's order; NaN for a date that does not exist.

    A typical year takes its months from different years. Those are put into one year.
    """
    years = {month: year for year, month, _ in dates}
    jumps = any(a[0] != b[0] and (b[0] - a[0], a[1], b[1]) not in ((1, 12, 1), (-1, 1, 12)) for a, b in pairwise(dates))
    if jumps and all(years[month] == year for year, month, _ in dates):
        common = 2000 if any(date[1:] == (2, 29) for date in dates) else 2001
        dates = [(common, month, day) for _, month, day in dates]
    days = {}
    for date in set(dates):
        try:
            days[date] = float(datetime.date(*date).toordinal())
        except (ValueError, OverflowError):
            days[date] = np.nan
    return np.array([days[date] for date in dates])


def yearless_days(dates: Sequence[tuple[int, int]]) -> np.ndarray:
    """Days for (month, day) in the file's order. A year is a leap year if it holds 29 February."""
    months = np.array([month for month, _ in dates])
    years = np.cumsum(np.diff(months, prepend=months[:1]) == -11).tolist()
    leap = {year for year, date in zip(years, dates, strict=True) if date == (2, 29)}
    starts = np.cumsum([0, *(365 + (year in leap) for year in range(max(years, default=0)))])
    within = {is_leap: day_numbers([(2001 - is_leap, *date) for date in [(1, 1), *dates]]) for is_leap in (False, True)}
    return np.array([starts[y] + within[y in leap][i + 1] - within[y in leap][0] for i, y in enumerate(years)])


def is_stamp(text: str) -> bool:
    """Whether this is a time of day, a date, or both."""
    found = _STAMP.fullmatch(_NAMED_MONTH.sub(_as_digits, text))
    return bool(found and (":" in found[2] or found[1]) and not np.isnan(time_of_day(found[2])))


def hours_of_instants(values: np.ndarray) -> np.ndarray | None:
    """Hours from numbers that can only be instants: 202607311400, or Unix time in seconds or their thousandths."""
    low, high = values.min(), values.max()
    form = _DIGIT_FORMS.get(len(f"{low:.0f}"))
    if form and 1900 <= int(f"{low:.0f}"[:4]) <= int(f"{high:.0f}"[:4]) <= 2100 and not (values % 1).any():
        dates = pd.to_datetime([f"{value:.0f}" for value in values], format=form, errors="coerce")
        if not dates.isna().any():
            return np.asarray((dates - dates[0]) / pd.Timedelta(hours=1))
    for per_second in (1, 1e3, 1e6, 1e9):
        if _UNIX_SECONDS[0] <= np.median(values) / per_second <= _UNIX_SECONDS[1]:
            return np.asarray((values - low) / per_second / 3600)
    return None


def are_day_counts(values: np.ndarray) -> bool:
    """Whether these are in the range of the days that programs count dates by, as 46234.5 is in a spreadsheet."""
    return any(first <= values.min() and values.max() <= last for first, last in _DAY_COUNTS)


def _date(text: str, order: str) -> tuple[int, int, int]:
    parts = [text[:4], text[4:6], text[6:]] if text.isdigit() else re.split(r"[-/. ]", text)
    order = "ymd" if len(parts[0]) == 4 else order
    year, month, day = (int(parts[order.index(part)]) for part in "ymd")
    return year + 2000 * (year < 100), month, day


def _orders(header: str, date: str, is_within_days: bool) -> list[str]:
    """Those that the dates may be in, the usual one first."""
    for pattern, order in (("yy.mm.dd", "ymd"), ("dd.mm", "dmy"), ("mm.dd", "mdy")):
        if re.search(pattern, header.lower()):
            return [order]
    usual = ["dmy", "mdy"] if "." in date else ["mdy", "dmy"]
    return [*usual, "ymd"] if is_within_days else usual[:1] if "." in date else usual


def hours_of(stamps: Sequence[str], rows: Sequence[int], header: str) -> np.ndarray:
    """Year, month and day are told apart by the header, or by which order gives real dates in the evenest steps."""
    split = [found.groups() for stamp in stamps if (found := _STAMP.fullmatch(_NAMED_MONTH.sub(_as_digits, stamp)))]
    times = {time: time_of_day(time) for time in {time for _, time in split}}
    clock = np.array([times[time] if date or time else np.nan for date, time in split])
    dates = list(dict.fromkeys(date for date, _ in split if date))
    if not dates:
        readings = [clock + 24 * np.cumsum(np.diff(clock, prepend=0) < -12)]  # past midnight
    else:
        orders = _orders(header, dates[0], len(times) > 1)
        days = [dict(zip(dates, day_numbers([_date(date, order) for date in dates]), strict=True)) for order in orders]
        readings = [24 * np.array([each.get(date, np.nan) for date, _ in split]) + clock for each in days]
    best = min(readings, key=lambda hours: (np.isnan(hours).sum(), np.abs(np.diff(hours)).sum()))
    for bad in np.flatnonzero(np.isnan(best))[:1]:
        raise ValueError(
            f"row {rows[bad]}: {stamps[bad][:40]!r} is not a date and time. Write it as in 2026-07-31 14:00."
        )
    return best
