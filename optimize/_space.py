"""The settings that may be proposed, as positions from 0 to 1 along each factor."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from doe import Factor

from ._guide import LONG, Describe

MOST_TRAITS = 40


class Space:
    """A factor with few values gives each an equal share of the line, with numbers in rising order."""

    def __init__(self, factors: Sequence[Factor], describe: Describe | None = None) -> None:
        self.factors, self.names = list(factors), [factor.name for factor in factors]
        self.named = np.array([not factor.numeric for factor in factors])
        self.sizes = np.array([factor.size for factor in factors], float)
        self._levels = [
            np.array(factor.levels, object) if named else np.sort(factor.levels)
            for factor, named in zip(factors, self.named, strict=True)
        ]
        self.size = math.prod(self.sizes.tolist())
        long = self.named & (self.sizes > LONG)
        self.breadth = 4 if long.any() else 1  # a catalogue needs more candidates
        self.inputs, self._describe = list(factors), describe
        if describe:
            traits = np.asarray(describe(self.settings(self.anywhere(2000, np.random.default_rng(0)))), float)
            self._middle, self._spread = np.median(traits, axis=0), traits.std(axis=0)
            self._telling = np.flatnonzero(self._spread > 1e-9 * np.abs(self._middle))[:MOST_TRAITS]
            if len(self._telling):
                self.inputs = [factor for factor, is_long in zip(factors, long, strict=True) if not is_long]
                self.inputs += [Factor(f"<trait {i}>", low=-1.5, high=1.5) for i in self._telling]

    def check_numeric(self, names: Sequence[str]) -> None:
        for name, named in zip(self.names, self.named, strict=True):
            if named and name in names:
                raise ValueError(f"the factor {name!r} has named levels, so it cannot be an objective or a limit.")

    def described(self, settings: pd.DataFrame) -> pd.DataFrame:
        """With a column for each of `inputs`: the numbers that describe a part stand in for a long list of names."""
        points = settings[self.names].reset_index(drop=True)
        if not (self._describe and len(points)):
            return points
        traits, kept = np.asarray(self._describe(points), float), self._telling
        scaled = np.arcsinh(np.nan_to_num((traits[:, kept] - self._middle[kept]) / self._spread[kept]))
        return points.join(pd.DataFrame(scaled, columns=[f"<trait {i}>" for i in kept]))

    def settings(self, positions: np.ndarray) -> pd.DataFrame:
        columns = {}
        for factor, levels, u in zip(self.factors, self._levels, positions.T, strict=True):
            if len(levels):
                columns[factor.name] = levels[np.minimum((u * len(levels)).astype(int), len(levels) - 1)]
            else:
                columns[factor.name] = np.clip(factor.sample(u), *factor.at([-1, 1]))
        return pd.DataFrame(columns)

    def positions(self, settings: pd.DataFrame) -> np.ndarray:
        """Of the nearest settings that may be proposed. A name that is no level counts as the first."""
        columns = []
        for factor, levels, named in zip(self.factors, self._levels, self.named, strict=True):
            if named:
                index = pd.Index(levels, dtype=object).get_indexer(settings[factor.name].astype(object))
                columns.append((np.maximum(index, 0) + 0.5) / len(levels))
                continue
            x = settings[factor.name].to_numpy(float)
            if len(levels):
                columns.append((np.searchsorted((levels[1:] + levels[:-1]) / 2, x) + 0.5) / len(levels))
                continue
            x, low, high = np.clip(x, factor.low, factor.high), factor.low, factor.high
            if factor.log:
                columns.append(np.log(x / low) / np.log(high / low))
            else:
                columns.append((x - low + 0.5) / factor.size if factor.integer else (x - low) / (high - low))
        return np.column_stack(columns)

    def snapped(self, positions: np.ndarray) -> np.ndarray:
        """Inside the ranges, and with one position for each setting."""
        positions = np.clip(positions, 0, 1)
        for i in np.flatnonzero(np.isfinite(self.sizes)):
            factor, size = self.factors[i], self.sizes[i]
            if factor.log and not factor.levels:
                whole = factor.sample(positions[:, i])
                positions[:, i] = np.log(whole / factor.low) / np.log(factor.high / factor.low)
            else:
                positions[:, i] = (np.minimum(np.floor(positions[:, i] * size), size - 1) + 0.5) / size
        return positions

    def anywhere(self, count: int, rng: np.random.Generator, reach: float = 0.0) -> np.ndarray:
        """Random positions. Those that `reach` beyond a range land on its end, where best designs often lie."""
        beyond = reach * ~self.named
        return self.snapped(rng.uniform(-beyond, 1 + beyond, (count, len(beyond))))

    def near(self, parents: np.ndarray, count: int, step: float, rng: np.random.Generator) -> np.ndarray:
        """Each moves some of a parent's factors, by up to about `step`, or to another level."""
        start = parents[rng.integers(len(parents), size=count)]
        moved = start + rng.normal(size=start.shape) * step * 10 ** rng.uniform(-1, 0, (count, 1))
        jumps = self.named | (np.isfinite(self.sizes) & (rng.random(start.shape) < 0.2))
        moved = np.where(jumps, rng.random(start.shape), moved)
        return self.snapped(np.where(rng.random(start.shape) < rng.uniform(0.3, 1, (count, 1)), moved, start))

    def gaps(self, positions: np.ndarray, others: np.ndarray) -> np.ndarray:
        """From each position to the nearest of the others. Two named levels lie 1 apart."""
        squares = np.zeros((len(positions), len(others)))
        for u, v, named in zip(positions.T, others.T, self.named, strict=True):
            squares += np.not_equal.outer(u, v) if named else np.subtract.outer(u, v) ** 2
        return np.sqrt(squares.min(axis=1, initial=np.inf))
