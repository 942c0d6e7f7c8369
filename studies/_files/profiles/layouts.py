"""From the layouts of weather files and loggers to one table."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection

import numpy as np
import pandas as pd

from doe.text import as_numbers, fold
from studies._files.cells import tidy
from studies._files.grid import Cell, Grid, looks_numeric
from studies._files.tables import key, table_of

from .clock import is_stamp, whole, yearless_days
from .headings import AMBIENT, LOAD, SPEED, TORQUE, ambients, heading_of
from .units import known_unit

EPW_MISSING = 99.9
_SERIAL = re.compile(r",? ?\(?(LGR|SEN) S/N:.*")
_LABEL = re.compile(r"LBL: ?([^,)]+)")
_CHANNEL = re.compile(r"^Ch: ?[0-9]+ ?- ?")


def is_epw(grid: Grid) -> bool:
    return any(key(str(row[0])) == "dataperiods" for row in grid.rows[:20])


def epw_table(grid: Grid, source: str) -> tuple[pd.DataFrame, np.ndarray]:
    """Its records are year, month, day, hour (1 to 24), minute, flags and the dry bulb, then much more."""
    records = [i for i, row in enumerate(grid.rows) if looks_numeric(row[0])]
    header: list[Cell] = ["year", "month", "day", "hour", "minute", "flags", "T_amb"]
    cut = Grid([header, *(grid.rows[i][:7] for i in records)], [0, *(grid.numbers[i] for i in records)], grid.delimiter)
    table = table_of([cut], source, lambda name: name == "T_amb", text=lambda name: name == "flags")
    stamps = pd.DataFrame({name: whole(table[name]) for name in ("month", "day", "hour")})
    days = yearless_days(list(zip(stamps["month"], stamps["day"], strict=True)))
    for row in table.index[np.isnan(days)][:1]:
        raise ValueError(f"row {row} does not start with a year, a month and a day.")
    hour = pd.Series(24 * days + stamps["hour"].to_numpy())
    table["T_amb"] = as_numbers(table["T_amb"]).where(lambda T: T < EPW_MISSING)
    return table, (hour + hour.groupby(hour).cumcount() / hour.value_counts().mode().max()).to_numpy()


def _with_header(grid: Grid, at: int, header: list[Cell], body: Collection[int]) -> Grid:
    rows = [header, *(grid.rows[i] for i in body)]
    return grid._replace(rows=rows, numbers=[grid.numbers[i] for i in (at, *body)])


def _toa5(grid: Grid) -> Grid | None:
    """Campbell's: rows for the station, the names, the units, and how each value was found, such as Avg."""
    for at, (names, units) in enumerate(zip(grid.rows[:20], grid.rows[1:], strict=False)):
        is_announced = at and fold(str(grid.rows[at - 1][0])) == "toa5"
        if (is_announced or fold(str(units[0])) == "ts") and not any(map(looks_numeric, units)):
            padded = zip(names, [*units, *[""] * len(names)], strict=False)
            header: list[Cell] = [f"{name} [{unit}]" if unit not in ("", "TS") else name for name, unit in padded]
            # Files that were joined repeat all four rows.
            body = [i for i in range(at + 2, len(grid.rows)) if _is_toa5_record(grid.rows[i])]
            return _with_header(grid, at, header, body)
    return None


def _is_toa5_record(row: list[Cell]) -> bool:
    return fold(str(row[0])) != "toa5" and (any(map(looks_numeric, row)) or is_stamp(str(row[0])))


def _hobo_name(cell: str) -> tuple[str, str]:
    """The name and unit in "Temp, °F (LGR S/N: 1, SEN S/N: 1, LBL: Inlet)". The clock's offset is constant."""
    text = _CHANNEL.sub("", _SERIAL.sub("", cell)).strip()
    if found := re.fullmatch(r"(.+?),? \((.*)\)|(.+?), (.*)", text):
        text, unit = found[1] or found[3], found[2] or found[4] or ""
    else:
        unit = ""
    label = _LABEL.search(cell)
    return f"{text} {label[1].strip()}" if label else text, "" if unit.startswith("GMT") else unit


def _hobo(grid: Grid, written: dict[str, str]) -> Grid | None:
    """Onset's: long headers, and rows between the samples that only mark an event, such as a download."""
    for at, row in enumerate(grid.rows[:20]):
        cells = [unicodedata.normalize("NFKC", tidy(str(cell))[:300]) for cell in row]
        has_clock = any(re.match(r"(?i)date([ -]time)?\b", cell) for cell in cells)
        if has_clock and ("#" in cells or any(_SERIAL.search(cell) or ", GMT" in cell for cell in cells)):
            header, seen = list[Cell](), Counter[str]()
            for cell, (name, unit) in zip(cells, map(_hobo_name, cells), strict=True):
                seen[name] += 1
                name = f"{name} {seen[name]}" if name and seen[name] > 1 else name
                header.append(f"{name} [{unit}]" if unit else name)
                written[name] = cell
            below = enumerate(grid.rows[at + 1 :], at + 1)
            body = [i for i, each in below if each != row and not _is_event(each, "#" in cells)]
            return _with_header(grid, at, header, body)
    return None


def _is_event(row: list[Cell], is_numbered: bool) -> bool:
    return "Logged" in row and sum(map(looks_numeric, row)) <= is_numbered


def _take_units_row(table: pd.DataFrame) -> pd.DataFrame:
    """A row of units that the table's reader does not know, such as rpm or Deg C."""
    first = table.iloc[0].dropna()
    is_text = all(isinstance(cell, str) and not is_stamp(cell) for cell in first)
    if len(table) < 2 or not is_text or not any(known_unit(cell) for cell in first if cell != "-"):
        return table
    table.attrs["units"] = {str(name): cell.strip("[]()-") for name, cell in first.items()} | table.attrs["units"]
    return table.iloc[1:].infer_objects()


def plain_table(grids: list[Grid], source: str, named: Collection[str]) -> tuple[pd.DataFrame, dict[str, str]]:
    """The table, and the full header of each column whose name was shortened. `named` helps to find the header."""
    written: dict[str, str] = {}
    keys = {*AMBIENT, *LOAD, *SPEED, *TORQUE, *map(key, named)} - {""}

    def is_ambient(cell: str) -> bool:
        return 1 < len(cell) < 100 and not looks_numeric(cell) and bool(ambients([heading_of(cell)]))

    grids = [_toa5(grid) or _hobo(grid, written) or grid for grid in grids]
    table = table_of(grids, source, lambda x: key(x) in keys or is_ambient(x), text=lambda x: key(x) == "date")
    return _take_units_row(table), written
