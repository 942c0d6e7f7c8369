"""New points between and beside neighbours on the front.

Breeding takes steps of one size, which finds a front and then keeps missing it. Here a step is a difference between
neighbours, so it shrinks as the front fills in, and points along whatever limits the front lies on.
"""

from collections.abc import Sequence

import numpy as np

from ._front import ranks_of
from ._result import Scored

LEAST, NEAREST, MOST_KEPT = 12, 6, 600


class Neighbours:
    """Works on genes: rows of numbers, of which the `choices` are indices that cannot be blended."""

    def __init__(self, choices: Sequence[bool], objectives: int, rng: np.random.Generator) -> None:
        self._choices, self._rng = np.array(choices), rng
        self._genes, self._losses = np.empty((0, len(choices))), np.empty((0, objectives))

    def tell(self, results: Sequence[Scored], genes: Sequence[Sequence[float]]) -> None:
        """It keeps the front, and while that is small the best behind it."""
        feasible = [i for i, each in enumerate(results) if not each.violation]
        if not feasible:
            return
        losses = np.vstack([self._losses, [results[i].losses for i in feasible]])
        ranks = ranks_of(losses)
        order = np.lexsort((self._rng.random(len(ranks)), ranks))
        kept = order[: min(max(LEAST, int(np.sum(ranks == 0))), MOST_KEPT)]
        self._genes, self._losses = np.vstack([self._genes, [genes[i] for i in feasible]])[kept], losses[kept]

    def propose(self, count: int) -> np.ndarray:
        """None while too few are feasible. Parents are more often those with room around them."""
        size, rng = len(self._genes), self._rng
        if size < LEAST:
            return self._genes[:0]
        scaled = self._losses / np.maximum(np.ptp(self._losses, axis=0), 1e-300)
        tried = rng.integers(size, size=3 * count)
        distinct, which = np.unique(tried, return_inverse=True)  # a large generation tries each many times
        distances = np.linalg.norm(scaled[distinct, None] - scaled, axis=2)
        nearest = distances.argsort(axis=1)[:, 1 : NEAREST + 1]
        room = np.take_along_axis(distances, nearest[:, :3], axis=1).sum(axis=1)[which].reshape(count, 3)
        ranked = nearest[which]
        picked = 3 * np.arange(count) + room.argmax(axis=1)
        own = self._genes[tried[picked]]
        partner, one, other = (self._genes[ranked[picked, rng.integers(NEAREST, size=count)]] for _ in range(3))
        along, step = rng.uniform(-0.5, 0.7, (count, 1)), rng.normal(size=own.shape)
        return np.where(self._choices, own, own + along * (partner - own) + step * (one - other))
