"""Small dense algebra. At these sizes a call into LAPACK costs more than the arithmetic."""

import math
from typing import Any

import numpy as np

from circuits._model.jit import entry, hot_loop, inlined

from .fours import each_summed, load, plus, plus_product, store, summed, zeros


@inlined
def _clear(system: np.ndarray, row: int, column: int, first: int) -> None:
    """Take the row with a 1 in this column from another, from the column `first` on."""
    weight, width = -system[row, column], system.shape[1]
    if weight != 0:
        for place in range(first, width, 4):
            here = row * width + place
            store(system, here, plus(load(system, here), weight, load(system, column * width + place)))
        system[row, column] = 0.0


@hot_loop
def eliminate(system: np.ndarray) -> bool:
    """Turn [M | B] into [· | M⁻¹B] by Gauss's method, skipping zeros. False if M is singular.

    B is padded so that the columns come in fours.
    """
    size, width = system.shape
    for column in range(size):
        pivot, largest = column, 0.0
        for row in range(column, size):
            if abs(system[row, column]) > largest:
                pivot, largest = row, abs(system[row, column])
        if not largest > 0:
            return False
        scale, first = 1 / system[pivot, column], column & ~3
        for place in range(first, width, 4):
            held = load(system, pivot * width + place)
            store(system, pivot * width + place, load(system, column * width + place))
            store(system, column * width + place, plus(zeros(), scale, held))
        for row in range(column + 1, size):
            _clear(system, row, column, first)
    for column in range(size - 1, 0, -1):
        for row in range(column):
            _clear(system, row, column, size & ~3)
    return True


def in_fours(count: int) -> int:
    return -(-count // 4) * 4


@entry
def solve(system: np.ndarray) -> bool:
    return eliminate(system)


@inlined
def add_to(total: np.ndarray, row: np.ndarray, weight: float) -> None:
    whole = len(total) & ~3
    for place in range(0, whole, 4):
        store(total, place, plus(load(total, place), weight, load(row, place)))
    for place in range(whole, whole + (len(total) & 3)):
        total[place] += weight * row[place]


@inlined
def copy_to(target: np.ndarray, source: np.ndarray) -> None:
    for place in range(len(target)):
        target[place] = source[place]


@inlined
def copy_fours(target: np.ndarray, source: np.ndarray) -> None:
    """A four that was stored one number at a time is slow to load."""
    for place in range(0, len(target), 4):
        store(target, place, load(source, place))


@inlined
def dot(row: np.ndarray, z: np.ndarray) -> float:
    total = 0.0
    for place in range(len(z)):
        total += row[place] * z[place]
    return total


@inlined
def fast_dot(rows: np.ndarray, row: int, z: np.ndarray) -> float:
    """For rows as long as z, which comes in fours."""
    total = zeros()
    for place in range(0, len(z), 4):
        total = plus_product(total, load(rows, row * len(z) + place), load(z, place))
    return summed(total)


@inlined
def four_dots(rows: np.ndarray, first: int, z: np.ndarray) -> Any:
    """As `fast_dot`, for this row and the three after it."""
    size, a, b, c, d = len(z), zeros(), zeros(), zeros(), zeros()
    for place in range(0, size, 4):
        four, here = load(z, place), first * size + place
        a, b = plus_product(a, load(rows, here), four), plus_product(b, load(rows, here + size), four)
        c, d = plus_product(c, load(rows, here + 2 * size), four), plus_product(d, load(rows, here + 3 * size), four)
    return each_summed(a, b, c, d)


@hot_loop
def multiply(a: np.ndarray, b: np.ndarray, scale: float, own: float, out: np.ndarray) -> None:
    """out = scale·a·b + own·a. The columns go four at a time, so their count is a multiple of four."""
    size = len(a)
    for i in range(size):
        for quarter in range(size // 4):
            total = zeros()
            for k in range(size):
                total = plus(total, a[i, k], load(b, k * size + 4 * quarter))
            here = i * size + 4 * quarter
            store(out, here, plus(plus(zeros(), own, load(a, here)), scale, total))


@inlined
def climb(rung: np.ndarray, z: np.ndarray, share: float, out: np.ndarray) -> None:
    """out = z + share·rung·z."""
    for i in range(0, len(z), 4):
        store(out, i, plus(load(z, i), share, four_dots(rung, i, z)))


@inlined
def rung_within(duration: float, step: float) -> int:
    """The longest rung that is no longer than this."""
    return max(0, 1 - math.frexp(duration / step)[1])


@inlined
def _digits(duration: float, step: float, digits: int, depth: int) -> tuple[int, int, float]:
    """A duration as a rung, a count of that rung, and the share of one more."""
    level = min(rung_within(duration, step) + digits, depth)
    units = duration / step * (1 << level)
    return level, int(units), units - int(units)


@hot_loop
def advance(ladder: np.ndarray, step: float, z: np.ndarray, duration: float, digits: int, spare: np.ndarray) -> None:
    """Move z on in time: exactly for the duration's first binary digits, and along a straight line for the rest.

    The straight part goes first, so that what it gets wrong in fast modes dies away.
    """
    level, count, share = _digits(duration, step, digits, len(ladder) - 1)
    if share:
        climb(ladder[level], z, share, spare)
        copy_fours(z, spare)
    while count:
        if level == 0 or count & 1:
            climb(ladder[level], z, 1.0, spare)
            copy_fours(z, spare)
        count, level = (count >> 1, level - 1) if level else (count - 1, 0)


@inlined
def _climb_columns(rung: np.ndarray, columns: np.ndarray, share: float, spare: np.ndarray) -> None:
    states, width = columns.shape
    for place in range(0, width, 4):
        for i in range(states):
            total = zeros()
            for k in range(states):
                total = plus(total, rung[i, k], load(columns, k * width + place))
            store(spare, 4 * i, total)
        for i in range(states):
            store(columns, i * width + place, plus(load(columns, i * width + place), share, load(spare, 4 * i)))


@hot_loop
def advance_columns(
    ladder: np.ndarray, step: float, columns: np.ndarray, duration: float, digits: int, spare: np.ndarray
) -> None:
    """As `advance`, for columns of disturbances of the states, which leave the sources as they are."""
    level, count, share = _digits(duration, step, digits, len(ladder) - 1)
    if share:
        _climb_columns(ladder[level], columns, share, spare)
    while count:
        if level == 0 or count & 1:
            _climb_columns(ladder[level], columns, 1.0, spare)
        count, level = (count >> 1, level - 1) if level else (count - 1, 0)
