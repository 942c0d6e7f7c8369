"""A column of a bench sheet, in a study's own terms: a factor's settings, or a response's readings."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from doe import Factor
from doe.text import fold, level_text, suggest

from .cells import Column, are_outcomes, is_loss, is_unread, tidy, unit_scale
from .grid import Cell

Quantities = Mapping[Cell, tuple[float, str]]
Warn = Callable[[str], None]
_MICRO = str.maketrans("µμ²³", "uu23")
_FLAGS = dict.fromkeys(("true", "yes", "on", "1", "wahr", "vrai"), True)
_FLAGS |= dict.fromkeys(("false", "no", "off", "0", "falsch", "faux"), False)


class Readings(NamedTuple):
    """A response's value in each row, and the word that stands in its place where the run gave none."""

    values: list[Any]
    words: list[str]
    unit: str


def text_of(cell: Cell) -> str:
    return tidy(cell) if isinstance(cell, str) else f"{cell:.15g}"


def ratio(written: str, wanted: str) -> float | None:
    """What one `written` is in `wanted`; None if they are not one kind of quantity."""
    one, other = unit_scale(written), unit_scale(wanted)
    if not (one and other):
        return 1.0 if len({re.sub("[ .·*]", "", unit).translate(_MICRO) for unit in (written, wanted)}) == 1 else None
    seconds = {"s": 1, "h": 3600}
    if one[1] in seconds and other[1] in seconds:
        return one[0] * seconds[one[1]] / (other[0] * seconds[other[1]])
    return one[0] / other[0] if (one[1] or "") == (other[1] or "") else None


def _converted(column: Column, quantities: Quantities, unit: str) -> dict[Cell, float]:
    """Each number in `unit`. One without a unit of its own is in the header's, else in `unit` already."""
    values = {}
    for cell, (number, own) in quantities.items():
        written = own or column.unit
        scale = ratio(written, unit) if written else 1.0
        if scale is None:
            raise column.error(cell, f"is in {written}, where {unit or 'a plain number'} is needed. Correct the unit.")
        if written in ("MV", "MA", "MH") and written != unit:
            raise column.error(cell, f"is in {written}, which is a million {written[1]}. Is m{written[1]} meant?")
        if not math.isfinite(number * scale):
            raise column.error(cell, "is too large a number. Correct it.")
        values[cell] = number if scale == 1 else float(f"{number * scale:.15g}")
    return values


def _marked_values(factor: Factor) -> list[float]:
    """Its levels; of a range, the ends and the middle."""
    if factor.levels:
        return [x for x in factor.levels if not isinstance(x, str | bool)]
    return [factor.low, float(f"{factor.at(0.0):.12g}"), factor.high]


def _is_near(value: float, marked: list[float]) -> bool:
    """Whether a design of this factor could hold the value, if only as an axial run."""
    low, high = min(marked), max(marked)
    if low > 0 and value > 0:
        reach = min(max(high / low, 3), 30)
        return low / reach <= value <= high * reach
    return low - 2 * (high - low) <= value <= high + 2 * (high - low)


def factor_unit(column: Column, quantities: Quantities, factor: Factor, unit: str) -> str:
    """The unit of the study's numbers. Where it names none, that of the file's units which fits them best."""
    written = list(dict.fromkeys(filter(None, (column.unit, *(own for _, own in quantities.values())))))
    marked = _marked_values(factor)
    if unit or not written or not marked:
        return unit
    base = (unit_scale(written[0]) or (1.0, written[0]))[1] or ""

    def fit(candidate: str) -> tuple[int, int]:
        values = _converted(column, quantities, candidate).values()
        return sum(min(marked) <= x <= max(marked) for x in values), sum(_is_near(x, marked) for x in values)

    return max([*written, base], key=fit)


def _check_prefix(column: Column, values: Mapping[Cell, float], factor: Factor, unit: str, warn: Warn) -> None:
    marked = _marked_values(factor)
    low, high = min(marked), max(marked)
    planned = f"the study's {low:g} to {high:g} {unit}".strip()
    remedy = "Write its unit in the cell, or in brackets in the header."
    far = [cell for cell, value in values.items() if not _is_near(value, marked)]
    for cell in far:
        is_bare = not isinstance(cell, str) or cell[-1] in "0123456789.,"
        scaled = (values[cell] * 1000.0**power for power in (-4, -3, -2, -1, 1, 2, 3))
        if is_bare and any(_is_near(x, marked) and abs(x) > max(-low, high) / 1000 for x in scaled):
            raise column.error(cell, f"is far from {planned}, as if it had another prefix. {remedy}")
    if far:
        warn(str(column.error(far[0], f"is far from {planned}. It is taken as it stands.")))
    elif low <= 0 < max(map(abs, values.values()), default=0) < max(-low, high) / 300:
        warn(f"column {column.name}: every value is tiny beside {planned}, as if it had another prefix. {remedy}")


def _unrounded(value: float, marked: list[float]) -> float:
    """The level that a sheet would show as this value, if there is one."""
    level = min(marked, key=lambda x: abs(x - value))
    is_rounded = any(math.isclose(value, float(f"{level:.{n}g}"), rel_tol=1e-13) for n in range(4, 16))
    return level if is_rounded and abs(level - value) <= (max(marked) - min(marked)) / 500 else value


def _loose(text: str) -> str:
    return fold(text).replace(" ", "").removesuffix(".")


def _named_level(text: str, number: float | None, factor: Factor) -> Any:
    """A spreadsheet may have turned the name 0603 into 603, and true into its own language."""
    names = [level for level in factor.levels if isinstance(level, str)]
    digits = [name for name in names if re.fullmatch(r"[+-]?[0-9]*\.?[0-9]+", name)]
    for matches in (
        [name for name in names if name == text],
        [name for name in names if _loose(name) == _loose(text)],
        [name for name in digits if float(name) == number],
        [level for level in factor.levels if level is _FLAGS.get(fold(text))],
    ):
        if len(matches) == 1:
            return matches[0]
    return None


def settings_of(column: Column, quantities: Quantities, factor: Factor, unit: str, warn: Warn) -> list[Any]:
    """The factor's value in each row, in `unit`; None where the cell is empty."""
    known: dict[Cell, Any] = {"": None}
    for cell in dict.fromkeys(column.cells):
        if (level := _named_level(text_of(cell), quantities.get(cell, (None,))[0], factor)) is not None:
            known[cell] = level
    if marked := _marked_values(factor):
        values = _converted(column, {cell: each for cell, each in quantities.items() if cell not in known}, unit)
        _check_prefix(column, values, factor, unit, warn)
        known |= {cell: _unrounded(value, marked) for cell, value in values.items()}
    others: dict[str, str] = {}
    for cell in dict.fromkeys(column.cells):
        if cell in known:
            continue
        if factor.numeric:
            raise column.error(cell, "is not a number. Write the value that was set.")
        known[cell] = others.setdefault(_loose(text_of(cell)), text_of(cell))
        hint = suggest("level", text_of(cell), map(level_text, factor.levels)).rpartition(": ")[2]
        warn(str(column.error(cell, f"is no level of the study, and is kept as a new one. If it is a slip, {hint}")))
    return [known[cell] for cell in column.cells]


def _outcomes_of(column: Column, texts: Mapping[Cell, str], unit: str) -> Readings:
    """Words such as pass and fail. Beside two of those, a word such as burnt is a lost run."""
    spellings = {fold(text): text for text in reversed(list(texts.values()))}
    lost = {word for word in spellings if is_loss(word) and not word.startswith("fail") and len(spellings) > 2}
    outcomes = {cell: spellings[fold(text)] for cell, text in texts.items() if fold(text) not in lost}
    words = ["" if cell in outcomes else texts.get(cell, "") for cell in column.cells]
    return Readings([outcomes.get(cell) for cell in column.cells], words, unit)


def _own_unit(written: set[str]) -> str:
    """Of a column whose cells alone have units: theirs if they agree, and else the base unit. 95 % is 0.95."""
    unit = min(written, default="")
    return unit if len(written) == 1 and unit != "%" else (unit_scale(unit) or (1, ""))[1] or ""


def readings_of(column: Column, quantities: Quantities, unit: str) -> Readings:
    """Numbers, in `unit` if there is one. A column of words alone, such as pass and fail, stays text."""
    texts = {cell: text_of(cell) for cell in column.cells if cell not in quantities and not is_unread(text_of(cell))}
    if not quantities and are_outcomes(texts.values(), unit or column.unit):
        return _outcomes_of(column, texts, unit)
    for cell, text in texts.items():
        if re.search(r"\d", text) and not is_loss(text):
            raise column.error(cell, "is not a number. Correct it, and put remarks in a column of notes.")
    written = {own for _, own in quantities.values()}
    unit = unit or column.unit or _own_unit(written - {""})
    if not column.unit and "" in written:
        for cell in (cell for cell, (_, own) in quantities.items() if own and ratio(own, unit) != 1):
            raise column.error(cell, "has a unit, and other cells have none. Put their unit in the header.")
    values = _converted(column, quantities, unit)
    return Readings(
        [values.get(cell, math.nan) for cell in column.cells], [texts.get(cell, "") for cell in column.cells], unit
    )
