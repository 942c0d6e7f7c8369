"""The charts of one design on the chain."""

from collections.abc import Mapping

import numpy as np

from circuits import wearout
from circuits._model import HOURS_PER_YEAR, Panel
from circuits._model.arrays import Values, only

from ._timeline import SETTLED


def mission_chart(hour: np.ndarray, temperatures: Mapping[str, Values]) -> list[Panel]:
    """Temperatures at the end of each step, or all through a settled one; over a month or more, each day's peak."""
    every = {name: np.broadcast_to(T, hour.shape) for name, T in temperatures.items()}
    if hour[-1] >= 24 * 30:
        last = round(hour[-1] / 24) - 1  # under half a day that is left over joins the day before
        days, starts = np.unique(np.minimum((hour - 1e-6) // 24, last), return_index=True)
        peaks = {name: (days + 1, np.maximum.reduceat(T, starts)) for name, T in every.items()}
        return [Panel("Day", "Daily peak [°C]", peaks)]
    unit, t = ("h", hour) if hour[-1] > 0.5 else ("s", 3600 * hour)
    t, settled = np.append(0, t), np.flatnonzero(3600 * np.diff(hour, prepend=0) >= SETTLED)
    t = np.insert(t, settled + 1, t[settled])
    repeating = {name: (t, np.insert(np.append(T[-1], T), settled + 1, T[settled])) for name, T in every.items()}
    return [Panel(f"Time [{unit}]", "Temperature [°C]", repeating)]


def rate_chart(parts: Mapping[str, tuple[int, np.ndarray]]) -> list[Panel]:
    """From each part's quantity, and the failure rate of one."""
    used = {f"{only(count):.0f} × {name}": only(rate) for name, (count, rate) in parts.items() if count and rate}
    return [Panel("", "Failure rate of one part [per 10⁶ h]", {"": (list(used), list(used.values()))}, "bar", True)]


def wear_chart(parts: Mapping[str, wearout.Weibull], B10: float, life_cap: float) -> list[Panel]:
    hours = np.linspace(0, min(2 * B10, 4 / 3 * life_cap), 200)
    groups = {"converter": list(parts.values())} | {name: [part] for name, part in parts.items()}
    series = {name: (hours / HOURS_PER_YEAR, 100 * wearout.unreliability(own, hours)) for name, own in groups.items()}
    return [Panel("Years", "Worn out [%]", series, y_mark=10.0)]
