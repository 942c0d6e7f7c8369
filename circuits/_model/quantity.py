"""Numbers written with units, such as "4.7 mF", "470uF" and "100 kh"."""

import math
import re
import unicodedata
from decimal import Decimal

_PREFIXES = {
    "": "1",
    "p": "1e-12",
    "n": "1e-9",
    "u": "1e-6",
    "U": "1e-6",
    "μ": "1e-6",
    "m": "1e-3",
    "k": "1e3",
    "K": "1e3",
    "M": "1e6",
    "G": "1e9",
}
_PREFIXED = {unit: unit for unit in ("Hz", "F", "H", "V", "A", "W", "Ω", "s", "h", "m", "J", "K/W", "J/K")} | {
    "hz": "Hz", "HZ": "Hz", "ohm": "Ω", "Ohm": "Ω", "ohms": "Ω", "Ohms": "Ω", "v": "V", "w": "W", "f": "F",
    "Vdc": "V", "VDC": "V", "Vac": "V", "Vrms": "V", "Arms": "A",
}  # fmt: skip
_UNITS = {prefix + text: (unit, scale) for prefix, scale in _PREFIXES.items() for text, unit in _PREFIXED.items()}
_UNITS |= dict.fromkeys(("°C", "oC", "degC", "C"), ("°C", "1")) | dict.fromkeys(("°C/W", "C/W"), ("K/W", "1"))
_UNITS |= dict.fromkeys(("hours", "hour", "hrs", "hr"), ("h", "1")) | dict.fromkeys(("USD", "$"), ("USD", "1"))
_UNITS |= dict.fromkeys(("years", "year", "yr", "y"), ("h", "8760")) | dict.fromkeys(("days", "day", "d"), ("h", "24"))
_UNITS |= {"K": ("K", "1"), "%": ("", "0.01"), "cm": ("m", "0.01"), "in": ("m", "0.0254"), "min": ("s", "60")}
_UNITS |= {"m/s": ("m/s", "1"), "fpm": ("m/s", "0.00508"), "mm2": ("m2", "1e-6"), "m2": ("m2", "1")}
_UNITS |= {"m3": ("m3", "1"), "cm3": ("m3", "1e-6")} | dict.fromkeys(("L", "l", "dm3"), ("m3", "1e-3"))
_UNITS |= dict.fromkeys(("USD/kWh", "$/kWh"), ("USD/kWh", "1"))
_UNITS |= {"eV": ("eV", "1"), "meV": ("eV", "1e-3")}
_UNITS |= dict.fromkeys(("A2s", "A2·s"), ("A2s", "1"))
_UNITS |= {f"{prefix}{x}·s": (f"{x}·s", scale) for prefix, scale in _PREFIXES.items() for x in "VA"}
_UNITS |= {f"{x}/{prefix}s": (f"{x}/s", str(1 / Decimal(_PREFIXES[prefix]))) for prefix in ("", *"muμn") for x in "VAW"}
del _UNITS["MF"], _UNITS["Mf"]  # on old parts that means microfarads
_QUANTITY = re.compile(r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?) ?(.*)", re.DOTALL)


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).replace("−", "-").split())


def split_quantity(text: str) -> tuple[float, str | None]:
    """The value in base units, and the unit; None for a bare number. Raises ValueError for other text."""
    found = _QUANTITY.fullmatch(_plain(text)) if len(text) <= 100 else None
    if found and (not found[2] or found[2] in _UNITS):
        unit, scale = _UNITS.get(found[2], (None, "1"))
        value = float(Decimal(found[1]) * Decimal(scale))
        if math.isfinite(value):
            return value, unit
    hint = " Write a decimal point, and no thousands separator." if re.search(r"\d[, ]\d", text[:100]) else ""
    raise ValueError(f"{text[:60]!r} is not a number, or a number with a unit such as '4.7 mF'.{hint}")


def parse_quantity(text: str, unit: str | None = None) -> float:
    """The value of `text` in base units. Given `unit`, other units are refused and a bare prefix ("4.7k") is read."""
    if unit is None:
        return split_quantity(text)[0]
    unit = _plain(unit)
    found = _QUANTITY.fullmatch(_plain(text[:100]))
    if found and found[2] in _PREFIXES and found[2] not in ("", "K", unit):
        return split_quantity(text.strip() + "V")[0]
    value, written = split_quantity(text)
    if written is None or written == unit or (written, unit) == ("°C", "K"):
        return value
    if (written, unit) in (("s", "h"), ("h", "s")):
        return value / 3600 if unit == "h" else value * 3600
    if (written, unit) == ("h", "years"):
        return value / 8760
    raise ValueError(f"{text!r} is in {written or 'percent'}, where {unit or 'a plain number'} is needed.")


def format_quantity(value: float, unit: str = "") -> str:
    """Four significant digits, with an SI prefix where engineers use one."""
    if unit in ("Hz", "F", "H", "Ω", "W", "s") and value and 1e-12 <= abs(value) < 1e12:
        power = math.floor(math.log10(abs(float(f"{value:.4g}"))) / 3)
        return f"{value / 1000**power:.4g} {['p', 'n', 'µ', 'm', '', 'k', 'M', 'G', 'T'][power + 4]}{unit}"
    number = f"{float(f'{value:.4g}'):,.0f}" if 9999 < abs(value) < 1e10 else f"{value:.4g}"
    return f"{number} {unit}".strip()
