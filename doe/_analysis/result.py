"""The result of an analysis of variance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from doe.text import plain

from .coding import Block, Coding

if TYPE_CHECKING:
    from statsmodels.regression.linear_model import RegressionResultsWrapper


@dataclass(frozen=True)
class Fit:
    """The fitted model, on the analysed scale."""

    codings: Mapping[str, Coding]
    blocks: Sequence[Block]
    kept: Sequence[Sequence[int]]
    data: pd.DataFrame
    y: np.ndarray
    residuals: np.ndarray
    leverage: np.ndarray
    units: Mapping[str, str]
    plots: np.ndarray | None = None  # in a split plot, each run's whole plot
    ratio: float = 0.0  # of the variance between whole plots to that within them

    @property
    def factors(self) -> list[str]:
        return [name for name, coding in self.codings.items() if not coding.centre]

    @property
    def names(self) -> list[str]:
        """Of the coefficients."""
        terms = (np.take(block.column_names(), kept) for block, kept in zip(self.blocks, self.kept, strict=True))
        return ["(intercept)", *(str(name) for term in terms for name in term)]

    def terms(self) -> list[np.ndarray]:
        """Each term's coded columns."""
        return [block.columns(self.data)[:, kept] for block, kept in zip(self.blocks, self.kept, strict=True)]

    def whitened(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Less the share of its whole plot's mean that leaves each run an independent error (Fuller and Battese)."""
        if self.plots is None:
            return rows
        share = 1 - 1 / np.sqrt(1 + self.ratio * np.bincount(self.plots)[self.plots])
        return rows - share[:, None] * rows.groupby(self.plots).transform("mean").to_numpy()


@dataclass(frozen=True, eq=False)
class Anova:
    """`table` has a row for each term. A value that would mean nothing is missing: NaN there, and None elsewhere.

    An effect is the change from a factor's low to its high level, and twice its coefficient.
    `contribution` is the term's percentage of the total sum of squares.
    """

    response: str
    transform: str | None
    n: int
    left_out: int
    alpha: float
    type: int
    simulated: bool
    table: pd.DataFrame
    residual: dict[str, Any]
    total: dict[str, Any]
    coefficients: dict[str, float]
    lack_of_fit: dict[str, Any] | None
    curvature: dict[str, Any] | None
    lenth: dict[str, float] | None
    box_cox: dict[str, Any] | None
    warnings: list[str]
    _fit: Fit = field(repr=False)
    whole_plot: dict[str, Any] | None = None  # a split plot's error between plots; `residual` is that within them
    family: str = "normal"

    @property
    def method(self) -> str:
        return f"{self.n} runs, type {self.type} sums of squares, α = {self.alpha:g}"

    @property
    def notes(self) -> list[str]:
        """How to read the table of a family other than the normal."""
        return []

    @property
    def quantity(self) -> str:
        """What `predict` gives."""
        return self.response

    def natural(self, linear: Any) -> Any:
        """From the scale of `equation` to that of `predict`."""
        return np.exp(linear) if self.transform else linear

    @property
    def label(self) -> str:
        """What was analysed."""
        return f"ln({self.response})" if self.transform else self.response

    @property
    def factors(self) -> dict[str, tuple[Any, Any]]:
        """Each factor's low and high level, between which its effect is taken."""
        codings = {name: self._fit.codings[name] for name in self._fit.factors}
        return {name: (c.levels[0], c.levels[-1]) if c.levels else (c.low, c.high) for name, c in codings.items()}

    @property
    def terms(self) -> dict[str, tuple[str, ...]]:
        """The factors in each fitted term."""
        return {block.name: block.term for block in self._fit.blocks}

    @cached_property
    def fit(self) -> "RegressionResultsWrapper":
        """statsmodels' results for this model, with the names of `coefficients` and the labels of the table's rows.

        A split plot's is generalized least squares: the fit to rows that the two variances have whitened.
        It is made on first use, because it holds the whole model matrix.
        """
        from statsmodels.regression.linear_model import OLS

        own = self._fit
        columns = np.column_stack([own.y, np.ones(self.n), *own.terms()])
        rows = own.whitened(pd.DataFrame(columns, own.data.index, [self.label, *own.names], copy=False))
        return OLS(rows.iloc[:, 0], rows.iloc[:, 1:], hasconst=True).fit()

    @property
    def r_squared(self) -> float:
        between = self.whole_plot["sum_sq"] if self.whole_plot else 0.0
        return float(1 - (self.residual["sum_sq"] + between) / self.total["sum_sq"])

    @property
    def predicted_r_squared(self) -> float | None:
        """R² with each run predicted from the others; None if some run cannot be, or in a split plot."""
        fit = self._fit
        if fit.leverage.max() > 1 - 1e-9 or self.whole_plot:
            return None
        return float(1 - np.sum((fit.residuals / (1 - fit.leverage)) ** 2) / self.total["sum_sq"])

    @property
    def equation(self) -> str:
        """The prediction equation. Each factor runs from -1 to 1; A[x] is 1 at level x and -1 at A's first level."""
        return self._equation(self.label)

    def _equation(self, left: str) -> str:
        (_, intercept), *terms = self.coefficients.items()
        return f"{left} = {intercept:.6g}" + "".join(
            f" {'-' if b < 0 else '+'} {abs(b):.6g}·{name}" for name, b in terms
        )

    def predict(self, points: pd.DataFrame) -> np.ndarray:
        """The response at these settings, in its own units. A categorical factor that is left out is averaged over."""
        return np.asarray(self.natural(self._columns(points) @ list(self.coefficients.values())))

    def _columns(self, points: pd.DataFrame) -> np.ndarray:
        columns = [np.ones((len(points), 1))]
        for block, kept in zip(self._fit.blocks, self._fit.kept, strict=True):
            absent = [coding for coding in block.codings if coding.name not in points]
            if needed := [coding.name for coding in absent if not (coding.levels or coding.centre)]:
                raise ValueError(f"a prediction needs a value of {needed[0]}.")
            columns.append(np.zeros((len(points), len(kept))) if absent else block.columns(points)[:, kept])
        return np.hstack(columns)

    def to_dict(self) -> dict[str, Any]:
        """Everything, in types that strict JSON holds."""
        names = (
            "response", "n", "alpha", "table", "residual", "warnings", "type", "transform", "left_out", "total",
            "r_squared", "predicted_r_squared", "coefficients", "equation", "lack_of_fit",
            "curvature", "lenth", "box_cox", "whole_plot", "family",
        )  # fmt: skip
        return dict(
            plain({name: self.table.to_dict("records") if name == "table" else getattr(self, name) for name in names})
        )
