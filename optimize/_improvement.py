"""The hypervolume that a run is expected to add to a front. With one objective it is the expected improvement.

The region that no point of the front dominates is cut into boxes. For independent objectives Y, the gain is

    sum over boxes of  prod over objectives of  integral of P(Y <= z) dz along the box's side.
"""

import numpy as np
from scipy.special import ndtr

MOST_BOXES = 600  # many objectives make more; the smallest are dropped


def open_boxes(front: np.ndarray, corner: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lower and upper corners of boxes that fill what lies below `corner` and is not dominated."""
    lower, upper = np.full((1, len(corner)), -np.inf), corner[None].copy()
    best = front.min(axis=0, initial=np.inf)
    floor = best - 0.2 * (corner - best)
    for point in front[np.argsort(front[:, 0], kind="stable")]:
        cut = (point < upper).all(axis=1)
        lowers, uppers, rest, top = [lower[~cut]], [upper[~cut]], lower[cut], upper[cut]
        for k, value in enumerate(point):
            below = rest[:, k] < value
            lowers.append(rest[below])
            uppers.append(np.where(np.arange(len(point)) == k, value, top[below]))
            rest[:, k] = np.maximum(rest[:, k], value)
        lower, upper = np.vstack(lowers), np.vstack(uppers)
        if len(lower) > MOST_BOXES:
            kept = np.argsort(-(upper - np.maximum(lower, floor)).prod(axis=1), kind="stable")[:MOST_BOXES]
            lower, upper = lower[kept], upper[kept]
    return lower, upper


def shortfall(bounds: np.ndarray, mean: np.ndarray, sd: np.ndarray) -> np.ndarray:
    """E[max(bound - Y, 0)] for normal Y: a row for each bound, and a column for each Y."""
    gap = bounds[:, None] - mean
    z = np.clip(gap / np.maximum(sd, 1e-100), -37, 37)
    return np.asarray(np.maximum(gap * ndtr(z) + sd * np.exp(-z * z / 2) / np.sqrt(2 * np.pi), 0) * (z > -37))


class Improvement:
    """Over a `front` of losses, measured from `corner`."""

    def __init__(self, front: np.ndarray, corner: np.ndarray) -> None:
        lower, upper = open_boxes(front, corner)
        self.edges = [np.unique(column) for column in upper.T]
        self.edges = [np.union1d(edges, low[low > -np.inf]) for edges, low in zip(self.edges, lower.T, strict=True)]
        self._sides = [
            (np.searchsorted(edges, low, "right"), np.searchsorted(edges, high, "right"))
            for edges, low, high in zip(self.edges, lower.T, upper.T, strict=True)
        ]

    def expected(self, shortfalls: list[np.ndarray]) -> np.ndarray:
        """From each objective's expected shortfall below its `edges`."""
        volumes = np.ones((1, 1))
        for below, (low, high) in zip(shortfalls, self._sides, strict=True):
            below = np.vstack([np.zeros(below.shape[1]), below])
            volumes = volumes * np.maximum(below[high] - below[low], 0)
        return np.asarray(volumes.sum(axis=0))
