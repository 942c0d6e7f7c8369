"""Choose a batch of runs, one after another, each the most promising once those before it are taken as made."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ._acquisition import Acquisition
from ._constraints import Constraint
from ._front import losses, ranks_of
from ._space import Space

MOST_FITTED = 150  # runs; a fit's cost grows with their cube
SCATTERED, NEARBY, STEPS = 600, 200, (0.2, 0.06, 0.02, 0.005)
APART = 0.02  # of a range: runs of one batch keep so far from each other
REPEAT, CROWDED = 1e5, 1e6  # penalties: above what any forecast can outweigh, and below that of a broken limit


def least_runs(factors: int) -> int:
    """With fewer different settings than this, a fit says too little, and new runs fill the space."""
    return min(2 * factors + 2, factors + 8)


@dataclass(frozen=True)
class Chooser:
    """`runs` has a column for each factor and each name in the goal, and a `status`; only `ok` runs have readings."""

    space: Space
    signs: Mapping[str, int]
    constraints: Sequence[Constraint]

    def _telling(self, runs: pd.DataFrame) -> pd.DataFrame:
        """Of too many runs: the best, and then each time the one that lies furthest from those kept."""
        if len(runs) <= MOST_FITTED:
            return runs
        values = losses(runs, self.signs)
        read = np.isfinite(values).all(axis=1) & (runs["status"] == "ok").to_numpy()
        misses = sum((each.excess(runs).clip(lower=0).rank(method="min") - 1).fillna(0) for each in self.constraints)
        misses = np.where(read, misses, np.inf)
        ranks = np.zeros(len(runs))
        if (misses == 0).any():
            ranks[misses == 0] = ranks_of(values[misses == 0])
        kept = np.lexsort((-np.arange(len(runs)), ranks, misses))[: MOST_FITTED // 2].tolist()
        positions = self.space.positions(runs)
        gaps = self.space.gaps(positions, positions[kept])
        while len(kept) < MOST_FITTED:
            gaps[kept] = -1
            kept.append(gaps.argmax())
            gaps = np.minimum(gaps, self.space.gaps(positions, positions[kept[-1:]]))
        return runs.iloc[np.sort(kept)]

    def choose(self, runs: pd.DataFrame, pending: pd.DataFrame, count: int, rng: np.random.Generator) -> pd.DataFrame:
        space, fitted = self.space, self._telling(runs)
        made, planned = space.positions(fitted), space.positions(pending)
        seen = {row.tobytes() for row in space.positions(runs)}
        ok = (fitted["status"] == "ok").to_numpy()
        enough = ok.any() and len(seen) >= min(least_runs(len(space.names)), space.size)
        acquisition = Acquisition(space, fitted if enough else fitted[:0], self.signs, self.constraints)
        acquisition.expect(pending)

        def worth(positions: np.ndarray) -> np.ndarray:
            """Where the forecasts tie, or there are none, the emptiest place wins."""
            settings, near = space.settings(positions), space.gaps(positions, planned)
            repeats = np.array([row.tobytes() in seen for row in space.positions(settings)])
            room = np.minimum(np.minimum(space.gaps(positions, made), near), 100)
            crowding = np.maximum(1 - near / APART, 0)
            return acquisition.worth(settings) + 1e-3 * room - REPEAT * repeats - CROWDED * crowding

        for _ in range(count):
            pool = space.anywhere(SCATTERED * space.breadth, rng, reach=0.1 if enough else 0)
            if enough and len(acquisition.leaders):
                leaders = np.vstack([made, planned])[acquisition.leaders]
                pool = np.vstack([pool, space.near(leaders, SCATTERED * space.breadth, 0.3, rng)])
            values = worth(pool)
            for step in STEPS if enough or values.max() < -CROWDED else ():
                more = space.near(pool[np.argsort(-values, kind="stable")[:8]], NEARBY, step, rng)
                pool, values = np.vstack([pool, more]), np.append(values, worth(more))
            planned = np.vstack([planned, pool[values.argmax()]])
            acquisition.expect(space.settings(planned[-1:]))
        return space.settings(planned[len(pending) :])
