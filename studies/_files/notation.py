"""Values as one sets them at the bench, and as people type them back: 220 pF, not 2.2e-10."""

import re
from collections.abc import Sequence
from typing import Any

from doe.text import fold

from .cells import unit_scale
from .grid import Cell
from .text import printable

_PREFIXES = ("p", "n", "µ", "m", "", "k", "M", "G")
_LADDERS = {unit: [prefix + unit for prefix in _PREFIXES] for unit in ("Hz", "Ω", "W", "J")}
_LADDERS |= {unit: [prefix + unit for prefix in _PREFIXES[:6]] for unit in ("V", "A")}
_LADDERS |= {unit: [prefix + unit for prefix in _PREFIXES[:5]] for unit in ("F", "H", "s", "m")}
_LADDERS |= {f"{x}/s": [f"{x}/{prefix}s" for prefix in ("", "m", "µ", "n")] for x in "VAW"}
_LADDERS |= {"m2": ["mm²", "m²"], "m3": ["cm³", "m³"]}
_PLAIN_IF_NEAR = ("V", "A", "W", "J", "m")  # 0.5 A and 1200 V take no prefix
_NUMBER_AND_REST = re.compile(r"([+\-−]?[0-9.,]*[0-9](?:[eE][+-]?[0-9]+)?) ?(\S.*)")


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def rounded(values: Sequence[Any]) -> list[Any]:
    """Four digits, or as many more as keep the settings apart. What was typed with up to six stays as it is."""
    numbers = {x for x in values if isinstance(x, float)}
    span = max(numbers, default=0) - min(numbers, default=0)
    for digits in range(4, 16):
        short = {x: float(f"{x:.{6 if _is_short(x) else digits}g}") for x in numbers}
        are_apart = len(numbers) > 20 or len(set(short.values())) == len({f"{x:.12g}" for x in numbers})
        if are_apart and all(abs(x - short[x]) <= (span or abs(x)) / 1000 for x in numbers):
            break
    return [short[x] if isinstance(x, float) else x for x in values]


def _is_short(value: float) -> bool:
    return f"{value:.6g}" == f"{value:.14g}" or float(f"{value:.6g}") == value


def _prefixed(value: float, unit: str) -> tuple[float, str]:
    if unit not in _LADDERS or not value or (unit in _PLAIN_IF_NEAR and 0.1 <= abs(value) < 10_000):
        return value, unit
    steps = [(float(f"{value / (unit_scale(name) or (1,))[0]:.14g}"), name) for name in _LADDERS[unit]]
    return next((step for step in reversed(steps) if abs(step[0]) >= 1), steps[0])


def with_unit(value: float, unit: str, mark: str = ".") -> str:
    """Its minus sign is the printer's, because a spreadsheet takes -5 mV for a formula."""
    number, unit = _prefixed(value, unit)
    text = f"{abs(number):.14g}".replace(".", mark)
    return f"{'−' if number < 0 else ''}{text} {unit}"


def as_cell(value: Any) -> Cell:
    return str(value).lower() if isinstance(value, bool) else value if is_number(value) else printable(str(value))


def header(name: str, unit: str) -> str:
    return printable(f"{name} [{unit}]" if unit else name)


def as_set(name: str, values: Sequence[Any], unit: str) -> list[Cell]:
    """A factor's header and cells. Values that need a prefix carry it, and the header does if all have the same."""
    values = rounded(values)
    written = {_prefixed(x, unit)[1] for x in values if is_number(x) and x}
    if written <= {unit}:
        return [header(name, unit), *map(as_cell, values)]
    cells = [with_unit(x, unit) if is_number(x) else as_cell(x) for x in values]
    return [header(name, written.pop() if len(written) == 1 else ""), *cells]


def mended_unit(written: str, unit: str) -> str:
    """A unit as it was meant, in a column of `unit`: a prefix alone, capitals, or an Ω that a code page has lost."""
    base = (unit_scale(unit) or (1, ""))[1] or ""
    if base == "Ω" and re.fullmatch(r"[mkKM]?[O?R]", written):
        return written[:-1] + base
    alike = [name for name in _LADDERS.get(base, ()) if fold(name).replace("μ", "u") == fold(written).replace("μ", "u")]
    if len(alike) == 1 and not unit_scale(written):
        return alike[0]
    is_prefix = re.fullmatch("[pnuµμmkMG]", written) and written != base
    return written + base if is_prefix and base in _LADDERS and unit_scale(written + base) else written


def mended(cell: Cell, unit: str) -> Cell:
    """220p becomes 220 pF in a column of farads, and 52 dB becomes 52 in one of dB."""
    found = _NUMBER_AND_REST.fullmatch(cell) if isinstance(cell, str) and unit and len(cell) < 60 else None
    if not found:
        return cell
    if found[2].casefold() == unit.casefold() and not unit_scale(unit):
        return found[1]
    return cell if (meant := mended_unit(found[2], unit)) == found[2] else f"{found[1]} {meant}"
