"""Any table of measured runs, read in a study's terms."""

import difflib
import logging
import math
import os
import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from doe import Factor
from doe.text import fold

from .appending import percent_rows
from .cells import Column, is_loss, is_unread, unit_scale
from .grid import read_grids
from .notation import mended, mended_unit
from .readings import Quantities, Readings, factor_unit, readings_of, settings_of, text_of
from .tables import key, layout_of
from .text import about

GROUPS = {"block": ("block", "blocks"), "whole_plot": ("wholeplot", "wholeplots")}
_NOTES = ("reason", "notes", "note", "comments", "comment", "remarks", "remark")
_DONE = ("ok", "okay", "done", "good", "valid", "complete", "completed", "measured", "yes", "x", "pass", "passed", "✓")


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", fold(text))


def _spellings(name: str, unit: str, header: str) -> list[tuple[str, str]]:
    """The names that a header can stand for, each with its unit. The last is for f_kHz, f/kHz and f in kHz."""
    found = re.fullmatch(r"(.+?)(?: in |[ _/,]+)(\S+)", name) if not unit and len(name) < 200 else None
    is_unit = found and unit_scale(found[2]) and not re.fullmatch("[a-z]|[CFHJKL]|in|min", found[2])
    return [(name, unit), (header, ""), *([(found[1], found[2])] if found and is_unit else [])]


class RunTable:
    """A file's table of runs, whose columns are found by the study's `names`."""

    def __init__(self, path: Path, names: Sequence[str]) -> None:
        keys = set(map(key, names))
        self.path, self.layout = path, layout_of(read_grids(path), path.name, lambda header: key(header) in keys)
        self.rows = [number for number, _ in self.layout.body]
        self.units = [unit.strip("-") for unit in self.layout.units]
        self.places = self._match(names)

    def _match(self, names: Sequence[str]) -> dict[str, int]:
        """Exact spellings are paired first, so that T and t can both be there."""
        headers = [text_of(cell) for cell in self.layout.grid.rows[self.layout.at]]
        spellings = [_spellings(*each) for each in zip(self.layout.names, self.units, headers, strict=False)]
        places: dict[str, int] = {}
        for tried, plain in ((2, str), (2, fold), (2, _letters), (3, _letters)):
            for name in (name for name in names if name not in places and plain(name)):
                free = ((i, each[:tried]) for i, each in enumerate(spellings) if i not in places.values())
                found = {i: unit for i, each in free for text, unit in each[::-1] if plain(text) == plain(name)}
                if len(found) > 1:
                    raise ValueError(f"{name} could be {' or '.join(repr(headers[i]) for i in found)}: rename one.")
                for i, unit in found.items():
                    places[name], self.units[i] = i, unit
        for name in (name for name in names if name not in places):
            others = [each for i, each in enumerate(self.layout.names) if i not in places.values()]
            close = "".join(f", or rename {each!r}" for each in difflib.get_close_matches(name, others, 1, 0.5))
            raise ValueError(f"no column is named {name!r}. Add one{close}.")
        return places

    def spare(self, *keys: str) -> int | None:
        """The place of a column that is not the study's, by the first of these names that the table has."""
        free = {key(name): i for i, name in enumerate(self.layout.names) if i not in self.places.values()}
        return next((free[each] for each in keys if each in free), None)

    def column(self, place: int, unit: str = "") -> Column:
        """`unit` is the study's, which tells what a cell such as 220p means."""
        own = mended_unit(self.units[place], unit)
        cells = [mended(row[place], own or unit) for _, row in self.layout.body]
        if (own or unit) == "%" and self.layout.grid.delimiter is None:
            shown = percent_rows(self.path, self.layout.grid.sheet, place)
            pairs = zip(self.rows, cells, strict=True)
            cells = [float(f"{x * 100:.15g}") if row in shown and isinstance(x, float) else x for row, x in pairs]
        return Column(self.layout.names[place], own, cells, self.rows)

    def texts(self, *keys: str) -> list[str]:
        place = self.spare(*keys)
        return [""] * len(self.rows) if place is None else list(map(text_of, self.column(place).cells))

    @cached_property
    def marks(self) -> set[str]:
        return self.layout.marks

    def quantities(self, column: Column) -> Quantities:
        try:
            return column.quantities(self.marks, self.layout.grid.delimiter)
        except ValueError as error:  # a study has no such option
            raise ValueError(str(error).replace(", or name the decimal mark (--decimal)", "")) from None

    def warn(self, text: str) -> None:
        logging.getLogger("ripplelife").warning("%s: %s", self.path.name, text)

    def settings(self, factor: Factor, unit: str) -> tuple[list[Any], str]:
        """The factor's value in each row, and the unit of those."""
        column = self.column(self.places[factor.name], unit)
        quantities = self.quantities(column)
        unit = factor_unit(column, quantities, factor, unit)
        return settings_of(column, quantities, factor, unit, self.warn), unit

    def readings(self, name: str, unit: str) -> Readings:
        column = self.column(self.places[name], unit)
        return readings_of(column, self.quantities(column), unit)


def _outcome(stated: str, note: str, words: Mapping[str, str], is_read: bool) -> tuple[str, str]:
    """A run's status and its reason, from its status cell and the words that stand in place of readings."""
    said = "; ".join(f"{name}: {word}" for name, word in words.items())
    if fold(stated) not in _DONE and not is_unread(stated):
        is_plain = fold(stated) in ("failed", "infeasible")
        return fold(stated) if is_plain else "failed", (note or said or stated) if is_plain else stated
    if is_read:
        return "ok", said
    if not words:
        return "pending", ""
    word = next(iter(words.values()))
    return "infeasible" if fold(word) == "infeasible" else "failed", f"{word}: {note}" if note else word


def _outcomes(table: RunTable, readings: Mapping[str, Readings]) -> list[tuple[str, str]]:
    outcomes, doubts = [], []
    for i, (stated, note) in enumerate(zip(table.texts("status"), table.texts(*_NOTES), strict=True)):
        words = {name: each.words[i] for name, each in readings.items() if each.words[i]}
        is_read = any(pd.notna(each.values[i]) for each in readings.values())
        status, reason = _outcome(stated, note, words, is_read)
        outcomes.append((status, reason))
        is_plain = is_loss(stated) or (not is_read and any(map(is_loss, words.values())))
        if reason and not is_plain:
            taken = "that reading is left out" if status == "ok" else "the run is taken as failed"
            doubts.append(f"row {table.rows[i]} says {reason[:60]!r}, so {taken}")
    if doubts:
        table.warn("; ".join(doubts[:3]) + (f"; and {len(doubts) - 3} more." if doubts[3:] else "."))
    return outcomes


def _group(texts: Sequence[str]) -> list[int | str | None]:
    return [int(float(text)) if re.fullmatch(r"[0-9]{1,9}(\.0*)?", text) else text or None for text in texts]


def read_results(
    path: str | os.PathLike[str], factors: Sequence[Factor], units: Mapping[str, str], responses: Sequence[str]
) -> pd.DataFrame:
    """The factors, any `block` and `whole_plot`, `status`, the responses and `reason`, in the study's units.

    The status is "ok", "failed", "infeasible" or "pending". The index holds each row's number in the file, and
    `attrs["units"]` each column's unit.
    """
    with about(path):
        names = [factor.name for factor in factors]
        for name in (name for name in responses if name in (*names, *GROUPS, "status", "reason")):
            raise ValueError(f"a response cannot be named {name!r}: a factor or the tables have that name.")
        table = RunTable(Path(path), [*names, *responses])
        data, found = dict[str, Sequence[Any]](), dict[str, str]()
        for factor in factors:
            data[factor.name], found[factor.name] = table.settings(factor, units.get(factor.name, ""))
        data |= {name: _group(table.texts(*keys)) for name, keys in GROUPS.items() if any(table.texts(*keys))}
        readings = {name: table.readings(name, units.get(name, "")) for name in responses}
        outcomes = _outcomes(table, readings)
        data["status"] = [status for status, _ in outcomes]
        for name, each in readings.items():
            pairs = zip(each.values, data["status"], strict=True)
            data[name], found[name] = [value if status == "ok" else math.nan for value, status in pairs], each.unit
        data["reason"] = [reason for _, reason in outcomes]
        runs = pd.DataFrame(data, pd.Index(table.rows, name="row"))
        runs = runs[runs[names].notna().any(axis=1) | (runs["status"] != "pending")]  # rows numbered ahead of use
        for name in runs.columns[: runs.columns.get_indexer(pd.Index(["status"]))[0]]:
            for row in runs.index[runs[name].isna()][:1]:
                raise ValueError(f"row {row}, column {name}: the cell is empty. Fill it in, or remove the row.")
        whole = [f.name for f in factors if f.integer or (f.levels and all(type(x) is int for x in f.levels))]
        runs = runs.astype({name: int for name in whole if ((runs[name] % 1 == 0) & (runs[name].abs() < 2**53)).all()})
        runs.attrs["units"] = {name: unit for name, unit in found.items() if unit}
        return runs
