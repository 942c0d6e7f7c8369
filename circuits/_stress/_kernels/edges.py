"""A signal shortly before and after its samples. It goes straight from one to the next.

If it `repeats`, its end leads back to its start. Else it stays at its first and last value.
"""

import numpy as np

from circuits._model.jit import entry, inlined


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


@inlined
def _after(t: np.ndarray, y: np.ndarray, sample: int, delay: float, repeats: bool) -> float:
    time = t[sample] + delay
    if repeats and not t[0] <= time < t[-1]:
        time += t[-1] - t[0] if time < t[0] else t[0] - t[-1]
    last = _last_until(t, time, sample)
    if last == len(t) - 1 or time <= t[last]:
        return y[last]
    return y[last] + (y[last + 1] - y[last]) * (time - t[last]) / (t[last + 1] - t[last])


@entry
def delayed(t: np.ndarray, y: np.ndarray, samples: np.ndarray, delay: float, repeats: bool) -> np.ndarray:
    found = np.empty(len(samples))
    for place in range(len(samples)):
        found[place] = _after(t, y, samples[place], delay, repeats)
    return found


@inlined
def _held(t: np.ndarray, y: np.ndarray, sample: int, edge: float, repeats: bool) -> float:
    return min(y[sample], max(_after(t, y, sample, edge, repeats), _after(t, y, sample, -edge, repeats)))


@entry
def lasting_peak(t: np.ndarray, y: np.ndarray, highest: int, edge: float, repeats: bool) -> float:
    """The most that it is both at a sample, and an edge before or after. `highest` is the likeliest sample."""
    peak = _held(t, y, highest, edge, repeats)
    for sample in range(len(y)):
        if y[sample] > peak:
            peak = max(peak, _held(t, y, sample, edge, repeats))
    return peak
