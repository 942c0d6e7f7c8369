"""Tables by [operating point, temperature], read at one step of a mission."""

import numpy as np

from circuits._model.jit import inlined


@inlined
def read(
    table: np.ndarray, temperatures: np.ndarray, span: tuple[int, int], nodes: np.ndarray, weights: np.ndarray, T: float
) -> tuple[float, float]:
    """The value at T and its slope, from the columns in `span`. Beyond them it goes on straight, down to zero."""
    column = span[0]
    while column < span[1] - 2 and temperatures[column + 1] <= T:
        column += 1
    below = above = 0.0
    for corner in range(len(nodes)):
        below += weights[corner] * table[nodes[corner], column]
        above += weights[corner] * table[nodes[corner], column + 1]
    slope = (above - below) / (temperatures[column + 1] - temperatures[column])
    value = below + slope * (T - temperatures[column])
    return (value, slope) if value > 0 else (0.0, 0.0)
