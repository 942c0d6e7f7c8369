"""How a column's values are laid out, by themselves and against other columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from doe.text import is_blank

MOST_ROWS, MOST_COLUMNS = 5000, 150  # that a column is regressed over and on


@dataclass(frozen=True)
class Column:
    name: str
    codes: np.ndarray  # each row's level, in rising order if they are numbers; -1 where it is empty
    counts: np.ndarray  # of each level
    levels: np.ndarray | None  # None for words

    @classmethod
    def of(cls, values: pd.Series) -> "Column":
        numbers = pd.to_numeric(values, errors="coerce").astype(float)
        words = values[numbers.isna()].dropna().unique()
        is_numeric = not len(words) or (numbers.nunique() > 5 and all(is_blank(str(word)) for word in words))
        codes, levels = pd.factorize(numbers.where(np.isfinite(numbers)) if is_numeric else values, sort=is_numeric)
        return cls(str(values.name), codes, np.bincount(codes[codes >= 0]), np.array(levels) if is_numeric else None)

    @property
    def n(self) -> int:
        return int(self.counts.sum())

    @cached_property
    def scales(self) -> list[np.ndarray]:
        """The levels from 0 to 1, as they are and by their logarithms."""
        if self.levels is None or len(self.levels) < 2:
            return []
        both = [self.levels / 2, *([np.log(self.levels)] if self.levels[0] > 0 else [])]
        return [(x - x[0]) / (x[-1] - x[0]) for x in both if x[-1] > x[0]]

    @cached_property
    def is_even(self) -> bool:
        """Whether the levels are used equally often, but for lost runs and a slip."""
        counts = self.counts[self.counts > 1]
        if len(counts) < 2 or self.n - counts.sum() > max(self.n // 10, counts.min() > 2):
            return False
        return bool(counts.mean() >= 0.75 * counts.max() or np.ptp(counts) <= 1)

    @cached_property
    def is_star(self) -> bool:
        """Whether three or five levels lie in pairs about a centre, as in a response-surface design."""
        for x in self.scales if 3 <= len(self.counts) <= 5 else ():
            for centre in range(1, len(x) - 1):
                low, high = self.counts[centre - 1], self.counts[centre + 1]
                arms, tips = min(centre, len(x) - centre - 1), np.delete(self.counts, range(centre - 1, centre + 2))
                mirrored = x[centre - arms : centre][::-1] + x[centre + 1 : centre + arms + 1] - 2 * x[centre]
                is_paired = abs(low - high) <= max(2, 0.4 * max(low, high)) and (tips <= min(low, high)).all()
                if 2 * arms + 2 >= len(x) and np.abs(mirrored).max() < 0.03 and is_paired and self.n > len(x) + 1:
                    return True
        return False

    @cached_property
    def is_spread(self) -> bool:
        """Whether many values fill their range more evenly than chance would, as a Latin hypercube's do."""
        places = np.linspace(0, 1, self.n)
        misses = (np.std(np.repeat(x, self.counts) - places) for x in self.scales)
        is_many = len(self.counts) > max(5, self.n / 2) and self.n == len(self.codes)
        return is_many and bool(min(misses, default=1) < 0.45 / self.n + 0.06 / self.n**0.5)

    @cached_property
    def is_planned(self) -> bool:
        return self.is_even or self.is_star or self.is_spread

    @property
    def is_varied(self) -> bool:
        """Whether most runs have a value of their own, or nearly."""
        return len(self.counts) > max(4, 0.6 * self.n) and not self.is_planned

    @cached_property
    def is_scattered(self) -> bool:
        """Whether it has too many values, or some too close together, for levels that someone chose."""
        count, lone = len(self.counts), int((self.counts == 1).sum())
        if self.is_planned or count < 5:
            return False
        is_close = bool(self.scales) and max(np.diff(x).min() for x in self.scales) < 0.3 / (count - 1)
        is_inside = max(self.counts[0], self.counts[-1]) < self.n / 5  # an optimal design crowds its range's ends
        return self.is_varied or bool(is_close and lone > 1 and is_inside)

    @cached_property
    def coded(self) -> np.ndarray:
        """Centred columns that stand for it in a regression."""
        codes = self.codes[:MOST_ROWS]
        if self.scales and len(self.counts) > 5:
            X = self.scales[0][codes, None]
        else:
            X = (codes[:, None] == np.arange(1, min(len(self.counts), MOST_COLUMNS))) * 1.0
        return X - X.mean(axis=0)

    @cached_property
    def numbers(self) -> np.ndarray:
        return (self.scales[0][self.codes] if self.scales else self.codes * 1.0)[:MOST_ROWS]


def follows(column: Column, factors: Sequence[Column]) -> bool:
    """Whether one factor, or all together, explain much of the column, and more than chance would."""
    from scipy.special import fdtrc

    filled = column.codes[:MOST_ROWS] >= 0
    y, parts = column.numbers[filled], [factor.coded[filled] for factor in factors]
    if not parts or len(y) < 4 or not np.ptp(y):
        return False
    slopes = np.column_stack([factor.numbers[filled] for factor in factors])
    for X, tries in (*((part, len(parts)) for part in parts), (slopes, 1), (np.hstack(parts), 1)):
        X = X[:, :MOST_COLUMNS] - X[:, :MOST_COLUMNS].mean(axis=0)
        b, _, rank, _ = np.linalg.lstsq(X, y - y.mean(), rcond=1e-9)
        share, df = min(np.var(X @ b) / np.var(y), 1 - 1e-12), len(y) - rank - 1
        if rank and df and share > 0.3 and fdtrc(rank, df, share / rank / ((1 - share) / df)) < 0.01 / tries:
            return True
    return False


def is_orthogonal(column: Column, factors: Sequence[Column]) -> bool:
    y = column.numbers - column.numbers.mean()
    return all(abs(y @ factor.numbers) < 1e-3 * len(y) for factor in factors)


def is_finer(labels: Column, column: Column) -> bool:
    """Whether the labels only split the column's levels further."""
    is_label = (labels.is_even or labels.levels is None) and len(labels.counts) > len(column.counts)
    return is_label and len(np.unique(labels.codes * (len(column.counts) + 1) + column.codes)) == len(labels.counts)


def is_nested(column: Column, factors: Sequence[Column]) -> bool:
    """Whether each level is used again and again, and only within one level of some factor."""
    pairs = (len(np.unique(column.codes * (len(factor.counts) + 1) + factor.codes)) for factor in factors)
    return bool(column.counts.min() > 1) and len(column.counts) in pairs
