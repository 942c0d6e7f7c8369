"""The integral of one signal times another over a logged period, from the exact solution and without samples.

In one topology a signal is a row times z, so every such product follows from the moments W = ∫ z·zᵀ dt. Each stretch
is cut into rungs of the ladder, and z·zᵀ at the start of each is summed by rung. A rung is two of the next, the second
of which starts from (I + rung)·z. So the sums are handed down to the shortest rung, where Simpson's rule holds.
"""

import numpy as np

from circuits._model.jit import entry, hot_loop, inlined

from .fours import load, plus, store
from .linear import climb, copy_fours, fast_dot, multiply, rung_within
from .records import DEEPEST, Log, Plant, Pool
from .topology import build_ladder, differ, over_state, rungs_of, slot_of

DIGITS = 12  # of a stretch's length; the rest, at its end, counts as a share of one more rung


@inlined
def _add_square(sums: np.ndarray, z: np.ndarray, weight: float) -> None:
    for i in range(len(z)):
        for j in range(0, len(z), 4):
            store(sums, i * len(z) + j, plus(load(sums, i * len(z) + j), weight * z[i], load(z, j)))


@hot_loop
def _add_stretch(ladder: np.ndarray, steps: float, z: np.ndarray, starts: np.ndarray, spare: np.ndarray) -> None:
    """It is so many steps long. The longest rungs go first, so that fast modes are over before the rest."""
    last = min(rung_within(steps, 1.0) + DIGITS, len(ladder) - 1)
    for level in range(last + 1):
        while steps >= 1:
            _add_square(starts[level], z, 1.0)
            climb(ladder[level], z, 1.0, spare)
            copy_fours(z, spare)
            steps -= 1
        steps *= 2
    _add_square(starts[last], z, steps / 2)


@hot_loop
def _add_moved(rung: np.ndarray, sums: np.ndarray, weight: float, out: np.ndarray, spare: np.ndarray) -> None:
    """out += weight·(I + rung)·sums·(I + rung)ᵀ, for symmetric sums."""
    size, half = len(sums), spare[0]
    for i in range(size):
        for j in range(size):
            half[i, j] = sums[i, j] + fast_dot(sums, j, rung[i])
    for i in range(size):
        for j in range(size):
            out[i, j] += weight * (half[i, j] + fast_dot(rung, j, half[i]))


@hot_loop
def _hand_down(ladder: np.ndarray, step: float, starts: np.ndarray, moments: np.ndarray, spare: np.ndarray) -> None:
    """From the sums by rung to the moments. The sums are left at zero."""
    depth, size = len(ladder) - 1, len(moments)
    for level in range(depth + 1):
        sums, sixth = starts[level], step / (1 << depth) / 6
        below = starts[level + 1] if level < depth else moments
        if level < depth:
            _add_moved(ladder[level + 1], sums, 1.0, below, spare)
        else:
            multiply(ladder[depth], ladder[depth], -1 / 8, 1 / 2, spare[1])  # half of the shortest rung
            _add_moved(spare[1], sums, 4 * sixth, moments, spare)
            _add_moved(ladder[depth], sums, sixth, moments, spare)
        for i in range(size):
            for j in range(size):
                below[i, j] += sums[i, j] * (1.0 if level < depth else sixth)
                sums[i, j] = 0.0


@hot_loop
def _add_products(pairs: np.ndarray, drops: np.ndarray, moments: np.ndarray, out: np.ndarray, rows: np.ndarray) -> None:
    for pair in range(len(pairs)):
        over_state(pairs[pair, 0], drops, rows[0])
        over_state(pairs[pair, 1], drops, rows[1])
        product, size = 0.0, 0.0
        for i in range(len(moments)):
            for j in range(len(moments)):
                term = rows[0, i] * moments[i, j] * rows[1, j]
                product, size = product + term, size + abs(term)
        out[0, pair] += product
        out[1, pair] += size


@entry
def products(
    plant_fields: tuple, pool_fields: tuple, log_fields: tuple, order: np.ndarray, pairs: np.ndarray
) -> np.ndarray:
    """For each pair of rows over (z, e): the integral, and the size of its terms, from which its rounding follows.

    In `order`, the stretches of one topology stand together.
    """
    plant, pool, log = Plant(*plant_fields), Pool(*pool_fields), Log(*log_fields)
    size = log.z.shape[1]
    found, starts, moments = np.zeros((2, len(pairs))), np.zeros((DEEPEST + 1, size, size)), np.zeros((size, size))
    rows, place = np.zeros((2, size)), 0
    while place < len(order):
        modes = log.modes[order[place]]
        slot = slot_of(plant, pool, modes)
        build_ladder(plant, pool, slot)
        ladder = pool.rungs[rungs_of(pool, slot)]
        while place < len(order) and not differ(modes, log.modes[order[place]]):
            stretch, place = order[place], place + 1
            copy_fours(rows[0], log.z[stretch])
            _add_stretch(ladder, (log.t[stretch + 1] - log.t[stretch]) / plant.step, rows[0], starts, rows[1])
        moments[:] = 0.0
        _hand_down(ladder, plant.step, starts, moments, pool.spare)
        _add_products(pairs, pool.drops[slot], moments, found, rows)
    return found
