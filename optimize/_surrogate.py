"""The sampler for slow models: it spends a moment on choosing each trial, so that few are needed."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from doe import Factor

from ._batch import Chooser
from ._constraints import Constraint
from ._guide import Describe
from ._result import Point
from ._space import Space

MOST_TRIALS = 200  # each costs more than the last; breeding takes over from here, and is as good at filling a front in


def run_batches(
    factors: Sequence[Factor],
    describe: Describe | None,
    signs: Mapping[str, int],
    constraints: Sequence[Constraint],
    trials: int,
    size: int,
    seed: int,
    table: Callable[[], pd.DataFrame],
    run: Callable[[list[Point]], object],
) -> None:
    """`run` adds points to the `table`, `size` at a time. A batch depends only on the seed and the trials before it.

    There are at least two, because the first may have nothing to learn from.
    """
    chooser = Chooser(Space(factors, describe), signs, constraints)
    chooser.space.check_numeric([*signs, *(name for each in constraints for name in each.names)])
    names = chooser.space.names
    for made in range(0, min(trials, max(MOST_TRIALS, 2 * size)), size):
        runs = table()
        chosen = chooser.choose(runs, runs[:0], min(size, trials - made), np.random.default_rng([seed, made]))
        seen = set(runs[names].itertuples(index=False, name=None))
        points = [point for point in dict.fromkeys(chosen.itertuples(index=False, name=None)) if point not in seen]
        if points:
            run(points)
        if len(points) < len(chosen):  # hardly a setting is left
            return
