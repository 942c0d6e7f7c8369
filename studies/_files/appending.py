"""Add rows under a table in a user's file, or a column beside it, and change nothing else."""

import codecs
import csv
import io
import os
import re
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from copy import copy
from pathlib import Path
from typing import Any

from .grid import Cell
from .tables import Layout
from .text import guess_encoding

_KEPT_PARTS = re.compile(
    r"\[Content_Types\]\.xml|.*\.rels|.*/|docProps/.*|xl/(workbook|styles|sharedStrings|calcChain)\.xml"
    r"|xl/(theme|worksheets|tables|printerSettings)/[^/]*|xl/comments.*|xl/drawings/[^/]*\.vml"
)
_BYTE_ORDERS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_BY_HAND = "Add the runs by hand, or keep the readings in a CSV file."


def replace_file(path: Path, content: bytes, check: Callable[[Path], None] | None = None) -> None:
    """Write it all or not at all. `check` sees the new file before it takes the old one's place."""
    path = path.resolve()
    for lock in (f"~${path.name}", f".~lock.{path.name}#"):
        if path.with_name(lock).exists():
            raise ValueError(f"the file is open in a spreadsheet program: close it first. If it is not, remove {lock}.")
    if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
        raise ValueError("this is not a file that may be written: name another.")
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder, path.name)
            draft.write_bytes(content)
            if check:
                check(draft)
            if path.exists():
                shutil.copymode(path, draft)
            draft.replace(path)
    except OSError as error:
        raise ValueError(f"{error.strerror}. Check the folder, and close the file if it is open.") from None


def csv_lines(rows: Sequence[Sequence[Cell]], delimiter: str = ",", mark: str = ".", end: str = "\r\n") -> str:
    """Text that a spreadsheet would take for a formula gets an apostrophe."""

    def written(cell: Cell) -> str:
        if isinstance(cell, str):
            return "'" + cell if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
        return f"{cell:.15g}".replace(".", mark)

    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=end).writerows([map(written, row) for row in rows])
    return text.getvalue()


def put(sheet: Any, row: int, column: int, value: Cell) -> Any:
    """Fill a workbook's cell. Text stays text, whatever it starts with."""
    cell = sheet.cell(row, column)
    if value != "":
        cell.value = value
        if isinstance(value, str):
            cell.data_type = "s"
    return cell


def percent_rows(path: Path, sheet: str, place: int) -> set[int]:
    """The rows in which a workbook's column shows 95 % for the 0.95 that it holds."""
    import openpyxl

    try:
        with closing(openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True)) as book:
            cells = (row[0] for row in book[sheet].iter_rows(min_col=place + 1, max_col=place + 1) if row)
            return {cell.row for cell in cells if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")}
    except (zipfile.BadZipFile, KeyError, OSError):
        raise ValueError("only an xlsx workbook shows whether 0.95 means 95 %: save it as xlsx or CSV.") from None


def _encoding(raw: bytes) -> str:
    """One that gives back the same bytes, byte-order mark and all."""
    marked = (name for name in _BYTE_ORDERS if raw.startswith(codecs.encode("\ufeff", name)))
    encoding = next(marked, guess_encoding(raw))
    try:
        raw.decode(encoding)
    except UnicodeError:
        return "cp1252"
    return encoding


def _last_row(layout: Layout) -> int:
    return layout.body[-1][0] if layout.body else layout.grid.numbers[-1]


def _widen(lines: list[str], number: int, cell: Cell, width: int, delimiter: str) -> None:
    """Put the cell after the `width` others of the row that starts on this line."""
    reader = csv.reader(lines[number - 1 : number + 20], delimiter=delimiter, skipinitialspace=True)
    count = len(next(reader))
    last = number - 2 + reader.line_num
    text = lines[last].rstrip("\r\n")
    kept = text.removesuffix(delimiter * (count - width)) + delimiter * (width - count)
    lines[last] = f"{kept}{delimiter}{cell}{lines[last][len(text) :]}"


def text_with(
    raw: bytes, layout: Layout, rows: Sequence[Sequence[Cell]], beside: Mapping[int, Cell], mark: str
) -> bytes:
    """The delimited file with these rows after its table's last, and a further cell `beside` some rows, by number."""
    delimiter, encoding = layout.grid.delimiter or ",", _encoding(raw)
    if delimiter in " |":
        raise ValueError(f"rows cannot be added to a table that is laid out with {delimiter!r}. {_BY_HAND}")
    lines = re.findall(r"[^\r\n]*(?:\r\r\n|\r\n|\r|\n)|[^\r\n]+", raw.decode(encoding, "surrogateescape"))
    end = next(iter(re.findall(r"[\r\n]+", lines[0])), "\r\n")
    for number, cell in beside.items():
        _widen(lines, number, cell, len(layout.names), delimiter)
    at = next((number - 1 for number in layout.grid.numbers if number > _last_row(layout)), len(lines))
    while not lines[at - 1].strip(f'{delimiter}" \t\r\n\x1a\0'):
        at -= 1
    above = "".join(lines[:at])
    added = ("" if above.endswith(("\r", "\n")) else end) + csv_lines(rows, delimiter, mark, end)
    if encoding == "cp1252" or raw.isascii():  # which Excel reads by the computer's own code page
        added = re.sub(r"(?<=[0-9] )µ", "u", re.sub(r"(?<=[0-9] )(.?)Ω", r"\1ohm", added)).replace("−", "'-")
    try:
        return (above + added + "".join(lines[at:])).encode(encoding, "surrogateescape")
    except UnicodeError:
        raise ValueError("the new runs hold letters that the file's encoding lacks: save it as UTF-8.") from None


def _check_nothing_is_lost(raw: bytes) -> None:
    if not raw.startswith(b"PK"):
        raise ValueError(f"rows can be added only to xlsx workbooks. {_BY_HAND}")
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        for name in archive.namelist():
            part = archive.read(name)
            if name.startswith("xl/drawings/drawing") and b"Anchor" not in part:
                continue
            if not _KEPT_PARTS.fullmatch(name):
                what = "charts or pictures" if re.search("chart|drawing|media", name) else f"a part ({name})"
                raise ValueError(f"the workbook has {what} that adding rows would lose. {_BY_HAND}")
            if name.startswith("xl/worksheets/") and (found := re.search(rb"<(?:\w+:)?(f|extLst)[ >]", part)):
                what = "formulas, whose values" if found[1] == b"f" else "sparklines or newer formats, which"
                raise ValueError(f"the workbook has {what} adding rows would lose. {_BY_HAND}")


def workbook_with(raw: bytes, layout: Layout, rows: Sequence[Sequence[Cell]], beside: Mapping[int, Cell]) -> bytes:
    """The workbook with these rows after its table's last, and a further cell `beside` some rows, by number."""
    import openpyxl

    _check_nothing_is_lost(raw)
    last = _last_row(layout)
    if layout.grid.numbers[-1] > last:
        raise ValueError(f"row {layout.grid.numbers[-1]} stands under the table, where the new runs go: move it.")
    book = openpyxl.load_workbook(io.BytesIO(raw), rich_text=True)
    sheet = book[layout.grid.sheet]
    if any(merged.max_row > last for merged in sheet.merged_cells.ranges):
        raise ValueError("cells are merged under the table, where the new runs go: split them.")
    for number, value in beside.items():
        cell, left = put(sheet, number, len(layout.names) + 1, value), sheet.cell(number, len(layout.names))
        cell.font, cell.border = copy(left.font), copy(left.border)
    for number, row in enumerate(rows, last + 1):
        for column, value in enumerate(row, 1):
            cell, above = put(sheet, number, column, value), sheet.cell(last, column)
            cell.border, cell.alignment = copy(above.border), copy(above.alignment)
            if "%" in above.number_format:  # another might hide digits of the new setting
                cell.number_format = above.number_format
    for table in sheet.tables.values():
        for part in filter(None, (table, table.autoFilter)):
            part.ref = re.sub(rf"(?<=[A-Z]){last}$", str(last + len(rows)), part.ref)
    book.save(saved := io.BytesIO())
    return saved.getvalue()
