"""Responses that are no measurements: pass or fail, failures out of some trials, and counts."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from doe.text import as_numbers, fold, is_blank, level_text, resolve

FAMILIES = ("normal", "binomial", "poisson")
SIZE = "\0size"  # the column of each run's trials or exposure, under a name that no table has
MOST_EVENTS = 1e12
_FAILS = {"fail", "failed", "fails", "failure", "ng", "nok", "not ok", "no-go", "no go", "nogo", "reject", "rejected"}
_PASSES = {"pass", "passed", "passes", "ok", "go", "accept", "accepted", "success", "survived"}
_EVENTS = _FAILS | {"f", "bad", "defective", "dead", "broken"}
_OTHERS = _PASSES | {"p", "good", "alive", "intact"}
_PAIRS = ((_EVENTS, _OTHERS), ({"yes", "y"}, {"no", "n"}), ({"true", "t"}, {"false", "f"}))


@dataclass(frozen=True)
class Outcome:
    family: str | None = None  # None for measurements, unless the user said that they are normal
    event: str | None = None  # what a binomial's probability is of
    trials: str | float | None = None
    exposure: str | float | None = None


def _words(values: pd.Series) -> dict[str, str]:
    """Each distinct cell, folded and as first written. "failed" is an outcome here, and no missing value."""
    written = [level_text(cell) for cell in values.dropna().unique()][::-1]
    return {fold(cell): cell for cell in written if fold(cell) in _FAILS or not is_blank(cell)}


def _is_worded(values: pd.Series) -> bool:
    """Whether most cells hold words. A column of numbers may mark its lost runs "failed"."""
    if pd.api.types.is_numeric_dtype(values) or not (words := _words(values)):
        return False
    numbers = int(pd.to_numeric(values, errors="coerce").notna().sum())
    return not numbers or (bool(words.keys() - _FAILS) and values.map(str).map(fold).isin(_OTHERS).sum() > numbers)


def is_verdict(values: pd.Series) -> bool:
    """Whether the column says pass or fail, which nobody can set."""
    words = _words(values).keys() if _is_worded(values) else set()
    return words == {"p", "f"} or bool(words & _FAILS and words & _OTHERS)


def _known_events(words: Sequence[str]) -> set[str] | None:
    return next((events for events, others in _PAIRS if set(words) <= events | others), None)


def family_of(cells: pd.Series, given: Outcome) -> str | None:
    """The family that the user names; else the one that the options, or a column of words, call for."""
    is_binomial = given.trials is not None or given.event is not None
    if not given.family:
        is_two_words = _is_worded(cells) and (len(_words(cells)) == 2 or is_verdict(cells))
        is_binomial |= is_two_words or (_is_worded(cells) and bool(_known_events(list(_words(cells)))))
    implied = "binomial" if is_binomial else "normal" if given.exposure is None else "poisson"
    family = resolve("family", given.family or implied, FAMILIES)
    for option, needed in (("trials", "binomial"), ("event", "binomial"), ("exposure", "poisson")):
        if getattr(given, option) is not None and family != needed:
            raise ValueError(f"--{option} is for the {needed} family, and this is the {family}: leave one out.")
    return family if given.family or family != "normal" else None


def _events(cells: pd.Series, event: str | None) -> tuple[set[str], str]:
    """The words that count as the event, and its name."""
    words = _words(cells)
    known = _known_events(list(words))
    if len(words) == 1:
        raise ValueError(f"{cells.name} is {next(iter(words.values()))} in every run, so there is nothing to explain.")
    if len(words) > 2 and not known:
        folded = cells.dropna().map(level_text).map(fold)
        odd = folded[folded.isin(words)].value_counts().index[-1]
        raise ValueError(
            f"row {folded.index[folded == odd][0]}, column {cells.name}: {words[odd][:60]!r} is one of {len(words)} "
            "outcomes, and there must be two. Correct it, leave the cell empty, or give counts with --trials."
        )
    if event is None and not known:
        first, second = sorted(word[:60] for word in words.values())
        raise ValueError(f"{cells.name} is {first!r} or {second!r}: name the outcome to explain with --event.")
    events = words.keys() & (known or ())
    if event is not None:
        wanted = fold(resolve("event", event, words.values()))
        events = {wanted} if not known else events if wanted in events else words.keys() - events
    if not 0 < len(events) < len(words):
        raise ValueError(f"{cells.name} has the same outcome in every run, so there is nothing to explain.")
    return events, " or ".join(sorted(words[word] for word in events))


def is_number(text: str, columns: Collection[str]) -> bool:
    return text not in columns and not np.isnan(pd.to_numeric(text, errors="coerce"))


def _sizes(data: pd.DataFrame, given: str | float | None, option: str) -> tuple[pd.Series, str | float | None]:
    """Each run's trials or exposure, and the column or the number that gave them."""
    if isinstance(given, str) and not is_number(given, data.columns):
        name = resolve("column", given, data.columns)
        return as_numbers(data[name]), name
    size = 1.0 if given is None else float(given)
    if not 0 < size < 1e100 or (option == "trials" and size % 1):
        kind = "a whole number" if option == "trials" else "a number"
        raise ValueError(f"--{option} is {size:g}: give {kind} above 0, or a column's name.")
    return pd.Series(size, data.index), None if given is None else size


def _refuse(wrong: pd.Series, values: pd.Series, problem: str) -> None:
    for row, value in values[wrong.to_numpy()][:1].items():
        cell = "an empty cell" if np.isnan(value) else f"{value:g}"
        raise ValueError(f"row {row}, column {values.name}: {cell} {problem}")


def as_rates(data: pd.DataFrame, responses: Sequence[str], given: Outcome) -> tuple[pd.DataFrame, Outcome]:
    """The table with each response as events per trial or per exposure, and with those in the column SIZE."""
    is_binomial, event = given.family == "binomial", None
    option = "trials" if is_binomial else "exposure"
    sizes, source = _sizes(data, getattr(given, option), option)
    if source in responses:
        raise ValueError(f"{source} is the response, so it cannot also be the {option}.")
    cells = pd.concat([data[name] for name in responses]).rename(", ".join(responses))
    if is_binomial and (given.event is not None or _is_worded(cells)):
        if source is not None:
            raise ValueError(f"with --trials, {cells.name} must count the events: give numbers, and no --event.")
        events, event = _events(cells, None if given.event is None else level_text(given.event))
        marks = {word: float(word in events) for word in _words(cells)}
        counts = {name: data[name].map(level_text).map(fold).map(marks).astype(float) for name in responses}
    else:
        counts = {name: as_numbers(data[name]) for name in responses}
        event = "1" if is_binomial and source is None else None
    rates = {}
    for name, count in counts.items():
        is_run = count.notna() & ~((count == 0) & (sizes == 0))
        is_wrong = (count < 0) | (count > MOST_EVENTS) | ((count - count.round()).abs() > 1e-6)
        _refuse(is_wrong, count, "is no count. Give the number of events, and not their share or rate.")
        _refuse(is_run & ~(sizes > 0), sizes, f"cannot be the run's {option}. Give a number above 0.")
        if is_binomial and source is None:
            _refuse(count > 1, count, "is neither 0 nor 1. Say out of how many with --trials.")
        elif is_binomial:
            _refuse(is_run & (sizes % 1 > 0), sizes, "is no whole number of trials. Correct it.")
            _refuse(count > sizes, count, "is more than the run's trials. Correct one of them.")
        rates[name] = (count.round() / sizes).where(is_run)
    table = data.assign(**rates, **{SIZE: sizes})
    table.attrs = {**data.attrs, "sizes": [SIZE, source]}
    return table, Outcome(given.family, event, *((source, None) if is_binomial else (None, source)))


def advice(values: pd.Series, unit: str | None) -> list[str]:
    """A warning for numbers that are analysed as measurements, but look like outcomes or small counts."""
    if values.isin((0, 1)).all():
        return [f"{values.name} is only 0 or 1, so these F tests are rough. For pass or fail, use --family binomial."]
    is_counted = fold(unit or "") in ("", "-", "1", "#", "count", "counts", "pcs")
    if is_counted and (values % 1 == 0).all() and 0 <= values.min() <= 2 and values.median() <= 10:
        return [
            f"{values.name} looks like small counts, for which these F tests are rough. If it is, use "
            "--family poisson, or --trials for failures out of a known number; if not, --family normal."
        ]
    return []
