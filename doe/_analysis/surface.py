"""Quadratic response surfaces."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from doe._factors import Factor
from doe.text import plain, resolve

from . import columns as roles
from .anova import analyse
from .outcomes import Outcome, is_number
from .result import Anova
from .specification import specify, whole_plot_column, without_plot_numbers

REMOTE = 10.0  # half ranges from the centre, beyond which a stationary point's figures mean nothing


@dataclass(frozen=True, eq=False)
class Surface:
    """A full quadratic in the numeric factors. Categorical factors are averaged over.

    `nature` is "maximum", "minimum", "saddle", or "ridge" where there is no single stationary point.
    """

    anova: Anova
    factors: list[str]
    nature: str
    stationary_point: dict[str, float] | None
    stationary_value: float | None
    inside: bool
    _is_remote: bool = field(default=False, repr=False, kw_only=True)

    def describe(self) -> str:
        name = self.anova.quantity
        if self.stationary_point is None or self.stationary_value is None:
            return f"The surface of {name} is flat or a ridge in some direction, and has no single stationary point."
        if self._is_remote:
            return f"The surface of {name} is nearly a ridge: its stationary point lies far beyond the runs."
        where = ", ".join(f"{name} = {value:.5g}" for name, value in self.stationary_point.items())
        caution = "" if self.inside else " That is outside the region of the runs, so it shows a direction only."
        return f"The stationary point is a {self.nature}: {name} = {self.stationary_value:.5g} at {where}.{caution}"

    def to_dict(self) -> dict[str, Any]:
        names = ("nature", "stationary_point", "stationary_value", "inside")
        return dict(self.anova.to_dict() | plain({name: getattr(self, name) for name in names}))


def surface(
    data: pd.DataFrame,
    response: str | Sequence[str],
    factors: Sequence[str | Factor] | None = None,
    *,
    blocks: str | None = None,
    alpha: float = 0.05,
    transform: str | None = None,
    simulated: bool = False,
    whole_plot: str | None = None,
    family: str | None = None,
    trials: str | float | None = None,
    exposure: str | float | None = None,
    event: str | None = None,
) -> Surface:
    """Fit the surface. Every factor with three or more numeric values is continuous."""
    columns = [str(name) for name in data.columns]
    responses = [resolve("column", name, columns) for name in ([response] if isinstance(response, str) else response)]
    blocks, warnings = blocks and resolve("column", blocks, columns), list[str]()
    numeric = [str(name) for name in data.select_dtypes("number") if data[name].nunique() > 2]
    if not factors:
        data, whole_plot = data.rename(columns=str), whole_plot_column(columns, whole_plot, ())
        sizes = [size for size in (trials, exposure) if isinstance(size, str) and not is_number(size, columns)]
        data.attrs["sizes"] = [resolve("column", size, columns) for size in sizes]
        quantities = [name for name in numeric if not roles.counts_rows(data[name])]
        found = roles.default_factors(data, responses, [*filter(None, (blocks, whole_plot))], warnings, quantities)
        factors = without_plot_numbers(data, found, whole_plot, blocks or roles.named(found, "block", "blocks"))
    names = [resolve("column", factor if isinstance(factor, str) else factor.name, columns) for factor in factors]
    curved = [name for name in names if name in numeric and name not in (blocks, roles.named(names, "block", "blocks"))]
    if not curved:
        raise ValueError(
            "a response surface needs a factor with three or more numeric levels: use a central composite design."
        )
    outcome = Outcome(family, event, trials, exposure)
    spec = specify(data, responses, factors, None, 2, curved, (), blocks, whole_plot, outcome, squares=True)
    spec.warnings[:0] = warnings
    fit = analyse(spec, 3, alpha, transform, 0, simulated)

    curved = [name for name in curved if name in fit._fit.codings]
    b = fit.coefficients
    if missing := [f"{name}^2" for name in curved if f"{name}^2" not in b]:
        raise ValueError(
            f"these runs cannot tell {', '.join(missing)} from the other terms: add star points, "
            "as a central composite design does."
        )
    if np.isnan(list(b.values())).any():
        raise ValueError(
            f"a quadratic predicts some runs' {fit.response} perfectly, so it has no finite coefficients. "
            "Add runs where the outcome varies, or fit fewer terms with anova."
        )
    gradient = np.array([b.get(name, 0) for name in curved])
    hessian = np.array(
        [[2 * b[f"{i}^2"] if i == j else b.get(f"{i}:{j}", b.get(f"{j}:{i}", 0)) for j in curved] for i in curved]
    )
    bends = np.linalg.eigvalsh(hessian)
    if np.abs(bends).min() <= 1e-8 * max(np.abs(bends).max(), np.abs(gradient).max()):
        return Surface(fit, curved, "ridge", None, None, False)
    coded = np.linalg.solve(hessian, -gradient)
    value = b["(intercept)"] + gradient @ coded / 2
    with np.errstate(over="ignore"):
        point = {name: float(fit._fit.codings[name].natural(x)) for name, x in zip(curved, coded, strict=True)}
        value = fit.natural(value)
    nature = "maximum" if bends[-1] < 0 else "minimum" if bends[0] > 0 else "saddle"
    distance = float(np.abs(coded).max())
    return Surface(fit, curved, nature, point, float(value), distance <= 1 + 1e-9, _is_remote=distance > REMOTE)
