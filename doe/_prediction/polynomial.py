"""Polynomials of up to second order in the coded factors, and the choice of their terms."""

import math
from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd

from doe._factors import Factor
from doe.text import level_text

ROUNDING = 1e-9
MOST_TERMS, MOST_COLUMNS, LEAST_BLOCK = 60, 3000, 3
# Added to the AICc for a term of second order, by how many of its two factors are fitted alone. It is -2 ln of the
# odds that such a term is real, against a main effect's: an assumption.
DOUBT = (8.0, 5.0, 2.0)
ALIKE = 0.7  # two columns that correlate more than this may stand in for each other


class Columns:
    """Every column that a fit may take: the constant, the blocks, the main effects, and their products."""

    def __init__(self, factors: Sequence[Factor], runs: pd.DataFrame, blocks: str | None = None) -> None:
        self._factors, self._blocks = factors, blocks
        self._seen = {name: runs[name].drop_duplicates().tolist() for name in runs}
        if blocks:  # a smaller block cannot show a shift of its own, and lies at the mean of the others
            self._seen[blocks] = [x for x in self._seen[blocks] if (runs[blocks] == x).sum() >= LEAST_BLOCK]
            self._blocks = blocks = blocks if self._seen[blocks][1:] else None
        owners, names = [], []
        for factor in factors:
            levels = self._levels(factor)
            owners += [factor] * max(len(levels), 1)
            names += [f"{factor.name}[{level_text(x)}]" for x in levels] if levels[1:] else [factor.name]
        shifts = len(self._seen[blocks]) - 1 if blocks else 0
        self.always, self.mains = list(range(1 + shifts)), list(range(1 + shifts, 1 + shifts + len(names)))
        self._pairs = [
            (i, j)
            for i, j in combinations_with_replacement(range(len(names) if len(names) ** 2 < 2 * MOST_COLUMNS else 0), 2)
            if owners[i] is not owners[j] or (owners[i].numeric and len(self._seen[owners[i].name]) > 2)
        ]
        first = self.mains[-1] + 1
        self.parents = {first + n: (self.mains[i], self.mains[j]) for n, (i, j) in enumerate(self._pairs)}
        self.names = [""] * (1 + shifts) + names
        self.names += [f"{names[i]}^2" if i == j else f"{names[i]}:{names[j]}" for i, j in self._pairs]

    def _levels(self, factor: Factor) -> list[object]:
        """Those that get a column. Of two, one does."""
        seen = [] if factor.numeric else [level for level in factor.levels if level in self._seen[factor.name]]
        return seen[1:] if len(seen) == 2 else seen

    def coded(self, points: pd.DataFrame) -> np.ndarray:
        """The main effects: a number from -1 to 1 over the runs' range, and a level as 1 against -1."""
        columns = []
        for factor in self._factors:
            if not factor.numeric:
                columns += [2.0 * (points[factor.name] == level).to_numpy() - 1 for level in self._levels(factor)]
                continue
            x, seen = points[factor.name].to_numpy(float), np.array(self._seen[factor.name], float)
            if factor.log and seen.min() > 0:
                x, seen = np.log(np.maximum(x, 1e-300)), np.log(seen)
            columns.append(2 * (x - seen.min()) / np.ptp(seen) - 1)
        return np.column_stack(columns)

    def at(self, points: pd.DataFrame) -> np.ndarray:
        """Points with no block lie at the mean of the blocks."""
        mains, shifts = self.coded(points), np.zeros((len(points), len(self.always) - 1))
        if self._blocks and self._blocks in points:
            marks = np.column_stack([points[self._blocks] == each for each in self._seen[self._blocks]]) * 1.0
            shifts = marks[:, 1:] - marks[:, :1]
        left, right = np.reshape(self._pairs, (-1, 2)).astype(int).T
        return np.column_stack([np.ones(len(points)), shifts, mains, mains[:, left] * mains[:, right]])

    def doubt(self, column: int, fitted: Sequence[int]) -> float:
        return DOUBT[sum(each in fitted for each in self.parents[column])] if column in self.parents else 0.0


def _without(X: np.ndarray, column: np.ndarray) -> np.ndarray:
    """What is left of each column of X, or of one, once this column is fitted."""
    unit = column / np.linalg.norm(column)
    return X - np.multiply.outer(unit, unit @ X)


def independent(X: np.ndarray, wanted: Sequence[int]) -> list[int]:
    """Those of the wanted columns that the ones before them do not already give."""
    left, kept = X[:, wanted], []
    for place, column in enumerate(wanted):
        if left[:, place] @ left[:, place] > ROUNDING:
            kept.append(column)
            left = _without(left, left[:, place])
    return kept


def selected(columns: Columns, X: np.ndarray, y: np.ndarray) -> list[int]:
    """Terms are added one at a time, and the set with the best AICc on the way is kept."""
    n, path, left, residuals = len(y), independent(X, columns.always), X, y
    for column in path:
        left, residuals = _without(left, left[:, column]), _without(residuals, left[:, column])
    floor, doubts, scores = max(1e-20 * (residuals @ residuals), 1e-300), 0.0, {}
    while True:
        error, p = max(residuals @ residuals, floor), len(path)
        scores[len(path)] = n * math.log(error) + 2 * p * n / max(n - p - 1, 1) + doubts
        sizes = np.einsum("ij,ij->j", left, left)
        free = np.flatnonzero(sizes > ROUNDING)
        if len(path) >= min(n - 2, MOST_TERMS) or error == floor or not len(free):
            return path[: min(scores, key=scores.__getitem__)]
        after = np.maximum(error - (residuals @ left[:, free]) ** 2 / sizes[free], max(floor, 1e-13 * error))
        costs = np.array([columns.doubt(each, path) for each in free.tolist()])
        best = int(np.argmin(np.round(n * np.log(after / error) + costs, 6)))
        path, doubts = [*path, int(free[best])], doubts + costs[best]
        left, residuals = _without(left, left[:, path[-1]]), _without(residuals, left[:, path[-1]])


class LeastSquares:
    """A fit of the columns `kept`, which are independent."""

    def __init__(self, X: np.ndarray, y: np.ndarray, kept: Sequence[int]) -> None:
        self.kept, self._inverse = list(kept), np.linalg.pinv(X[:, kept])
        self.coefficients = self._inverse @ y
        self.error, self.df = float(np.sum((y - self.mean(X)) ** 2)), len(y) - len(kept)

    def mean(self, X: np.ndarray) -> np.ndarray:
        return X[:, self.kept] @ self.coefficients

    def leverage(self, X: np.ndarray) -> np.ndarray:
        """The variance of the fitted mean, as a share of one reading's."""
        own = X[:, self.kept]
        return np.einsum("ij,ij->i", own @ (self._inverse @ self._inverse.T), own)


def rivals(columns: Columns, X: np.ndarray, y: np.ndarray, fit: LeastSquares) -> dict[tuple[str, str], LeastSquares]:
    """Fits that explain the runs as well with one term in place of another, by the names of the two."""
    found, noise = {}, fit.error / max(fit.df, 1) + ROUNDING**2 * y.var()
    for column in (each for each in fit.kept if each not in columns.always):
        others = [each for each in fit.kept if each != column]
        left = X - X[:, others] @ np.linalg.lstsq(X[:, others], X)[0]
        sizes = np.linalg.norm(left, axis=0)
        for other in np.flatnonzero(np.abs(left[:, column] @ left) > ALIKE * sizes * sizes[column] + ROUNDING).tolist():
            if other != column and columns.doubt(other, others) <= columns.doubt(column, others) + DOUBT[1] - DOUBT[2]:
                rival = LeastSquares(X, y, [*others, other])
                if rival.error - fit.error < 4 * noise:  # within two standard errors
                    found[columns.names[column], columns.names[other]] = rival
    return found
