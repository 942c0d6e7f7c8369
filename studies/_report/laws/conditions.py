"""What kind of test a fit is of, and what each of its stresses is, by units and names or by the user's word."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from circuits import parse_quantity
from doe.text import resolve

from .constants import constants_of, middle_of_swing
from .roles import DEGREES, LOWEST_VOLTS, OF_RATING, ROLES, SHARE, UNITS, end_of_swing, role_of, size_in, spelt

if TYPE_CHECKING:
    from doe import LifeFit

_OF_THE_UNIT = {"capacitor": "rated", "switch": "dies"}  # no stress, but a figure of what was tested
_HOURS = {"s": 1 / 3600, "min": 1 / 60, "h": 1, "kh": 1e3, "days": 24, "weeks": 168, "months": 730, "years": 8760}
_CYCLES = {"cycles": 1, "kcycles": 1e3, "Mcycles": 1e6}


class Conditions(NamedTuple):
    """`columns` and `references` are by role, the latter in the models' units. `at` is that point in the columns'.

    `fit` is the test's, or that against the middle of the junction's swing where the test has one of its ends.
    """

    part: str
    columns: dict[str, str]
    references: dict[str, float]
    at: dict[str, float]
    time_scale: float  # hours or cycles in a unit of the fit's time
    dies: float
    notes: list[str]
    warnings: list[str]
    fit: "LifeFit"


def _told(text: str, fit: "LifeFit") -> tuple[str | None, dict[str, str], dict[str, float]]:
    """The part, the columns by role, and the values that stayed the same."""
    part, columns, constants = None, dict[str, str](), dict[str, float]()
    for item in filter(str.strip, text.split(",")):
        name, is_pair, value = map(str.strip, item.partition("="))
        if not is_pair:
            part = resolve("part in --law", name, ROLES)
            continue
        role = resolve("condition in --law", name, UNITS)
        if value in (known := [*fit.ranges, *fit.constants]) or not re.match(r"[-+−.0-9]", value):
            if not known:
                raise ValueError(f"no column is fitted or has one value throughout. Give the {role} as a number.")
            columns[role] = resolve("fitted or constant column", value, known)
        else:
            constants[role] = parse_quantity(value, UNITS[role])
    return part, columns, constants


def _columns(fit: "LifeFit", told: Mapping[str, str]) -> dict[str, str]:
    """Each role's column."""
    for role, column in told.items():
        if role in _OF_THE_UNIT.values() or (role == "temperature") != (column == fit.arrhenius):
            raise ValueError(
                f"{column} cannot be the {role}: the temperature is --arrhenius's, and the rest --power's."
            )
    if len(set(told.values())) < len(told):
        raise ValueError("--law names one column for two things.")
    found = {"temperature": fit.arrhenius} if fit.arrhenius else {}
    for name in (name for name in fit.exponents if name not in told.values()):
        if (role := role_of(name, fit.units.get(name, "")) or "") and role not in told:
            if role in found:
                raise ValueError(f"{found[role]} and {name} could each be the {role}. Say which: --law {role}={name}.")
            found[role] = name
    return found | dict(told)


def _part(unit: str, roles: set[str], time: str) -> str:
    if unit in _HOURS and not roles & {"swing", "heating"}:
        return "capacitor"
    if roles & {"swing", "heating", "dies"} or (unit in _CYCLES and "voltage" not in roles):
        return "switch"
    if roles & {"voltage", "rated"}:
        return "capacitor"
    raise ValueError(
        f"{time} could be a capacitor's hours or a switch's power cycles. Say which: --law capacitor or --law switch."
    )


def _time_scale(fit: "LifeFit", part: str, notes: list[str]) -> float:
    scales, usual, words = (_HOURS, "h", "hours") if part == "capacitor" else (_CYCLES, "cycles", "cycles")
    if not (unit := fit.units.get(fit.time, "")):
        notes.append(f"{fit.time} has no unit, and is taken as {words}. If it is not, give its unit in its header.")
    elif unit not in scales:
        raise ValueError(f"a {part}'s law is in {words}, and {fit.time} is in {unit}. Fit a column of {words}.")
    return scales[unit or usual]


def _reference(fit: "LifeFit", role: str, column: str, notes: list[str]) -> tuple[float, float | None]:
    """The mildest that was tested, in the column's unit and in the models'. The rated voltage needs no figure."""
    unit, (lowest, highest), wanted = fit.units.get(column, ""), fit.ranges[column], UNITS[role]
    if role == "temperature":
        size, offset = DEGREES[unit]
        return lowest, size * lowest + offset
    if role == "voltage" and (
        unit in OF_RATING or (not unit and highest < LOWEST_VOLTS and re.search(SHARE, spelt(column)))
    ):
        notes.append(f"{column} is taken as a share of the rated voltage, at which tested_B10 holds.")
        return OF_RATING.get(unit, 1.0), None
    if not unit and role == "voltage" and (highest < LOWEST_VOLTS or re.search(SHARE, spelt(column))):
        raise ValueError(
            f"{column} could be in volts or a share of the rating. Name it '{column} [V]', [kV], [pu] or [%]."
        )
    if not unit:
        notes.append(f"{column} has no unit, and is taken as the {role} in {wanted}.")
    if not (scale := size_in(unit, wanted) if unit else 1.0):
        raise ValueError(f"{column} is in {unit}, so it cannot be the {role}, which is in {wanted}.")
    return lowest, lowest * scale


def _held(fit: "LifeFit", part: str, name: str, is_told: bool, notes: list[str]) -> float:
    """A stress that the models do not follow stays at the fit's own point. Its unit shows that, or the user's word."""
    unit = fit.units.get(name, "")
    if part == "capacitor" and role_of(name, unit) == "current":
        raise ValueError(
            f"{name} is a current, and the models age a can by the heat of its ripple, which would then count twice. "
            f"Fit the core's temperature with --arrhenius, and leave {name} out."
        )
    roles = [role for role in ROLES[part] if role != "temperature"]
    could_be_followed = not unit or unit in OF_RATING or any(size_in(unit, UNITS[role]) for role in roles)
    if not fit.at or (could_be_followed and not is_told):
        options = " or ".join(f"--law {role}={name}" for role in roles)
        raise ValueError(
            f"it is not clear what {name} is to a {part}. Say so with {options}. If it is something else, hold it at "
            f"one value with --at and --law {part}."
        )
    notes.append(f"The models do not follow {name}, so these lines hold only for {name} = {fit.at[name]:g}.")
    return fit.at[name]


def conditions_of(fit: "LifeFit", text: str) -> Conditions:
    """Raises ValueError with what the user must say."""
    named, told, constants = _told(text, fit)
    steady = {role: told.pop(role) for role in list(told) if told[role] in fit.constants}
    columns, notes, warnings = _columns(fit, told), list[str](), list[str]()
    part = named or _part(fit.units.get(fit.time, ""), {*columns, *constants, *steady}, fit.time)
    if foreign := sorted({*told, *constants, *steady} - {*ROLES[part], _OF_THE_UNIT[part]}):
        raise ValueError(f"a {part}'s law has no {foreign[0]}. It takes {', '.join(ROLES[part])}.")
    columns = {role: x for role, x in columns.items() if role in ROLES[part]}
    if both := sorted(columns.keys() & {*constants, *steady}):
        raise ValueError(f"the {both[0]} is the column {columns[both[0]]}, so it has no one value: leave that out.")
    sources = constants_of(fit, part, columns, steady, constants, notes, warnings)
    dies = constants.pop("dies", 1.0)
    if part == "switch" and fit.arrhenius and "temperature" not in told and end_of_swing(fit.arrhenius) is None:
        raise ValueError(
            f"the models take the middle of the junction's swing, and {fit.arrhenius} seems to be another temperature. "
            f"Fit a column of that middle, or say that it is one: --law temperature={fit.arrhenius}."
        )
    time_scale = _time_scale(fit, part, notes)
    at = {name: _held(fit, part, name, bool(named), notes) for name in fit.ranges if name not in columns.values()}
    if part == "switch":
        fit = middle_of_swing(fit, columns, sources, constants, notes, warnings)
    for role, column in columns.items():
        at[column], reference = _reference(fit, role, column, notes)
        constants |= {} if reference is None else {role: reference}
    if (rated := constants.pop("rated", None)) is not None and "voltage" in columns and "voltage" in constants:
        at[columns["voltage"]] *= rated / constants.pop("voltage")
        notes.append(
            f"tested_B10 holds at the rated {rated:g} V. A can of another rating is taken to last as long at its own."
        )
    elif "voltage" in columns and "voltage" in constants:
        notes.append("These hold for cans of the tested rating. To let a study vary V_R, give that: --law rated=450.")
    return Conditions(part, columns, constants, at, time_scale, dies, notes, warnings, fit)
