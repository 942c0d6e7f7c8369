"""Sobol indices, by Saltelli's scheme in SALib."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ._design.kinds import check_size
from ._factors import Factor, check_factors

MOST_LOST = 0.5


def _problem(factors: Sequence[Factor]) -> dict[str, object]:
    return {
        "num_vars": len(factors),
        "names": [f"x{i}" for i in range(len(factors))],
        "bounds": [[0, 1]] * len(factors),
    }


def sobol_sample(factors: Sequence[Factor], samples: int = 1024, seed: int = 0) -> pd.DataFrame:
    """The samples × (factors + 2) points to run. `samples` is a power of two."""
    check_factors(factors)
    check_size(samples * (len(factors) + 2), len(factors))
    if samples < 8 or samples.bit_count() != 1:
        raise ValueError(
            f"samples = {samples} must be a power of two from 8, such as {max(8, 2 ** samples.bit_length())}."
        )
    from SALib.sample import sobol  # slow to import

    u = sobol.sample(_problem(factors), samples, calc_second_order=False, seed=seed)
    return pd.DataFrame({factor.name: factor.sample(u[:, i]) for i, factor in enumerate(factors)})


def sobol_indices(factors: Sequence[Factor], y: ArrayLike, alpha: float = 0.05, seed: int = 0) -> pd.DataFrame:
    """First-order (S1) and total (ST) indices with bootstrap intervals, from the responses at sobol_sample's points.

    A sample with a missing response is left out whole; `attrs["left_out"]` counts those.
    """
    from SALib.analyze import sobol

    values = np.asarray(y, float)
    if values.ndim != 1 or not len(values) or len(values) % (len(factors) + 2):
        raise ValueError(f"the responses must be one for each point of the sample, a multiple of {len(factors) + 2}.")
    groups = values.reshape(-1, len(factors) + 2)
    whole = groups[np.isfinite(groups).all(axis=1)]
    if len(whole) < MOST_LOST * len(groups):
        raise ValueError(
            f"{len(groups) - len(whole)} of {len(groups)} samples hold a run with no result: narrow the ranges."
        )
    if not np.ptp(whole):
        raise ValueError("the response is constant, so there is no variance to share out.")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = sobol.analyze(
            _problem(factors), whole.ravel(), calc_second_order=False, conf_level=1 - alpha, seed=seed + 1
        )
    table = pd.DataFrame({"factor": [factor.name for factor in factors]})
    for index in ("S1", "ST"):
        table[index] = found[index]
        table[f"{index}_low"], table[f"{index}_high"] = (
            found[index] + sign * found[f"{index}_conf"] for sign in (-1, 1)
        )
    table.attrs["left_out"] = len(groups) - len(whole)
    return table
