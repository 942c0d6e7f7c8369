"""Signals over a logged period, as panels of Simpson's rule that are short where a signal bends."""

import numpy as np

from circuits._model.jit import entry, inlined

from .events import DIGITS
from .linear import advance, copy_to, fast_dot, rung_within
from .records import FLUSHES, Log, Plant, Pool
from .topology import build_ladder, over_state, rungs_of, slot_of

BEND = 0.004  # of a signal's swing, off a panel's chord; a peak between samples is then missed by a quarter of that
SLIVER = 1e-3  # of a stretch; a jump that is over within it is not followed
REMEMBERED = 128


@inlined
def _read(outputs: np.ndarray, z: np.ndarray, y: np.ndarray) -> None:
    for signal in range(len(y)):
        y[signal] = fast_dot(outputs, signal, z)


@inlined
def _roughness(panel: np.ndarray, extremes: np.ndarray, share: float) -> float:
    """Above 1, the panel is too long. `share` is its part of the stretch."""
    worst = 0.0
    for signal in range(panel.shape[1]):
        start, middle, end = panel[0, signal], panel[1, signal], panel[2, signal]
        low, high = min(extremes[0, signal], start, middle, end), max(extremes[1, signal], start, middle, end)
        extremes[0, signal], extremes[1, signal] = low, high
        size = max(abs(middle), abs(end))
        scale = min(high - low, 8 * size + 1e-3 * (high - low)) + 1e-5 * size + 1e-4
        bend = abs(middle - (start + end) / 2) / scale
        worst = max(worst, min(bend / BEND, bend * share / (BEND * SLIVER)))
    return worst


@entry
def sample(
    plant_fields: tuple, pool_fields: tuple, log_fields: tuple, probes: np.ndarray, longest: float, room: int,
    coarseness: float, extremes: np.ndarray,
) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:  # fmt: skip
    """The count of samples, or -1 if there is no room; their times and weights; signals; and each one's stretch.

    A bend is judged by its signal's swing. `extremes` holds the lowest and the highest values so far, and grows.
    """
    plant, pool, log = Plant(*plant_fields), Pool(*pool_fields), Log(*log_fields)
    signals, size, step = len(probes), log.z.shape[1], plant.step
    clock, y, stretches = np.empty((2, room)), np.empty((signals, room)), np.empty(room, np.int64)
    known, tags = np.empty((REMEMBERED, signals, size)), np.zeros(REMEMBERED, np.int64)
    work, panel = np.empty((3, size)), np.empty((3, signals))
    z, ahead, spare, count = work[0], work[1], work[2], 0
    for stretch in range(len(log.z)):
        slot = slot_of(plant, pool, log.modes[stretch])
        build_ladder(plant, pool, slot)
        ladder, ringing = pool.rungs[rungs_of(pool, slot)], pool.ringing[rungs_of(pool, slot)]
        outputs, tag = known[slot % REMEMBERED], 1 + slot + pool.used[FLUSHES] * len(pool.modes)
        if tags[slot % REMEMBERED] != tag:
            tags[slot % REMEMBERED] = tag
            for signal in range(signals):
                over_state(probes[signal], pool.drops[slot], outputs[signal])
        copy_to(z, log.z[stretch])
        _read(outputs, z, panel[0])
        span, elapsed, depth = log.t[stretch + 1] - log.t[stretch], 0.0, len(ladder) - 1
        coarsest = min(rung_within(longest / 2, step), depth)
        level = coarsest
        while elapsed < span:
            while level < depth and ringing[level] > elapsed:
                level += 1
            is_last = 2 * step / (1 << level) >= span - elapsed
            half = (span - elapsed) / 2 if is_last else step / (1 << level)
            copy_to(ahead, z)
            for point in range(1, 3):
                advance(ladder, step, ahead, half, DIGITS, spare)
                _read(outputs, ahead, panel[point])
            roughness, finer = _roughness(panel, extremes, 2 * half / span) / coarseness, rung_within(half, step) + 1
            if roughness > 1 and finer <= depth:
                level = min(finer + 2 * int(roughness > 30), depth)
                continue
            if count + 3 > room:
                return -1, clock, y, stretches
            if elapsed > 0:
                count -= 1
            for point in range(3):
                weight = half / 3 * (4 if point == 1 else 1)
                clock[1, count] = weight + (clock[1, count] if point == 0 and elapsed > 0 else 0.0)
                clock[0, count], stretches[count] = log.t[stretch] + elapsed + point * half, stretch
                for signal in range(signals):
                    y[signal, count] = panel[point, signal]
                count += 1
            copy_to(z, ahead)
            copy_to(panel[0], panel[2])
            elapsed = span if is_last else elapsed + 2 * half
            level = max(level - (3 if roughness < 0.01 else int(roughness < 0.25)), coarsest)
    return count, clock, y, stretches
