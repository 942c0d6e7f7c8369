"""A junction's cycles: the fast ones within its period, and the slow ones of the mission."""

import math

import numpy as np

from circuits._model.jit import entry, hot_loop, inlined

from .network import Mission, Sources, follow_each
from .tables import read

LONG_HEATING = 1000.0  # s; no law tells longer times apart


@hot_loop
def _excursions(
    watts: np.ndarray, mean: float, period: float, R: np.ndarray, tau: np.ndarray, rise: np.ndarray
) -> tuple[float, float]:
    """How far a Foster network goes above and below its mean, when these equal parts of a period repeat."""
    for term in range(len(R)):
        closed, x = -math.expm1(-period / len(watts) / tau[term]), 0.0
        kept, gain = 1 - closed, closed * R[term]
        for p in watts:
            x = kept * x + gain * (p - mean)
        x /= -math.expm1(-period / tau[term])
        for part in range(len(watts)):
            x = kept * x + gain * (watts[part] - mean)
            rise[part] = rise[part] + x if term else x
    up = down = 0.0
    for x in rise:
        up, down = max(up, x), max(down, -x)
    return up, down


@hot_loop
def _swings(s: Sources, m: Mission, ups: np.ndarray, downs: np.ndarray, T: np.ndarray, each: np.ndarray) -> None:
    for k in range(len(each)):
        span = s.first[k], s.first[k + 1]
        for step in range(len(T)):
            each[k, 0, step] = T[step, k]
            each[k, 1, step] = read(ups, s.temperatures, span, m.nodes[step], m.weights[step], T[step, k])[0]
            each[k, 2, step] = read(downs, s.temperatures, span, m.nodes[step], m.weights[step], T[step, k])[0]


@entry
def junctions(
    watts: np.ndarray, periods: np.ndarray, sources: tuple, mission: tuple
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For watts[point, temperature, part of the period] and periods[source, point].

    Returns each source's mean, and the kelvin above and below it, by [source, 0..2, step];
    and the temperature of the mass and the whole loss, by step.
    """
    s, m = Sources(*sources), Mission(*mission)
    points, columns, parts = watts.shape
    means, ups, downs = np.zeros((points, columns)), np.empty((points, columns)), np.empty((points, columns))
    rise = np.empty(parts)
    for point in range(points):
        for k in range(len(periods)):
            for column in range(s.first[k], s.first[k + 1]):
                mean = 0.0
                for part in range(parts):
                    mean += watts[point, column, part] / parts
                means[point, column] = mean
                found = _excursions(watts[point, column], mean, periods[k, point], s.R[k], s.tau[k], rise)
                ups[point, column], downs[point, column] = found
    T, loss = follow_each(s, means, m)
    each = np.empty((len(periods), 3, len(T)))
    _swings(s, m, ups, downs, T, each)
    return each, T[:, -1].copy(), loss


@inlined
def _heating_time(T: np.ndarray, seconds: np.ndarray, crest: int, low: float, high: float) -> float:
    """Seconds up to this step, since T was last in the lowest tenth of the cycle's range."""
    heated, step = seconds[crest], (crest or len(T)) - 1
    while T[step] > low + 0.1 * (high - low) and heated < LONG_HEATING:
        heated, step = heated + seconds[step], (step or len(T)) - 1
    return heated


@entry
def rainflow(T: np.ndarray, seconds: np.ndarray, coldest: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The whole cycles of a history that repeats, by ASTM E1049: their hot and cold steps, and heating times.

    The rainflow library has no repeating history and no heating time.
    """
    size = len(T)
    hot, cold, heating = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size)
    reversals = np.empty(size + 1, np.int64)
    reversals[0], depth, found, rising = coldest, 1, 0, True
    for count in range(1, size + 1):
        step = coldest + count if coldest + count < size else coldest + count - size
        ahead = T[step + 1 if step + 1 < size else 0] - T[step]
        if count < size and not (ahead < 0 if rising else ahead > 0):
            continue
        reversals[depth], depth, rising = step, depth + 1, not rising
        while depth >= 3:
            first, second = reversals[depth - 3], reversals[depth - 2]
            if abs(T[step] - T[second]) < abs(T[second] - T[first]):
                break
            climbs = T[second] > T[first]
            hot[found], cold[found] = (second, first) if climbs else (first, second)
            heating[found] = _heating_time(T, seconds, second if climbs else step, T[cold[found]], T[hot[found]])
            reversals[depth - 3], depth, found = step, depth - 2, found + 1
    return hot[:found], cold[:found], heating[:found]
