"""A file's table together with what the user says of its columns."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from doe.text import fold, split_unit, suggest

from .headings import Heading, heading_of, squeezed, with_load_unit
from .request import ROLES, Request, stray_key
from .units import unit_of

_RATED = re.compile(r"\s*([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?)\s*([^\d.,\s].*|(?<=\s)1/min)?")
_SPEEDS = ("share", "rate of turning", "frequency", "velocity")
_QUANTITIES = {"time": ["time"], "duration": ["time", "share"], "T_amb": ["temperature"], "speed": _SPEEDS}


class Choice(NamedTuple):
    """A column, and its rated value in the column's own unit."""

    heading: Heading
    rated: float | None = None


def _named(text: str, headings: Sequence[Heading], loosely: bool) -> Heading | None:
    """The one column of this name. A unit in brackets after the name replaces the header's."""

    def spellings(each: Heading) -> tuple[str, ...]:
        return each.name, f"{each.name} [{each.unit}]", f"{each.name} ({each.unit})", each.written

    def only(matches: list[Heading]) -> Heading | None:
        if len(matches) > 1:
            raise ValueError(f"{text!r} could be any of {', '.join(repr(x.name) for x in matches)}: write it exactly.")
        return matches[0] if matches else None

    if not (text := text.strip()):
        return None
    found = next((each for each in headings if each.name == text), None)
    found = found or only([each for each in headings if fold(text) in map(fold, spellings(each))])
    if found or not loosely:
        return found
    name, unit = split_unit(text)
    if unit and not unit.isdigit() and (found := _named(name, headings, loosely)):
        return found._replace(unit=unit)
    key = squeezed(text)
    return only([each for each in headings if key and key in map(squeezed, (each.bare, *spellings(each)))])


def _in_column_unit(value: float, unit: str, heading: Heading) -> float:
    if not math.isfinite(value) or abs(value) < 1e-30:
        raise ValueError("the rated value must be a finite number other than 0.")
    if not unit:
        return value
    if not heading.unit:
        raise ValueError(
            f"the column states no unit. Give it, as in {heading.name} [{unit}]/{value:g} {unit}, "
            "or write the rated value as a bare number in the column's own unit."
        )
    rated, own = unit_of(unit), unit_of(heading.unit)
    if rated.quantity != own.quantity:
        raise ValueError(f"the column is in {heading.unit}, and {unit} does not convert to that.")
    return value * rated.factor / own.factor


def with_role_unit(heading: Heading, role: str) -> Heading:
    if role in ("load", "torque"):
        return with_load_unit(heading)
    return heading.with_unit_of(_QUANTITIES.get(role, ()))


def _choice(role: str, text: str, headings: Sequence[Heading]) -> Choice:
    """From "AC Power/5 kW". The name may hold slashes, and so may the unit."""
    if found := _named(text, headings, loosely=False):
        return Choice(with_role_unit(found, role))
    for slash in reversed([i for i, letter in enumerate(text) if letter == "/"]):
        if (rated := _RATED.fullmatch(text[slash + 1 :])) and (found := _named(text[:slash], headings, loosely=True)):
            if role in ("time", "duration", "T_amb"):
                raise ValueError(f"{role} has no rated value. For a unit, write it in brackets after the name.")
            if stray_key(text[slash:]):
                break
            heading = with_role_unit(found, role)
            return Choice(heading, _in_column_unit(float(rated[1]), (rated[2] or "").strip(), heading))
    if found := _named(text, headings, loosely=True):
        return Choice(with_role_unit(found, role))
    if stray := stray_key(text):
        raise ValueError(suggest("key after #", stray, ROLES))
    name, _, rest = text.rpartition("/")
    if _named(name, headings, loosely=True):
        raise ValueError(f"{rest!r} is no rated value. Write a number with a decimal point, as in {name}/7.5 kW.")
    raise ValueError(suggest("column", name if _RATED.fullmatch(rest) and name else text, [x.name for x in headings]))


class Log:
    """`chosen` has the columns that the user named, by role, and `free` all others. `notes` become warnings."""

    def __init__(self, table: pd.DataFrame, request: Request, written: Mapping[str, str]) -> None:
        self.table, self.request, self.notes = table, request, list[str]()
        units = table.attrs["units"]
        headings = [heading_of(name, units.get(name, ""), written.get(name, "")) for name in table]
        self.chosen: dict[str, Choice] = {}
        for role, text in request.choices.items():
            if role != "sheet" and (fold(text) != "none" or text in table):
                try:
                    self.chosen[role] = _choice(role, text, headings)
                except ValueError as error:
                    raise ValueError(f"{role}={text[:100]}: {error}") from None
        taken = {choice.heading.name for choice in self.chosen.values()}
        self.free = [each for each in headings if each.name not in taken]

    def is_open(self, *roles: str) -> bool:
        """Whether the user has said nothing of these roles, so that their columns are found by name."""
        return not any(role in self.request.choices for role in roles)

    def heading(self, role: str) -> Heading | None:
        return self.chosen[role].heading if role in self.chosen else None
