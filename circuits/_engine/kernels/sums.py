"""Sums over a trace's samples."""

import numpy as np

from circuits._model.jit import entry


@entry
def statistics(y: np.ndarray, shares: np.ndarray) -> tuple[float, float, float, float]:
    """Mean, RMS, minimum and maximum."""
    mean, square, low, high = 0.0, 0.0, np.inf, -np.inf
    for place in range(len(y)):
        mean, square = mean + shares[place] * y[place], square + shares[place] * y[place] ** 2
        low, high = min(low, y[place]), max(high, y[place])
    return (mean, square**0.5, low, high) if mean == mean else (mean, mean, mean, mean)


@entry
def step_means(t: np.ndarray, y: np.ndarray, count: int) -> np.ndarray:
    """Over equal steps, of the straight lines between the samples."""
    means, width, step = np.zeros(count), (t[-1] - t[0]) / count, 0
    for sample in range(len(t) - 1):
        start, level, end = t[sample], y[sample], t[sample + 1]
        while step < count - 1 and t[0] + (step + 1) * width < end:
            edge = t[0] + (step + 1) * width
            there = level + (y[sample + 1] - level) * (edge - start) / (end - start) if edge > start else level
            means[step] += (edge - start) * (level + there) / (2 * width)
            start, level, step = edge, there, step + 1
        means[step] += (end - start) * (level + y[sample + 1]) / (2 * width)
    return means
