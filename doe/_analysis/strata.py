"""Split plots: an error between the whole plots and one within them, by REML with Satterthwaite's degrees of freedom.

An orthogonal rotation turns the runs into each plot's mean and contrasts within plots. Those are independent, with
variances σ²·(1 + γ·size) and σ², so that every fit is weighted least squares on a few rows.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from . import diagnostics
from .result import Anova

MAX_PLOTS = 2000
_GREATEST_RATIO = 1e12


class Weighted(NamedTuple):
    """The fit at one ratio γ of the two variances, in rows scaled to equal variance."""

    weights: np.ndarray
    basis: np.ndarray
    triangle: np.ndarray
    coefficients: np.ndarray
    residuals: np.ndarray


@dataclass(frozen=True)
class Rotated:
    X: np.ndarray
    y: np.ndarray
    sizes: np.ndarray  # the runs in a row's plot; 0 for a contrast within plots
    runs: int

    @classmethod
    def of(cls, X: np.ndarray, y: np.ndarray, plot: np.ndarray) -> "Rotated":
        both, sizes = np.column_stack([X, y]), np.bincount(plot)
        means = pd.DataFrame(both).groupby(plot).mean().to_numpy()
        within = np.linalg.qr(both - means[plot], mode="r")
        rows = np.vstack([np.sqrt(sizes)[:, None] * means, within])
        return cls(rows[:, :-1], rows[:, -1], np.append(sizes, np.zeros(len(within))), len(y))

    @property
    def df(self) -> int:
        return self.runs - self.X.shape[1]

    def fit(self, ratio: float) -> Weighted:
        weights = 1 / (1 + ratio * self.sizes)
        basis, triangle = np.linalg.qr(np.sqrt(weights)[:, None] * self.X)
        y = np.sqrt(weights) * self.y
        return Weighted(weights, basis, triangle, np.linalg.solve(triangle, basis.T @ y), y - basis @ (basis.T @ y))

    def slope(self, ratio: float) -> float:
        """Of -2 log restricted likelihood, with σ² at its best."""
        fit = self.fit(ratio)
        expected = 1 - np.sum(fit.basis**2, axis=1)
        seen = fit.residuals**2 * self.df / (fit.residuals @ fit.residuals)
        return float((fit.weights * self.sizes) @ (expected - seen))

    def best_ratio(self) -> float:
        """With plots of one size it may be negative, as the classical table implies."""
        from scipy.optimize import brentq

        plots = self.sizes[self.sizes > 0]
        low = -(1 - 1e-9) / plots[0] if np.ptp(plots) == 0 else 0.0
        if self.slope(low) >= 0:
            return 0.0
        high = 1.0
        while self.slope(high) < 0:
            if (high := high * 10) > _GREATEST_RATIO:
                return _GREATEST_RATIO
        return float(brentq(self.slope, low, high, xtol=1e-14, rtol=1e-13))


class Mixed:
    """The fitted mixed model, and its tests."""

    def __init__(self, rows: Rotated, ratio: float) -> None:
        fit = self._fit = rows.fit(ratio)
        self.variance = float(fit.residuals @ fit.residuals / rows.df)
        self.coefficients, self._inverse = fit.coefficients, np.linalg.inv(fit.triangle)
        self.covariance = self.variance * self._inverse @ self._inverse.T
        # How each row's variance grows with the two components, relative to itself.
        self._growth = np.array([fit.weights, fit.weights * rows.sizes][: 2 if ratio else 1])
        outside = np.eye(len(rows.y)) - fit.basis @ fit.basis.T
        pulled = self._growth * fit.residuals / np.sqrt(self.variance)
        information = pulled @ outside @ pulled.T - self._growth @ outside**2 @ self._growth.T / 2
        information[0, 0] -= (rows.runs - len(rows.y)) / 2  # the contrasts that the rotation left at zero
        self._doubt = np.linalg.inv(information)

    def _df(self, contrast: np.ndarray) -> float:
        shares = (self._fit.basis @ (self._inverse.T @ contrast)) ** 2
        gradient = self._growth @ shares / shares.sum()
        return float(2 / (gradient @ self._doubt @ gradient))

    def test(self, own: np.ndarray, ignored: np.ndarray) -> tuple[float, float]:
        """F and its denominator's degrees of freedom, for some coefficients in a model without the `ignored` ones."""
        C, contrasts = self.covariance, np.eye(len(self.coefficients))[own]
        contrasts[:, ignored] = -np.linalg.solve(C[np.ix_(ignored, ignored)], C[np.ix_(ignored, own)]).T
        variances, directions = np.linalg.eigh(contrasts @ C @ contrasts.T)
        contrasts = directions.T @ contrasts
        F = float(np.mean((contrasts @ self.coefficients) ** 2 / variances))
        dfs = np.array([self._df(contrast) for contrast in contrasts])
        if dfs.min() <= 2 + 1e-6:
            return F, round(float(dfs.min()), 6)
        mean = np.sum(dfs / (dfs - 2))
        return F, round(float(2 * mean / (mean - len(dfs))), 6)


def _tests(has_effect: bool, model: Mixed, own: np.ndarray, ignored: np.ndarray, alpha: float) -> dict[str, float]:
    from scipy.special import fdtrc, fdtri

    F, df = model.test(own, ignored)
    p = float(fdtrc(len(own), df, F))
    tests = {"F": F, "error_df": df, "p": p, "F_critical": fdtri(len(own), df, 1 - alpha), "significant": p < alpha}
    if has_effect:
        effect, df = 2 * model.coefficients[own[0]], model.test(own, ignored[:0])[1]
        margin = diagnostics.t_critical(alpha, df) * 2 * np.sqrt(model.covariance[own[0], own[0]])
        tests |= {"effect": effect, "effect_low": effect - margin, "effect_high": effect + margin}
    return tests


def _within_plots(rows: Rotated) -> tuple[int, float]:
    """The degrees of freedom and the sum of squares of the error within plots."""
    within = rows.sizes == 0
    u, sizes, _ = np.linalg.svd(rows.X[within], full_matrices=False)
    basis, y = u[:, sizes > 1e-9 * np.sqrt(rows.runs)], rows.y[within]
    return int(rows.runs - np.sum(~within) - basis.shape[1]), float(np.sum((y - basis @ (basis.T @ y)) ** 2))


def split_plot(result: Anova, column: str, plot: np.ndarray, ignores: Callable[[int, int], bool]) -> Anova:
    """The analysis with each term judged in its stratum. `ignores(a, b)`: term b is tested in a model without a."""
    fit, total, warnings = result._fit, result.total["sum_sq"], list(result.warnings)
    if plot.max() >= MAX_PLOTS:
        raise ValueError(f"{column} makes {plot.max() + 1:,} whole plots, past the limit of {MAX_PLOTS:,}.")
    terms = fit.terms()
    X, offset = np.column_stack([np.ones(len(plot)), *terms]), float(np.median(fit.y))
    rows = Rotated.of(X, fit.y - offset, plot)
    sub_df, sub_error = _within_plots(rows)
    if not sub_df or sub_error <= 1e-20 * total:
        warnings.append(f"No error is left within the whole plots of {column}, so all terms share one residual.")
        return replace(result, warnings=warnings)

    whole_df, whole_error = rows.df - sub_df, max(result.residual["sum_sq"] - sub_error, 0.0)
    ratio = rows.best_ratio() if whole_df else 0.0
    model, table, untested = Mixed(rows, ratio), result.table.to_dict("records"), []
    places = np.split(np.arange(1, X.shape[1]), np.cumsum([term.shape[1] for term in terms])[:-1])
    first_run = np.unique(plot, return_index=True)[1][plot]
    for t, (row, term) in enumerate(zip(table, terms, strict=True)):
        ignored = np.array([i for other, place in enumerate(places) if ignores(other, t) for i in place], int)
        is_whole = np.allclose(term, term[first_run])
        row |= _tests(pd.notna(row["effect"]), model, places[t], ignored, result.alpha) | {
            "stratum": "whole" if is_whole else "sub"
        }
        if is_whole and not whole_df:
            row |= dict.fromkeys(("F", "error_df", "p", "F_critical", "effect_low", "effect_high", "significant"))
            untested.append(row["term"])
    if untested:
        warnings.append(f"{', '.join(untested)} cannot be tested: no whole plot repeats a setting. Run more of them.")
    if whole_df and ratio <= 0:
        warnings.append("The whole plots differ no more than the runs within them, so their tests may be optimistic.")

    def stratum(df: int, sum_sq: float, variance: float | None) -> dict[str, float | None]:
        mean_sq, share = sum_sq / df if df else None, 100 * sum_sq / total
        return {"df": df, "sum_sq": sum_sq, "mean_sq": mean_sq, "contribution": share, "variance": variance}

    columns = list(result.table.columns)
    columns.insert(columns.index("p"), "error_df")
    numbers = dict.fromkeys(columns[2:-2], float)
    whole = stratum(whole_df, whole_error, ratio * model.variance if whole_df else None)
    coefficients = model.coefficients + offset * (np.arange(X.shape[1]) == 0)
    bends = [row for row, block in zip(table, fit.blocks, strict=True) if block.codings[0].centre]
    return replace(
        result,
        table=pd.DataFrame(table, columns=[*columns, "stratum"]).astype(numbers),
        residual=stratum(sub_df, sub_error, model.variance),
        whole_plot={"column": column, "plots": int(plot.max() + 1), **whole},
        coefficients=dict(zip(result.coefficients, coefficients.tolist(), strict=True)),
        curvature={key: bends[0][key] for key in ("df", "sum_sq", "F", "p")} if bends else None,
        lack_of_fit=None,
        warnings=warnings,
        _fit=replace(fit, plots=plot, ratio=ratio),
    )
