"""What a column's header says: its words, its unit, and so what it holds."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from doe.text import fold, split_unit

from .units import known_unit, unit_of

AMBIENT = (
    "tamb", "ambient", "ambienttemperature", "ambienttemp", "tambient", "ta", "drybulb", "drybulbtemperature",
    "airtemperature", "tempair", "tair", "t2m", "temperature", "temp",
)  # fmt: skip
LOAD = ("load", "loading", "loadfactor", "loadfraction", "motorload", "outputload", "loadlevel", "power")
TORQUE = ("torque", "motortorque", "shafttorque", "loadtorque")
SPEED = ("speed", "motorspeed", "shaftspeed")
TIME = ("timestamp", "datetime", "time", "hour", "hours", "minute", "minutes", "seconds", "day", "t")
_STATION_AIR = re.compile(
    r"((avg|tower|deck|outdoor|outside|air|ambient|dry bulb)[ _])*temp(erature)?"
    r"[ _]*(@|at)?[ _]*((?P<height>[0-9]{1,3}(\.[0-9])?) ?m)?"
)
_LOGGED_AIR = re.compile(
    r"(avg |mean )?(((amb|ambient|air|outdoor|outside|external) )+(t|tc|tf|temp|temperature)"
    r"|(t|temp|temperature) (amb|ambient|air|out|outdoor|outside)|tamb|tair|airtemp|airtc|temp(?! [0-9]))"
    r"( (deg|c|f|k|degc|degf|avg|mean|m|[0-9]+))*"
)
_TEMPERATURE = re.compile(r"\b(p?temp\w*|amb\w*|tc)\b")
_LOAD_WORDS = re.compile(
    r"\b(\w*power|pwr|\w*load|loading|demand|current|amps?|\w*torque|trq|[pi] ?(ac|dc|out|rms)|\w*leistung)\b"
)
_NO_LOAD = re.compile(r"\b(factor|status|state|flag|limit|source|direction|uncert\w*)\b")
_SECOND_BEST = re.compile(r"\b(dc|pdc|idc|reactive|theoretical|min|max|std)\b")
_LOAD_QUANTITIES = ("power", "apparent power", "torque", "current")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|[0-9]+")


class Heading(NamedTuple):
    """`name` is the column's in the table, and `bare` that without a unit. `written` is the file's own, if longer."""

    name: str
    bare: str
    unit: str
    written: str = ""

    @property
    def key(self) -> str:
        # A lone T is a temperature, and a lone t a time.
        return "temp" if self.bare == "T" else squeezed(self.bare)

    @property
    def words(self) -> str:
        """Apart and in lower case: "air tc avg" for AirTC_Avg."""
        return " ".join(_WORD.findall(self.bare)).casefold()

    def with_unit_of(self, quantities: Collection[str]) -> "Heading":
        """With the unit that stands among its words, as in time_s or "Temp, °F", if it has none in brackets."""
        parts = re.split(r"([ _,]+|(?<![ _]km)(?<![ _]m)(?<!rad)/(?!m[2²^]))", self.bare)  # km/h and W/m2 are one
        for i in range(len(parts) - 1, 0, -2):
            unit = known_unit(parts[i]) if parts[i] != "-" else None
            if unit and unit.quantity in quantities and not self.unit:
                start = i - 3 if i > 2 and fold(parts[i - 2]) in ("deg", "in") else i - 1
                return self._replace(bare="".join(parts[:start] + parts[i + 1 :]), unit=parts[i])
        return self


def squeezed(text: str) -> str:
    return re.sub(r"[\W_]", "", fold(text))


def heading_of(name: str, unit: str = "", written: str = "") -> Heading:
    """`unit` is the one that the table's reader has taken from the name, if it knew it."""
    bare, bracketed = split_unit(name)
    if bracketed.isdigit() or (unit and bracketed != unit):  # Temp(2) is the second sensor
        bare, bracketed = name, ""
    if not (unit or bracketed) and (percent := re.search(r"(?i)%|\bpercent(age)?\b", bare)):
        bare, bracketed = bare.replace(percent[0], " ").strip(), "%"
    return Heading(name, bare, unit or bracketed, written)


def find(headings: Sequence[Heading], keys: Iterable[str], quantity: str = "") -> Heading | None:
    """The first of `keys` that a column is named, with or without a unit of `quantity` after it."""
    with_units = [each.with_unit_of([quantity]) for each in headings] if quantity else []
    by_key = {each.key: each for each in reversed([*headings, *with_units])}
    if quantity == "share":
        by_key = {key.removesuffix("pu"): each for key, each in by_key.items()} | by_key
    return next((by_key[key] for key in keys if key in by_key), None)


def ambients(headings: Sequence[Heading]) -> list[Heading]:
    """The columns that could be the air's temperature, best first; of several heights, the nearest to 2 m."""
    headings = [each.with_unit_of(["temperature"]) for each in headings]
    named = [each for key in AMBIENT for each in headings if each.key == key]
    stations = {each: found for each in headings if (found := _STATION_AIR.fullmatch(fold(each.bare)))}
    by_height = sorted(stations, key=lambda each: abs(float(stations[each]["height"] or 2) - 2))
    logged = [each for each in headings if _LOGGED_AIR.fullmatch(each.words)]
    if named and named[0].key in ("temp", "temperature"):  # of what, it does not say
        named = [each for each in logged if re.search("amb|air", each.key)] + named
    logged = [each._replace(unit=each.unit or ("°F" if "tf" in each.words.split() else "")) for each in logged]
    return _distinct([*named, *by_height, *logged])


def _distinct(headings: Iterable[Heading]) -> list[Heading]:
    first: dict[str, Heading] = {}
    for each in headings:
        first.setdefault(each.name, each)
    return list(first.values())


def temperatures(headings: Sequence[Heading]) -> list[Heading]:
    """Of anything."""
    return [
        each for each in headings if _TEMPERATURE.search(each.words) or unit_of(each.unit).quantity == "temperature"
    ]


def loads(headings: Sequence[Heading]) -> list[Heading]:
    """The columns of power, torque and current, with the likeliest to be a converter's load first."""

    def rank(heading: Heading) -> tuple[bool, bool]:
        is_current = unit_of(heading.unit).quantity == "current" or "current" in heading.words
        return is_current, bool(_SECOND_BEST.search(heading.words))

    def is_load(heading: Heading) -> bool:
        is_named = _LOAD_WORDS.search(heading.words) and not _NO_LOAD.search(heading.words)
        is_lone_unit = heading.key in ("kw", "mw", "kva", "watts", "nm", "p")
        return bool(is_named) or is_lone_unit or unit_of(heading.unit).quantity in _LOAD_QUANTITIES

    return sorted(filter(is_load, map(with_load_unit, headings)), key=rank)


def with_load_unit(heading: Heading) -> Heading:
    """The A of Sensor_A is no ampere."""
    is_current = re.search(r"\b(current|i)\b", heading.words)
    return heading.with_unit_of([*_LOAD_QUANTITIES[: 4 if is_current else 3], "share"])
