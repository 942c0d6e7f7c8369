"""A parameter is declared once, as a field of its model's frozen record."""

import difflib
import inspect
import numbers
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from typing import Any

from .quantity import format_quantity, parse_quantity

# In every model, the parameters of these names choose a part.
_PART_KEY = re.compile(
    r"V_R(_.)?|[VI]_rated|I_bridge|I_choke.*|n_(series|parallel)|choke.*|capacitor|device|diode|topology"
)
_STOCK = {  # assumptions
    "V_R": (
        2.5, 4, 6.3, 10, 16, 25, 35, 50, 63, 80, 100, 160, 200, 250, 315, 350, 400, 420, 450, 500, 550, 600, 630, 700,
        800, 900, 1000, 1100, 1200, 1300, 1500, 2000,
    ),
    "V_rated": (20, 25, 30, 40, 60, 80, 100, 150, 200, 250, 300, 400, 500, 600, 650, 800, 900, 1200, 1700, 3300, 6500),
    "I_rated": (
        1, 2, 3, 5, 8, 10, 12, 15, 20, 25, 30, 35, 40, 50, 60, 75, 100, 120, 150, 200, 300, 400, 450, 600, 900, 1200,
        1400, 1800, 2400, 3600,
    ),
}  # fmt: skip


def unknown_name(what: str, name: str, known: Iterable[str]) -> ValueError:
    """The error for a misspelt name, with the nearest real one."""
    by_key = {option.casefold(): option for option in known}
    close = difflib.get_close_matches(name[:100].casefold(), by_key, n=1, cutoff=0.5)
    options = ", ".join(list(by_key.values())[:12]) + (", ..." if len(by_key) > 12 else "")
    remedy = f"did you mean {by_key[close[0]]!r}?" if close else f"choose from {options}."
    return ValueError(f"unknown {what} {name[:100]!r}: {remedy}")


@dataclass(frozen=True)
class Parameter:
    """One input of a model. A default of None is derived from the others, or means "not used"."""

    name: str
    meaning: str
    default: Any
    unit: str = ""
    low: float | None = None
    high: float | None = None
    choices: tuple[str, ...] = ()
    integer: bool = False
    record: type | None = None  # a part, device or profile that can be given in place of a name or number
    scaled_by: str | None = None  # the parameter that applies a tolerance to this one without resizing the part
    sizes: bool = False  # it chooses a part, or parts are sized from it: another value is another design

    @property
    def stock(self) -> tuple[float, ...]:
        """The sizes in which a rating is usually sold; empty for any other parameter."""
        return _STOCK.get(self.name.rpartition(".")[2], ())

    @property
    def limits(self) -> str:
        """The allowed values, in words."""
        allowed = list(self.choices)
        if self.low is not None and self.high is not None:
            allowed.append(f"{format_quantity(self.low, self.unit)} to {format_quantity(self.high, self.unit)}")
        if self.record:
            device = "a JSON or XML file" if self.name.endswith("diode") else "a part number, a JSON or XML file"
            allowed.append(
                {"Device": device, "Profile": "a file", "Current": "a file"}.get(self.record.__name__, "a part number")
            )
        return ", ".join(allowed)

    def check(self, value: Any) -> Any:
        """The value as the model takes it. Raises ValueError for one that is not allowed."""
        if (value is None and self.default is None) or (self.record and isinstance(value, self.record)):
            return value
        if isinstance(value, str):
            value = self._from_text(value)
            if isinstance(value, str):
                return value
        is_number = type(value) is float or (isinstance(value, numbers.Real) and not isinstance(value, bool))
        if not is_number or self.low is None or self.high is None or not self.low <= value <= self.high:
            raise ValueError(f"{self.name} = {str(value)[:60]} is outside its limits: {self.limits}.")
        if self.integer and value != int(value):
            raise ValueError(f"{self.name} = {value} must be a whole number.")
        return int(value) if self.integer else float(value)

    def _from_text(self, text: str) -> str | float:
        for option in self.choices:
            if option.casefold() == text.strip().casefold():
                return option
        if self.low is not None and not (self.choices and text.strip()[:1].isalpha()):
            try:
                return parse_quantity(text, self.unit)
            except ValueError as error:
                raise ValueError(f"{self.name}: {error}") from None
        if self.choices:
            raise ValueError(f"{unknown_name(self.name, text, self.choices)} Allowed: {self.limits}.")
        raise ValueError(f"{self.name} = {text[:60]!r}: files and part numbers are looked up by studies.simulate.")


def declare(meaning: str, default: Any, **more: Any) -> Any:
    return field(default=default, metadata={"declared": Parameter("", meaning, default, **more)})


def number(default: float | None, unit: str, low: float, high: float, meaning: str, **more: Any) -> Any:
    """A field of a model's record: a quantity from low to high."""
    return declare(meaning, None if default is None else float(default), unit=unit, low=low, high=high, **more)


def count(default: int, low: int, high: int, meaning: str, **more: Any) -> Any:
    return declare(meaning, default, low=low, high=high, integer=True, **more)


def choice(default: str | None, choices: Iterable[str], meaning: str, **more: Any) -> Any:
    return declare(meaning, default, choices=tuple(choices), **more)


def declared(record: type) -> dict[str, Parameter]:
    """A converter's own parameters, and then those that it shares with others."""
    own = inspect.get_annotations(record)
    ordered = sorted(fields(record), key=lambda each: (each.name not in own, each.kw_only))
    found = {each.name: replace(each.metadata["declared"], name=each.name) for each in ordered}
    return {name: replace(each, sizes=True) if _PART_KEY.fullmatch(name) else each for name, each in found.items()}
