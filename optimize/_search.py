"""The search loop."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from itertools import product
from numbers import Integral, Real
from typing import Any

import pandas as pd

from doe import Factor, check_factors
from doe.text import resolve, suggest

from ._constraints import Constraint, as_constraints
from ._front import directions
from ._result import Point, Scored, Search

SAMPLERS = ("nsga2", "nsga3", "tpe", "random", "surrogate")
MAX_TRIALS = 1_000_000
GENERATION, MAX_GENERATION = 40, 10_000
BATCH, MAX_BATCH = 4, 256  # the surrogate's generation, in which each point takes longer to choose than the last
NOT_OK = 1e9  # a violation above that of any run which gave numbers
_NUMBERS = float, Real  # the first is the usual one, and far quicker to test for
Row = Mapping[str, Any]


def _one_at_a_time(function: Callable[..., Row]) -> Callable[[Sequence[Row]], list[Row]]:
    def run(point: Row) -> Row:
        try:
            return dict(function(**point))
        except Exception as error:
            return {"status": "failed", "reason": f"{type(error).__name__}: {error}"}

    return lambda points: [run(point) for point in points]


class _Ledger:
    """The rows so far, and their scores."""

    def __init__(self, names: Sequence[str], signs: Mapping[str, int], constraints: Sequence[Constraint]) -> None:
        self.names, self.signs, self.constraints = names, signs, constraints
        self.needed = list(dict.fromkeys([*signs, *(name for each in constraints for name in each.names)]))
        self.rows: list[dict[str, Any]] = []
        self.scores: list[Scored] = []
        self.any_ok = False

    def add(self, point: Point, result: Row) -> Scored:
        self.scores.append(self._score(point, result))
        return self.scores[-1]

    def _score(self, point: Point, result: Row) -> Scored:
        row: dict[str, Any] = dict(zip(self.names, point, strict=True)) | {"status": "ok", "reason": ""}
        row |= {name: value for name, value in result.items() if name not in self.names}
        lacking = [
            name for name in self.needed if not (isinstance(row.get(name), _NUMBERS) and math.isfinite(row[name]))
        ]
        if lacking and row["status"] == "ok":
            if not self.any_ok and not any(name in row for name in lacking):
                raise ValueError(
                    suggest("response", lacking[0], (name for name in row if name not in ("status", "reason")))
                )
            row |= {"status": "failed", "reason": f"{lacking[0]} is not a finite number"}
        if row["status"] != "ok":
            self.rows.append({name: row[name] for name in (*self.names, "status", "reason")})
            return Scored(point, [0.0] * len(self.signs), NOT_OK)
        self.rows.append(row)
        self.any_ok = True
        violation = min(sum(each.violation(row) for each in self.constraints), NOT_OK / 2)
        return Scored(point, [sign * float(row[name]) for name, sign in self.signs.items()], violation)

    def readings(self) -> pd.DataFrame:
        """Only the columns that the goal needs."""
        return pd.DataFrame(self.rows, columns=list(dict.fromkeys([*self.names, *self.needed, "status"])))

    def table(self) -> pd.DataFrame:
        table = pd.DataFrame(self.rows)
        return table.reindex(
            columns=[*dict.fromkeys([*(name for name in table if name != "reason"), *self.needed]), "reason"]
        )


def _inside(factor: Factor, value: Any) -> bool:
    if factor.levels:
        return value in factor.levels
    return factor.low <= value <= factor.high and not (factor.integer and value % 1)


def _generation(asked: int | None, sampler: str) -> int:
    usual, most = (BATCH, MAX_BATCH) if sampler == "surrogate" else (GENERATION, MAX_GENERATION)
    if asked is None:
        return usual
    if not (isinstance(asked, Integral) and 1 <= asked <= most):
        raise ValueError(f"generation = {asked!r} must be a whole number from 1 to {most:,} for the {sampler} sampler.")
    return int(asked)


def search(
    function: Callable[..., Any],
    factors: Sequence[Factor],
    *,
    minimize: Sequence[str] = (),
    maximize: Sequence[str] = (),
    constraints: Sequence[str | Constraint] = (),
    trials: int = 1000,
    seed: int = 0,
    start: pd.DataFrame | None = None,
    sampler: str = "nsga2",
    generation: int | None = None,
    batch: bool = False,
    announce: Callable[[int], None] | None = None,
    describe: Callable[[pd.DataFrame], Any] | None = None,
) -> Search:
    """Search `function(**factors)`, which returns a dict of responses, for the best trade-offs.

    It may add `status` and `reason`; one that raises fails that trial only. With `batch`, it takes a list
    of points and returns a list of such dicts. `start` holds runs that are already made, with their
    responses; `trials` new points are added to them. A discrete space that small is run whole.
    `announce` is told how many new points there will be, before the first is run. For a factor with very many
    levels, `describe` gives a row of numbers for each row of a table of points, and the search learns from those.
    The "surrogate" sampler is for a slow function: it chooses its first 200 trials as `propose` does.
    `generation` is how many points are handed out before their results are needed: 40, or 4 for the surrogate.
    A larger one feeds more workers, and learns less from each trial.
    """
    check_factors(factors)
    signs, sampler = directions(minimize, maximize), resolve("sampler", sampler, SAMPLERS)
    if not 0 <= trials <= MAX_TRIALS:
        raise ValueError(f"trials = {trials:,} is outside its limits: 0 to {MAX_TRIALS:,}.")
    size = _generation(generation, sampler)
    names, evaluate = [factor.name for factor in factors], function if batch else _one_at_a_time(function)
    ledger = _Ledger(names, signs, as_constraints(constraints))

    def run(points: list[Point]) -> list[Scored]:
        results = evaluate([dict(zip(names, point, strict=True)) for point in points])
        return [ledger.add(point, result) for point, result in zip(points, results, strict=True)]

    known: dict[Point, Scored] = {}
    if start is not None and (missing := [name for name in names if name not in start]):
        raise ValueError(f"the starting runs have no column {missing[0]!r}.")
    for row in start.to_dict("records") if start is not None else ():
        point = tuple(row[name] for name in names)
        if point not in known and all(map(_inside, factors, point)):
            known[point] = ledger.add(point, row)
    untried = math.prod(float(factor.size) for factor in factors) - len(known)
    exhaustive = untried <= trials
    if announce:
        announce(int(min(trials, untried)))
    if exhaustive:
        every = product(*(factor.levels or range(int(factor.low), int(factor.high) + 1) for factor in factors))
        run([point for point in every if point not in known])
    elif sampler == "surrogate":
        from ._surrogate import run_batches  # scipy is slow to import

        run_batches(factors, describe, signs, ledger.constraints, trials, size, seed, ledger.readings, run)
    if not exhaustive and len(ledger.rows) < trials + len(known):
        with warnings.catch_warnings(action="ignore"):  # in a notebook, optuna's own bars ask for widgets
            from ._proposer import Proposer  # optuna is slow to import

        breeder, size = ("nsga2", max(size, GENERATION)) if sampler == "surrogate" else (sampler, size)
        proposer = Proposer(factors, len(signs), breeder, seed, list(ledger.scores), describe, size)
        while (left := trials + len(known) - len(ledger.rows)) and (points := proposer.ask(left)):
            proposer.tell(run(points))
    if not ledger.rows:
        raise ValueError("there is nothing to search: give trials, or runs to start from.")
    lowered, raised = ([name for name, sign in signs.items() if sign == wanted] for wanted in (1, -1))
    return Search(ledger.table(), lowered, raised, ledger.constraints, exhaustive)
