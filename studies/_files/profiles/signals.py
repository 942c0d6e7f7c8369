"""From a column to a temperature, a load, a speed or a parameter's values."""

import numpy as np

from circuits.mission import MAX_LOAD, MAX_SPEED, T_LIMITS
from doe.text import as_numbers
from studies._files.cells import unit_scale

from .advice import how_to_use
from .log import Choice, Log
from .units import unit_of

MISSING = -9999.0
# What TMY3 files and loggers write for a missing value. These could be readings too, if they are within limits.
MISSING_IF_ABSURD = (-9900, -7999, 7999, -6999, 6999, 9999, -999, -999.9, 999.9, -888.88, -99999)
HOTTEST_WEATHER = 55.0  # °C. An assumption: a log that is mostly above it is as likely to be in °F
STANDBY = 0.02  # of the rated load. An assumption: an idle converter's own draw, or a sensor's offset, is less


def _values(log: Log, name: str, zero: float, factor: float, limits: tuple[float, float]) -> np.ndarray:
    """In base units, with NaN for what is missing."""
    raw = as_numbers(log.table[name]).to_numpy()
    with np.errstate(over="ignore"):
        values = (raw - zero) * factor
    is_absurd = (values < limits[0]) | (values > limits[1])
    # Large negative readings differ from each other, and a mark is always the same.
    is_mark = np.isin(raw, MISSING_IF_ABSURD) | ((raw <= MISSING) & (len(np.unique(raw[raw <= MISSING])) < 2))
    return np.where(is_absurd & is_mark, np.nan, values)


def _check(log: Log, name: str, values: np.ndarray, limits: tuple[float, float], remedy: str) -> None:
    for bad in np.flatnonzero((values < limits[0]) | (values > limits[1]))[:1]:
        raise ValueError(
            f"row {log.table.index[bad]}, column {name}: {values[bad]:g} is outside {limits[0]:g} to {limits[1]:g}. "
            f"{remedy}."
        )


def _filled(log: Log, name: str, values: np.ndarray, hours: np.ndarray) -> np.ndarray:
    missing = np.isnan(values)
    if missing.mean() > 0.5:
        raise ValueError(
            f"column {name} is empty in {missing.sum()} of {len(values)} rows. "
            "Fill them, as with 0 where the converter was off, or delete those rows."
        )
    if missing.any():
        log.notes.append(
            f"{missing.sum()} missing values of {name} are interpolated, "
            f"the first in row {log.table.index[missing.argmax()]}"
        )
        values[missing] = np.interp(hours[missing], hours[~missing], values[~missing])
    return values


def _is_empty_when_off(load: np.ndarray) -> bool:
    """As a solar inverter logs nothing at night: much is missing, and the load is near 0 around each gap."""
    missing = np.isnan(load)
    edges = np.flatnonzero(np.diff(missing))
    beside = np.abs(np.fmax(load[edges], load[edges + 1]))
    return bool(missing.mean() > 0.25 and len(edges) and np.median(beside) < 0.1 * np.nanmax(np.abs(load)))


def temperature(log: Log, choice: Choice, hours: np.ndarray) -> np.ndarray:
    """In °C."""
    name, unit = choice.heading.name, unit_of(choice.heading.unit or "°C")
    remedy = f"For another unit, write {log.request.written(T_amb=f'{name} [K]')}, or [°F] or [°C]"
    if unit.quantity != "temperature":
        raise ValueError(f"column {name}: the unit must be °C, °F or K, not {choice.heading.unit!r}. {remedy}.")
    values = _values(log, name, unit.zero, unit.factor, T_LIMITS)
    _check(log, name, values, T_LIMITS, remedy)
    values = _filled(log, name, values, hours)
    if not choice.heading.unit and choice.heading.key != "tamb" and np.median(values) > HOTTEST_WEATHER:
        other = log.request.written(T_amb=f"{name} [°F]")
        log.notes.append(f"{name} has no unit, and is taken as °C. If it is in °F, write {other}")
    return values


def share(log: Log, role: str, choice: Choice, hours: np.ndarray) -> np.ndarray:
    """A load, a torque or a speed as a share of the rated, with its sign."""
    heading, rated = choice
    name, unit, most = heading.name, unit_of(heading.unit or "pu"), MAX_SPEED if role == "speed" else MAX_LOAD
    if rated is None and unit.quantity != "share":
        raise ValueError(
            f"column {name} is in {heading.unit}, and needs a rated value: {how_to_use(log, role, heading)}."
        )
    values = _values(log, name, 0, 1 / rated if rated else unit.factor, (-most, most))
    values[as_numbers(log.table[name]).to_numpy() == MISSING] = np.nan
    if rated or unit.factor != 1:
        remedy = f"It is a share of the rated {role}: check the rated value and the column's unit"
    else:
        percent = log.request.written(**{role: f"{name} [%]"})
        remedy = (
            f"It is a share of the rated {role}. For percent, write {percent}; else {how_to_use(log, role, heading)}"
        )
    _check(log, name, values, (-most, most), remedy)
    if role == "load" and _is_empty_when_off(values):
        log.notes.append(f"{name} is empty in {np.isnan(values).sum()} rows, which are taken as no load")
        values = np.nan_to_num(values)
    values = _filled(log, name, values, hours)
    if 0 < (peak := np.abs(values).max()) <= STANDBY:
        log.notes.append(f"{name} never passes {100 * peak:.2g} % of the rated {role}: check its unit")
    elif rated and role == "load" and -STANDBY <= values.min() < 0:
        log.notes.append(
            f"{(values < 0).sum()} values of {name} are below 0, by {-100 * values.min():.2g} % of the rated at most, "
            "and are taken as 0"
        )
        values = values.clip(0)
    return values


def parameter(log: Log, choice: Choice, hours: np.ndarray) -> np.ndarray:
    """In base units, or as a share of a rated value."""
    heading, rated = choice
    factor = 1 / rated if rated else ((heading.unit and unit_scale(heading.unit)) or (1.0, None))[0]
    values = _values(log, heading.name, 0, factor, (-1e30, 1e30))
    _check(log, heading.name, values, (-1e30, 1e30), "Check it")
    return _filled(log, heading.name, values, hours)


def load_of_torque(torque: np.ndarray, speed: np.ndarray | None) -> np.ndarray:
    """A torque against the direction of turning brakes. At a standstill it only holds."""
    return torque if speed is None else np.where(speed == 0, np.abs(torque), torque * np.sign(speed))
