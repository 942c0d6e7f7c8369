"""From a column's cells to its values: numbers in any locale, numbers with units, and levels."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from circuits import split_quantity
from doe.text import fold, is_blank

from .grid import Cell, looks_numeric

_PLAIN = re.compile(r"[0-9eE+\-.\n]*")
_PARTS = re.compile(r"([+-]?)([$€£]?) ?([+-]?)([0-9.,](?:[0-9.,' ]*[0-9.,])?)([eE][+-]?[0-9]{1,3})? ?(\D{0,8})")
_FORMS = {
    mark: re.compile(rf"([0-9]*|[1-9][0-9]{{0,2}}([{group}' ][0-9]{{3}})+)([{mark}][0-9]*)?")
    for mark, group in ((".", ","), (",", "."))
}
_SPELLING: dict[int, Any] = str.maketrans({"−": "-", "–": "-", "’": "'", "\u200b": ""})
_SPELLING |= str.maketrans("０１２３４５６７８９．，＋－", "0123456789.,+-")
_NOT_YET = re.compile(r"tb[dc]|to ?do|pending|later|open|skip(ped)?|not (yet|run|read|done|measured)( yet)?")
_LOST = re.compile(
    r"\b(fail(ed|ure)?|error|infeasible|burn(t|ed)|blown?|blew|dead|died|destroyed|broken?|smoked?|tripped|abort(ed)?)\b"
)


class Reading(NamedTuple):
    """A cell's number under each decimal mark that it can have, and the unit after it."""

    values: dict[str, float]
    unit: str


def unit_scale(unit: str) -> tuple[float, str | None] | None:
    """What one of the unit is in base units; None for text that is no unit."""
    try:
        return (1.0, unit) if unit in ("€", "£", "EUR", "GBP", "°F") else split_quantity(f"1 {unit}")
    except ValueError:
        return None


def _plain_digits(cell: str) -> str:
    return " ".join(cell.translate(_SPELLING).lstrip("'").split())


def _read(cell: str) -> Reading | None:
    parts = _PARTS.fullmatch(_plain_digits(cell)) if len(cell) < 60 else None
    if not parts or not re.search("[0-9]", parts[4]) or (parts[1] and parts[3]) or not unit_scale(parts[2] or parts[6]):
        return None
    values = {
        mark: float(parts[1] + parts[3] + re.sub(f"[^0-9{mark}]", "", parts[4]).replace(",", ".") + (parts[5] or ""))
        for mark, form in _FORMS.items()
        if form.fullmatch(parts[4])
    }
    return Reading(values, parts[2] or parts[6]) if values else None


def is_quantity(cell: Cell) -> bool:
    """Whether the cell is a number, with or without a unit."""
    return looks_numeric(cell) or _read(str(cell)) is not None


def is_loss(text: str) -> bool:
    """Whether the text says that a run went wrong."""
    return bool(_LOST.search(fold(text)))


def is_unread(text: str) -> bool:
    """Whether the text says only that there is no reading, and nothing of why."""
    return bool(_NOT_YET.fullmatch(fold(text))) or (is_blank(text) and not is_loss(text))


def are_outcomes(words: Collection[str], unit: str) -> bool:
    """Whether a column with these words and no number holds readings such as pass and fail, and not only excuses."""
    if not words or (unit and unit_scale(unit)) or any(re.search(r"\d", word) for word in words):
        return False
    return "fail" in fold(unit) or any(fold(word) == "fail" or not is_loss(word) for word in words)


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The marks that some cell can only be read with."""
    readings = (_read(cell) for cell in set(cells) if isinstance(cell, str) and ("," in cell or "." in cell))
    return {next(iter(reading.values)) for reading in readings if reading and len(reading.values) == 1}


def tidy(cell: str) -> str:
    """The text without stray spaces, or the apostrophe that keeps it from being a formula."""
    return " ".join(re.sub(r"^'(?=[=+\-@])", "", cell).replace("\u200b", "").split())


def _levels(cells: Iterable[str]) -> dict[str, str]:
    """Each spelling's commonest equal."""
    spellings = {cell: (n, tidy(cell)) for cell, n in Counter(cells).items()}
    commonest: dict[str, str] = {}
    for _, text in sorted(spellings.values(), key=lambda pair: -pair[0]):
        commonest.setdefault(fold(text).removesuffix("."), text)
    return {cell: commonest[fold(text).removesuffix(".")] for cell, (_, text) in spellings.items()}


class Column:
    """Reading the values also settles `unit`, where the cells carry one."""

    def __init__(self, name: str, unit: str, cells: Sequence[Cell], rows: Sequence[int]) -> None:
        self.name, self.unit, self.cells, self.rows = name, unit, cells, rows

    def error(self, cell: Cell, problem: str) -> ValueError:
        return ValueError(f"row {self.rows[self.cells.index(cell)]}, column {self.name}: {cell!r} {problem}")

    def _mark(self, readings: dict[str, Reading], marks: set[str], delimiter: str | None) -> str:
        """The decimal mark for cells such as 1,234 that have two readings."""
        unclear = next((cell for cell, reading in readings.items() if len(set(reading.values.values())) > 1), None)
        own = {next(iter(reading.values)) for reading in readings.values() if len(reading.values) == 1}
        for shown in (own, marks):
            if len(shown) == 1:
                return next(iter(shown))
        if unclear is None:
            return "."
        written = "," if "," in unclear else "."
        whole = [reading.values["."] for cell, reading in readings.items() if not re.search("[.,]", cell)]
        like_thousands = bool(whole) and min(whole) >= 50 and delimiter == ";"
        if written == ("," if delimiter == ";" else ".") and not like_thousands:
            return written
        one, other = readings[unclear].values.values()
        remedy = "Save numbers with no thousands separator, or name the decimal mark (--decimal)."
        raise self.error(unclear, f"could be {one:g} or {other:g}. {remedy}")

    def _scales(self, readings: dict[str, Reading], has_numbers: bool) -> dict[str, float] | None:
        """The factor that brings each unit in the cells to the column's; None if they are not one kind of quantity."""
        units = {reading.unit for reading in readings.values()} | ({""} if has_numbers else set())
        written = {unit: unit_scale(unit) or (1.0, None) for unit in units - {""}}
        kinds = {kind for _, kind in written.values()}
        if len(kinds) != 1:
            return None if kinds else {"": 1.0}
        header = unit_scale(self.unit) if self.unit else None
        if header and header[1] in kinds:
            target = header[0]
        elif len(units) == 1 and units != {"%"}:
            self.unit, target = next(iter(units)), next(iter(written.values()))[0]
        else:
            prefixed = {unit for unit, (scale, _) in written.items() if unit != "%" and scale != 1}
            scaled = [cell for cell, reading in readings.items() if reading.unit in prefixed]
            if scaled and "" in units:
                raise self.error(
                    scaled[0], "has a unit, and other cells have none. Put their unit in the header, as in 'f [Hz]'."
                )
            self.unit, target = next(iter(kinds)) or "", 1.0
        return {"": 1.0} | {unit: scale / target for unit, (scale, _) in written.items()}

    def quantities(self, marks: set[str], delimiter: str | None) -> dict[Cell, tuple[float, str]]:
        """The number and the unit, as they are written, of each cell that has a number."""
        texts = dict.fromkeys(cell for cell in self.cells if isinstance(cell, str))
        readings = {cell: reading for cell in texts if (reading := _read(cell))}
        mark = self._mark(readings, marks, delimiter)
        found: dict[Cell, tuple[float, str]] = {cell: (cell, "") for cell in self.cells if not isinstance(cell, str)}
        for cell, (values, unit) in readings.items():
            found[cell] = values.get(mark, next(iter(values.values()))), unit
        return found

    def values(self, marks: set[str], delimiter: str | None, decimal: str | None) -> np.ndarray:
        """Floats where every cell is a number or empty; else objects, in which numbers are floats and empty is None.

        `marks` are the decimal marks that the whole file shows, and `decimal` the one that the user chose.
        """
        texts = [cell for cell in self.cells if isinstance(cell, str)]
        if decimal != "," and "," not in marks and delimiter != ";" and _PLAIN.fullmatch("\n".join(texts)):
            try:
                return np.array([np.nan if cell == "" else float(cell) for cell in self.cells])
            except ValueError:
                pass  # such as a level named "-"
        readings = {cell: reading for cell in dict.fromkeys(texts) if (reading := _read(cell))}
        words = _levels(cell for cell in texts if cell and cell not in readings)
        scales = self._scales(readings, len(texts) < len(self.cells)) if all(map(is_blank, words)) else None
        if scales is None:  # among words, "12 V" is a word
            scales, readings = ({"": 1.0}, {cell: reading for cell, reading in readings.items() if not reading.unit})
            words = _levels(cell for cell in texts if cell and cell not in readings)
        mark = decimal or self._mark(readings, marks, delimiter)
        known: dict[Any, Cell | None] = {"": None, **words}
        for cell, (values, unit) in readings.items():
            value = values.get(mark, next(iter(values.values())))
            known[cell] = value if scales[unit] == 1 else float(f"{value * scales[unit]:.15g}")
        return np.array([known.get(cell, cell) for cell in self.cells], object if words else float)
