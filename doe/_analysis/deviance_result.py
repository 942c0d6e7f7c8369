"""The result of an analysis of deviance."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from doe.text import level_text, plain

from .likelihood import Counts, Maximum, glm
from .outcomes import Outcome
from .result import Anova

if TYPE_CHECKING:
    from statsmodels.genmod.generalized_linear_model import GLMResultsWrapper

MOST_NOTED_RATIOS = 12
_INTERVAL = "{ratio:.4g} ({ratio_low:.4g} to {ratio_high:.4g})"


@dataclass(frozen=True, eq=False, kw_only=True)
class Deviance(Anova):
    """The `Anova` of a binomial or Poisson response. Deviances stand in place of sums of squares.

    `effect` is the change in the log of the odds or the rate, and `ratio` its exponential.
    """

    dispersion: float | None  # Pearson's χ² for each degree of freedom; None where the runs cannot show it
    test: str  # "chi-squared", or "F" if the runs are overdispersed
    ratios: list[dict[str, Any]]  # of each level against the first, for factors of more than two
    separated: list[Any]  # the labels of the rows that are predicted perfectly
    _outcome: Outcome = field(repr=False)
    _counts: Counts = field(repr=False)
    _maximum: Maximum = field(repr=False)

    @property
    def event(self) -> str | None:
        """The outcome whose probability is modelled; None where the response counts the events."""
        return self._outcome.event

    @property
    def label(self) -> str:
        return f"{self.response} = {self.event}" if self.event else self.response

    @property
    def quantity(self) -> str:
        if self.family == "binomial":
            return f"P({self.label})"
        per = self._outcome.exposure
        unit = self._fit.units.get(per) if isinstance(per, str) else None
        return self.response if per is None else f"{self.response} per {unit or 'unit of exposure'}"

    @property
    def method(self) -> str:
        tests = "quasi-likelihood F" if self.test == "F" else "likelihood-ratio"
        family = "Poisson" if self.family == "poisson" else self.family
        return f"{self.n} runs, {family}, type {self.type} {tests} tests, α = {self.alpha:g}"

    @cached_property
    def fit(self) -> "GLMResultsWrapper":
        """statsmodels' results, with the dispersion as `scale` if the tests use it.

        With separation it holds whatever numbers the iterations stopped at.
        """
        own = self._fit
        X = pd.DataFrame(np.column_stack([np.ones(self.n), *own.terms()]), own.data.index, own.names)
        fit = glm(self._counts, X, self.dispersion if self.test == "F" and self.dispersion else 1.0)
        fit.model.data.ynames = self.label
        return fit

    @property
    def r_squared(self) -> float:
        """The share of the deviance that the terms explain."""
        return float(1 - self.residual["deviance"] / self.total["deviance"])

    @property
    def predicted_r_squared(self) -> None:
        return None

    @property
    def equation(self) -> str:
        left = f"logit {self.quantity}" if self.family == "binomial" else f"ln({self.quantity})"
        return f"{left} has no finite equation" if self.separated else self._equation(left)

    def natural(self, linear: Any) -> Any:
        from scipy.special import expit

        return expit(linear) if self.family == "binomial" else np.exp(linear)

    def predict(self, points: pd.DataFrame) -> np.ndarray:
        """The probability, or the count for one unit of exposure. NaN where separation leaves it no finite estimate."""
        X = self._columns(points)
        return np.where(self._maximum.is_finite(X), self.natural(X @ self._maximum.coefficients), np.nan)

    @property
    def notes(self) -> list[str]:
        what = f"odds of {self.label}" if self.family == "binomial" else f"rate of {self.response}"
        source = self._outcome.trials or self._outcome.exposure
        out_of = f", {'out of' if self.family == 'binomial' else 'over an exposure of'} {level_text(source)}"
        lines = [
            f"A ratio is the {what} at a factor's high level over that at its low level, "
            f"with Wald's {100 * (1 - self.alpha):g} % interval",
            f"{self._counts.events.sum():.0f} events{out_of if source else ''}. The terms explain "
            f"{100 * self.r_squared:.1f} % of the deviance"
            + ("" if self.dispersion is None else f", and the dispersion is {self.dispersion:.3g}"),
        ]
        for each in self.ratios if len(self.ratios) <= MOST_NOTED_RATIOS else ():
            figures = _INTERVAL.format(**each) if each["ratio"] else "no finite estimate"
            lines.append(
                f"Ratio of {each['term']} = {level_text(each['level'])} to {level_text(each['against'])}: {figures}"
            )
        if len(self.coefficients) <= 30 and not self.separated:
            lines.append(f"With each factor from -1 (low) to 1 (high): {self.equation}")
        return lines

    def to_dict(self) -> dict[str, Any]:
        names = ("event", "test", "dispersion", "ratios", "separated")
        sizes = {"trials": self._outcome.trials, "exposure": self._outcome.exposure}
        return super().to_dict() | dict(plain({name: getattr(self, name) for name in names} | sizes))
