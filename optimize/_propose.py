"""Which runs to do next, from Gaussian processes fitted to the runs so far."""

from collections.abc import Sequence
from numbers import Integral

import numpy as np
import pandas as pd

from doe import Factor, check_factors
from doe.text import suggest

from ._constraints import Constraint, as_constraints
from ._front import directions
from ._space import Space

MAX_COUNT, MAX_PENDING = 100, 500


def _table(table: pd.DataFrame, what: str, factors: Sequence[Factor], responses: Sequence[str]) -> pd.DataFrame:
    """These columns, as numbers but for named levels. Only a response may have empty cells."""
    names = [factor.name for factor in factors]
    named = {factor.name for factor in factors if not factor.numeric}
    columns = {}
    for name in (*names, *responses):
        if len(table) and name not in table:
            raise ValueError(f"{what}: {suggest('column', name, map(str, table.columns))}")
        cells = table[name].reset_index(drop=True) if len(table) else pd.Series([], dtype=float)
        cells = cells.mask(cells.map(lambda cell: isinstance(cell, str) and not cell.strip()).astype(bool))
        values = cells if name in named else pd.to_numeric(cells, errors="coerce").astype(float)
        bad = (values.isna() if name in named else ~np.isfinite(values)) & (cells.notna() | (name in names))
        if bad.any():
            cell = cells.tolist()[row := int(bad.argmax())]
            problem = "is empty" if pd.isna(cell) else f"must be a finite number, not {cell!r}"
            raise ValueError(f"{what}, row {row + 1}: {name} {problem}.")
        columns[name] = values
    return pd.DataFrame(columns)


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

    `runs` has a column for each factor and response. Cells of a response may be empty, and a `status` of "failed" or
    "infeasible" marks a setting to keep away from. `pending` holds the settings of runs that are planned but not yet
    read; a run with no reading at all counts as one. A setting is repeated only when no new one is left.
    """
    from ._batch import Chooser  # scipy is slow to import

    check_factors(factors)
    signs, limits, space = directions(minimize, maximize), as_constraints(constraints), Space(factors)
    if not (isinstance(count, Integral) and 1 <= count <= MAX_COUNT):
        raise ValueError(f"count = {count} is outside its limits: 1 to {MAX_COUNT} runs.")
    goal = list(dict.fromkeys([*signs, *(name for each in limits for name in each.names)]))
    space.check_numeric(goal)
    responses = [name for name in goal if name not in space.names]
    broken = runs["status"].isin(["failed", "infeasible"]).to_numpy() if "status" in runs else np.zeros(len(runs), bool)
    runs = runs.assign(**{name: runs[name].mask(broken) for name in responses if name in runs})
    runs = _table(runs, "the runs", factors, responses).assign(status=np.where(broken, "failed", "ok"))
    unread = runs[responses].isna().all(axis=1).to_numpy(bool) & ~broken & bool(responses)
    waiting = [runs.loc[unread, space.names], *([] if pending is None else [_table(pending, "pending", factors, [])])]
    pending = pd.concat([each for each in waiting if len(each)] or waiting[:1], ignore_index=True)
    if len(pending) > MAX_PENDING:
        raise ValueError(f"{len(pending):,} runs are not yet read, and the limit is {MAX_PENDING}: read some first.")
    rng = np.random.default_rng([seed, len(runs)])
    chosen = Chooser(space, signs, limits).choose(runs[~unread], pending, count, rng)
    own = [each for each in limits if set(each.names) <= set(space.names)]
    if not all(each.holds(chosen).all() for each in own):
        raise ValueError(
            f"no setting within the factors' ranges was found to meet {' and '.join(map(str, own))}: "
            "widen a range, or ease a constraint."
        )
    return chosen
