"""When a unit's drifting reading reaches its limit."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .units import convert, quantity

Curve = Callable[[np.ndarray], np.ndarray]
_FACTOR = re.compile(r"[x×*] ?([0-9.]+)|([0-9.]+) ?[x×*]", re.IGNORECASE)


class Limit(NamedTuple):
    """`value` is a multiple of each unit's first reading, or else a reading."""

    value: float
    is_relative: bool


def read_limit(typed: float | str, name: str, unit: str, firsts: np.ndarray) -> Limit:
    """From "-20%", "2x" or "376 uF". `firsts` are the units' first readings."""
    text = str(typed).strip().replace("−", "-").replace("–", "-")
    try:
        factor = _FACTOR.fullmatch(text)
        number, written = quantity(factor[1] or factor[2] if factor else text)
    except ValueError:
        raise ValueError(f"the limit {text[:60]!r} is not understood. Write it as in -20%, +100%, 2x or 376.") from None
    are_changes = np.abs(firsts).max() < abs(number) / 4 if unit == "%" else not firsts.any()
    is_in_percent = unit == "%" or (are_changes and not unit)
    if written == "%" and is_in_percent and (are_changes or text[0] not in "+-"):
        return Limit(number, False)
    if written != "%" and not factor:
        return Limit(convert(number, written, unit, name), False)
    if not factor and text[0] not in "+-":
        raise ValueError(
            f"the limit {text} could be a rise, a fall or what is left. Give it a sign, as in -20% or +100%, "
            "or write a multiple, as in 0.8x."
        )
    if are_changes or (firsts <= 0).any():
        raise ValueError(
            f"{name} does not start above zero in every unit, so the limit cannot be a share of the first reading. "
            "Give it as a bare number, as the readings are."
        )
    multiple = number if factor else 1 + number / 100
    if multiple <= 0 or multiple == 1:
        raise ValueError(f"the limit {text} is {multiple:g} times the first reading: give one that wear can reach.")
    return Limit(multiple, True)


class Path(NamedTuple):
    """A drift in which `level`(reading) is a straight line in time to the `power`."""

    power: float
    level: Curve = np.asarray
    reading: Curve = np.asarray


PATHS = {"linear": Path(1), "square-root": Path(0.5), "quadratic": Path(2), "exponential": Path(1, np.log, np.exp)}


def _line(path: Path, times: np.ndarray, values: np.ndarray) -> tuple[float, float, np.ndarray]:
    """The intercept, the slope and the abscissae, with time as a share of the last."""
    x, y = (times / times[-1]) ** path.power, path.level(values)
    slope = (x - x.mean()) @ (y - y.mean()) / np.sum((x - x.mean()) ** 2)
    return y.mean() - slope * x.mean(), slope, x


def best_path(series: Sequence[tuple[np.ndarray, np.ndarray]], limits: np.ndarray) -> str:
    """The one path that leaves the least squared error over all units' (times, values). A tie goes to the line."""
    errors = {}
    for name, path in PATHS.items():
        if name != "exponential" or (limits.min() > 0 and all(values.min() > 0 for _, values in series)):
            lines = ((*_line(path, times, values), values) for times, values in series if len(times) > 2)
            errors[name] = sum(np.sum((path.reading(a + b * x) - values) ** 2) for a, b, x, values in lines)
    return min(errors, key=lambda name: errors[name] * (1 if name == "linear" else 1.1))


def interpolated(times: np.ndarray, values: np.ndarray, limit: float, first_past: int, path: Path) -> float:
    """Along the path between the last reading inside the limit and the first past it."""
    pair = slice(first_past - 1, first_past + 1)
    (x0, x1), (y0, y1) = times[pair] ** path.power, path.level(values[pair])
    return float((x0 + (x1 - x0) * min((path.level(np.array(limit)) - y0) / (y1 - y0), 1)) ** (1 / path.power))


def extrapolated(times: np.ndarray, values: np.ndarray, limit: float, path: Path) -> float:
    """Where the path through all of a unit's readings meets the limit; infinite if it leads away."""
    intercept, slope, _ = _line(path, times, values)
    if slope * (limit - values[0]) <= 0:
        return np.inf
    return float(times[-1] * np.clip((path.level(np.array(limit)) - intercept) / slope, 1, 1e30) ** (1 / path.power))
