"""From a delimited file or a workbook to rows of cells."""

import csv
import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from doe.text import resolve

from .text import decode, read_bytes

MAX_BYTES, MAX_ROWS, MAX_CELLS = 200_000_000, 2_000_000, 30_000_000
Cell = str | float  # a workbook's numbers are numbers already
_NUMBER = re.compile(r"[+\-−]?[0-9.,]*[0-9][.,]?([eE][+-]?[0-9]+)?")


class Grid(NamedTuple):
    """The rows that are not empty, and the number of each in its file."""

    rows: list[list[Cell]]
    numbers: list[int]
    delimiter: str | None
    sheet: str = ""


def looks_numeric(cell: Cell) -> bool:
    return not isinstance(cell, str) or (len(cell) < 40 and bool(_NUMBER.fullmatch(cell)))


def _grid(rows: Iterable[tuple[int, list[Any]]], delimiter: str | None) -> Grid:
    grid = Grid([], [], delimiter)
    for number, row in rows:
        if row.count("") < len(row):
            grid.rows.append(row)
            grid.numbers.append(number)
    return grid


def _split(lines: Iterable[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(
        (line.strip() if delimiter == " " else line for line in lines), delimiter=delimiter, skipinitialspace=True
    )
    last = 0
    for row in reader:
        if reader.line_num > last + 20:
            raise ValueError(f"row {last + 1}: a quotation mark is never closed.")
        yield last + 1, [cell.strip() for cell in row]
        last = reader.line_num


def _delimiter(text: str) -> str:
    """The one that frees the most numbers, of those that also split a row of words."""
    lines, scores = list(islice(io.StringIO(text[:300_000]), 200)), dict[str, tuple[int, int]]()
    for delimiter in "\t;|, ":
        try:
            rows = [row for _, row in _split(lines, delimiter) if len(row) > 1]
        except (csv.Error, ValueError):
            continue
        if (
            any(sum(map(looks_numeric, row)) < len(row) / 2 for row in rows)
            and len(rows) > 1
            and (delimiter != " " or not scores)
        ):
            # "1,5" is one number and "1,5,2" none, so that a wrong delimiter gains nothing from joined cells.
            scores[delimiter] = (
                sum(looks_numeric(cell) and cell.count(",") < 2 for row in rows for cell in row),
                len(rows),
            )
    if not scores and len(filled := [line for line in lines if line.strip() and not line.startswith("#")]) == 1:
        return max("\t;,", key=filled[0].count)  # a header, whose rows are still to come
    return max(scores, key=lambda each: scores[each], default="\t")


def _from_text(text: str) -> Grid:
    if text.count("\n") > MAX_ROWS or max(text.count(each) for each in ",;\t") > MAX_CELLS:
        raise ValueError(f"the table is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells.")
    declared = re.match(r'"?sep=([^\n"])"?[,;\t]*\n', text, re.IGNORECASE)
    delimiter = declared[1] if declared else _delimiter(text)
    try:
        grid = _grid(islice(_split(io.StringIO(text), delimiter), bool(declared), None), delimiter)
    except csv.Error as error:
        raise ValueError(
            f"the text is not a table ({error}): look for a quotation mark that is never closed."
        ) from None
    for number, row in zip(grid.numbers[-1:], grid.rows[-1:], strict=True):
        if str(row[-1]).count("\n") and text.count('"') % 2:
            raise ValueError(f"row {number}: a quotation mark is never closed.")
    return grid


def _check_workbook(raw: bytes) -> None:
    """A small file can unpack to a huge one, or claim a huge sheet."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(member.file_size for member in archive.infolist()) > 3 * MAX_BYTES:
            raise ValueError(f"the workbook unpacks to more than the limit of {3 * MAX_BYTES // 10**6} MB.")
        for name in archive.namelist():
            with archive.open(name) as member:
                extent = re.search(rb'<dimension ref="\w+:([A-Z]{1,3})([0-9]{1,7})"', member.read(4000))
            if extent and int(extent[2]) * sum((c - 64) * 26**i for i, c in enumerate(extent[1][::-1])) > 2 * MAX_CELLS:
                raise ValueError(
                    f"a sheet is past the limit of {2 * MAX_CELLS:,} cells: delete the stray cells far from the table."
                )


def _cell(value: object) -> Cell:
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else str(value).strip()


def _from_workbook(raw: bytes, sheet: str | None) -> list[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        if raw.startswith(b"PK"):
            _check_workbook(raw)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        visible = [each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible]
        names = [resolve("sheet", sheet, book.sheet_names)] if sheet else visible
        sheets = [book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names]
    except (CalamineError, zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError) as error:
        raise ValueError(
            f"the workbook cannot be read ({error}): save it again as xlsx or CSV, with no password."
        ) from None
    grids = [
        _grid(((number, [_cell(value) for value in row]) for number, row in enumerate(rows, 1)), None)
        for rows in sheets
    ]
    return [grid._replace(sheet=name) for grid, name in zip(grids, names, strict=True)]


def read_grids(path: Path, sheet: str | None = None, encoding: str | None = None) -> list[Grid]:
    """One grid for a text file, and one for each sheet of a workbook. The content decides which, not the name."""
    raw = read_bytes(path, MAX_BYTES)
    is_workbook = raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
    grids = _from_workbook(raw, sheet) if is_workbook else [_from_text(decode(raw, path.name, encoding))]
    if not any(grid.rows for grid in grids):
        raise ValueError("the file is empty: it needs a row of names, and rows of values.")
    return [grid for grid in grids if grid.rows]
