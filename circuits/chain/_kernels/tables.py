"""Tables by [operating point, temperature], read at one step of a mission."""

import math

import numpy as np

from circuits._model.jit import inlined


@inlined
def column_at(temperatures: np.ndarray, span: tuple[int, int], T: float) -> int:
    """Of the columns in `span`, the one that starts the straight stretch on which T lies."""
    column = span[0]
    while column < span[1] - 2 and temperatures[column + 1] <= T:
        column += 1
    return column


@inlined
def ends_of(temperatures: np.ndarray, span: tuple[int, int], column: int) -> tuple[float, float]:
    """The temperatures between which that stretch holds."""
    low = temperatures[column] if column > span[0] else -math.inf
    return low, temperatures[column + 1] if column < span[1] - 2 else math.inf


@inlined
def stretch(
    table: np.ndarray, temperatures: np.ndarray, column: int, nodes: np.ndarray, weights: np.ndarray
) -> tuple[float, float]:
    """Its value at that column, and its slope."""
    below = above = 0.0
    for corner in range(len(nodes)):
        below += weights[corner] * table[nodes[corner], column]
        above += weights[corner] * table[nodes[corner], column + 1]
    return below, (above - below) / (temperatures[column + 1] - temperatures[column])


@inlined
def read(
    table: np.ndarray, temperatures: np.ndarray, span: tuple[int, int], nodes: np.ndarray, weights: np.ndarray, T: float
) -> tuple[float, float]:
    """The value at T and its slope, from the columns in `span`. Beyond them it goes on straight, down to zero."""
    column = column_at(temperatures, span, T)
    below, slope = stretch(table, temperatures, column, nodes, weights)
    value = below + slope * (T - temperatures[column])
    return (value, slope) if value > 0 else (0.0, 0.0)
