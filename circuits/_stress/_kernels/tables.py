"""Amounts at a trace's samples, summed in tables by [equal part of a cycle, current], as rates within each part.

A `clock` is the cycles in a second, and the phase in cycles at t = 0.
"""

import math

import numpy as np

from circuits._model.jit import entry, inlined


@inlined
def _add(table: np.ndarray, phase: float, place: float, amount: float) -> None:
    """To the four cells about it. Rows go round, and the last two columns go on straight."""
    height, width = table.shape
    down = (phase - math.floor(phase)) * height
    row, column = max(min(int(down), height - 1), 0), max(min(int(place), width - 2), 0)
    now, later, right = amount * height * (row + 1 - down), amount * height * (down - row), place - column
    following = row + 1 if row + 1 < height else 0
    table[row, column] += now * (1 - right)
    table[row, column + 1] += now * right
    table[following, column] += later * (1 - right)
    table[following, column + 1] += later * right


@entry
def add_amounts(
    t: np.ndarray, clock: tuple[float, float], columns: np.ndarray, amounts: np.ndarray, table: np.ndarray
) -> None:
    for place in range(len(t)):
        _add(table, t[place] * clock[0] + clock[1], columns[place], amounts[place])


@entry
def add_currents(
    t: np.ndarray, clock: tuple[float, float], i: np.ndarray, shares: np.ndarray, amperes: float, tables: np.ndarray
) -> None:
    """The mean forward current to the first table, and the reverse one to the second. Columns are `amperes` apart."""
    for sample in range(len(t)):
        size = abs(i[sample])
        if size > 0:
            _add(tables[int(i[sample] < 0)], t[sample] * clock[0] + clock[1], size / amperes, size * shares[sample])
