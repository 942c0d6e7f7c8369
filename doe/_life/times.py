"""From a table of times to failure to censored lives."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from doe.text import as_numbers

from .flags import end_together, failures
from .likelihood import Lives

_OUTLIVED = re.compile(r"[>≥]=? ?([0-9]+(?:\.[0-9]{1,2})?)|([0-9]+(?:\.[0-9]{1,2})?) ?\+")


def some(labels: Sequence[object]) -> str:
    return ", ".join(str(label)[:40] for label in labels[:8]) + (f" and {len(labels) - 8} more" if labels[8:] else "")


def numbers(values: pd.Series, may_be_empty: bool = False) -> pd.Series:
    if values.dtype.kind in "mM":
        raise ValueError(f"column {values.name} holds dates or durations: give numbers, such as the hours on test.")
    if (found := as_numbers(values)).isna().all() and not may_be_empty:
        raise ValueError(f"column {values.name} has no numbers: fill it in, or name another.")
    return found


def refuse(is_wrong: np.ndarray, values: pd.Series, problem: str) -> None:
    """Complain of the first wrong cell."""
    if is_wrong.any():
        first = int(np.argmax(is_wrong))
        raise ValueError(f"row {values.index[first]}, column {values.name}: {values.iloc[first]:g} {problem}")


def _rows(chosen: np.ndarray, index: pd.Index) -> str:
    return f"{'rows' if chosen.sum() > 1 else 'row'} {some(list(index[chosen]))}"


def leave_out(rows: np.ndarray, index: pd.Index, reason: str, warnings: list[str]) -> None:
    if rows.any():
        warnings.append(f"Left out, {reason}: {_rows(rows, index)}.")


def _times(values: pd.Series) -> tuple[pd.Series, np.ndarray]:
    """The times, and which are written as a survivor's: 5000+ or >5000."""
    marked = [_OUTLIVED.fullmatch(cell.strip()) if isinstance(cell, str) else None for cell in values]
    if any(marked):
        cells = [found[1] or found[2] if found else cell for found, cell in zip(marked, values, strict=True)]
        values = pd.Series(cells, values.index, object, values.name)
    times = numbers(values)
    refuse((times < 0).to_numpy(), times, "is negative, and a time on test is not.")
    return times, np.array([found is not None for found in marked], bool)


def _counts(values: pd.Series) -> np.ndarray:
    counts = numbers(values)
    is_wrong = (counts < 0) | (counts % 1 > 0) | (counts > 1e12)
    refuse(is_wrong.to_numpy(), counts, "is no number of units: a count is a whole number, from 0 up.")
    return counts.to_numpy()


def read_lives(
    table: pd.DataFrame,
    time: str,
    failed: str | None,
    marks: str | None,
    last_good: pd.Series | None,
    count: str | None,
    stresses: pd.DataFrame,
    warnings: list[str],
) -> tuple[Lives, np.ndarray]:
    """The lives, and which of the table's rows they come from. `last_good` is in the time's unit."""
    times, outlived = _times(table[time])
    end = times.to_numpy()
    if last_good is not None:
        refuse((last_good < 0).to_numpy(), last_good, "is negative, and a time on test is not.")
        outlived |= np.isnan(end)  # never found failed
        end = np.where(np.isnan(end), last_good, end)
    cells = np.unique(stresses.fillna(-np.inf).assign(_=0).to_numpy(), axis=0, return_inverse=True)[1].ravel()
    flags = failures(table[failed], marks, end, cells, warnings) if failed else 1.0 - outlived
    refuse(
        outlived & (flags == 1) & ~np.isnan(end),
        pd.Series(end, table.index, name=last_good.name if last_good is not None else time),
        f"is a time that the unit outlived, but {failed} marks it as failed. Give the time at which it had failed.",
    )
    flags[outlived] = 0
    counts = _counts(table[count]) if count else np.ones(len(end))

    if (untimed := np.isnan(end) & (flags == 0) & (counts != 0) & ~outlived).any():
        raise ValueError(
            f"{_rows(untimed, table.index)}, column {time}: a survivor has no time, and without survivors the life "
            "comes out too short. Give the time at which its test ended."
        )
    if not failed and (np.isnan(end) & (counts != 0)).any():
        warnings.append(f"If an empty {time} means that the unit survived, give its time on test, as in 5000+.")

    needed = [(time, end), (failed, flags), (count, counts), *((name, stresses[name].to_numpy()) for name in stresses)]
    kept = counts != 0
    for name, values in needed:
        leave_out(kept & np.isnan(values), table.index, f"with no value in {name}", warnings)
        kept &= ~np.isnan(values)
    is_failure = kept & (flags == 1)
    refuse(is_failure & (end == 0), times, "is no life. Leave out a unit that was dead from the start.")
    leave_out(kept & (end == 0), table.index, "with no time on test", warnings)
    kept &= end > 0

    start = end
    if last_good is not None:
        good = last_good.to_numpy()
        refuse(
            is_failure & (good > end), last_good, f"is after the failure in {time}. Correct it, or swap the columns."
        )
        if (unseen := is_failure & np.isnan(good)).any():
            warnings.append(
                f"{last_good.name} is empty in {_rows(unseen, table.index)}: taken as "
                f"failed at any time up to {time}. For an exact time, write it in both columns."
            )
        start = np.where(is_failure, np.nan_to_num(good), np.fmax(good, end))
    if failed and marks is None and last_good is None and end_together(is_failure[kept], end[kept], cells[kept]):
        warnings.append(
            f"The units that {failed} marks as failed all last to the test's end, and others stop before it. "
            f"If the marks are the other way round, give the value that means a failure: --failed '{failed}=VALUE'."
        )
    return Lives(start, np.where(is_failure, end, np.inf), counts)[kept], kept
