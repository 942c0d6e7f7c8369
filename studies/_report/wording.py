"""Values and lists, in words."""

from collections.abc import Iterable, Mapping

import pandas as pd

from circuits import format_quantity


def quantity(value: float | str, unit: str | None) -> str:
    if isinstance(value, str | bool):
        return str(value)
    if pd.isna(value):
        return "no value"
    text = format_quantity(float(value), unit or "")
    return f"{text} ({value / 8760:.3g} years)" if unit == "h" and 8760 <= value < 8.7e6 else text


def join(parts: Iterable[str]) -> str:
    *first, last = parts
    return f"{', '.join(first)} and {last}" if first else last


def values(row: Mapping[str, float | str], names: Iterable[str], units: Mapping[str, str]) -> str:
    return join(f"{name} = {quantity(row[name], units.get(name))}" for name in dict.fromkeys(names))
