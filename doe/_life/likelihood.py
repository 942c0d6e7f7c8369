"""The likelihood of censored lives, ln t = x·b + σ·z, and its maximum.

z has the smallest extreme value distribution for Weibull lives, whose shape is 1/σ, and the normal for lognormal ones.
In the parameters (b/σ, 1/σ) the log-likelihood is concave, so a maximum, where there is one, is the only one.
"""

from dataclasses import dataclass

import numpy as np


class Undetermined(ValueError):
    """The likelihood has no maximum, or it was not found."""


@dataclass(frozen=True)
class Lives:
    """`count` units failed after `low` and by `high`. A survivor's `high` is infinite; an exact time is both."""

    low: np.ndarray
    high: np.ndarray
    count: np.ndarray

    def __getitem__(self, rows: np.ndarray) -> "Lives":
        return Lives(self.low[rows], self.high[rows], self.count[rows])

    @property
    def failed(self) -> np.ndarray:
        return np.isfinite(self.high)

    @property
    def exact(self) -> np.ndarray:
        return self.high <= self.low * (1 + 1e-6)

    @property
    def failures(self) -> int:
        return int(self.count[self.failed].sum())

    @property
    def time(self) -> np.ndarray:
        """When each was last looked at."""
        return np.where(self.failed, self.high, self.low)


class Weibull:
    @staticmethod
    def quantile(share: np.ndarray | float) -> np.ndarray:
        return np.log(-np.log1p(-share))

    @staticmethod
    def density(z: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """ln f(z), and its first two derivatives."""
        return z - np.exp(z), 1 - np.exp(z), -np.exp(z)

    @staticmethod
    def log_between(low: np.ndarray, high: np.ndarray) -> np.ndarray:
        return -np.exp(low) + np.log(-np.expm1(np.exp(low) - np.exp(high)))

    @staticmethod
    def log_mean(sigma: float) -> tuple[float, float]:
        """ln of the mean of exp(σ·z), and its derivative by σ."""
        from scipy.special import digamma, gammaln

        return gammaln(1 + sigma), digamma(1 + sigma)


class Lognormal:
    @staticmethod
    def quantile(share: np.ndarray | float) -> np.ndarray:
        from scipy.special import ndtri

        return ndtri(share)

    @staticmethod
    def density(z: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return -(z**2 + np.log(2 * np.pi)) / 2, -z, -np.ones_like(z)

    @staticmethod
    def log_between(low: np.ndarray, high: np.ndarray) -> np.ndarray:
        from scipy.special import log_ndtr

        # The upper tail is mirrored into the lower, where small probabilities keep their digits.
        near, far = log_ndtr(np.where(low > 0, -low, high)), log_ndtr(np.where(low > 0, -high, low))
        return near + np.log(-np.expm1(far - near))

    @staticmethod
    def log_mean(sigma: float) -> tuple[float, float]:
        return sigma**2 / 2, sigma


FAMILIES: dict[str, Weibull | Lognormal] = {"weibull": Weibull(), "lognormal": Lognormal()}


@dataclass(frozen=True)
class Estimate:
    """`covariance` is that of the coefficients and then σ, from the observed information."""

    distribution: str
    coefficients: np.ndarray
    sigma: float
    covariance: np.ndarray
    log_likelihood: float

    def log_life(self, x: np.ndarray, share: float | None) -> tuple[float, float]:
        """ln of the time by which `share` have failed (None: of the mean life), and its standard error."""
        family = FAMILIES[self.distribution]
        if share is None:
            shift, slope = family.log_mean(self.sigma)
        else:
            slope = float(family.quantile(share))
            shift = self.sigma * slope
        gradient = np.append(x, slope)
        return float(x @ self.coefficients + shift), float(np.sqrt(gradient @ self.covariance @ gradient))


class _Likelihood:
    """Times are taken relative to a least-squares line and its scatter, so that all parameters are near 0 or 1."""

    def __init__(self, lives: Lives, x: np.ndarray, distribution: str) -> None:
        self.family, self.count = FAMILIES[distribution], lives.count
        self.exact, self.has_low, self.has_high = lives.exact, lives.low > 0, lives.failed
        log_time = np.log(lives.time)
        log_low = np.log(np.where(self.has_low, lives.low, lives.time))
        self.line = np.linalg.lstsq(x, log_time)[0]
        about_line = np.array([log_low, log_time]) - x @ self.line
        self.scatter = max(float(about_line.std()), float(np.abs(about_line).max()) / 4, 1e-3)
        self.low, self.high = (np.column_stack([-x, each / self.scatter]) for each in about_line)  # z = row · theta
        self.n_exact = lives.count[self.exact].sum()
        self.constant = -lives.count[self.exact] @ (log_time[self.exact] + np.log(self.scatter))

    def has_maximum(self) -> bool:
        """False if the parameters can run off along a line on which no unit's likelihood falls."""
        from scipy.optimize import linprog

        size = self.low.shape[1]
        gains = np.vstack([-self.low[self.has_low], self.high[self.has_high], np.eye(size)[-1:]])
        if np.linalg.matrix_rank(self.low[self.exact], tol=1e-6) == size:
            return True
        gains = np.unique(gains, axis=0)
        best = linprog(-gains.sum(axis=0), A_ub=-gains, b_ub=np.zeros(len(gains)), bounds=(-1, 1))
        return bool(best.success and best.fun > -1e-6 and np.linalg.matrix_rank(gains[:, :-1]) == size - 1)

    @np.errstate(all="ignore")
    def at(self, theta: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """Minus the log-likelihood, with its gradient and Hessian. Infinite where a unit's life is impossible."""
        z_low, z_high = self.low @ theta, self.high @ theta
        log_f_low, score_low, _ = self.family.density(z_low)
        log_f_high, score_high, bend = self.family.density(z_high)
        log_p = self.family.log_between(np.where(self.has_low, z_low, -np.inf), np.where(self.has_high, z_high, np.inf))
        by_low = np.where(self.has_low & ~self.exact, -np.exp(log_f_low - log_p), 0)
        by_high = np.where(self.exact, score_high, np.where(self.has_high, np.exp(log_f_high - log_p), 0))
        by_high_twice = np.where(self.exact, bend, np.where(by_high == 0, 0, by_high * (score_high - by_high)))

        value = self.count @ np.where(self.exact, log_f_high, log_p) + self.constant
        gradient = (self.count * by_low) @ self.low + (self.count * by_high) @ self.high
        mixed = (self.low.T * (self.count * -by_low * by_high)) @ self.high
        hessian = (self.low.T * (self.count * by_low * (score_low - by_low))) @ self.low + mixed + mixed.T
        hessian += (self.high.T * (self.count * by_high_twice)) @ self.high
        if self.n_exact:
            value += self.n_exact * np.log(theta[-1])
            gradient[-1] += self.n_exact / theta[-1]
            hessian[-1, -1] -= self.n_exact / theta[-1] ** 2
        if not np.isfinite(value + hessian.sum()):
            return np.inf, np.zeros_like(theta), np.eye(len(theta))
        return -value, -gradient, -hessian


def maximize(lives: Lives, x: np.ndarray, distribution: str) -> Estimate:
    """The maximum-likelihood fit. `x` has a row for each of `lives`, and columns of about unit size."""
    from scipy.optimize import minimize

    likelihood, size = _Likelihood(lives, x, distribution), x.shape[1]
    if not likelihood.has_maximum():
        raise Undetermined(
            "the failures do not show how lives scatter: one time at each stress would explain them all. "
            "It takes failures at more different times: test longer, or inspect more often."
        )
    theta = minimize(
        lambda theta: likelihood.at(theta)[:2],
        np.append(np.zeros(size), 1.0),
        jac=True,
        hess=lambda theta: likelihood.at(theta)[2],
        method="trust-exact",
        options={"gtol": 1e-8, "max_trust_radius": 1e6},
    ).x
    value, gradient, hessian = likelihood.at(theta)
    is_peak = np.isfinite(value) and theta[-1] > 1e-6 and np.linalg.cond(hessian) < 1e13
    if not is_peak or not 0 <= gradient @ np.linalg.solve(hessian, gradient) < 1e-8:
        raise Undetermined(
            "the fit does not converge: the share of failed units does not grow with time as a life distribution's "
            "does. Check the times and which units are marked as failed, or test longer."
        )
    sigma = likelihood.scatter / theta[-1]
    jacobian = sigma * np.eye(size + 1)
    jacobian[:, -1] = -sigma / theta[-1] * np.append(theta[:-1], 1)
    covariance = jacobian @ np.linalg.inv(hessian) @ jacobian.T
    return Estimate(distribution, likelihood.line + sigma * theta[:-1], float(sigma), covariance, -float(value))
