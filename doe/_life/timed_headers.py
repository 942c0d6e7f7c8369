"""Readings with a row for each unit, under headers that give the times: "0 h", "500 h", or "C_0h", "C_500h"."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from doe.text import fold, level_text, resolve, split_unit

from .readings import UNNAMED, Readings, find_identity, has_numbers, reading_values, unit_record
from .times import leave_out
from .units import convert, is_time, time_unit

_TIMED = re.compile(r"(.*?)[\s_@(\[=]*([0-9]+(?:\.[0-9]+)?)[\s_]*([(\[]?[^\W\d_]*[)\]]?)")


class Header(NamedTuple):
    name: str
    time: float
    time_unit: str
    unit: str


def _header(name: str, unit: str) -> tuple[str, Header] | None:
    """What is read, and when. `unit` is from the header's brackets, and may be the time, as in "C (500 h)"."""
    texts = (name, split_unit(name)[0], f"{name} {unit}") if len(name) < 100 and "Unnamed" not in name else ()
    if not (found := next(filter(None, map(_TIMED.fullmatch, texts)), None)):
        return None
    written, unit = found[3].strip("()[]"), unit or split_unit(name)[1]
    is_of_time = is_time(unit) or found[2] in unit
    if is_of_time and not re.search("[0-9]", unit):
        written = unit
    elif written == unit:
        written = ""
    return fold(found[1]), Header(name, float(found[2]), written, "" if is_of_time else unit)


def _headers(table: pd.DataFrame, names: Sequence[str], warnings: list[str]) -> dict[str, list[Header]]:
    """By what is read."""
    headers: dict[str, list[Header]] = {}
    for name in names:
        if found := _header(name, table.attrs.get("units", {}).get(name, "")):
            headers.setdefault(found[0], []).append(found[1])
    headers = {quantity: each for quantity, each in headers.items() if len(each) > 1}
    if not headers:
        raise ValueError("name the column of times (--time), or head each column with its time, as in 500 h.")
    timed = {header.name for each in headers.values() for header in each}
    if untimed := [name for name in names if name not in timed and has_numbers(table[name])]:
        warnings.append(f"Not taken as readings, with no time in the header: {', '.join(untimed)}.")
    return headers


def across_the_columns(
    table: pd.DataFrame, quantities: Sequence[str], identity: str | None, stresses: pd.DataFrame, warnings: list[str]
) -> Readings:
    identity = identity or find_identity(table, list(stresses))
    headers = _headers(table, [name for name in table if name not in (identity, *stresses)], warnings)
    if len(headers) == 1 and len(quantities) < 2:
        chosen = {(quantities or [UNNAMED])[0]: next(iter(headers.values()))}
    elif quantities:
        chosen = {name: headers[resolve("reading", name, headers)] for name in quantities}
    else:
        raise ValueError(f"say which reading the limit is for, as in --limit '{next(iter(headers))}=-20%'.")

    unit = next((time_unit("", h.time_unit) for each in chosen.values() for h in each if h.time_unit), "")
    units_of, times, values = {"time": unit}, {}, {}
    for quantity, each in chosen.items():
        units_of[quantity] = own = next((header.unit for header in each if header.unit), "")
        times[quantity] = np.array([convert(h.time, h.time_unit, unit, h.name) for h in each])
        values[quantity] = np.column_stack(
            [reading_values(table[h.name]) * convert(1, h.unit, own, h.name) for h in each]
        )

    kept = stresses.notna().all(axis=1).to_numpy()
    leave_out(~kept, table.index, f"with no value in {' or '.join(stresses)}", warnings)
    names = table[identity].map(level_text).tolist() if identity else [f"row {row}" for row in table.index]
    units = [
        unit_record(names[row], stresses.iloc[[row]], {name: (times[name], values[name][row]) for name in chosen})
        for row in np.flatnonzero(kept)
    ]
    return Readings("time", units_of, units)
