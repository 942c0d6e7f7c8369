"""Catalogues of capacitors, chokes and heatsinks. docs/parts.md lists their columns."""

import logging
import math
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from circuits import format_quantity, parse_quantity
from circuits.capacitors import LIFE_LAWS, Capacitor, can_resistance, esr_table
from circuits.magnetics import Choke
from circuits.thermal import Heatsink
from doe.text import fold, is_blank, resolve, split_unit

from .cells import decimal_marks, unit_scale
from .datasheets import Row, role_of
from .grid import Cell, Grid, read_grids
from .tables import key, table_of
from .text import about

MAX_PARTS, MOST_NAMED = 20_000, 10
_PART = (
    "part", "partnumber", "partno", "pn", "mpn", "name", "mfrpart", "mfrpartnumber", "mfrpartno", "mfrno",
    "manufacturerpart", "manufacturerpartnumber", "manufacturerpartno", "orderingcode",
)  # fmt: skip
# name: unit, limits, and other spellings of the header
_COLUMNS = {
    "C": ("F", 1e-9, 10, "capacitance"),
    "V_R": ("V", 1, 1e4, "voltage ratedvoltage vrated voltagerating"),
    "R_th": ("K/W", 1e-3, 1e3, "thermalresistance rtheta rθ"),
    "diameter": ("m", 1e-3, 0.5, "d"),
    "height": ("m", 1e-3, 1, "h length"),
    "life": ("h", 100, 1e8, "ratedlife lifetime l0 lb"),
    "T_rated": ("°C", 40, 200, "ratedtemperature t0 tm"),
    "T_max": ("°C", 40, 250, "maxtemperature"),
    "I_rated": ("A", 1e-3, 1e4, "ripplecurrent ratedripple ratedcurrent current iripple"),
    "f_rated": ("Hz", 10, 1e6, "ripplefrequency"),
    "voltage_exponent": ("", 0, 20, "n"),
    "esr": ("Ω", 1e-6, 1e3, ""),
    "f": ("Hz", 1, 1e7, "frequency"),
    "T": ("°C", -60, 160, "temperature"),
    "L": ("H", 1e-9, 1, "inductance"),
    "R": ("Ω", 1e-5, 100, "resistance dcr rdc"),
    "price": ("USD", 0, 1e6, "cost unitprice"),
    "failed_share": ("", 1e-5, 0.9, ""),
    "esr_end": ("", 1, 20, ""),
    "C_end": ("", 0.1, 1, ""),
    "time_constant": ("s", 0.1, 1e5, ""),
}
_TECHNOLOGIES = {"film": "film|polyprop|mkp", "electrolytic": "electroly|alumin|elko"}
_SIDES = "length", "width", "height"
_HERTZ = {"": 1, "k": 1e3, "m": 1e6}
_REQUIRED = object()


def _convert(value: Cell, written: str, unit: str) -> float:
    if isinstance(value, str):
        return parse_quantity(value, unit)
    if written != "MF":  # in a header set in capitals, M is milli. MF could also be the old way to write µF.
        spellings = [
            prefix + base for prefix in ("", "n", "u", "µ", "m", "k") for base in (unit, unit.replace("Ω", "ohm"))
        ]
        written = next((each for each in spellings if fold(each) == fold(written).replace(" ", "")), written)
    return parse_quantity(f"{value:.15g} {written}", unit) if written not in ("", "-", "°") else float(value)


class _Row:
    """One row, read by the names in _COLUMNS."""

    def __init__(self, number: int, cells: dict[str, Cell], columns: dict[str, str], units: dict[str, str]) -> None:
        self.number, self.cells, self.columns, self.units = number, cells, columns, units

    def _column(self, *keys: str) -> str | None:
        found = next((self.columns[each] for each in keys if each in self.columns), None)
        return found if found and not pd.isna(self.cells[found]) and not is_blank(str(self.cells[found])) else None

    def quantity(self, name: str, column: str, written: str) -> float:
        unit, low, high, _ = _COLUMNS[name]
        with about(f"row {self.number}, column {column}"):
            value = _convert(self.cells[column], written, unit)
            if not low <= value <= high:
                limits = f"{format_quantity(low, unit)} to {format_quantity(high, unit)}"
                raise ValueError(
                    f"{value:g} {unit} is outside the limits, {limits}. A header can give the unit, as in 'C [uF]'."
                )
        return value

    def get(self, name: str, default: Any = _REQUIRED) -> Any:
        if column := self._column(key(name), *_COLUMNS[name][3].split()):
            return self.quantity(name, column, self.units.get(column, ""))
        if default is _REQUIRED:
            raise ValueError(
                f"row {self.number} has no {name}: fill it in, in a column named '{name} [{_COLUMNS[name][0]}]'."
            )
        return default

    def box(self, *sides: str) -> float | None:
        """The product of these lengths in m³, or None unless all are clear: a size is never required."""
        try:
            columns = [self._column(*side.split()) for side in sides]
            lengths = [self.quantity("height", each, self.units.get(each, "")) for each in columns if each]
        except ValueError:
            return None
        return math.prod(lengths) if len(lengths) == len(sides) else None

    def word(self, keys: tuple[str, ...], default: str) -> str:
        column = self._column(*keys)
        return fold(str(self.cells[column])) if column else default


def _esr_points(row: _Row) -> dict[tuple[float, float], float]:
    """From columns such as "ESR 10 kHz 85 °C [mΩ]", or from ESR beside columns f and T."""
    points = {}
    for column, cell in row.cells.items():
        if not fold(column).startswith("esr") or key(column) == "esrend" or pd.isna(cell) or is_blank(str(cell)):
            continue
        unit = row.units.get(column, "")
        header = f"{column} {unit}".replace("_", " ")
        f = re.search(r"([0-9]+(?:[.,][0-9]+)?) ?([kKM]?) ?hz", header, re.IGNORECASE)
        T = re.search(r"(-?[0-9]+) ?(?:[°º]|deg)? ?c\b", header, re.IGNORECASE)
        ohms = re.search(r"(?<![a-z])([muµμ]?) ?(ohms?|[ΩΩ])", header, re.IGNORECASE)
        if not ohms and unit and not (f or T) and not unit_scale(split_unit(unit)[0]):
            raise ValueError(
                f"column {column}: the unit {unit!r} is not known. Write it as in 'ESR 100 Hz 20 C [mOhm]'."
            )
        frequency = float(f[1].replace(",", ".")) * _HERTZ[f[2].lower()] if f else row.get("f", 100.0)
        at = max(frequency, 1), float(T[1]) if T else row.get("T", 20.0)
        if at in points or len(re.findall(r"[0-9]+(?:[.,][0-9]+)?", header)) > bool(f) + bool(T):
            raise ValueError(
                f"column {column}: its frequency and temperature are unclear. Write it as in 'ESR 10 kHz 20 C [mOhm]'."
            )
        points[at] = row.quantity("esr", column, ohms[1].lower() + "ohm" if ohms else "")
    return points


def _capacitor(name: str, rows: list[_Row]) -> Capacitor:
    row, points = rows[0], dict[tuple[float, float], float]()
    for each in rows:
        added = _esr_points(each)
        if points.keys() & added.keys() or any(each.get(x, row.get(x)) != row.get(x) for x in ("C", "V_R", "price")):
            raise ValueError(
                f"rows {row.number} and {each.number} both describe {name}: a further row can only add an ESR point."
            )
        points |= added
    if not points:
        raise ValueError(f"row {row.number} has no ESR: add a column such as 'ESR 100 Hz 20 C [mOhm]'.")
    with about(f"row {row.number}"):
        written = row.word(("kind", "type", "technology"), "electrolytic")
        kind = next((kind for kind, words in _TECHNOLOGIES.items() if re.search(words, written)), None)
        kind = kind or resolve("kind of capacitor", written, sorted(_TECHNOLOGIES))
        law = row.word(("lifelaw", "law"), "ten-kelvin")
        law = "ten-kelvin" if key(law) in ("10k", "10") else resolve("life law", law, LIFE_LAWS)
    sized = row.get("R_th", None) is None and row.get("diameter", None)
    T_rated = row.get("T_rated")
    return Capacitor(
        name,
        kind,
        row.get("C"),
        row.get("V_R"),
        esr_table(points, kind),
        can_resistance(row.get("diameter"), row.get("height")) if sized else row.get("R_th"),
        row.get("life"),
        T_rated,
        row.get("T_max", max(T_rated, 105.0)),
        row.get("price"),
        law,
        row.get("voltage_exponent", 7.0 if kind == "film" else 3.0),
        row.get("I_rated", math.inf),
        row.get("f_rated", 10e3 if kind == "film" else 100.0),
        row.box("diameter d", "diameter d", "height h length") or row.box(*_SIDES),
        row.get("failed_share", Capacitor.failed_share),
        row.get("esr_end", None),
        row.get("C_end", None),
    )


def _single(name: str, rows: list[_Row]) -> _Row:
    if len(rows) > 1:
        raise ValueError(f"rows {rows[0].number} and {rows[1].number} both describe {name}: remove one.")
    return rows[0]


def _choke(name: str, rows: list[_Row]) -> Choke:
    row = _single(name, rows)
    return Choke(name, row.get("L"), row.get("R"), row.get("I_rated"), row.get("price"), row.box(*_SIDES))


def _heatsink(name: str, rows: list[_Row]) -> Heatsink:
    row = _single(name, rows)
    cooling = row.word(("cooling",), "")
    natural, blown = re.search("natural|passive|no fan|fanless", cooling), re.search("forced|fan|active", cooling)
    forced = not natural if natural or blown else None
    return Heatsink(name, row.get("R_th"), row.get("price"), row.box(*_SIDES), row.get("time_constant", None), forced)


KINDS: dict[str, Callable[..., Any]] = {"capacitors": _capacitor, "chokes": _choke, "heatsinks": _heatsink}


def _table(grids: list[Grid], source: str, as_written: bool = False) -> tuple[pd.DataFrame, str]:
    """And its column of part numbers."""
    table = table_of(grids, source, lambda name: key(name) in _PART, text=lambda name: as_written or key(name) in _PART)
    columns = {key(name): name for name in reversed(table.columns)}
    part = next((columns[name] for name in _PART if name in columns), None)
    if part is None:
        raise ValueError("no column holds the part numbers: name one 'part'.")
    if len(table) > MAX_PARTS:
        raise ValueError(f"the catalogue has more than the limit of {MAX_PARTS:,} rows.")
    return table, part


def _parts(grids: list[Grid], source: str, kind: str) -> dict[str, Any]:
    table, part = _table(grids, source)
    columns, parts = {key(name): name for name in reversed(table.columns)}, dict[str, list[_Row]]()
    for number, cells in zip(table.index, table.to_dict("records"), strict=True):
        if not cells[part]:
            raise ValueError(f"row {number} has no part number: fill it in, or remove the row.")
        parts.setdefault(cells[part], []).append(_Row(number, cells, columns, table.attrs["units"]))
    return {name: KINDS[kind](name, rows) for name, rows in parts.items()}


def _is_as_sold(table: pd.DataFrame, part: str) -> pd.Series:
    """The rows of parts whose life is not rated at the hot spot. That takes both T_rated and an ESR."""

    def has(names: list[str]) -> pd.Series:
        return (~table[names].map(is_blank).astype(bool)).any(axis=1).groupby(table[part]).transform("any")

    hot_spot = [name for name in table if key(name) in ("trated", *_COLUMNS["T_rated"][3].split())]
    esr, ripple = ([name for name in table if role_of(name) == role] for role in ("esr", "ripple"))
    ambient = [name for name in table if role_of(name) == "T_amb" and name not in hot_spot]
    if not hot_spot:
        return pd.Series(True, table.index)
    return ~(has(hot_spot) & has(esr)) & has(ripple) & (has(ambient) | has(hot_spot))


def _as_sold(table: pd.DataFrame, part: str, source: str, delimiter: str | None) -> dict[str, Capacitor]:
    """A part that is listed twice, as on tape and in bulk, keeps its lower price."""
    words = (word for cell in table.head(500).to_numpy().ravel() for word in re.findall(r"[0-9][0-9.,]*[0-9]", cell))
    marks = decimal_marks(words)
    mark = "," if marks == {","} or (delimiter == ";" and marks != {"."}) else "."
    parts, lacking = dict[str, Capacitor](), dict[str, list[str]]()
    for number, cells in zip(table.index, table.to_dict("records"), strict=True):
        name = re.sub(r'^="(.*)"$', r"\1", cells[part])
        try:
            if is_blank(name):
                raise ValueError("no part number")
            can = Row(cells, table.attrs["units"], mark).datasheet(name).capacitor()
            parts[name] = min(parts.get(name, can), can, key=lambda each: each.price)
        except ValueError as error:
            lacking.setdefault(str(error), []).append(f"{name[:40]} (row {number})".strip())
    reasons = [
        f"{reason}: {', '.join(names[:MOST_NAMED])}"
        + f" and {len(names) - MOST_NAMED:,} more" * (len(names) > MOST_NAMED)
        for reason, names in sorted(lacking.items(), key=lambda each: -len(each[1]))[:MOST_NAMED]
    ]
    summary = f"{sum(map(len, lacking.values())):,} of {len(table):,} rows are left out. {'; '.join(reasons)}."
    if not parts:
        raise ValueError(summary)
    if lacking:
        logging.getLogger("ripplelife").warning("%s: %s", source, summary)
    return parts


def _capacitors(grids: list[Grid], source: str) -> dict[str, Capacitor]:
    table, part = _table(grids, source, as_written=True)
    is_sold = _is_as_sold(table, part)
    parts = _as_sold(table[is_sold], part, source, grids[0].delimiter) if is_sold.any() else {}
    if not is_sold.all():
        # The rows that were read, or left out as notes, are not read again.
        kept, first = set(table.index[~is_sold]), table.index[0]
        for grid in grids:
            rows = [(row, n) for row, n in zip(grid.rows, grid.numbers, strict=True) if n < first or n in kept]
            grid.rows[:], grid.numbers[:] = [row for row, _ in rows], [n for _, n in rows]
        parts |= _parts([grid for grid in grids if grid.rows], source, "capacitors")
    return {name: parts[name] for name in (*table[part], *parts) if name in parts}


def read_catalogue(path: str | os.PathLike[str], kind: str) -> dict[str, Any]:
    """The parts of a catalogue of "capacitors", "chokes" or "heatsinks", by part number."""
    kind, source = resolve("kind of catalogue", kind, KINDS), Path(path).name
    with about(path):
        grids = read_grids(Path(path))
        if len(grids) > 1 and (own := [grid for grid in grids if key(grid.sheet).startswith(kind[:-1])]):
            grids = own
        return _capacitors(grids, source) if kind == "capacitors" else _parts(grids, source, kind)
