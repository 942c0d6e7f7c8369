"""A Gaussian process: a smooth surface through noisy runs, which knows how unsure it is."""

import copy
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ._factors import Factor, check_factors

MAX_RUNS = 1000
FEW_RUNS, DRAWS = 50, 24  # so few runs leave the kernel in doubt, and so many kernels are averaged
ROWS = 2000  # predicted at a time, which bounds the memory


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


class _Fit(NamedTuple):
    """The process for one kernel. `whiten` inverts the Cholesky factor of the covariance at `x`."""

    kernel: Any
    x: np.ndarray
    weights: np.ndarray
    whiten: np.ndarray

    def predict(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        between = self.kernel(x, self.x)
        variance = self.kernel.diag(x) - ((between @ self.whiten.T) ** 2).sum(axis=1)
        return between[:, : len(self.weights)] @ self.weights, np.maximum(variance, 0)

    def left_out(self) -> tuple[np.ndarray, np.ndarray]:
        """Each reading's error and its variance: K⁻¹y / diag(K⁻¹), and 1 / diag(K⁻¹)."""
        runs = len(self.weights)
        precision = (self.whiten[:runs, :runs] ** 2).sum(axis=0)
        return self.weights / precision, 1 / precision

    def expecting(self, x: np.ndarray) -> "_Fit":
        shared = self.kernel(x, self.x) @ self.whiten.T
        own = self.kernel(x, x) - shared @ shared.T + 1e-6 * np.eye(len(x))
        new = np.linalg.inv(np.linalg.cholesky(own))
        whiten = np.block([[self.whiten, np.zeros(shared.T.shape)], [-new @ shared @ self.whiten, new]])
        return self._replace(x=np.vstack([self.x, x]), whiten=whiten)


def _mixed(means: np.ndarray, variances: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
    """The mean and the standard deviation of a mixture, whose parts are the rows."""
    mean = np.average(means, axis=0, weights=weights)
    return np.array([mean, np.sqrt(np.average(variances + (means - mean) ** 2, axis=0, weights=weights))])


class GaussianProcess:
    """Fitted to the readings `y` at `points`, which have a column for each factor and may lie outside the ranges.

    The kernel is Matérn 5/2 with a length for each factor. Few runs leave the lengths and the noise in doubt, so
    the process is an average over their likely values. `quick` takes the most likely alone, as many runs do:
    it is many times faster, and its intervals are too narrow.
    """

    def __init__(self, factors: Sequence[Factor], points: pd.DataFrame, y: ArrayLike, *, quick: bool = False) -> None:
        from ._kernel import Posterior  # scikit-learn is slow to import

        check_factors(factors)
        readings = np.asarray(y, float)
        if readings.shape != (len(points),) or not np.isfinite(readings).all():
            raise ValueError("a Gaussian process needs one finite reading for each point: leave out the empty rows.")
        if not 2 <= len(points) <= MAX_RUNS:
            raise ValueError(f"{len(points):,} runs are outside a Gaussian process's limits: 2 to {MAX_RUNS:,}.")
        self._axes = [_Axis(factor, _column(points, factor.name)) for factor in factors]
        span = np.ptp(readings)
        self._centre = readings.mean() if span else readings[0]
        self._scale = span * ((readings - self._centre) / (span or 1)).std(ddof=1)
        x, self._y = self._code(points), (readings - self._centre) / (self._scale or 1)
        posterior = Posterior(x, self._y, np.array([axis.named for axis in self._axes]))
        draws = [posterior.mode()] if quick or len(x) > FEW_RUNS or not span else posterior.draws(DRAWS)
        processes = map(posterior.process, draws)
        self._fits = [_Fit(each.kernel_, x, each.alpha_, np.linalg.inv(each.L_)) for each in processes]

    def _code(self, points: pd.DataFrame) -> np.ndarray:
        return np.column_stack([axis.code(_column(points, axis.name)) for axis in self._axes])

    @property
    def noise(self) -> float:
        """The standard deviation of one reading about the true value."""
        return float(self._scale * np.sqrt(np.mean([fit.kernel.noise for fit in self._fits])))

    def predict(self, points: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        """The true value at each point, and its standard deviation. A new reading has `noise` besides."""
        chunks = np.array_split(self._code(points), len(points) // ROWS + 1)
        mean, sd = np.hstack([_mixed(*np.stack([fit.predict(x) for fit in self._fits], axis=1)) for x in chunks])
        return self._centre + self._scale * mean, self._scale * sd

    def left_out(self) -> tuple[np.ndarray, np.ndarray]:
        """Each reading as the other runs predict it, and the standard deviation of that error, noise included.

        Each kernel counts by the inverse of the probability that it gave the reading, which takes that run's say
        out of the choice of kernel too.
        """
        errors, variances = np.stack([fit.left_out() for fit in self._fits], axis=1)
        surprise = (errors**2 / variances + np.log(variances)) / 2
        error, sd = _mixed(errors, variances, np.exp(surprise - surprise.max(axis=0)))
        return self._centre + self._scale * (self._y - error), self._scale * sd

    def expecting(self, points: pd.DataFrame) -> "GaussianProcess":
        """The process once the true values at these points have turned out as predicted: the same, but surer."""
        new, x = copy.copy(self), self._code(points)
        new._fits = [fit.expecting(x) for fit in self._fits]
        return new
