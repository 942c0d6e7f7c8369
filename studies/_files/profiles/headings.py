"""Which column holds what, by its name."""

import re
from collections.abc import Iterable, Sequence

import pandas as pd

from doe.text import fold, split_unit
from studies._files.tables import key

_AMBIENT = (
    "tamb", "ambient", "ambienttemperature", "ambienttemp", "tambient", "ta", "drybulb", "drybulbtemperature",
    "airtemperature", "tempair", "tair", "t2m", "temperature", "temp",
)  # fmt: skip
_STATION_AIR = re.compile(
    r"((avg|tower|deck|outdoor|outside|air|ambient|dry bulb)[ _])*temp(erature)?"
    r"[ _]*(@|at)?[ _]*((?P<height>[0-9]{1,3}(\.[0-9])?) ?m)?"
)
_LOAD = ("load", "loading", "loadfactor", "loadfraction", "loadpu", "power")
_TORQUE = ("torque", "torquepu", "motortorque", "shafttorque", "loadtorque")
_SPEED = ("speed", "speedpu", "motorspeed", "shaftspeed")
_TIME = ("timestamp", "datetime", "time", "hour", "hours", "minute", "minutes", "seconds", "day", "t")


def _find(table: pd.DataFrame, keys: Sequence[str]) -> str | None:
    # A lone T is a temperature, and a lone t a time.
    columns = {"temp" if name == "T" else key(name): name for name in reversed(table.columns)}
    return next((columns[each] for each in keys if each in columns), None)


def _ambient(headers: Iterable[str]) -> str | None:
    """A weather station's name for the air's temperature; of several heights, the nearest to 2 m."""
    found = {name: match for name in headers if (match := _STATION_AIR.fullmatch(fold(split_unit(name)[0])))}
    return min(found, key=lambda name: abs(float(found[name]["height"] or 2) - 2), default=None)
