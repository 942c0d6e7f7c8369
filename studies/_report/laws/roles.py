"""What a column of a life test is, by its name and its unit."""

import re

from circuits import parse_quantity
from doe.text import fold

ROLES = {"capacitor": ("temperature", "voltage"), "switch": ("swing", "temperature", "heating")}
UNITS = {"temperature": "°C", "voltage": "V", "swing": "K", "heating": "s", "rated": "V", "dies": ""}
DEGREES = {"°C": (1, 0), "K": (1, -273.15), "°F": (5 / 9, -160 / 9)}  # °C = size · value + offset
OF_RATING = {"pu": 1.0, "p.u.": 1.0, "%": 100.0}  # the rated voltage, in a column that is a share of it
LOWEST_VOLTS = 5.0  # a voltage column with no unit that stays below this could as well be in kV, or a share
# Of a name whose words are parted by single spaces
_NAMES = {
    "swing": r"\b(d ?tv?j?|delta ?tv?j?|δ ?tv?j?|∆ ?tv?j?|swing)\b",
    "heating": r"\b(t ?on|on ?time|heating|t ?heat)\b",
    "voltage": r"^[uv]( ?(dc|test|op|applied|bias|ratio|rel|pu|[uv] ?[rn]))?$|\b(volts?|voltage|spannung)\b",
    "current": r"^i( ?(rms|ac|r|ripple))?$|\b(current|ripple|amps?)\b",
}
SHARE = r"ratio|\brel|\bpu\b|[uv] [uv] ?[rn]\b"
_NOT_JUNCTION = r"case|sink|amb|cool|water|oven|\bt ?[cahs] ?(max|min)?\b"
_ENDS = {1: r"(max|maximum|peak|high|hot)\b", -1: r"(min|minimum|low|cold)\b"}


def spelt(name: str) -> str:
    return " ".join(re.findall(r"[^\W\d_]+|∆", fold(name)))


def size_in(unit: str, wanted: str) -> float | None:
    """What one of a column's unit is in the wanted one; None if it is of another quantity."""
    if wanted == "K" and fold(unit) in ("°f", "degf"):
        return 5 / 9
    try:
        return parse_quantity(
            f"1 {({'sec': 's', 'volt': 'V', 'volts': 'V', 'kv': 'kV'}).get(fold(unit), unit)}", wanted
        )
    except ValueError:
        return None


def role_of(name: str, unit: str) -> str | None:
    """A unit of voltage or current is enough. Kelvin and seconds could be of several things, so they need a name."""
    if unit and (sure := next((role for role, x in (("voltage", "V"), ("current", "A")) if size_in(unit, x)), None)):
        return sure
    role = next((role for role, pattern in _NAMES.items() if re.search(pattern, spelt(name))), None)
    fits = not unit or role == "current" or (role == "voltage" and unit in OF_RATING)
    return role if role and (fits or size_in(unit, UNITS[role])) else None


def end_of_swing(name: str) -> int | None:
    """1 for a junction's highest temperature, −1 for its lowest, 0 for the middle, and None for another thing's."""
    if re.search(_NOT_JUNCTION, spelt(name)):
        return None
    return next((side for side, pattern in _ENDS.items() if re.search(pattern, spelt(name))), 0)
