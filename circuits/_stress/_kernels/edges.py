"""A device's voltage and current shortly before and after its samples, and what it switches there.

A signal goes straight from one sample to the next. Python passes `Times` as a plain tuple, which numba takes faster.
"""

from typing import NamedTuple

import numpy as np

from circuits._model.jit import entry, hot_loop, inlined

BEFORE, AFTER = -1.0, 1.0  # in edges


class Times(NamedTuple):
    t: np.ndarray
    edge: float  # s
    repeats: bool  # the end leads back to the start; else a signal stays at its first and last value


@inlined
def _last_until(t: np.ndarray, time: float, near: int) -> int:
    """The last sample that is no later. The search widens from one that is near."""
    low, high, stride = near, near + 1, 1
    while low > 0 and t[low] > time:
        low, high, stride = max(low - stride, 0), low, 2 * stride
    while high < len(t) and t[high] <= time:
        low, high, stride = high, min(high + stride, len(t)), 2 * stride
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if t[middle] <= time else (low, middle)
    return low


@hot_loop
def _at(times: Times, y: np.ndarray, sample: int, edges: float) -> float:
    t = times.t
    time = t[sample] + edges * times.edge
    if times.repeats and not t[0] <= time < t[-1]:
        time += t[-1] - t[0] if time < t[0] else t[0] - t[-1]
    last = _last_until(t, time, sample)
    if last == len(t) - 1 or time <= t[last]:
        return float(y[last])
    return float(y[last] + (y[last + 1] - y[last]) * (time - t[last]) / (t[last + 1] - t[last]))


@entry
def delayed(fields: tuple, y: np.ndarray, samples: np.ndarray, edges: float) -> np.ndarray:
    times, found = Times(*fields), np.empty(len(samples))
    for place in range(len(samples)):
        found[place] = _at(times, y, samples[place], edges)
    return found


@inlined
def _held(times: Times, y: np.ndarray, sample: int) -> float:
    return min(float(y[sample]), max(_at(times, y, sample, BEFORE), _at(times, y, sample, AFTER)))


@entry
def lasting_peak(fields: tuple, y: np.ndarray, highest: int) -> float:
    """The most that it is both at a sample, and an edge before or after. `highest` is the likeliest sample."""
    times = Times(*fields)
    peak = _held(times, y, highest)
    for sample in range(len(y)):
        if y[sample] > peak:
            peak = max(peak, _held(times, y, sample))
    return peak


@entry
def turns_of(on: np.ndarray, repeats: bool) -> tuple[np.ndarray, np.ndarray]:
    """The last samples before it closes, and before it opens."""
    turns, counts = np.empty((2, len(on) // 2 + 1), np.int64), np.zeros(2, np.int64)
    for sample in range(len(on) if repeats else len(on) - 1):
        if on[sample] != on[sample + 1 if sample + 1 < len(on) else 0]:
            row = int(on[sample])
            turns[row, counts[row]] = sample
            counts[row] += 1
    return turns[0, : counts[0]].copy(), turns[1, : counts[1]].copy()


@inlined
def _recovered(times: Times, i: np.ndarray, sample: int) -> float:
    carried = -_at(times, i, sample, BEFORE)
    return carried if _at(times, i, sample, AFTER) > -0.1 * carried else 0.0


@entry
def recovered_at(fields: tuple, i: np.ndarray, closings: np.ndarray) -> np.ndarray:
    times, found = Times(*fields), np.empty(len(closings))
    for place in range(len(closings)):
        found[place] = _recovered(times, i, closings[place])
    return found


@inlined
def _switched(
    times: Times, v: np.ndarray, i: np.ndarray, sample: int, kind: int, is_ideal: bool
) -> tuple[float, float]:
    """The current and voltage of a turn-on, a turn-off or a recovery. A real transistor's edge has begun by then."""
    if kind == 0 and is_ideal:
        return min(_at(times, i, sample, AFTER), float(i[(sample + 1) % len(i)])), v[sample]
    if kind == 0:
        return _at(times, i, sample, AFTER), _at(times, v, sample, BEFORE)
    if kind == 1:
        return i[sample] if is_ideal else _at(times, i, sample, BEFORE), _at(times, v, sample, AFTER)
    return _recovered(times, i, sample), _at(times, v, sample, AFTER)


@entry
def hard_edges(
    fields: tuple, v: np.ndarray, i: np.ndarray, samples: np.ndarray, kind: int, is_ideal: bool, least: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Those of the samples with a voltage and over the least current; their currents; and their voltages."""
    times, count = Times(*fields), 0
    kept, amperes, volts = np.empty(len(samples), np.int64), np.empty(len(samples)), np.empty(len(samples))
    for sample in samples:
        kept[count] = sample
        amperes[count], volts[count] = _switched(times, v, i, sample, kind, is_ideal)
        count += amperes[count] > least and volts[count] > 0
    return kept[:count], amperes[:count], volts[:count]


@entry
def steps_at(fields: tuple, v: np.ndarray, i: np.ndarray, closings: np.ndarray) -> np.ndarray:
    """By row: the voltage that it blocks before and after each, and the current that is taken from its diode."""
    times, found = Times(*fields), np.empty((3, len(closings)))
    for place, sample in enumerate(closings):
        found[0, place] = max(_at(times, v, sample, BEFORE), 0.0)
        found[1, place] = max(_at(times, v, sample, AFTER), 0.0)
        found[2, place] = max(_recovered(times, i, sample), 0.0)
    return found


@entry
def undrawn(fields: tuple, reverse: np.ndarray, turns: np.ndarray, side: float) -> np.ndarray:
    """The reverse current in the channel on this side of each turn, unless the diode has it on the other."""
    times, found = Times(*fields), np.empty(len(turns))
    for place, sample in enumerate(turns):
        in_channel = _at(times, reverse, sample, side)
        found[place] = in_channel if _at(times, reverse, sample, -side) < in_channel / 2 else 0.0
    return found
