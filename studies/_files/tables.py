"""The one reader of tables: find the header among titles and notes, and type each column."""

import logging
import os
import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from doe.text import fold, split_unit

from .cells import Column, are_outcomes, decimal_marks, is_loss, is_quantity, is_unread, tidy, unit_scale
from .grid import Cell, Grid, looks_numeric, read_grids
from .notation import mended
from .text import about

MAX_COLUMNS = 2000
RUN, STANDARD_ORDER, NOTES = "run", "std order", "notes"
_SUMMARY = re.compile(
    r"(grand )?(totals?|sum|mean|average|avg|median|min|max|count|std\.? ?dev\.?|stdev|summe|gesamt|mittelwert):?"
)
_ROLE = re.compile(r"(factor|component|response) ?\d+")
_LETTER = re.compile(r"^[A-Za-z]'?: ?")
Wanted = Callable[[str], bool]


class Layout(NamedTuple):
    """Where a table stands in its grid. `body` has each row's number in the file, and a cell for each name."""

    grid: Grid
    at: int  # the header, among the grid's rows
    names: list[str]
    units: list[str]
    body: list[tuple[int, list[Cell]]]
    measured: list[str]  # the columns that the file itself marks as responses

    @property
    def marks(self) -> set[str]:
        """The decimal marks that the table shows."""
        return decimal_marks(cell for _, row in self.body[:: 1 + len(self.body) // 500] for cell in row)


def key(header: str) -> str:
    """A header without its unit, case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", fold(split_unit(header)[0]))


def _filled(row: list[Cell]) -> int:
    return len(row) - row.count("")


def _header_row(grid: Grid, wanted: Wanted | None) -> tuple[bool, int]:
    """Whether a row holds the wanted name, and the header's position."""
    widths = Counter(map(_filled, grid.rows[:300]))
    usual = max(widths, key=lambda width: (widths[width] * width, width))
    top = grid.rows[:100]
    named = [i for i, row in enumerate(top) if wanted and any(isinstance(cell, str) and wanted(cell) for cell in row)]
    if named and _filled(top[best := max(named, key=lambda i: _filled(top[i]))]) > usual / 2:
        return True, best
    for slack in (0, 1, usual // 2):
        for i, row in enumerate(top):
            if (
                _filled(row) >= max(usual - slack, min(usual, 2))
                and sum(map(looks_numeric, row)) <= (_filled(row) - 1) // 3
            ):
                return False, i
    return False, -1


def _names(header: list[Cell]) -> tuple[list[str], list[str]]:
    texts = [tidy(cell) if isinstance(cell, str) else f"{cell:g}" for cell in header]
    split = [split_unit(text) for text in texts]
    # "v(out)" is a name, and "Life (kh)" a name with a unit.
    split = [
        (name, unit) if text[len(name) :][:1] != "(" or unit_scale(unit) else (text, "")
        for text, (name, unit) in zip(texts, split, strict=True)
    ]
    uses = Counter(name for name, _ in split)
    names = [
        (name if uses[name] == 1 else text) or f"Unnamed: {i}"
        for i, (text, (name, _)) in enumerate(zip(texts, split, strict=True))
    ]
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"{count} columns are named {name!r}: give each its own name.")
    return names, [unit for _, unit in split]


def _roles(grid: Grid, at: int) -> dict[int, str]:
    """In Design-Expert's row above the names, which columns are factors and which responses. A factor has a letter."""
    if not 0 <= at < len(grid.rows) - 2:
        return {}
    cells = enumerate(zip(grid.rows[at], grid.rows[at + 1], strict=False))
    found = {i: (match[1], str(name)) for i, (cell, name) in cells if (match := _ROLE.fullmatch(fold(str(cell))))}
    factors = [name for role, name in found.values() if role != "response"]
    return {i: role for i, (role, _) in found.items()} if factors and all(map(_LETTER.match, factors)) else {}


def _after_settings(names: list[str]) -> list[str]:
    """In our sheet the settings stand between the run's number and the standard order, and the readings after."""
    keys = list(map(key, names))
    if not ({RUN, STANDARD_ORDER} <= set(names) or {RUN, key(STANDARD_ORDER), NOTES} <= set(keys)):
        return []
    start, end = keys.index(RUN) + 1, keys.index(key(STANDARD_ORDER))
    groups = ("block", "blocks", "wholeplot")
    if set(keys[start:end]) <= {*groups, "date", "time", "operator", "type", "pttype", "centerpt"}:
        return []
    return [name for name in names[end + 1 :] if key(name) not in (*groups, NOTES, "status")]


def _units_row(row: list[Cell], is_expected: bool) -> list[str] | None:
    if any(map(looks_numeric, row)):
        return None
    bare = [re.sub(r"^[\[(](.*)[\])]$", r"\1", str(cell)) for cell in row]
    if is_expected or all(
        unit != cell or unit in ("", "-") or unit_scale(unit) for unit, cell in zip(bare, row, strict=True)
    ):
        return [unit.strip("-") for unit in bare]
    return None


def _is_remark(row: list[Cell], width: int) -> bool:
    """A comment, or a rule of dashes."""
    first = row[0]
    if not isinstance(first, str) or first[:1] not in ("#", "/", "%", "-", ":", "=", ""):
        return False
    if re.match(r"(#|//|%)", first) and (_filled(row) == 1 or (_filled(row) < width and first[1:2] == " ")):
        return True
    return all(isinstance(cell, str) and re.fullmatch(r"(:?[-=]{3,}:?)?", cell) for cell in row)


def _is_footer(row: list[Cell], above: list[list[Cell]], width: int) -> bool:
    """A total or a note under the table. Its label is no level of its column."""
    column, label = next((i, cell) for i, cell in enumerate(row) if cell != "")
    others = [each[column] for each in above[:200] if column < len(each) and each[column] != ""]
    if is_quantity(label) or fold(str(label)) in {fold(str(cell)) for cell in others}:
        return False
    among_numbers = sum(map(looks_numeric, others)) > len(others) / 2
    if _SUMMARY.fullmatch(fold(str(label))):
        return among_numbers or _filled(row) < width or "total" in fold(str(label))
    sparse_text = not any(map(looks_numeric, row)) and _filled(row) <= width / 2
    return sparse_text and (width > 2 or " " in str(label) or among_numbers)


def layout_of(grids: list[Grid], source: str, wanted: Wanted | None = None) -> Layout:
    """The table in the first sheet with a `wanted` header, else in the largest."""
    headers = [_header_row(grid, wanted) for grid in grids]
    chosen = next(
        (i for i, (has, _) in enumerate(headers) if has),
        max(range(len(grids)), key=lambda i: (headers[i][1] >= 0, len(grids[i].rows))),
    )
    grid, at = grids[chosen], headers[chosen][1]
    if at < 0:
        raise ValueError("no row names the columns: put a row of names above the values.")
    at += bool(_roles(grid, at))
    header, width, roles = grid.rows[at], _filled(grid.rows[at]), _roles(grid, at - 1)
    if len(header) > MAX_COLUMNS and any(header[MAX_COLUMNS:]):
        raise ValueError(f"the table has more than the limit of {MAX_COLUMNS:,} columns.")
    lettered = [_LETTER.sub("", str(cell)) if i in roles else cell for i, cell in enumerate(header)]
    names, units = _names(lettered[:MAX_COLUMNS])
    numbered = zip(grid.numbers[at + 1 :], grid.rows[at + 1 :], strict=True)
    body = [(number, row) for number, row in numbered if row != header and not _is_remark(row, width)]
    if len(body) > 1 and (below := _units_row(body[0][1], bool(roles))):
        units, body = [unit or (below[i] if i < len(below) else "") for i, unit in enumerate(units)], body[1:]
    while len(body) > 1 and _is_footer(body[-1][1], [row for _, row in body[: min(200, len(body) - 1)]], width):
        number, row = body.pop()
        if any(map(looks_numeric, row)) or width <= 2 or len(str(row[0]).split()) < 3:  # a sentence is plainly no data
            logging.getLogger("ripplelife").warning(
                "%s: row %d is taken as a note or a total, and left out.", source, number
            )
    for number, row in body:
        if len(row) > len(header) and _filled(row[len(header) :]):
            raise ValueError(
                f"row {number} has more cells than the header. Quote cells that hold {grid.delimiter!r}, "
                "or name the column."
            )
        row += [""] * (len(names) - len(row))
    measured = [names[i] for i, role in roles.items() if role == "response" and i < len(names)]
    return Layout(grid, at, names, units, body, measured or _after_settings(names))


def _without_remarks(column: Column, source: str) -> Column:
    """On a sheet, a word in place of a number, such as burnt, means that there is no reading."""
    cells = [mended(cell, column.unit) for cell in column.cells]
    cells = ["" if isinstance(cell, str) and is_unread(cell) else cell for cell in cells]
    words = {str(cell) for cell in cells if cell != "" and not is_quantity(cell)}
    if any(map(is_quantity, cells)) or not are_outcomes(words, column.unit):
        lost = {word for word in words if is_loss(word) or not re.search(r"\d", word)}
        for row, cell in [each for each in zip(column.rows, cells, strict=True) if each[1] in lost][:3]:
            logging.getLogger("ripplelife").warning(
                "%s: row %d, column %s: %r is taken as no reading.", source, row, column.name, str(cell)[:60]
            )
        cells = ["" if cell in lost else cell for cell in cells]
    return Column(column.name, column.unit, cells, column.rows)


def _spread_settings(table: pd.DataFrame, names: list[str], source: str) -> list[str]:
    """Of a sheet's settings, the quantities that were set anew for most runs, or off the plan for one."""
    keys = list(map(key, names))
    settings = [name for name in names[keys.index(RUN) + 1 : keys.index(key(STANDARD_ORDER))] if name in table]
    counts = {name: table[name].value_counts() for name in settings if table[name].dtype.kind == "f"}
    spread = {name: len(each) > 5 and (each == 1).sum() > 2 for name, each in counts.items()}
    strayed = {name: len(each) > 2 and each.min() == 1 and each.iloc[1] > 2 for name, each in counts.items()}
    found = [name for name in counts if (spread[name] or strayed[name]) and key(name) not in ("block", "wholeplot")]
    rows = {name: table.index[table[name] == counts[name].index[-1]][0] for name in found if counts[name].iloc[-2] > 1}
    if rows:
        places = ", ".join(f"{name} in row {row}" for name, row in rows.items())
        text = "%s: these settings stand only once, so their factors are taken as quantities, not levels: %s."
        logging.getLogger("ripplelife").warning(text, source, places)
    return found


def _with_whole_units(cells: list[Cell], unit: str) -> list[Cell]:
    """On a sheet, 560p is 560 pF where the header or the other cells are in farads."""
    written = (cell.rpartition(" ")[2] for cell in cells if isinstance(cell, str) and " " in cell and is_quantity(cell))
    unit = unit or next(written, "")
    return [mended(cell, unit) for cell in cells]


def table_of(
    grids: list[Grid], source: str, wanted: Wanted | None = None, decimal: str | None = None, text: Wanted | None = None
) -> pd.DataFrame:
    """The first sheet with a `wanted` header, else the largest. Columns for which `text` holds are left as written."""
    layout = layout_of(grids, source, wanted)
    grid, at, names, units, body, measured = layout
    if not body:
        raise ValueError("the table has a header but no rows.")
    header, numbers, marks = grid.rows[at], [number for number, _ in body], layout.marks
    data, known_units, readings = {}, {}, _after_settings(names)
    for i, (name, unit) in enumerate(zip(names, units, strict=True)):
        cells = [row[i] for _, row in body]
        if (text and text(name)) or (readings and key(name) == NOTES):
            data[name] = pd.Series(
                [tidy(cell) if isinstance(cell, str) else f"{cell:.15g}" for cell in cells], numbers, object
            )
        elif header[i] != "" or cells.count("") < len(cells):
            column = Column(name, unit, _with_whole_units(cells, unit) if readings else cells, numbers)
            column = _without_remarks(column, source) if name in readings else column
            values = column.values(marks, grid.delimiter, decimal)
            data[name], unit = pd.Series(values, numbers, values.dtype), column.unit
        known_units[name] = unit
    table = pd.DataFrame(data).rename_axis("row")
    table.attrs["units"] = {name: unit for name, unit in known_units.items() if unit and name in data}
    if measured:
        table.attrs["responses"] = measured
    if readings and (spread := _spread_settings(table, names, source)):
        table.attrs["continuous"] = spread
    return table


def read_table(
    path: str | os.PathLike[str],
    *,
    column: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read CSV, TSV or a workbook, as people save them. The index holds each row's number in the file.

    Units in headers go to `attrs["units"]`, and values are not rescaled. `column`, a name that the table
    has, helps to find its header and its sheet. `decimal` is "." or ",", for a file that does not show which.
    """
    with about(path):
        if decimal not in (None, ".", ","):
            raise ValueError(f"the decimal mark is '.' or ',', not {decimal!r}.")
        keys = {key(name) for name in (column, *column.split(","))} - {""} if column else set()
        wanted = (lambda header: key(header) in keys) if keys else None
        return table_of(read_grids(Path(path), sheet, encoding), Path(path).name, wanted, decimal)
