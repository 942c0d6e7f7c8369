"""From a column to a temperature, a load or a speed."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from circuits.mission import MAX_LOAD, MAX_SPEED, T_LIMITS
from doe.text import as_numbers, fold
from studies._files.cells import unit_scale

TMY3_MISSING = -9900


class _Kind(NamedTuple):
    """What a column can hold. A value in a unit of `scales` is (value - zero) · factor."""

    scales: Mapping[str, tuple[float, float]]
    units: str
    limits: tuple[float, float]
    hint: str


_SHARE = {"%": (0, 0.01), "": (0, 1), "-": (0, 1), "pu": (0, 1), "p.u.": (0, 1)}
_TEMPERATURES = _Kind(
    {"": (0, 1), "c": (0, 1), "k": (273.15, 1), "f": (32, 5 / 9)},
    "°C, °F or K",
    T_LIMITS,
    "For other units write 'T_amb [K]' or '[°F]'",
)
_LOADS = _Kind(
    _SHARE,
    "% or a share of the rated load",
    (-MAX_LOAD, MAX_LOAD),
    "Load is a share of the rated; for percent write 'load [%]'",
)
_SPEEDS = _Kind(
    _SHARE, "% or a share of f_out", (-MAX_SPEED, MAX_SPEED), "Speed is a share of f_out; for percent write 'speed [%]'"
)
_TORQUES = _LOADS._replace(hint="Torque is a share of the rated; for percent write 'torque [%]'")
_SHAFT = {"speed": _SPEEDS, "torque": _TORQUES}


def _spelt(unit: str) -> str:
    return fold(unit).strip("°ºo ").removeprefix("deg").strip()


def _signal(table: pd.DataFrame, column: str, hours: np.ndarray, kind: _Kind, notes: list[str]) -> np.ndarray:
    values = as_numbers(table[column]).to_numpy(copy=True)
    unit = _spelt(table.attrs["units"].get(column, ""))
    values[(values <= TMY3_MISSING) & (kind.limits[0] > TMY3_MISSING)] = np.nan
    if unit not in kind.scales:
        raise ValueError(f"column {column}: the unit must be {kind.units}, not {unit!r}.")
    (zero, factor), (low, high) = kind.scales[unit], kind.limits
    values = (values - zero) * factor
    for bad in np.flatnonzero((values < low) | (values > high))[:1]:
        raise ValueError(
            f"row {table.index[bad]}, column {column}: {values[bad]:g} is outside {low:g} to {high:g}. {kind.hint}."
        )
    missing = np.isnan(values)
    if missing.mean() > 0.5:
        raise ValueError(f"column {column} is empty in {missing.sum()} of {len(values)} rows.")
    if missing.any():
        notes.append(
            f"{missing.sum()} missing values of {column} are interpolated, "
            f"the first in row {table.index[missing.argmax()]}"
        )
        values[missing] = np.interp(hours[missing], hours[~missing], values[~missing])
    return values


def _share(
    table: pd.DataFrame, column: str | None, hours: np.ndarray, what: str, alone: bool, notes: list[str]
) -> np.ndarray | None:
    """A speed or a torque, with its sign. Beside other columns it may be another, such as the wind's speed."""
    try:
        return None if column is None else _signal(table, column, hours, _SHAFT[what], notes)
    except ValueError as error:
        if alone:
            raise
        notes.append(f"the {what} is not used: {str(error).rstrip('.')}")
        return None


def _load_of_torque(torque: np.ndarray, speed: np.ndarray | None) -> np.ndarray:
    """A torque against the direction of turning brakes. At a standstill it only holds."""
    return torque if speed is None else np.where(speed == 0, np.abs(torque), torque * np.sign(speed))


def _note_reverse(load: np.ndarray, speed: np.ndarray, rows: Sequence[int], notes: list[str]) -> None:
    """Where both have signs, the load may be meant as a torque."""
    if (load < 0).any() and (speed < 0).any():
        row = rows[int(np.argmax(speed < 0))]
        notes.append(
            f"a negative load brakes and a positive one drives, also where the speed is negative, as in row {row}. "
            "If the load's sign is the torque's direction, name its column torque"
        )


def _values(table: pd.DataFrame, column: str, hours: np.ndarray, notes: list[str]) -> np.ndarray:
    """In base units."""
    unit = table.attrs["units"].get(column, "")
    scale = (unit and unit_scale(unit)) or (1.0, None)
    return _signal(table, column, hours, _Kind({_spelt(unit): (0, scale[0])}, "", (-1e30, 1e30), "Check it"), notes)
