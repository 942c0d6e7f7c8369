"""Signals over a logged period, as panels of Simpson's rule that are short where a signal bends."""

from typing import Any, NamedTuple

import numpy as np

from circuits._model.jit import hot_entry, inlined

from .events import DIGITS
from .fours import four_of, higher, load, lower, over, plus, store, zeros
from .linear import advance, copy_fours, four_dots, in_fours, rung_within
from .records import FLUSHES, Log, Plant, Pool
from .topology import build_ladder, over_state, rungs_of, slot_of

BEND = 0.004  # of a signal's swing, off a panel's chord; a peak between samples is then missed by a quarter of that
SLIVER = 1e-3  # of a stretch; a jump that is over within it is not followed
REMEMBERED = 128


class Work(NamedTuple):
    """Its signals are padded to fours."""

    known: np.ndarray  # the signals as rows over z, in the topologies that were met last
    tags: np.ndarray  # which those are
    states: np.ndarray  # three like z
    panel: np.ndarray  # the signals at its start, middle and end
    extremes: np.ndarray
    bends: np.ndarray


@inlined
def _read(outputs: np.ndarray, z: np.ndarray, y: np.ndarray) -> None:
    for signal in range(0, len(y), 4):
        store(y, signal, four_dots(outputs, signal, z))


@inlined
def _size(four: Any) -> Any:
    return higher(four, plus(zeros(), -1.0, four))


@inlined
def _roughness(work: Work, share: float) -> float:
    """Above 1, the panel is too long. `share` is its part of the stretch."""
    panel, extremes, bends, worst = work.panel, work.extremes, work.bends, zeros()
    for signal in range(0, panel.shape[1], 4):
        start, middle, end = load(panel[0], signal), load(panel[1], signal), load(panel[2], signal)
        low = lower(lower(lower(start, middle), end), load(extremes[0], signal))
        high = higher(higher(higher(start, middle), end), load(extremes[1], signal))
        store(extremes[0], signal, low)
        store(extremes[1], signal, high)
        size, swing = higher(_size(middle), _size(end)), plus(high, -1.0, low)
        scale = plus(lower(swing, plus(plus(zeros(), 8.0, size), 1e-3, swing)), 1.0, plus(four_of(1e-4), 1e-5, size))
        worst = higher(over(_size(plus(plus(middle, -0.5, start), -0.5, end)), scale), worst)
    store(bends, 0, worst)
    return float(max(bends[0], bends[1], bends[2], bends[3]) / BEND * min(1.0, share / SLIVER))


@inlined
def _outputs(pool: Pool, slot: int, probes: np.ndarray, work: Work) -> int:
    """Their place among the known."""
    place, tag = slot % REMEMBERED, 1 + slot + pool.used[FLUSHES] * len(pool.modes)
    if work.tags[place] != tag:
        work.tags[place] = tag
        for signal in range(len(probes)):
            over_state(probes[signal], pool.drops[slot], work.known[place, signal])
        work.known[place, len(probes) :] = 0.0
    return place


@hot_entry
def _sample(
    plant_fields: tuple, pool_fields: tuple, log_fields: tuple, probes: np.ndarray, longest: float, coarseness: float,
    work_fields: tuple, clock: np.ndarray, y: np.ndarray, stretches: np.ndarray,
) -> int:  # fmt: skip
    plant, pool, log, work = Plant(*plant_fields), Pool(*pool_fields), Log(*log_fields), Work(*work_fields)
    step, panel = plant.step, work.panel
    z, ahead, spare, count, widest = work.states[0], work.states[1], work.states[2], 0, rung_within(longest / 2, step)
    for stretch in range(len(log.z)):
        slot = slot_of(plant, pool, log.modes[stretch])
        build_ladder(plant, pool, slot)
        ladder, ringing = pool.rungs[rungs_of(pool, slot)], pool.ringing[rungs_of(pool, slot)]
        outputs = work.known[_outputs(pool, slot, probes, work)]
        copy_fours(z, log.z[stretch])
        _read(outputs, z, panel[0])
        span, elapsed, depth = log.t[stretch + 1] - log.t[stretch], 0.0, len(ladder) - 1
        level = coarsest = min(widest, depth)
        while elapsed < span:
            while level < depth and ringing[level] > elapsed:
                level += 1
            is_last = 2 * step / (1 << level) >= span - elapsed
            half = (span - elapsed) / 2 if is_last else step / (1 << level)
            copy_fours(ahead, z)
            for point in range(1, 3):
                advance(ladder, step, ahead, half, DIGITS, spare)
                _read(outputs, ahead, panel[point])
            roughness = _roughness(work, 2 * half / span) / coarseness
            if roughness > 1 and rung_within(half, step) < depth:
                level = min(rung_within(half, step) + 1 + 2 * int(roughness > 30), depth)
                continue
            if count + 3 > len(stretches):
                return -1
            if elapsed > 0:
                count -= 1
            for point in range(3):
                weight = half / 3 * (4 if point == 1 else 1)
                clock[1, count + point] = weight + (clock[1, count] if point == 0 and elapsed > 0 else 0.0)
                clock[0, count + point], stretches[count + point] = log.t[stretch] + elapsed + point * half, stretch
            for signal in range(len(y)):
                row = y[signal, count:]
                row[0], row[1], row[2] = panel[0, signal], panel[1, signal], panel[2, signal]
            count += 3
            copy_fours(z, ahead)
            copy_fours(panel[0], panel[2])
            elapsed = span if is_last else elapsed + 2 * half
            level = max(level - (3 if roughness < 0.01 else int(roughness < 0.25)), coarsest)
    return count


def sample(
    plant_fields: tuple, pool_fields: tuple, log_fields: tuple, probes: np.ndarray, longest: float, room: int,
    coarseness: float, extremes: np.ndarray,
) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:  # fmt: skip
    """The count of samples, or -1 if there is no room; their times and weights; signals; and each one's stretch.

    A bend is judged by its signal's swing. `extremes` holds the lowest and the highest values so far, and grows.
    """
    signals, padded, size = len(probes), in_fours(len(probes)), Log(*log_fields).z.shape[1]
    out = np.empty((2, room)), np.empty((signals, room)), np.empty(room, np.int64)
    work = Work(
        np.empty((REMEMBERED, padded, size)), np.zeros(REMEMBERED, np.int64), np.empty((3, size)),
        np.empty((3, padded)), np.zeros((2, padded)), np.empty(4),
    )  # fmt: skip
    work.extremes[:, :signals] = extremes
    count = _sample(plant_fields, pool_fields, log_fields, probes, longest, coarseness, tuple(work), *out)
    extremes[:] = work.extremes[:, :signals]
    return count, *out
