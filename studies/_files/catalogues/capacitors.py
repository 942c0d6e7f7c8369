"""A catalogue of capacitors, as they are sold or rated at the hot spot."""

import math
import re

import pandas as pd

from circuits.capacitors import (
    KINDS,
    LIFE_LAWS,
    Capacitor,
    FittedLife,
    can_resistance,
    esr_table,
    generic_volume,
    half_voltage,
)
from circuits.datasheet import MOST_SURGE
from doe.text import fold, is_blank, resolve, split_unit
from studies._files.cells import unit_scale
from studies._files.grid import Grid
from studies._files.tables import key
from studies._files.text import about

from .datasheets import USUAL_FREQUENCY, Row, role_of
from .fitted import columns_of, fitted_in
from .listing import decimal_mark, listed
from .rows import COLUMNS, SIDES, Entry, parts_of, parts_table
from .technologies import chip_size, dielectric_of, kind_of

_HERTZ = {"": 1, "k": 1e3, "m": 1e6}


def _esr_points(row: Entry) -> dict[tuple[float, float], float]:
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


def _capacitor(name: str, rows: list[Entry]) -> Capacitor:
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
        written = row.word(("kind", "type", "technology"), "")
        words = f"{written} {row.word(('dielectric', 'temperaturecoefficient'), '')}"
        kind = kind_of(words)
        law = row.word(("lifelaw", "law"), "ten-kelvin")
        law = "ten-kelvin" if key(law) in ("10k", "10") else resolve("life law", law, LIFE_LAWS)
        fitted = fitted_in(FittedLife, row.cells, row.units)
    sized = row.get("R_th", None) is None and row.get("diameter", None)
    T_rated, C, V_R = row.get("T_rated"), row.get("C"), row.get("V_R")
    volume = row.box("diameter d", "diameter d", "height h length") or row.box(*SIDES)
    V_half, V_surge = math.inf, row.get("V_surge", 0.0)
    if V_surge and not V_R <= V_surge <= MOST_SURGE * V_R:
        raise ValueError(f"row {row.number}: V_surge must be 1 to {MOST_SURGE:g} times V_R.")
    if kind == "ceramic" and dielectric_of(kind, words) != "C0G":
        chip = chip_size(row.word(("case", "package"), ""))
        volume = volume or (math.prod(chip) if chip else generic_volume(kind, C, V_R))
        V_half = row.get("V_half", half_voltage(C, volume))
    return Capacitor(
        name,
        kind,
        C,
        V_R,
        esr_table(points, kind),
        can_resistance(row.get("diameter"), row.get("height")) if sized else row.get("R_th"),
        row.get("life"),
        T_rated,
        row.get("T_max", max(T_rated, 105.0)),
        row.get("price"),
        law,
        row.get("voltage_exponent", {"film": 7.0, "polymer": 0.0}.get(kind, 3.0)),
        row.get("I_rated", math.inf),
        row.get("f_rated", 100.0 if kind == "electrolytic" else USUAL_FREQUENCY[kind]),
        volume,
        row.get("failed_share", Capacitor.failed_share),
        row.get("esr_end", None),
        row.get("C_end", None),
        B=row.get("doubling", 0.0),
        V_half=V_half,
        V_surge=V_surge,
    ).with_fitted(fitted)


def _is_dry(words: str) -> bool:
    try:
        return not KINDS[kind_of(fold(words))].is_polarised
    except ValueError:
        return False


def _is_as_sold(table: pd.DataFrame, part: str) -> pd.Series:
    """The rows of parts whose life is not rated at the hot spot. That takes both T_rated and an ESR."""

    def has(names: list[str]) -> pd.Series:
        return (~table[names].map(is_blank).astype(bool)).any(axis=1).groupby(table[part]).transform("any")

    hot_spot = [name for name in table if key(name) in ("trated", *COLUMNS["T_rated"][3].split())]
    esr, ripple = ([name for name in table if role_of(name) == role] for role in ("esr", "ripple"))
    ambient = [name for name in table if role_of(name) == "T_amb" and name not in hot_spot]
    if not hot_spot:
        return pd.Series(True, table.index)
    kinds = table[[name for name in table if role_of(name) in ("kind", "dielectric")]]
    needs_no_rating = pd.Series([_is_dry(" ".join(row)) for row in kinds.to_numpy()], table.index, bool)
    is_rated = has(ripple) & (has(ambient) | has(hot_spot))
    return ~(has(hot_spot) & has(esr)) & (is_rated | (needs_no_rating & ~has(hot_spot)))


def _as_sold(table: pd.DataFrame, part: str, source: str, delimiter: str | None) -> dict[str, Capacitor]:
    mark, units = decimal_mark(table, delimiter), table.attrs["units"]
    of_law = columns_of(FittedLife, table.columns)

    def read(name: str, cells: dict[str, str], label: str) -> Capacitor:
        can = Row(cells, units, mark).datasheet(name).capacitor()
        return can.with_fitted(fitted_in(FittedLife, {x: cells[x] for x in of_law}, units, mark))

    return listed(table, part, source, read, lambda *both: min(both, key=lambda each: each.price))


def read_capacitors(grids: list[Grid], source: str) -> dict[str, Capacitor]:
    table, part = parts_table(grids, source, as_written=True)
    is_sold = _is_as_sold(table, part)
    parts = _as_sold(table[is_sold], part, source, grids[0].delimiter) if is_sold.any() else {}
    if not is_sold.all():
        # The rows that were read, or left out as notes, are not read again.
        kept, first = set(table.index[~is_sold]), table.index[0]
        for grid in grids:
            rows = [(row, n) for row, n in zip(grid.rows, grid.numbers, strict=True) if n < first or n in kept]
            grid.rows[:], grid.numbers[:] = [row for row, _ in rows], [n for _, n in rows]
        parts |= parts_of([grid for grid in grids if grid.rows], source, _capacitor)
    return {name: parts[name] for name in (*table[part], *parts) if name in parts}
