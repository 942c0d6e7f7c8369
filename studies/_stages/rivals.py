"""Which trials off the front could still be chosen, once their margins are known."""

import numpy as np
import pandas as pd

from optimize import Constraint
from studies._spec.columns import base_name
from studies._spec.goal import Goal

from .results import Results


def _at_best(found: Results, rows: pd.DataFrame, name: str, sign: int) -> np.ndarray:
    """The least that sign × the column can be. A worst case is no better than the nominal value."""
    if name not in found.awaited:
        return np.asarray(sign * rows[name].to_numpy(float))
    response = base_name(name)
    if name.endswith("_worst") and found.study.senses.get(response, 1) == sign:
        return np.asarray(sign * rows[response].to_numpy(float))
    return np.full(len(rows), -np.inf)


def _may_meet(found: Results, rows: pd.DataFrame, condition: Constraint) -> np.ndarray:
    if not set(condition.names) & set(found.awaited):
        return np.asarray(condition.holds(rows), bool)
    sign, bound = 1 if condition.operator[0] == "<" else -1, condition.bound
    limit = -_at_best(found, rows, bound, -sign) if isinstance(bound, str) else sign * bound
    return np.asarray(_at_best(found, rows, condition.name, sign) <= limit)


def rivals(found: Results, goal: Goal) -> pd.DataFrame:
    """The feasible trials with no margins yet that may meet `where`, and that no contender is sure to beat.

    They are in the order of their promise, so that one which qualifies soon rules out the rest.
    """
    rows, contenders = found.candidates, found.contenders
    rows = rows.drop(index=[] if found.margins is None else found.margins.index)
    for condition in goal.conditions:
        rows = rows[_may_meet(found, rows, condition)]
    signs = found.merits
    hopes = np.column_stack([_at_best(found, rows, name, sign) for name, sign in signs.items()])
    is_open = np.ones(len(rows), bool)
    for losses in contenders[list(signs)].to_numpy(float) * list(signs.values()):
        is_open &= (hopes < losses).any(axis=1)
    name, sign = next(iter(goal.choice_signs.items()))
    promise = _at_best(found, rows, name, sign)
    if len(goal.choice_signs) == 1 and len(contenders):
        is_open &= promise <= (sign * contenders[name]).min()
    return rows[is_open].iloc[promise[is_open].argsort(kind="stable")]
