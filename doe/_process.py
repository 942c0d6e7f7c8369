"""A Gaussian process: a smooth surface through noisy runs, which knows how unsure it is."""

import copy
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ._factors import Factor, check_factors

MAX_RUNS = 1000


class _Axis:
    """A factor as the process sees it: a position from 0 to 1, or the number of a named level."""

    def __init__(self, factor: Factor, values: pd.Series) -> None:
        self.name, self.named, self.log = factor.name, not factor.numeric, factor.log
        if self.named:
            self.numbers = {level: i for i, level in enumerate(dict.fromkeys(values.tolist()))}
            return
        ends = np.sort(np.array(factor.levels or [factor.low, factor.high], float))
        if len(ends) > 2:  # levels such as 1, 10 and 100 lie more evenly on a log scale
            self.log = ends[0] > 0 and _unevenness(np.log(ends)) < _unevenness(ends)
        self.log = bool(self.log and ends[0] > 0 and (_numbers(values) > 0).all())
        self.low, self.high = np.log(ends[[0, -1]]) if self.log else ends[[0, -1]]

    def code(self, values: pd.Series) -> np.ndarray:
        if self.named:
            return np.array([self.numbers.get(value, -1) for value in values.tolist()], float)
        x = _numbers(values)
        return np.asarray(((np.log(np.maximum(x, 1e-300)) if self.log else x) - self.low) / (self.high - self.low))


def _unevenness(levels: np.ndarray) -> float:
    return float(np.diff(levels).std() / np.ptp(levels))


def _numbers(values: pd.Series) -> np.ndarray:
    x = (values if values.dtype.kind in "fi" else pd.to_numeric(values, errors="coerce")).to_numpy(float)
    if not np.isfinite(x).all():
        bad = values.tolist()[np.isfinite(x).argmin()]
        raise ValueError(f"the factor {values.name!r} needs a finite number in every row, not {bad!r}.")
    return x


def _column(points: pd.DataFrame, name: str) -> pd.Series:
    if name not in points:
        raise ValueError(f"the points have no column for the factor {name!r}.")
    return points[name]


class GaussianProcess:
    """Fitted to the readings `y` at `points`, which have a column for each factor and may lie outside the ranges.

    The kernel is Matérn 5/2 with a length for each factor. The lengths and the noise are fitted, under priors.
    """

    def __init__(self, factors: Sequence[Factor], points: pd.DataFrame, y: ArrayLike) -> None:
        from ._kernel import fit  # scikit-learn is slow to import

        check_factors(factors)
        readings = np.asarray(y, float)
        if readings.shape != (len(points),) or not np.isfinite(readings).all():
            raise ValueError("a Gaussian process needs one finite reading for each point: leave out the empty rows.")
        if not 2 <= len(points) <= MAX_RUNS:
            raise ValueError(f"{len(points):,} runs are outside a Gaussian process's limits: 2 to {MAX_RUNS:,}.")
        self._axes = [_Axis(factor, _column(points, factor.name)) for factor in factors]
        varies = np.ptp(readings) > 0
        self._centre, self._scale = (readings.mean(), readings.std(ddof=1)) if varies else (readings[0], 0.0)
        self._x, self._y = self._code(points), (readings - self._centre) / (self._scale or 1)
        process = fit(self._x, self._y, np.array([axis.named for axis in self._axes]))
        self._kernel, self._weights = process.kernel_, process.alpha_
        self._whiten = np.linalg.inv(process.L_)

    def _code(self, points: pd.DataFrame) -> np.ndarray:
        return np.column_stack([axis.code(_column(points, axis.name)) for axis in self._axes])

    @property
    def noise(self) -> float:
        """The standard deviation of one reading about the true value."""
        return float(self._scale * np.sqrt(self._kernel.noise))

    def predict(self, points: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        """The true value at each point, and its standard deviation. A new reading has `noise` besides."""
        x = self._code(points)
        between = self._kernel(x, self._x)
        variance = self._kernel.diag(x) - ((between @ self._whiten.T) ** 2).sum(axis=1)
        mean = between[:, : len(self._y)] @ self._weights
        return self._centre + self._scale * mean, self._scale * np.sqrt(np.maximum(variance, 0))

    def left_out(self) -> tuple[np.ndarray, np.ndarray]:
        """Each reading as the other runs predict it, and the standard deviation of that error, noise included.

        The lengths and the noise stay those fitted to all the runs.
        """
        runs = len(self._y)
        precision = (self._whiten[:runs, :runs] ** 2).sum(axis=0)
        return self._centre + self._scale * (self._y - self._weights / precision), self._scale / np.sqrt(precision)

    def expecting(self, points: pd.DataFrame) -> "GaussianProcess":
        """The process once the true values at these points have turned out as predicted: the same, but surer."""
        new, x = copy.copy(self), self._code(points)
        shared = self._kernel(x, self._x) @ self._whiten.T
        own = self._kernel(x, x) - shared @ shared.T + 1e-6 * np.eye(len(x))
        whiten = np.linalg.inv(np.linalg.cholesky(own))
        new._x = np.vstack([self._x, x])
        new._whiten = np.block([[self._whiten, np.zeros(shared.T.shape)], [-whiten @ shared @ self._whiten, whiten]])
        return new
