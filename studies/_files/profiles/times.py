"""How long each row lasts: from its time stamps, or from a duty table's durations."""

from collections.abc import Sequence

import numpy as np

from .duty import durations, holds_durations, possible_durations, stated_durations
from .headings import TIME, Heading, find
from .log import Log
from .stamps import are_instants, dated_starts, find_stamps, is_counted, starts_in

LONGEST_FILLED_GAP = 48.0  # h
_ELAPSED = ("elapsed", "elapsedtime", "timeelapsed", "testtime", "zeit", "days", "second", "sec", "secs", "hr")


def _an_hour_each(log: Log) -> np.ndarray:
    if log.is_open("time"):
        first = log.table.iloc[:, 0]
        if first.dtype == float and (np.diff(first) > 0).all() and not find(log.free, ["month", "year"]):
            remedy = f"If {first.name} counts seconds, write {log.request.written(time=f'{first.name} [s]')}"
        else:
            remedy = f"If a column says how long each lasts, write {log.request.written(duration='ITS NAME')}"
        log.notes.append(f"it has no time column, so each row is taken as one hour. {remedy}")
    return np.arange(len(log.table), dtype=float)


def _starts_or_lengths(log: Log) -> np.ndarray | Heading:
    """Each row's start in hours, or else the column that says how long it lasts."""
    if lasting := log.heading("duration"):
        return lasting
    if time := log.heading("time"):
        return starts_in(log, time)
    may_start, may_last = log.is_open("time"), log.is_open("duration")
    lasting = stated_durations(log) if may_last else None
    if lasting and lasting.words.startswith("duration"):
        return lasting
    # Beside dates, "Hours per day" or "Sunshine duration" is something that was measured.
    if may_start and (hours := dated_starts(log)) is not None:
        return hours
    if lasting:
        return lasting
    if may_start:
        time = find(log.free, (*TIME, *_ELAPSED), "time") or find_stamps(log, log.free, None, None)
    if not (time := time or (possible_durations(log) if may_last else None)):
        return _an_hour_each(log)
    if may_last and not (is_counted(log, time) and are_instants(log, time)) and holds_durations(log, time):
        return time
    return starts_in(log, time)


def _steps(hours: np.ndarray, rows: Sequence[int], notes: list[str]) -> np.ndarray:
    """Each sample holds until the next. A long break in an otherwise regular record is not counted."""
    steps = np.diff(hours)
    if not len(steps):
        return np.ones(1)
    usual = float(np.median(steps))
    odd = np.abs(steps - usual) > 0.01 * usual
    breaks = (steps > max(LONGEST_FILLED_GAP, 10 * usual)) & (odd.mean() < 0.1)
    for kind, which in (
        ("gaps are left out" if breaks.sum() > 1 else "gap is left out", breaks),
        (f"{'steps are' if (odd & ~breaks).sum() > 1 else 'step is'} uneven, and weighted by length", odd & ~breaks),
    ):
        if which.any():
            longest = int(np.where(which, steps, 0).argmax())
            notes.append(
                f"{which.sum()} {kind}; the longest is {steps[longest]:.4g} h after row {rows[longest]}, "
                f"against a usual {usual:.4g} h"
            )
    return np.append(np.where(breaks, usual, steps), usual)


def put_in_order(log: Log, hours: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
    """Leave in the table the rows that count, in order. Returns when each starts and how long it lasts, in hours."""
    found = _starts_or_lengths(log) if hours is None else hours
    if isinstance(found, Heading):
        lengths = durations(log, found)
        log.free = [each for each in log.free if each.name != found.name]
        log.table, lengths = log.table[lengths > 0], lengths[lengths > 0]
        return np.cumsum(lengths), lengths
    distinct, first = np.unique(found, return_index=True)
    repeats = len(found) - len(distinct)
    if repeats > 0.1 * len(found):
        raise ValueError(
            f"{repeats} rows repeat a time: give each its own, such as hours since the start. "
            "If the file logs several units, keep the rows of one."
        )
    if repeats or (np.diff(found) < 0).any():
        log.notes.append(f"rows were put in time order, and {repeats} that repeat a time are left out")
    log.table = log.table.iloc[first]
    return distinct, _steps(distinct, log.table.index, log.notes)
