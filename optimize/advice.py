"""What holds a chosen design where it is, and what a better one would cost."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from doe import Factor

from ._batch import least_runs
from ._constraints import Constraint
from ._front import feasible, losses, nearest_miss

__all__ = ["end_of", "holding", "least_runs", "nearest_miss", "step_up"]

AT_THE_END, AT_THE_BOUND = 0.02, 0.02  # shares of a factor's range, and of a response's size
SPREADS = 5  # a response's size is its value, but at most this many times its spread over the rows


def end_of(factor: Factor, value: float) -> float | None:
    """The end of the factor's range that this value lies on, if any. Two listed levels are no range."""
    if not factor.numeric or 0 < len(factor.levels) < 3:
        return None
    if factor.levels:
        return value if value in (min(factor.levels), max(factor.levels)) else None
    near_low, near_high = factor.at([2 * AT_THE_END - 1, 1 - 2 * AT_THE_END])
    return factor.low if value <= near_low else factor.high if value >= near_high else None


def _is_at(constraint: Constraint, chosen: pd.Series, rows: pd.DataFrame) -> bool:
    """Its room is small beside the response's spread, and beside its value unless the bound is 0."""
    excess = constraint.excess(rows).dropna()
    size = excess.quantile(0.9) - excess.quantile(0.1) if len(excess) > 2 else math.inf
    if constraint.bound != 0 or size == math.inf:
        size = min(abs(chosen[constraint.name]), SPREADS * size)
    return bool(-constraint.excess(chosen) <= AT_THE_BOUND * size)


def holding(
    rows: pd.DataFrame, chosen: pd.Series, signs: Mapping[str, int], constraints: Sequence[Constraint]
) -> list[Constraint]:
    """The constraints that the chosen row is at, or that alone keep out a row which beats it."""
    ran = feasible(rows, signs, [])
    gaps = losses(ran, signs) - chosen[list(signs)].to_numpy(float) * list(signs.values())
    better = ran[(gaps <= 0).all(axis=1) & (gaps < 0).any(axis=1)]
    broken = np.array([~each.holds(better).to_numpy(bool) for each in constraints], bool).reshape(
        len(constraints), len(better)
    )
    keeps_out = (broken & (broken.sum(axis=0) == 1)).any(axis=1)
    return [each for each, alone in zip(constraints, keeps_out, strict=True) if alone or _is_at(each, chosen, ran)]


def step_up(rows: pd.DataFrame, chosen: pd.Series, gain: str, price: str, step: float) -> pd.Series | None:
    """The row of least `price` that has the share `step` more `gain`. If none has, the one with the most; or None."""
    more = rows[rows[gain] > chosen[gain]]
    enough = more[more[gain] >= chosen[gain] + step * abs(chosen[gain])]
    if len(enough):
        return enough.loc[enough[price].idxmin()]
    return more.sort_values([gain, price], ascending=[False, True]).iloc[0] if len(more) else None
