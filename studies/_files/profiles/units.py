"""Units as loggers spell them."""

import math
import re
from typing import NamedTuple

from doe.text import fold
from studies._files.cells import unit_scale


class Unit(NamedTuple):
    """A value in base units is (value - zero) · factor. Those of time are hours, and of temperature °C."""

    quantity: str
    factor: float = 1.0
    zero: float = 0.0


HOURS_IN = {"day": 24.0, "week": 168.0, "month": 730.0, "year": 8760.0}
_FOOT_POUND = 0.3048 * 0.45359237 * 9.80665  # N·m, by the definitions of the foot, the pound and standard gravity
_SPELLINGS = {
    Unit("share"): "pu p.u. p.u fraction share -",
    Unit("share", 0.01): "% pct percent perc",
    Unit("temperature"): "c celsius celcius centigrade",
    Unit("temperature", 5 / 9, 32): "f fahrenheit",
    Unit("temperature", 1, 273.15): "k kelvin",
    Unit("time", 1 / 3.6e12): "ns",
    Unit("time", 1 / 3.6e9): "us μs",
    Unit("time", 1 / 3.6e6): "ms msec millis milliseconds",
    Unit("time", 1 / 3600): "s sec secs second seconds",
    Unit("time", 1 / 60): "min mins minute minutes",
    Unit("time"): "h hr hrs hour hours",
    Unit("time", 24): "d day days",
    Unit("time", 168): "week weeks",
    Unit("time", 730): "month months",
    Unit("time", 8760): "y yr year years",
    Unit("power"): "w watt watts",
    Unit("power", 1e3): "kw kilowatt kilowatts",
    Unit("power", 550 * _FOOT_POUND): "hp",
    Unit("apparent power"): "va",
    Unit("apparent power", 1e3): "kva",
    Unit("apparent power", 1e6): "mva",
    Unit("current"): "a amp amps ampere amperes arms",
    Unit("torque"): "nm",
    Unit("torque", 1e3): "knm",
    Unit("torque", _FOOT_POUND): "lbft lbfft ftlb ftlbf",
    Unit("rate of turning", math.pi / 30): "rpm 1/min r/min u/min min1 rev/min",
    Unit("rate of turning"): "rad/s",
    Unit("frequency"): "hz",
    Unit("velocity"): "m/s mps",
    Unit("velocity", 1 / 3.6): "km/h kmh kph",
    Unit("velocity", 0.44704): "mph",
}
_KNOWN = {name: unit for unit, names in _SPELLINGS.items() for name in names.split()}
_QUANTITY_OF_BASE = {"W": "power", "A": "current", "Hz": "frequency"}
_PER = re.compile(
    r"(?:/|\bper\b|\ba\b) ?(d|day|w|wk|week|month|a|y|yr|year|annum)\b|\b(annual|yearly|daily|weekly|p\.? ?a)\b"
)
_PERIOD_OF_INITIAL = {"d": "day", "w": "week", "m": "month", "a": "year", "y": "year", "p": "year"}


def known_unit(text: str) -> Unit | None:
    """One that a profile's columns are commonly in."""
    spelt = re.sub(r"^(degrees?|deg\.?|[°º*\ufffd]|o(?= ?.$))|[ _·⋅*]|(?<=\w)[-−](?=\w)", "", fold(text))
    if text.strip() in ("MW", "mW", "mA", "kA"):  # their case matters
        factor, base = unit_scale(text.strip()) or (1.0, "")
        return Unit(_QUANTITY_OF_BASE[base or ""], factor)
    return _KNOWN.get(spelt) or _KNOWN.get(spelt.replace(".", "")) or (Unit("share", 0.01) if "%" in spelt else None)


def unit_of(text: str) -> Unit:
    """Any unit. One that is unknown is a quantity of its own, so it converts only to itself."""
    if known := known_unit(text):
        return known
    factor, base = (text and unit_scale(text)) or (1.0, None)
    if base in ("s", "h"):
        return Unit("time", factor / (3600 if base == "s" else 1))
    return Unit(_QUANTITY_OF_BASE.get(base, base), factor) if base else Unit(f"in {fold(text)}")


def split_period(text: str) -> tuple[str, str | None]:
    """The words of "h/year" or "hours per day" without their period, and that period."""
    words = fold(text.replace("_", " "))
    found = _PER.search(words)
    if not found:
        return text, None
    return (words[: found.start()] + words[found.end() :]).strip(), _PERIOD_OF_INITIAL[(found[1] or found[2])[0]]
