"""From the harmonics of a period to bands of frequency."""

import numpy as np

from circuits._model.jit import entry


@entry
def band_sums(bands: np.ndarray, period: float, squares: np.ndarray) -> np.ndarray:
    """By [row, band], from rows of harmonics 1, 2, ... Each is shared between the two bands around it."""
    sums, below = np.zeros((len(squares), len(bands))), 0
    for line in range(squares.shape[1]):
        f = (line + 1) / period
        while below < len(bands) - 2 and bands[below + 1] <= f:
            below += 1
        up = min(max((f - bands[below]) / (bands[below + 1] - bands[below]), 0.0), 1.0)
        for row in range(len(squares)):
            sums[row, below] += squares[row, line] * (1 - up)
            sums[row, below + 1] += squares[row, line] * up
    return sums
