"""The units of a life test's columns, and values typed with a unit."""

import re
import unicodedata

import numpy as np
import pandas as pd

from doe.text import fold, resolve, split_unit

_SCALES = {"°C": (1.0, 273.15), "K": (1.0, 0.0), "°F": (5 / 9, 459.67)}  # kelvin = size · (value + offset)
_TEMPERATURES = {"°C": "c|celsius|centigrade", "K": "k|kelvins?", "°F": "f|fahrenheit"}
_TIMES = {
    "s": "s|secs?|seconds?", "min": "mins?|minutes?", "h": "h|hrs?|hours?|std|stunden", "kh": "kh|khrs?|khours?",
    "days": "d|days?", "weeks": "wks?|weeks?", "months": "months?", "years": "yrs?|years?",
    "cycles": "cyc|cycles?|zyklen", "kcycles": "k ?cyc|k(ilo)?[ -]?cycles?", "Mcycles": "mcyc|m(ega)?[ -]?cycles?",
}  # fmt: skip
_MULTIPLES = {"k": r"thousands?|k|1[ ,]?000s?|'?000s|10\^?3|1e3", "M": r"millions?|mio\.?|10\^?6|1e6"}
_SECONDS = {"s": 1, "min": 60, "h": 3600, "kh": 3.6e6, "days": 86400, "weeks": 604800, "years": 8760 * 3600}
_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "μ": 1e-6, "m": 1e-3, "k": 1e3, "M": 1e6, "G": 1e9, "": 1}
_QUANTITY = re.compile(r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,2})?) ?([^\d.,+-]\D{0,11})?")


def words(name: str) -> list[str]:
    """Of a name such as "T_mean" or "TempK"."""
    return re.findall(r"[^\W\d_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))


def _spelt(text: str, spellings: dict[str, str]) -> str | None:
    return next((unit for unit, pattern in spellings.items() if re.fullmatch(pattern, fold(text))), None)


def temperature_scale(unit: str) -> str | None:
    return _spelt(re.sub(r"^(degrees?|deg\.?|grad|[°˚o]) ?_?", "", fold(unit)), _TEMPERATURES)


def column(table: pd.DataFrame, name: str) -> tuple[str, str]:
    """The column that `name` means, and its unit: the header's, or else one that the name adds, as in "T [K]"."""
    found = resolve("column", name, table.columns)
    return found, table.attrs.get("units", {}).get(found) or split_unit(found)[1] or split_unit(name)[1]


def is_time(unit: str) -> bool:
    return _spelt(unit, _TIMES) is not None


def _multiple(name: str, unit: str) -> str | None:
    """Of "Cycles (thousands)", "Nf (x1000)" or "life [1000 h]"."""
    size, base = re.sub(r"^(in |[x×*] ?)", "", fold(unit)), time_unit(split_unit(name)[0], "")
    if (found := re.fullmatch(r"(.+?) (?:of )?([a-z]+)", size)) and is_time(found[2]):
        size, base = found[1], time_unit(name, found[2])
    elif not base and re.fullmatch(r"n ?f?", " ".join(words(split_unit(name)[0]))):
        base = "cycles"
    prefix = _spelt(size, _MULTIPLES)
    return prefix + base if prefix and prefix + base in _TIMES else None


def time_unit(name: str, unit: str) -> str:
    """As the header gives it, or as a name such as "hours" or "time_kh" does. Empty if neither tells."""
    if unit:
        return _spelt(unit, _TIMES) or _multiple(name, unit) or unit
    parts = words(name)
    telling = [part for i, part in enumerate(parts) if len(part) > 3 or 0 < i == len(parts) - 1 or "h" in part]
    return next(filter(None, (_spelt(part, _TIMES) for part in telling)), "")


def temperature_unit(name: str, unit: str, values: np.ndarray, warnings: list[str]) -> str:
    """°C, unless the header or the values show otherwise."""
    if unit:
        if scale := temperature_scale(unit):
            return scale
        raise ValueError(f"column {name} is in {unit}, and an Arrhenius law needs a temperature: °C, K or °F.")
    last, is_high = words(name)[1:][-1:], values.min() >= 273
    named = temperature_scale(last[0]) if last else temperature_scale(name) if len(name) > 3 else None
    if named == "°F":
        warnings.append(f"{name} is taken to be in °F, by its name. If it is not, name it as '{name} [°C]'.")
    if named and (named != "K" or values.min() > 200):
        return named
    if not is_high:
        return "°C"
    if np.isin(np.round(values % 5, 2), (3, 3.1, 3.15, 3.16, 3.2)).all():  # round figures in °C, plus 273
        warnings.append(f"{name} is taken to be in kelvin, by its values. If it is not, name it as '{name} [°C]'.")
        return "K"
    raise ValueError(
        f"column {name} runs from {values.min():g} to {values.max():g}, which could be kelvin or °C. "
        f"Name it with its unit: '{name} [K]' or '{name} [°C]'."
    )


def kelvin(value: np.ndarray, unit: str) -> np.ndarray:
    size, offset = _SCALES[unit]
    return size * (value + offset)


def convert_temperature(value: float, unit: str, to: str) -> float:
    size, offset = _SCALES[to]
    return round(float(kelvin(np.array(value), unit)) / size - offset, 9)


def quantity(value: float | str) -> tuple[float, str]:
    """The number and the unit in "0.4 kV"."""
    found = _QUANTITY.fullmatch(" ".join(str(value).replace("−", "-").split()))
    if not found:
        raise ValueError(f"{str(value)[:60]!r} is not a number. Write it as in 400, 0.4 kV or 55 °C.")
    return float(found[1]), found[2] or ""


def _readings(unit: str) -> dict[str, float]:
    """Each base unit that this may be a multiple of."""
    unit = re.sub("(?i)ohms?", "Ω", unicodedata.normalize("NFKC", unit))
    if (time := _spelt(unit, _TIMES)) in _SECONDS:
        return {"s": _SECONDS[time]}
    if (scale := temperature_scale(unit)) and unit != "F":  # a swing; a bare F is the farad
        return {"k": _SCALES[scale][0]}
    return {fold(unit[len(prefix) :]): size for prefix, size in _PREFIXES.items() if unit.startswith(prefix)}


def convert(number: float, unit: str, to: str, name: str) -> float:
    """The number in the unit of column `name`. Temperatures are differences."""
    if not unit or unit == to:
        return number
    given = _readings(unit)
    if not to:
        if set(given.values()) == {1}:
            return number
        raise ValueError(f"column {name} has no unit to convert {unit} to. Give a bare number, as the column has.")
    for base, size in _readings(to).items():
        if base and base in given:
            return float(f"{number * given[base] / size:.14g}")
    raise ValueError(f"column {name} is in {to}, which {unit} cannot be converted to.")


def with_unit(value: float, unit: str | None) -> str:
    digits = f"{float(f'{value:.5g}'):.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.5g}"
    return f"{digits} {unit or ''}".strip()
