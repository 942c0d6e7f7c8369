"""The result of fitting a life test."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from doe.text import plain

from . import checks
from .law import At, Law
from .likelihood import Estimate, Lives, maximize

SHARES = {"b1": 0.01, "b10": 0.1, "median": 0.5, "mean": None}
Bounded = tuple[float, float, float]


def _exp(value: float) -> float:
    return math.exp(value) if value < 700 else math.inf


@dataclass(frozen=True, eq=False)
class LifeFit:
    """Life ∝ exp(activation_energy / kT) · ∏ stress^−exponent, with the same scatter at every stress.

    Lives, `ranges` and `at` are in their columns' `units`. Bounds are two-sided at 1 − `alpha`, by Wald's method:
    on the logarithm for lives, the shape and σ. `shape_check` and `lack_of_fit` are likelihood-ratio tests, or None
    where the data allow none. `crossings` says when and how each unit reached its limit, if readings were given.
    `constants` has the value and the unit of each column outside the fit that stayed the same throughout.
    """

    time: str
    units: dict[str, str]
    alpha: float
    at: dict[str, float] | None
    shape_check: dict[str, Any] | None
    lack_of_fit: dict[str, Any] | None
    crossings: pd.DataFrame | None = field(repr=False)
    warnings: list[str]
    _lives: Lives = field(repr=False)
    _law: Law = field(repr=False)
    _estimate: Estimate = field(repr=False)
    _other: Estimate | None = field(repr=False)
    constants: dict[str, tuple[float, str]] = field(default_factory=dict)

    def refit(self, change: Callable[[pd.DataFrame], pd.DataFrame]) -> "LifeFit":
        """The same lives against changed stresses, which keep their names and units. It has no `at` and no checks."""
        law, warnings = replace(self._law, stresses=change(self._law.stresses.copy())), list[str]()
        checks.require_enough(self._lives, law, warnings)
        estimate = maximize(self._lives, law.x, self.distribution)
        unchecked: dict[str, Any] = dict.fromkeys(("at", "shape_check", "lack_of_fit", "_other"))
        return replace(self, warnings=warnings, _law=law, _estimate=estimate, **unchecked)

    @property
    def distribution(self) -> str:
        return self._estimate.distribution

    @property
    def n(self) -> int:
        return int(self._lives.count.sum())

    @property
    def failures(self) -> int:
        return self._lives.failures

    @property
    def log_likelihood(self) -> float:
        return self._estimate.log_likelihood

    @property
    def sigma(self) -> float:
        """The scale of ln(life): the lognormal's standard deviation, or 1 / `shape`."""
        return self._estimate.sigma

    @property
    def shape(self) -> float | None:
        """Weibull's β."""
        return 1 / self.sigma if self.distribution == "weibull" else None

    @property
    def arrhenius(self) -> str | None:
        """The temperature's column."""
        return self._law.arrhenius

    @property
    def activation_energy(self) -> float | None:
        """In eV."""
        return self._slopes()[self.arrhenius][0] if self.arrhenius else None

    @property
    def exponents(self) -> dict[str, float]:
        """Positive where the stress shortens life."""
        return {name: value for name, (value, _, _) in self._slopes().items() if name != self.arrhenius}

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """The lowest and the highest tested value of each stress."""
        return {
            name: (float(self._law.stresses[name].min()), float(self._law.stresses[name].max()))
            for name in self._law.names
        }

    @property
    def _z(self) -> float:
        return -NormalDist().inv_cdf(self.alpha / 2)

    def _slopes(self) -> dict[str, Bounded]:
        slopes, errors = self._estimate.coefficients[1:], self._z * np.sqrt(np.diag(self._estimate.covariance))[1:-1]
        return {
            name: (float(slope / sd), float((slope - error) / sd), float((slope + error) / sd))
            for (name, (_, sd)), slope, error in zip(self._law.spreads.items(), slopes, errors, strict=True)
        }

    def _scatter(self) -> Bounded:
        """The shape, or the lognormal's σ."""
        value = self.shape or self.sigma
        factor = _exp(self._z * math.sqrt(self._estimate.covariance[-1, -1]) / self.sigma)
        return value, value / factor, value * factor

    def _life(self, share: float | None, at: At | None, estimate: Estimate | None = None) -> Bounded:
        point = self._law.point((self.at or {}) if at is None else at, [])
        value, error = (estimate or self._estimate).log_life(self._law.row(point), share)
        return _exp(value), _exp(value - self._z * error), _exp(value + self._z * error)

    def quantile(self, share: float, at: At | None = None) -> Bounded:
        """The time by which `share` of the units have failed (0.1 for B10), with its lower and upper bound.

        `at` gives each stress as a number in its column's unit, or as text such as "55 °C". Default: the fit's own.
        """
        if not 0 < share < 1:
            raise ValueError(f"the share of failed units is between 0 and 1, such as 0.1 for B10, not {share:g}.")
        return self._life(share, at)

    def mean(self, at: At | None = None) -> Bounded:
        """The mean life, with its bounds."""
        return self._life(None, at)

    @property
    def parameters(self) -> pd.DataFrame:
        """The shape or σ, the activation energy and the exponents, with their bounds."""
        rows: list[tuple[Any, ...]] = [("shape" if self.shape else "sigma", None, *self._scatter())]
        for name, slope in self._slopes().items():
            rows.append(("activation_energy" if name == self.arrhenius else "exponent", name, *slope))
        return pd.DataFrame(rows, columns=["parameter", "stress", "value", "low", "high"])

    @property
    def levels(self) -> list[dict[str, Any]]:
        """Each tested combination of stresses: its units, its failures and the law's B10 there."""
        levels = []
        for point, rows in self._law.cells:
            lives, (value, error) = self._lives[rows], self._estimate.log_life(self._law.x[rows[0]], 0.1)
            b10 = {
                f"b10{end}": _exp(value + side * self._z * error) for end, side in (("", 0), ("_low", -1), ("_high", 1))
            }
            levels.append({"at": point, "n": int(lives.count.sum()), "failures": lives.failures, **b10})
        return levels

    @property
    def alternative(self) -> dict[str, Any] | None:
        """The other distribution's log-likelihood, and its B10 at `at`."""
        if self._other is None:
            return None
        b10 = None if self.at is None else self._life(0.1, None, self._other)[0]
        return {"distribution": self._other.distribution, "log_likelihood": self._other.log_likelihood, "b10": b10}

    def to_dict(self) -> dict[str, Any]:
        """Everything, in JSON's types. A value's bounds are under its key with _low and _high."""
        slopes, (scatter, low, high), missing = self._slopes(), self._scatter(), (None, None, None)
        bounded: dict[str, Any] = {
            "shape": (scatter, low, high) if self.shape else missing,
            "sigma": (self.sigma, self.sigma * low / scatter, self.sigma * high / scatter),
            "activation_energy": slopes.get(self.arrhenius or "", missing),
            "exponents": [{name: slopes[name][i] for name in self.exponents} for i in range(3)],
        }
        bounded |= {name: missing if self.at is None else self._life(share, None) for name, share in SHARES.items()}
        first = ("distribution", "n", "failures", "alpha", "time", "arrhenius", "units", "ranges", "at")
        last = ("log_likelihood", "alternative", "shape_check", "lack_of_fit", "levels", "warnings")
        return plain(
            {name: getattr(self, name) for name in first}
            | {name + end: each[i] for name, each in bounded.items() for i, end in enumerate(("", "_low", "_high"))}
            | {name: getattr(self, name) for name in last}
            | {"crossings": None if self.crossings is None else self.crossings.to_dict("records")}
        )
