"""Main effects, two-factor interactions and squares, as columns over coded runs."""

from collections.abc import Iterable, Sequence
from itertools import combinations, product
from typing import Any

import numpy as np
import pandas as pd

from doe._design.optimal import contrasts
from doe._factors import Factor
from doe.text import as_numbers

Term = tuple[int, ...]  # its factors' positions: (0,) is A, (0, 1) is A:B and (0, 0) is A^2
MAX_COLUMNS = 2000


def is_square(term: Term) -> bool:
    return len(set(term)) < len(term)


def in_order(terms: Iterable[Term]) -> list[Term]:
    return sorted(set(terms), key=lambda term: (len(term), term))


def basis(X: np.ndarray) -> np.ndarray:
    """Orthonormal columns that span the same space."""
    u, s, _ = np.linalg.svd(X, full_matrices=False)
    return u[:, s > 1e-7]


def rank(X: np.ndarray) -> int:
    return basis(X).shape[1]


def without(X: np.ndarray, known: np.ndarray) -> np.ndarray:
    """What the columns of `known` do not explain of X."""
    span = basis(known)
    return X - span @ (span.T @ X)


def _ends(factor: Factor) -> list[Any]:
    """A number's low and high; all the levels of a factor that has names."""
    if not factor.numeric:
        return list(factor.levels)
    return [min(factor.levels), max(factor.levels)] if factor.levels else factor.at([-1, 1]).tolist()


class Terms:
    """A run is coded as a row: from -1 to 1 for a number, and the level's position for a name."""

    def __init__(self, factors: Sequence[Factor]) -> None:
        self.factors, self.ends = factors, [_ends(factor) for factor in factors]
        widths = [len(ends) - 1 for ends in self.ends]
        if (sum(widths) ** 2 - sum(width**2 for width in widths)) / 2 + sum(widths) > MAX_COLUMNS:
            raise ValueError(f"the factors have more than {MAX_COLUMNS:,} effects and interactions: leave some out.")
        self.mains: list[Term] = [(i,) for i in range(len(factors))]
        self.pairs: list[Term] = list(combinations(range(len(factors)), 2))
        self.middles = {i: self._middle(i) for i, each in enumerate(factors) if each.numeric and each.size > 2}
        self.squares: list[Term] = [(i, i) for i in self.middles]
        self.corners = [self._coded(i, pd.Series(ends, dtype=object)) for i, ends in enumerate(self.ends)]
        self.centre = {i: float(self._coded(i, pd.Series([value]))[0]) for i, value in self.middles.items()}

    def _middle(self, i: int) -> Any:
        factor = self.factors[i]
        if factor.levels:
            return sorted(factor.levels)[len(factor.levels) // 2]
        return int(factor.at(0.0)) if factor.integer else float(f"{factor.at(0.0):.12g}")

    def _coded(self, i: int, values: pd.Series) -> np.ndarray:
        factor = self.factors[i]
        if not factor.numeric:
            places = {level: place for place, level in enumerate(factor.levels)}
            return np.array([places.get(value, np.nan) for value in values], float)
        x = np.append(self.ends[i], as_numbers(values))
        x = np.log(np.where(x > 0, x, np.nan)) if factor.log else x
        return 2 * (x[2:] - x[0]) / (x[1] - x[0]) - 1

    def coded(self, runs: pd.DataFrame) -> np.ndarray:
        """NaN where a setting is missing, or is none that the factor can have."""
        return np.column_stack([self._coded(i, runs[factor.name]) for i, factor in enumerate(self.factors)])

    def settings(self, rows: np.ndarray) -> pd.DataFrame:
        """Of rows whose factors are each at an end, at the middle, or at a named level."""
        table = {}
        for i, factor in enumerate(self.factors):
            values = dict(zip(self.corners[i], self.ends[i], strict=True))
            table[factor.name] = [values[x] if x in values else self.middles[i] for x in rows[:, i]]
        return pd.DataFrame(table)

    def name(self, term: Term) -> str:
        names = [self.factors[i].name for i in term]
        return f"{names[0]}^2" if is_square(term) else ":".join(names)

    def names(self, terms: Iterable[Term]) -> list[str]:
        return [self.name(term) for term in terms]

    def blocks(self, rows: np.ndarray, terms: Iterable[Term]) -> list[np.ndarray]:
        """Each term's columns."""
        main = [
            rows[:, [i]] if factor.numeric else contrasts(len(factor.levels))[rows[:, i].astype(int)]
            for i, factor in enumerate(self.factors)
        ]

        def crossed(a: int, b: int) -> np.ndarray:
            return np.column_stack([x * z for x, z in product(main[a].T, main[b].T)])

        return [main[term[0]] if len(term) == 1 else crossed(*term) for term in terms]

    def columns(self, rows: np.ndarray, terms: Iterable[Term]) -> np.ndarray:
        return np.hstack([np.empty((len(rows), 0)), *self.blocks(rows, terms)])

    def owners(self, terms: Sequence[Term]) -> list[Term]:
        """The term of each of their columns."""
        return [term for term in terms for _ in range(np.prod([len(self.ends[i]) - 1 for i in term]))]
