"""One binomial or Poisson fit by statsmodels, which holds even where the likelihood has no maximum.

If some combination of the columns parts runs with no events, or with only events, from the rest, their fitted values
go to 0 or 1 and coefficients to infinity. A linear program finds those runs. The limit of the fit is then the fit to
the others, and a contrast is finite only if those others determine it.
"""

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from statsmodels.genmod.generalized_linear_model import GLMResultsWrapper


@dataclass(frozen=True)
class Counts:
    family: str
    events: np.ndarray
    sizes: np.ndarray  # trials, or exposure

    def of(self, rows: np.ndarray) -> "Counts":
        return Counts(self.family, self.events[rows], self.sizes[rows])

    @property
    def sides(self) -> np.ndarray:
        """-1 for a run with no events, 1 for one with only events, and 0 for the rest."""
        return ((self.events == self.sizes) & (self.family == "binomial")) * 1.0 - (self.events == 0)


@dataclass(frozen=True)
class Maximum:
    coefficients: np.ndarray
    covariance: np.ndarray  # for a dispersion of 1
    basis: np.ndarray  # orthonormal columns that span the finite contrasts
    separated: np.ndarray  # for each run
    deviance: float
    pearson: float
    residuals: np.ndarray  # of deviance
    rates: np.ndarray  # fitted, for one trial or one unit of exposure

    def is_finite(self, contrasts: np.ndarray) -> np.ndarray:
        return np.asarray(np.abs(contrasts - contrasts @ self.basis @ self.basis.T).max(axis=-1) < 1e-7)


def glm(counts: Counts, X: Any, scale: float = 1.0) -> "GLMResultsWrapper":
    """With the canonical link. `X` is an array, or a frame whose labels the results keep."""
    from statsmodels.genmod import families  # slow to import
    from statsmodels.genmod.generalized_linear_model import GLM

    if counts.family == "binomial":
        y = counts.events if (counts.sizes == 1).all() else np.c_[counts.events, counts.sizes - counts.events]
        model = GLM(y, X, families.Binomial())
    else:
        model = GLM(counts.events, X, families.Poisson(), exposure=counts.sizes)
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):  # of separation, and of no residual
        fit = model.fit(tol=1e-11, rtol=1e-11, maxiter=60, scale=1.0)
        if scale != 1:
            fit = model.fit(fit.params, tol=1e-11, rtol=1e-11, maxiter=60, scale=scale, use_t=True)
    return fit


def _row_space(X: np.ndarray) -> np.ndarray:
    _, sizes, directions = np.linalg.svd(X, full_matrices=False)
    return directions[sizes > 1e-9 * sizes.max(initial=0)].T


def rank(X: np.ndarray) -> int:
    return _row_space(X).shape[1]


def _separated(counts: Counts, X: np.ndarray) -> np.ndarray:
    """The most runs that one direction can push toward their own side while it moves no run the wrong way."""
    from scipy import sparse
    from scipy.optimize import linprog

    distinct, index = np.unique(np.c_[counts.sides, X], axis=0, return_inverse=True)
    sides, rows = distinct[:, 0], distinct[:, 1:]
    edge, width = sides != 0, X.shape[1]
    count, pushed = int(edge.sum()), np.zeros(len(rows), bool)
    found = linprog(
        np.r_[np.zeros(width), -np.ones(count)],
        A_ub=sparse.hstack([sparse.csr_array(-sides[edge, None] * rows[edge]), sparse.eye_array(count)]),
        b_ub=np.zeros(count),
        A_eq=sparse.hstack([sparse.csr_array(rows[~edge]), sparse.csr_array((len(rows) - count, count))]),
        b_eq=np.zeros(len(rows) - count),
        bounds=[(None, None)] * width + [(0, 1)] * count,
    )
    if not found.success:
        raise ValueError("the fit does not settle, because the terms predict runs almost perfectly: fit fewer terms.")
    pushed[edge] = found.x[width:] > 0.5
    return pushed[index.ravel()]


def _fit(counts: Counts, X: np.ndarray, separated: np.ndarray) -> Maximum | None:
    """To the runs that are not separated. None if it does not converge."""
    rest, basis = counts.of(~separated), _row_space(X[~separated])
    rates, residuals = counts.events / counts.sizes, np.zeros(len(X))
    if separated.all():
        return Maximum(np.zeros(X.shape[1]), np.zeros((X.shape[1],) * 2), basis, separated, 0, 0, residuals, rates)
    try:
        fit = glm(rest, X[~separated] @ basis)
    except ValueError:  # statsmodels' word for weights that overflowed
        return None
    with np.errstate(all="ignore"):
        is_binomial, mean = counts.family == "binomial", np.asarray(fit.mu)
        expected = mean * rest.sizes if is_binomial else mean
        errors, variances = rest.events - expected, expected * (1 - mean * is_binomial)
        rates[~separated], residuals[~separated] = expected / rest.sizes, np.nan_to_num(fit.resid_deviance)
        pearson = float(np.sum(errors[variances > 0] ** 2 / variances[variances > 0]))
        if not np.abs(errors @ X[~separated]).max() < 1e-6 * (1 + rest.events.sum()):
            return None
    covariance = basis @ np.linalg.pinv(fit.model.exog.T * variances @ fit.model.exog, rcond=1e-15) @ basis.T
    deviance = max(float(fit.deviance), 0.0)
    return Maximum(basis @ fit.params, covariance, basis, separated, deviance, pearson, residuals, rates)


def maximize(counts: Counts, X: np.ndarray) -> Maximum:
    found, edge = _fit(counts, X, np.zeros(len(X), bool)), counts.sides != 0
    is_suspect = not found or (np.abs(found.rates * counts.sizes - counts.events)[edge] < 1e-4).any()
    if is_suspect and edge.any() and (separated := _separated(counts, X)).any():
        found = _fit(counts, X, separated)
    if not found:
        raise ValueError("the fit does not settle: fit fewer terms, or check the counts for a slip.")
    return found
