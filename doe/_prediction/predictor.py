"""The fit that best predicts left-out runs, with prediction intervals, and where the runs support it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from doe._factors import Factor, check_factors
from doe.text import as_numbers, level_text, plain

from .candidates import Polynomial, Process, polynomials, process, reach_of
from .polynomial import Columns, LeastSquares, independent

FEWEST_RUNS, MOST_RUNS = 4, 5000
WORTH_IT, FOR_A_PROCESS = 0.9, 0.7  # more terms, or a process, must cut the mean square error to this share
WIDE = 2.0  # the ratio of the largest reading to the least from which the logarithm is tried


def _t(share: float, df: int) -> float:
    from scipy.special import stdtrit  # slow to import

    return float(stdtrit(df, share))


def _usable(data: pd.DataFrame, response: str, factors: Sequence[Factor], blocks: str | None) -> pd.DataFrame:
    check_factors(factors)
    names = [*(factor.name for factor in factors), *filter(None, [blocks]), response]
    if missing := [name for name in names if name not in data]:
        raise ValueError(f"the runs have no column {missing[0]!r}.")
    runs = data[data["status"] == "ok"] if "status" in data else data
    runs = runs[names].assign(**{response: as_numbers(runs[response])}).dropna()
    if not FEWEST_RUNS <= len(runs) <= MOST_RUNS:
        raise ValueError(f"{response} has {len(runs):,} readings, and a fit takes {FEWEST_RUNS} to {MOST_RUNS:,}.")
    for factor in factors:
        if runs[factor.name].nunique() < 2:
            raise ValueError(
                f"every run with a reading of {response} has {factor.name} = {level_text(runs[factor.name].iloc[0])}, "
                "so nothing shows what that factor does. Run another setting of it, or take it out of the factors."
            )
        if unknown := [] if factor.numeric else [x for x in runs[factor.name] if x not in factor.levels]:
            raise ValueError(f"{factor.name} has no level {unknown[0]!r}.")
    return runs


class Predictor:
    """Fits polynomials and a Gaussian process to a response, and keeps the one that best predicts left-out runs.

    Unless `transform` is "log" or "none", the logarithm of a response that spans a wide range competes too.
    Intervals are for one new reading, at 1 − `alpha`. `error` is the RMS error on left-out runs, on the fitted scale.
    """

    def __init__(
        self,
        data: pd.DataFrame,
        response: str,
        factors: Sequence[Factor],
        *,
        transform: str | None = None,
        blocks: str | None = None,
        alpha: float = 0.05,
    ) -> None:
        if transform not in (None, "log", "none") or not 0 < alpha < 1:
            raise ValueError(f"transform must be 'log' or 'none', and alpha between 0 and 1: not {transform}, {alpha}.")
        runs = _usable(data, response, factors, blocks)
        self.response, self.alpha, self.n, self._factors = response, alpha, len(runs), list(factors)
        self._readings, self._runs = runs[response], runs.drop(columns=response)
        self._columns = Columns(factors, self._runs, blocks)
        self._X = self._columns.at(self._runs)
        self.transform, self._fit = self._best(transform)
        y, expected = self._scaled(self.transform), self._fit.left_out
        self.kind, self.terms = self._fit.kind, self._fit.terms
        self.error = float(np.sqrt(np.mean((y - expected.mean) ** 2)))
        self.predicted_r_squared = float(1 - self.error**2 / y.var()) if np.ptp(y) else 1.0
        # A fit's own residuals flatter it once its terms are chosen, so the left-out runs may widen its intervals.
        self._scale = max(self._fit.scale, float(np.sqrt(np.mean(((y - expected.mean) / expected.spread) ** 2))))
        self._plane = LeastSquares(self._X, y, independent(self._X, [0, *self._columns.mains]))

    def _scaled(self, transform: str | None) -> np.ndarray:
        return np.log(self._readings.to_numpy()) if transform else self._readings.to_numpy()

    def _best(self, transform: str | None) -> tuple[str | None, Polynomial | Process]:
        """The two scales are compared as Box and Cox do: a logarithm's errors count times the geometric mean."""
        low, high = self._readings.min(), self._readings.max()
        if transform == "log" and low <= 0:
            raise ValueError(f"{self.response} = {low:g} has no logarithm. Leave the transform out.")
        weights: dict[str | None, float] = {} if transform == "log" else {None: 1.0}
        if transform == "log" or (not transform and 0 < WIDE * low < high):
            weights["log"] = float(np.exp(2 * self._scaled("log").mean()))

        def error(scale: str | None, fit: Polynomial | Process) -> float:
            y = self._scaled(scale)
            return weights[scale] * float(np.mean((y - fit.left_out.mean) ** 2) + 1e-20 * np.mean(y**2))

        def simplest(fits: list[tuple[str | None, Any]]) -> tuple[str | None, Any]:
            least = min(error(*each) for each in fits)
            return next(each for each in fits if WORTH_IT * error(*each) <= least)

        fits = [(scale, fit) for scale in weights for fit in polynomials(self._columns, self._X, self._scaled(scale))]
        best = simplest(sorted(fits, key=lambda each: len(each[1].terms)))
        for scale in sorted(weights, key=lambda each: each != best[0]):
            to_beat = FOR_A_PROCESS * error(*best)
            fit = process(self._factors, self._runs, self._scaled(scale), to_beat / weights[scale])
            if fit and error(scale, fit) < to_beat:
                best = scale, fit
        return best

    def _natural(self, values: np.ndarray) -> np.ndarray:
        if self.transform:
            return np.exp(np.minimum(values, 700))
        return np.clip(values, 0, 1 if self._readings.max() == 1 else None) if self.is_counted else values

    @property
    def is_counted(self) -> bool:
        """Whether the readings are whole numbers from 0 up. No prediction then falls below 0."""
        return bool(self._readings.min() == 0 and (self._readings % 1 == 0).all())

    def _margin(self, spread: np.ndarray, alpha: float) -> np.ndarray:
        # A process is surest beside its runs, which is where a search goes, and it knows of no shift between blocks.
        sd = np.maximum(self._scale * spread, self.error if isinstance(self._fit, Process) else 0)
        return _t(1 - alpha / 2, self._fit.df) * np.sqrt(sd**2 + self._fit.between_blocks)

    def _among_the_runs(self, points: pd.DataFrame) -> np.ndarray:
        """Within each factor's range, and not off to one side of factors that moved together."""
        inside = np.ones(len(points), bool)
        for factor in self._factors:
            own, seen = points[factor.name], self._runs[factor.name]
            if factor.numeric:
                inside &= own.between(seen.min() - 1e-9 * np.ptp(seen), seen.max() + 1e-9 * np.ptp(seen)).to_numpy()
            else:
                inside &= own.isin(seen).to_numpy()
        X, mains, kept = self._columns.at(points), self._columns.mains, self._plane.kept
        implied = X[:, kept] @ np.linalg.lstsq(self._X[:, kept], self._X[:, mains])[0]
        inside &= np.isclose(X[:, mains], implied, atol=1e-6).all(axis=1)
        return inside & (self._plane.leverage(X) <= reach_of(self._plane, self._X))

    def predict(self, points: pd.DataFrame) -> pd.DataFrame:
        """For each point, the expected `value`, the interval from `low` to `high`, and whether it is `supported`.

        Where the runs cannot tell a fitted term from another, the interval covers both.
        """
        points = points[[factor.name for factor in self._factors]]
        (mean, spread), is_known, rivals = self._fit.predict(points)
        means, margin = np.array([mean, *rivals.values()]), self._margin(spread, self.alpha)
        found = {"value": mean, "low": means.min(axis=0) - margin, "high": means.max(axis=0) + margin}
        table = pd.DataFrame({name: self._natural(each) for name, each in found.items()}, points.index)
        return table.assign(supported=is_known & self._among_the_runs(points))

    def aliases_at(self, point: pd.Series) -> list[tuple[str, str]]:
        """Each fitted term, with one that the runs cannot tell from it and that would move this prediction."""
        (mean, spread), _, rivals = self._fit.predict(pd.DataFrame([point[[each.name for each in self._factors]]]))
        least = self._margin(spread, self.alpha)[0] / 2 + 1e-9 * abs(mean[0])
        return [terms for terms, other in rivals.items() if abs(other[0] - mean[0]) > least]

    @property
    def left_out(self) -> pd.DataFrame:
        """Each run's `reading`, and the `value`, `low` and `high` that a fit without it gives."""
        mean, margin = self._fit.left_out.mean, self._margin(self._fit.left_out.spread, self.alpha)
        found = {"value": mean, "low": mean - margin, "high": mean + margin}
        table = pd.DataFrame({name: self._natural(each) for name, each in found.items()}, self._runs.index)
        return table.assign(reading=self._readings)

    @property
    def outliers(self) -> list[Any]:
        """The label of a run that is too far from what the others give to be chance, at 1 % over all of the runs."""
        y, (mean, spread) = self._scaled(self.transform), self._fit.left_out
        sizes = np.abs(y - mean) / spread
        worst = int(sizes.argmax())
        rest = max(float(np.sqrt(np.mean(np.delete(sizes, worst) ** 2))), 1e-6 * y.std())
        is_out = self._fit.df > 2 and sizes[worst] > _t(1 - 0.005 / self.n, self._fit.df - 1) * rest
        return [self._runs.index[worst]] if is_out else []

    def to_dict(self) -> dict[str, Any]:
        names = ("response", "n", "kind", "terms", "transform", "error", "predicted_r_squared")
        return dict(plain({name: getattr(self, name) for name in names}))
