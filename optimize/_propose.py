"""Choose the next runs from Gaussian processes fitted to the runs so far."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from doe import Factor, check_factors
from doe.text import suggest

from ._constraints import Constraint, as_constraints
from ._front import directions
from ._space import Space

MAX_COUNT = 100
SCATTERED, NEARBY, STEPS = 600, 300, (0.2, 0.06, 0.02)
APART = 0.01


def least_runs(factors: int) -> int:
    """With fewer different settings than this, a fit says too little, and new runs fill the space."""
    return min(2 * factors + 2, factors + 8)


def next_runs(
    space: Space,
    runs: pd.DataFrame,
    pending: pd.DataFrame,
    signs: Mapping[str, int],
    constraints: Sequence[Constraint],
    count: int,
    rng: np.random.Generator,
) -> pd.DataFrame:
    from ._acquisition import Acquisition

    ok = (runs["status"] == "ok").to_numpy()
    taken = np.vstack([space.positions(runs), space.positions(pending)])
    acquisition = None
    if len(np.unique(taken[: len(runs)], axis=0)) >= least_runs(len(space.names)) and ok.any():
        acquisition = Acquisition(space.factors, runs[space.names], runs, ok, signs, constraints)
        acquisition.expect(pending)

    def worth(positions: np.ndarray) -> np.ndarray:
        gaps = space.gaps(positions, taken)
        own = acquisition.worth(space.settings(positions)) if acquisition else 0
        return own + 1e-3 * np.minimum(gaps, 10) - 1e3 * (gaps < APART)

    for _ in range(count):
        pool = space.anywhere(SCATTERED, rng, 0.1 if acquisition else 0)
        if acquisition and len(acquisition.leaders):
            pool = np.vstack([pool, space.near(taken[acquisition.leaders], SCATTERED, 0.3, rng)])
        values = worth(pool)
        for step in STEPS if acquisition else ():
            more = space.near(pool[np.argsort(-values)[:10]], NEARBY, step, rng)
            pool, values = np.vstack([pool, more]), np.append(values, worth(more))
        taken = np.vstack([taken, pool[values.argmax()]])
        if acquisition:
            acquisition.expect(space.settings(taken[-1:]))
    return space.settings(taken[len(runs) + len(pending) :])


def propose(
    runs: pd.DataFrame,
    factors: Sequence[Factor],
    *,
    minimize: Sequence[str] = (),
    maximize: Sequence[str] = (),
    constraints: Sequence[str | Constraint] = (),
    count: int = 1,
    seed: int = 0,
    pending: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """The settings of the `count` runs to do next, the most promising first.

    `runs` has a column for each factor and response. Cells of a response may be empty, and a `status` other than
    "ok" marks a setting to keep away from. `pending` holds the settings of runs that are planned but not yet read.
    """
    check_factors(factors)
    signs, limits, space = directions(minimize, maximize), as_constraints(constraints), Space(factors)
    if not 1 <= count <= MAX_COUNT:
        raise ValueError(f"count = {count:,} is outside its limits: 1 to {MAX_COUNT}.")
    needed = list(dict.fromkeys([*space.names, *signs, *(name for each in limits for name in each.names)]))
    for name in needed if len(runs) else ():
        if name not in runs:
            raise ValueError(suggest("column", name, map(str, runs.columns)))
    runs = runs.reindex(columns=[*needed, "status"])
    runs["status"] = np.where(runs["status"].isin(["failed", "infeasible"]), "failed", "ok")
    runs.loc[runs["status"] != "ok", needed[len(factors) :]] = np.nan
    pending = runs[space.names][:0] if pending is None else pending
    return next_runs(space, runs, pending, signs, limits, count, np.random.default_rng([seed, len(runs)]))
