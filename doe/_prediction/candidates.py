"""The kinds of fit that compete, each judged by the runs that it did not see."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from doe._factors import Factor
from doe._process import GaussianProcess

from .polynomial import Columns, LeastSquares, independent, rivals, selected

MOST_SINGLY, FOLDS = 40, 10  # past the first, runs are left out in so many groups
FEWEST_FOR_PROCESS, MOST_FOR_PROCESS = 8, 300
KNOWN = 1 / 3  # of the readings' standard deviation: a process supports any setting that it knows this well
REACH = 2.0  # how much more leverage than any run a setting may have


class Expected(NamedTuple):
    """On the fitted scale. `spread` is in proportion to the error of predicting one new reading."""

    mean: np.ndarray
    spread: np.ndarray


def left_out(n: int, most: int, predict: Callable[[np.ndarray, np.ndarray], Expected]) -> Expected:
    """Each run, by `predict(fitted rows, other rows)`. The whole fit is made again, its choice of terms too."""
    groups = np.arange(n) if n <= most else np.random.default_rng(0).permutation(n) % FOLDS
    found = Expected(np.zeros(n), np.zeros(n))
    for group in np.unique(groups):
        found.mean[groups == group], found.spread[groups == group] = predict(groups != group, groups == group)
    return found


def reach_of(fit: LeastSquares, X: np.ndarray) -> float:
    """The most leverage that a supported setting has: there the mean is known at least as well as from one reading."""
    return min(1.0, REACH * float(fit.leverage(X).max())) + 1e-6


class Polynomial:
    """`terms` gives the columns to fit from those of some runs, and their readings."""

    def __init__(
        self, kind: str, columns: Columns, X: np.ndarray, y: np.ndarray, terms: Callable[..., list[int]]
    ) -> None:
        def predict(rows: np.ndarray, others: np.ndarray) -> Expected:
            fit = LeastSquares(X[rows], y[rows], terms(X[rows], y[rows]))
            return Expected(fit.mean(X[others]), np.sqrt(1 + fit.leverage(X[others])))

        self._columns, self._fit = columns, LeastSquares(X, y, terms(X, y))
        self._rivals, self._reach = rivals(columns, X, y, self._fit), reach_of(self._fit, X)
        self.terms = [columns.names[each] for each in sorted(self._fit.kept) if each not in columns.always]
        self.kind, self.df = kind if self.terms else "the mean", max(self._fit.df, 1)
        self.scale, self.left_out = np.sqrt(self._fit.error / self.df), left_out(len(y), MOST_SINGLY, predict)
        shifts = self._fit.coefficients[[each in columns.always[1:] for each in self._fit.kept]]
        self.between_blocks = float(np.var([*shifts, -shifts.sum()], ddof=1)) if len(shifts) else 0.0

    def predict(self, points: pd.DataFrame) -> tuple[Expected, np.ndarray, dict[tuple[str, str], np.ndarray]]:
        """Also whether the runs support each point, and the mean by each rival."""
        X = self._columns.at(points)
        leverage, others = self._fit.leverage(X), {terms: fit.mean(X) for terms, fit in self._rivals.items()}
        return Expected(self._fit.mean(X), np.sqrt(1 + leverage)), leverage <= self._reach, others


@dataclass
class Process:
    fit: GaussianProcess
    left_out: Expected
    df: int
    widest: float  # the spread of a supported point
    kind, scale, between_blocks = "a Gaussian process", 1.0, 0.0

    @property
    def terms(self) -> list[str]:
        return []

    def predict(self, points: pd.DataFrame) -> tuple[Expected, np.ndarray, dict[tuple[str, str], np.ndarray]]:
        mean, sd = self.fit.predict(points)
        spread = np.hypot(sd, self.fit.noise)
        return Expected(mean, spread), spread <= self.widest, {}


def polynomials(columns: Columns, X: np.ndarray, y: np.ndarray) -> list[Polynomial]:
    """The simplest first. A whole model takes part only if it leaves degrees of freedom to spare."""
    linear = [*columns.always, *columns.mains]
    crossed = [column for column, (one, other) in columns.parents.items() if one != other]
    wholes = {"the mean": columns.always, "main effects": linear, "interactions": [*linear, *crossed]}
    wholes["a quadratic"] = [*linear, *columns.parents]
    found, sizes = [], set[int]()
    for kind, wanted in wholes.items():
        size = len(independent(X, wanted))
        if size < len(y) and size not in sizes and (kind in ("the mean", "main effects") or size < len(y) - 1):
            found.append(Polynomial(kind, columns, X, y, lambda X, _, wanted=wanted: independent(X, wanted)))
        sizes.add(size)
    found.append(Polynomial("selected terms", columns, X, y, lambda X, y: selected(columns, X, y)))
    return sorted(found, key=lambda each: len(each.terms))


def process(factors: Sequence[Factor], runs: pd.DataFrame, y: np.ndarray, to_beat: float) -> Process | None:
    """None unless its mean square error on left-out runs can be below `to_beat`, for the full test is slow."""
    may_bend = any(each.numeric and runs[each.name].nunique() > 2 for each in factors)
    if not (may_bend and FEWEST_FOR_PROCESS <= len(y) <= MOST_FOR_PROCESS):
        return None
    fit = GaussianProcess(factors, runs, y)
    if np.mean((fit.left_out()[0] - y) ** 2) >= to_beat:  # this flatters it: its length scales have seen every run
        return None

    def predict(rows: np.ndarray, others: np.ndarray) -> Expected:
        part = GaussianProcess(factors, runs[rows], y[rows])
        mean, sd = part.predict(runs[others])
        return Expected(mean, np.hypot(sd, part.noise))

    expected = left_out(len(y), FOLDS, predict)
    widest = max(expected.spread.max(), KNOWN * y.std())
    return Process(fit, expected, max(len(y) - len(factors) - 2, 3), widest)
