"""The conditions that stayed the same in a test, and the middle of a junction's swing from one of its ends."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING

import pandas as pd

from doe.text import fold, split_unit

from .roles import DEGREES, LOWEST_VOLTS, OF_RATING, ROLES, SHARE, UNITS, end_of_swing, role_of, size_in, spelt

if TYPE_CHECKING:
    from doe import LifeFit

_SCALES = {"c": "°C", "degc": "°C", "k": "K", "f": "°F", "degf": "°F"}
_TEMPERATURE = r"^t ?(v?j|[acm]|amb|core|hot|test|oven)? ?(m|mean|avg|max|min)?$|\b(temp|oven|chamber|ambient)"
_RATING = r"rated|rating|\bnom|nenn|limit|^[tuv] ?[rn]$"
_NOT_OF_THE_CAN = r"ripple|rms|\b[uv]? ?(ac|pp)\b|surge|rise|^[tuv] ?(max|min)$"
_OTHER_STRESS = r"\b(rh|humid|feuchte|pressure|vibration)"


def _scale(unit: str) -> str | None:
    return _SCALES.get(re.sub("[°˚ ]", "", fold(unit)))


def _stress(name: str, unit: str) -> str | None:
    """None for a column that is no stress."""
    words = spelt(name := split_unit(name)[0])
    if re.search(_RATING, words) and unit not in OF_RATING:
        return None
    if role := role_of(name, unit):
        return role
    if (_scale(unit) and unit != "F") or (not unit and re.search(_TEMPERATURE, words)):
        return "temperature"
    if not unit and re.search(r"\bbias\b", words):
        return "voltage"
    return "other" if re.search(_OTHER_STRESS, words) else None


def _value(role: str, name: str, value: float, unit: str) -> float | None:
    """In the models' unit, if the column's tells that."""
    if role == "temperature":
        if not (scale := _scale(unit) if unit else "°C" if value < 273 else None):
            return None
        return DEGREES[scale][0] * value + DEGREES[scale][1]
    if not unit:
        return None if role == "voltage" and (value < LOWEST_VOLTS or re.search(SHARE, spelt(name))) else value
    return value * size if (size := size_in(unit, UNITS[role])) else None


def _is_followed(part: str, role: str, name: str) -> bool:
    if part == "capacitor":
        return not re.search(_NOT_OF_THE_CAN, spelt(split_unit(name)[0]))
    return role != "temperature" or end_of_swing(name) is not None


def _caution(part: str, role: str, text: str) -> str:
    if (part, role) == ("capacitor", "current"):
        return (
            f"{text} throughout, and its heat is not in tested_T. If it flowed in the test, add the core's rise to "
            "tested_T, or fit the core's temperature. Else the models count that heat twice, and err short."
        )
    if role in ROLES[part]:
        return f"{text} throughout, and the lines do not use it. If it is the {role}, give it as --law {role}=VALUE."
    return f"{text} throughout. The models do not follow it, so the lines hold only for that value."


def constants_of(
    fit: "LifeFit",
    part: str,
    fitted: Mapping[str, str],
    told: Mapping[str, str],
    constants: dict[str, float],
    notes: list[str],
    warnings: list[str],
) -> dict[str, str]:
    """Adds the table's constant columns to the user's `constants`. Returns those that it took, by role."""
    roles = {name: _stress(name, unit) for name, (_, unit) in fit.constants.items()}
    sources = dict(told)
    for role in (role for role in ROLES[part] if role not in {*fitted, *told, *constants}):
        names = [x for x in roles if roles[x] == role and x not in told.values() and _is_followed(part, role, x)]
        if (part, role) == ("switch", "temperature"):
            names = [x for x in names if not end_of_swing(x)] or names[:1]
        if len(names) == 1 and _value(role, names[0], *fit.constants[names[0]]):
            sources[role] = names[0]
    texts = {name: f"{name} is {value:g} {unit}".strip() for name, (value, unit) in fit.constants.items()}
    for role, name in sources.items():
        if (value := _value(role, name, *fit.constants[name])) is None:
            raise ValueError(f"{texts[name]}, which does not tell the {role} in {UNITS[role]}. Give it as a number.")
        constants[role] = value
        notes.append(f"{texts[name]} throughout, and is taken as the test's {role}.")
    for name, kind in roles.items():
        if not kind or name in sources.values() or (not fit.constants[name][0] and kind not in ROLES[part]):
            continue
        is_known = kind in constants and _value(kind, name, *fit.constants[name]) == constants[kind]
        is_whole_rating = kind == "voltage" and fit.constants[name][0] == OF_RATING.get(fit.constants[name][1])
        is_beside = (part, kind) == ("switch", "temperature") and kind in {*fitted, *sources}
        if not (is_known or is_whole_rating or is_beside):
            warnings.append(_caution(part, kind, texts[name]))
    return sources


def middle_of_swing(
    fit: "LifeFit",
    fitted: Mapping[str, str],
    sources: Mapping[str, str],
    constants: dict[str, float],
    notes: list[str],
    warnings: list[str],
) -> "LifeFit":
    """Where the temperature is the junction's highest or lowest: fits again against the middle, or moves a constant."""
    name, swing = fitted.get("temperature") or sources.get("temperature"), fitted.get("swing")
    if name and end_of_swing(name) is None:
        warnings.append(f"{name} is taken as the middle of the junction's swing, though its name says otherwise.")
    if not name or not (side := end_of_swing(name)):
        return fit
    formula = f"{name} {'−' if side > 0 else '+'} swing / 2"
    if not swing and "swing" not in constants:
        raise ValueError(f"the models take the middle of the swing, {formula}. Give the swing, as in --law swing=80.")
    kelvin = (size_in(unit, "K") or 1.0) if (unit := fit.units.get(swing or "")) else 1.0
    if name not in fit.ranges:
        constants["temperature"] -= side * (kelvin * fit.ranges[swing][0] if swing else constants["swing"]) / 2
        notes.append(f"cycling_T_mean is {formula}.")
        if swing:
            warnings.append(
                f"With {name} held, the middle of the swing moved with {swing}, so cycling_swing_exponent holds the "
                f"effect of both. At smaller swings the life errs {'short' if side > 0 else 'long'}. "
                f"To part the two, test at a second {name}."
            )
        return fit

    def centred(stresses: pd.DataFrame) -> pd.DataFrame:
        half = (kelvin * stresses[swing] if swing else constants["swing"]) / 2
        return stresses.assign(**{name: stresses[name] - side * half / DEGREES[fit.units[name]][0]})

    try:
        again = fit.refit(centred)
    except ValueError as error:
        raise ValueError(
            f"the models take the middle of the swing, {formula}, and with that as {name}: {error}"
        ) from None
    notes.append(
        f"The law is fitted again against the middle of the swing, {formula}, so its figures differ from those above."
    )
    warnings += [each for each in again.warnings if each not in fit.warnings]
    return again
