"""The covariance of a Gaussian process over factors, and the priors that steady its fit to few runs."""

import numpy as np
from scipy.optimize import minimize
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Kernel

# Assumptions, for a response of unit variance over factors that run from 0 to 1: a log's centre and its spread.
LENGTH, SIGNAL, NOISE = (np.log(0.45), 1.0), (0.0, 1.5), (np.log(0.05), 2.0)
LENGTHS, SIGNALS, NOISES = (0.03, 100.0), (1e-3, 1e3), (1e-6, 4.0)
LEVEL = 1.0  # the variance of the unknown constant
STEPS = 25  # between two draws


class Matern(Kernel):
    """Matérn 5/2 with a length for each factor, plus a constant and noise. Two `named` levels lie 1 apart.

    `logs` holds the logarithms of the lengths, of the signal's variance and of the noise's variance.
    """

    def __init__(self, named: np.ndarray, logs: np.ndarray) -> None:
        self.named, self.logs = named, logs

    @property
    def theta(self) -> np.ndarray:
        return self.logs

    @theta.setter
    def theta(self, logs: np.ndarray) -> None:
        self.logs = logs

    @property
    def bounds(self) -> np.ndarray:
        return np.log([LENGTHS] * len(self.named) + [SIGNALS, NOISES])

    @property
    def noise(self) -> float:
        """Its variance."""
        return float(np.exp(self.logs[-1]))

    def is_stationary(self) -> bool:
        return True

    def diag(self, X: np.ndarray) -> np.ndarray:
        """Without the noise."""
        return np.full(len(X), np.exp(self.logs[-2]) + LEVEL)

    def __call__(
        self, X: np.ndarray, Y: np.ndarray | None = None, eval_gradient: bool = False
    ) -> np.ndarray | tuple[np.ndarray, np.ndarray]:
        """Between the readings at X, or between the true values at X and at Y."""
        lengths, signal = np.exp(self.logs[:-2]), np.exp(self.logs[-2])
        squares = (
            (np.not_equal.outer(x, y) if named else np.subtract.outer(x, y) ** 2) * (5 / length**2)
            for x, y, named, length in zip(X.T, (X if Y is None else Y).T, self.named, lengths, strict=True)
        )
        kept = list(squares) if eval_gradient else []
        square = sum(kept or squares)
        r = np.sqrt(square)
        decay = signal * np.exp(-r)
        smooth = (1 + r + square / 3) * decay
        if Y is not None:
            return np.asarray(smooth + LEVEL)
        noise = self.noise * np.eye(len(X))
        if not eval_gradient:
            return np.asarray(smooth + LEVEL + noise)
        slope = (1 + r) * decay / 3
        return smooth + LEVEL + noise, np.dstack([*(slope * each for each in kept), smooth, noise])


class Posterior:
    """How probable the kernel's `logs` are, given the readings. More factors make longer lengths likely."""

    def __init__(self, x: np.ndarray, y: np.ndarray, named: np.ndarray) -> None:
        self._x, self._y, self._named, count = x, y, named, len(named)
        self._centre = np.array([*(LENGTH[0] + np.log(count) / 2 + np.log(2) * named), SIGNAL[0], NOISE[0]])
        self._spread = np.array([*[LENGTH[1]] * count, SIGNAL[1], NOISE[1]])
        self._process = self.process(self._centre)
        self._bounds = self._process.kernel_.bounds

    def process(self, logs: np.ndarray) -> GaussianProcessRegressor:
        return GaussianProcessRegressor(Matern(self._named, logs), optimizer=None).fit(self._x, self._y)

    def _prior(self, logs: np.ndarray) -> tuple[float, np.ndarray]:
        """Its logarithm and that one's slope: Student's t with 4 degrees of freedom, so that data can overrule it."""
        z = (logs - self._centre) / self._spread
        return -2.5 * np.log1p(z**2 / 4).sum(), -5 * z / (4 + z**2) / self._spread

    def mode(self) -> np.ndarray:
        """Sought from a smooth and noisy start, and from a rough and exact one."""

        def cost(logs: np.ndarray) -> tuple[float, np.ndarray]:
            likelihood, slope = self._process.log_marginal_likelihood(logs, eval_gradient=True, clone_kernel=False)
            prior, prior_slope = self._prior(logs)
            return -likelihood - prior, -slope - prior_slope

        count = len(self._named)
        starts = self._centre + np.array([[0.0] * count + [0, 1], [-0.7] * count + [0, -3]])
        options = {"jac": True, "method": "L-BFGS-B", "bounds": self._bounds, "options": {"maxiter": 60, "ftol": 1e-5}}
        return np.asarray(min((minimize(cost, start, **options) for start in starts), key=lambda end: end.fun).x)

    def _density(self, logs: np.ndarray) -> float:
        if (logs < self._bounds[:, 0]).any() or (logs > self._bounds[:, 1]).any():
            return -np.inf
        return float(self._process.log_marginal_likelihood(logs, clone_kernel=False) + self._prior(logs)[0])

    def draws(self, count: int) -> list[np.ndarray]:
        """By Metropolis steps from the mode, shaped by the Fisher information there. The seed is fixed."""
        logs, rng = self.mode(), np.random.default_rng(0)
        covariance, slopes = Matern(self._named, logs)(self._x, eval_gradient=True)
        relative = np.linalg.solve(covariance, slopes.transpose(2, 0, 1))
        information = np.einsum("aij,bji->ab", relative, relative) / 2 + np.diag(self._spread**-2)
        shape = np.linalg.cholesky(np.linalg.inv(information)) * 2.4 / np.sqrt(len(logs))
        density, drawn = self._density(logs), []
        for _ in range(count):
            for step, luck in zip(rng.normal(size=(STEPS, len(logs))), rng.exponential(size=STEPS), strict=True):
                if (tried := self._density(moved := logs + shape @ step)) > density - luck:
                    logs, density = moved, tried
            drawn.append(logs)
        return drawn
