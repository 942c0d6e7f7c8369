"""Where an export's samples are, among its settings, titles and footers, and their values."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from doe.text import is_blank

from ..cells import Column, decimal_marks
from ..grid import Cell, Grid, looks_numeric
from .settings import Settings

_QUANTITY = re.compile(r"[+\-−–]?(\d{1,3}([\s'’]\d{3})+([.,]\d+)?|[\d.,]*\d)([eE][+-]?\d+)? ?([pnuµμmkM]?(s|A|V|Hz))?")
_OUT_OF_RANGE = re.compile(r"[+-]?(∞|o\.?l\.?|ovf|ovld|over\w*|under\w*|1\.#\w+|\*+)", re.IGNORECASE)
_NO_READING = 9e37  # SCPI instruments write 9.9e37 for a sample out of range, and 9.91e37 for none


def is_number(cell: Cell) -> bool:
    return looks_numeric(cell) or (len(str(cell)) < 40 and bool(_QUANTITY.fullmatch(str(cell))))


def _is_word(cell: Cell) -> bool:
    return not (is_number(cell) or is_blank(str(cell)) or _OUT_OF_RANGE.fullmatch(str(cell)))


def cell_at(row: list[Cell], place: int) -> Cell:
    return row[place] if place < len(row) else ""


class Block(NamedTuple):
    """The rows of samples with their numbers in the file, the `places` of their columns, and the rows above."""

    rows: list[list[Cell]]
    numbers: list[int]
    places: tuple[int, ...]
    head: list[list[Cell]]
    delimiter: str | None

    @property
    def some_rows(self) -> list[list[Cell]]:
        return self.rows[:: 1 + len(self.rows) // 200]

    def values(self, place: int, name: str) -> tuple[np.ndarray, str]:
        """A column, with NaN for each cell that is no number, and the unit that its cells carry."""
        marks = decimal_marks(cell_at(row, i) for row in self.some_rows for i in self.places[:50])
        column = Column(name, "", [cell_at(row, place) for row in self.rows], self.numbers)
        values = column.values(marks, self.delimiter, None)
        if values.dtype == object:
            values = np.array([each if isinstance(each, float) else np.nan for each in values])
        return np.where(np.abs(values) < _NO_READING, values, np.nan), column.unit


def split_again(grid: Grid) -> Grid:
    """With no row of words, the reader of tables finds no delimiter."""
    usual = grid.rows[(len(grid.rows) * 3) // 4]
    delimiter = next((each for each in (";", ", ", " ", ",") if each in str(usual[0])), None)
    if len(usual) > 1 or not delimiter:
        return grid
    rows: list[list[Cell]] = [
        [cell.strip() for cell in str(row[0]).split(delimiter.strip() or None)] if len(row) == 1 else row
        for row in grid.rows
    ]
    return grid._replace(rows=rows, delimiter=delimiter.strip() or " ")


def _is_labelled(row: list[Cell]) -> bool:
    return str(row[0])[:1].isalpha() and _is_word(row[0])


def _places(rows: list[list[Cell]], has_step: bool) -> tuple[int, ...]:
    """The columns that hold numbers in most rows, and those to their right that hold some."""
    some = [row for row in rows[:: 1 + len(rows) // 200] if not (has_step and _is_labelled(row))]
    shapes = Counter(tuple(i for i, cell in enumerate(row) if is_number(cell)) for row in some)
    places = max(set(shapes) - {()}, key=lambda shape: (has_step or len(shape) > 1, shapes[shape], shape), default=())
    if len(places) < 2 - has_step:
        if re.search(r"dB.*°", "".join(map(str, rows[-1]))[:200]):
            raise ValueError(
                "it holds gains and phases, with no reference for its dB. Export the current against time."
            )
        raise ValueError("it needs two columns of numbers: the time or the frequency, and the current.")
    uses = Counter(i for shape in shapes.elements() if places[0] in shape for i in shape if i > places[0])
    return tuple(sorted({*places, *(i for i, count in uses.items() if count > 2)}))


def is_remark(row: list[Cell]) -> bool:
    """A comment, a rule of dashes, or the line with which LTspice opens a step."""
    return isinstance(row[0], str) and bool(re.match(r"#( |$)|//|[-=]{5}|Step Information", row[0]))


def find_block(grid: Grid, settings: Settings) -> Block:
    """Settings may stand to the left of the samples, as Tektronix has them, or over them, as Yokogawa does."""
    rows, places = grid.rows, _places(grid.rows, settings.has_step)

    def is_sample(row: list[Cell]) -> bool:
        """Even one whose readings are empty or bad."""
        if places[0] == 1 and settings.has_step and _is_labelled(row):
            return False
        cells = [cell_at(row, i) for i in places]
        if is_number(cells[0]) or (str(cells[0])[:1].isdigit() and any(map(is_number, cells))):
            return True
        return any(cell != "" for cell in cells) and not any(map(_is_word, cells)) and not is_remark(row)

    whole = (i for i, row in enumerate(rows) if is_sample(row) and sum(is_number(cell_at(row, j)) for j in places) > 1)
    start = next(whole if len(places) > 1 else (i for i, row in enumerate(rows) if is_sample(row)), 0)
    for i in range(start + 1, min(start + 20, len(rows) // 10)):
        is_names = all(_is_word(cell_at(rows[i], j)) for j in places) and rows[i] not in rows[:start]
        if is_names and sum(map(is_sample, rows[start:i])) < 4 and is_sample(rows[i + 1]):
            start = i + 1  # those numbers were settings
    while start and is_sample(rows[start - 1]):
        start -= 1
    end = next((i for i in range(len(rows), start, -1) if is_sample(rows[i - 1])), start)
    head = rows[max(start - 100, 0) : start]
    repeated = {tuple(row) for row in head}  # a printed table has its names on each page
    kept = [i for i in range(start, end) if tuple(rows[i]) not in repeated and not is_remark(rows[i])]
    if not kept:
        raise ValueError("it needs two columns of numbers: the time or the frequency, and the current.")
    return Block([rows[i] for i in kept], [grid.numbers[i] for i in kept], places, head, grid.delimiter)
