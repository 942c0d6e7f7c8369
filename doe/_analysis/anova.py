"""Analysis of variance: types I, II and III, with aliases, pooling, and Lenth's method for saturated designs."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from doe._factors import Factor

from . import diagnostics, estimable
from .coding import Block
from .deviance import analyse_deviance
from .outcomes import Outcome, advice
from .result import Anova, Fit
from .specification import Specification, specify
from .squares import Squares, from_fit
from .strata import split_plot

COLUMNS = (
    "term", "df", "sum_sq", "mean_sq", "F", "p", "F_critical", "contribution", "effect", "effect_low", "effect_high",
    "significant", "aliases",
)  # fmt: skip


class LeastSquares(NamedTuple):
    """The estimable terms, fitted to the centred response."""

    squares: Squares
    aliases: dict[str, list[str]]
    short: list[Block]  # the terms with fewer degrees of freedom than their levels call for
    coefficients: np.ndarray
    covariance: np.ndarray  # for a residual variance of 1
    places: list[np.ndarray]  # of each term's coefficients
    hat: diagnostics.Hat
    residuals: np.ndarray
    df: int  # of the residual
    error: float  # its sum of squares; 0 if that is only rounding


def _scaled_response(spec: Specification, transform: str | None) -> np.ndarray:
    values = spec.data[spec.response]
    if transform not in (None, "log"):
        raise ValueError(f"unknown transform {transform!r}: the choice is 'log'.")
    for row in values.index[values <= 0][:1] if transform else ():
        raise ValueError(
            f"row {row}, column {spec.response}: {values[row]:g} has no logarithm. Leave the transform out."
        )
    if not transform and not 1e-100 < values.abs().max() < 1e100:
        raise ValueError(
            f"{spec.response} is too large or too small to square: change its unit, or use the log transform."
        )
    return np.log(values.to_numpy()) if transform else values.to_numpy()


def _least_squares(spec: Specification, y: np.ndarray, pool: int, noise_floor: float) -> LeastSquares:
    """Leaves in `spec` only the terms that can be estimated and are not pooled."""
    columns = {block.name: block.columns(spec.data) for block in spec.blocks}
    squares = Squares.of(list(columns.values()), y)
    aliases = estimable.drop_aliased(spec, squares)
    estimable.pool_smallest(spec, squares, list(columns), pool)
    if len(spec.blocks) < len(columns):
        squares = Squares.of([columns[block.name] for block in spec.blocks], y)
    estimable.add_unfitted_aliases(spec, aliases)
    short = estimable.short_terms(spec, squares)

    kept = (columns[block.name][:, own] for block, own in zip(spec.blocks, squares.kept, strict=True))
    X = np.column_stack([np.ones(len(y)), *kept])
    columns.clear()
    hat = diagnostics.Hat(X, np.linalg.pinv(X))
    coefficients, covariance = hat.inverse @ y, hat.inverse @ hat.inverse.T
    coefficients += hat.inverse @ (y - X @ coefficients)  # refined once, so that an exact fit leaves only rounding
    residuals, df = y - X @ coefficients, len(y) - X.shape[1]
    error = float(residuals @ residuals) if df and residuals @ residuals > noise_floor else 0.0
    places = np.split(np.arange(1, X.shape[1]), np.cumsum([len(own) for own in squares.kept])[:-1])
    return LeastSquares(squares, aliases, short, coefficients, covariance, places, hat, residuals, df, error)


def _sums(spec: Specification, fit: LeastSquares, kind: int) -> tuple[int, list[int], list[float]]:
    """The type that these runs allow, and each term's degrees of freedom and sum of squares."""
    squares, places, contains = fit.squares, fit.places, spec.contains
    dfs, terms = [len(place) for place in places], range(len(places))
    if kind == 1 or (fit.short and spec.whole_plot):
        return 1, dfs, squares.sequential
    if not fit.short:
        is_left_out = contains if kind == 2 else lambda *_: False
        return kind, dfs, from_fit(fit.coefficients, fit.covariance, places, is_left_out)
    if len(places) * len(squares.y) ** 3 < 2e10:
        adjusted = [
            squares.adjusted(t, [other for other in terms if other != t and not contains(other, t)]) for t in terms
        ]
        if all(df for df, _ in adjusted):
            return 2, [df for df, _ in adjusted], [sum_sq for _, sum_sq in adjusted]
    return 1, dfs, squares.sequential


def _judge_by_lenth(
    rows: list[dict[str, Any]], spread: list[float], alpha: float, warnings: list[str]
) -> dict[str, float] | None:
    judged = [(row, scale) for row, scale in zip(rows, spread, strict=True) if row["effect"] is not None]
    typical = np.mean([scale for _, scale in judged] or [1])
    sizes = np.array([row["effect"] * typical / scale for row, scale in judged])
    lenth = diagnostics.lenth(sizes, alpha)
    remedy = "Rank by contribution, or fit fewer terms"
    if lenth:
        remedy = "Lenth's method judges the effects; see the half-normal plot"
        for (row, _), size in zip(judged, sizes, strict=True):
            row["significant"] = bool(abs(size) > lenth["margin"])
    warnings.append(f"The design is saturated: no degrees of freedom are left for F. {remedy}.")
    return lenth


def _row(
    sum_sq: float, df: int, effect: float | None, spread: float, error: float, error_df: int, alpha: float
) -> dict[str, float | None]:
    """A term's tests. `spread` is the effect's standard error for a residual of 1."""
    from scipy.special import fdtri

    row: dict[str, Any] = dict.fromkeys(COLUMNS) | diagnostics.f_test(sum_sq, df, error, error_df)
    row |= {"mean_sq": sum_sq / df, "effect": effect}
    if error:
        row |= {"F_critical": float(fdtri(df, error_df, 1 - alpha)), "significant": row["p"] < alpha}
    if error and effect is not None:
        margin = diagnostics.t_critical(alpha, error_df) * spread * np.sqrt(error / error_df)
        row |= {"effect_low": effect - margin, "effect_high": effect + margin}
    return row


def analyse(spec: Specification, kind: int, alpha: float, transform: str | None, pool: int, simulated: bool) -> Anova:
    if kind not in (1, 2, 3) or not 0 < alpha < 1:
        raise ValueError(f"type must be 1, 2 or 3, and alpha between 0 and 1; they are {kind} and {alpha}.")
    if (family := spec.outcome.family) in ("binomial", "poisson"):
        if transform or pool:
            raise ValueError(f"the {family} family takes no {'transform' if transform else 'pooling'}: leave it out.")
        return analyse_deviance(spec, kind, alpha, simulated)
    if not (family or simulated):
        spec.warnings += advice(spec.data[spec.response], spec.units.get(spec.response))
    return _analyse_variance(spec, kind, alpha, transform, pool, simulated)


def _analyse_variance(
    spec: Specification, kind: int, alpha: float, transform: str | None, pool: int, simulated: bool
) -> Anova:
    scaled = _scaled_response(spec, transform)
    n, offset = len(scaled), float(np.median(scaled))
    y = scaled - offset
    total = float(np.sum((y - y.mean()) ** 2))
    noise_floor = max(n * (2 * np.finfo(float).eps * np.abs(scaled).max()) ** 2, 1e-26 * total)
    fit = _least_squares(spec, y, pool, noise_floor)
    df, error = fit.df, fit.error
    used, dfs, sums = _sums(spec, fit, kind)
    if used != kind:
        spec.warnings.append(f"Type {kind} sums of squares are not defined for these runs, so type {used} is given.")

    rows, spread = list[dict[str, Any]](), []
    unsure = estimable.unsure_factors(spec, fit.short)
    for block, (first, *_), term_df, sum_sq in zip(spec.blocks, fit.places, dfs, sums, strict=True):
        sum_sq *= sum_sq > noise_floor
        spread.append(2 * np.sqrt(fit.covariance[first, first]))
        effect = 2 * float(fit.coefficients[first]) if sum_sq or used != 3 else 0.0
        row = _row(
            sum_sq, term_df, effect if estimable.has_effect(block, unsure) else None, spread[-1], error, df, alpha
        )
        rows.append(
            {**row, "term": block.name, "contribution": 100 * sum_sq / total, "aliases": fit.aliases[block.name]}
        )

    lenth = None if df else _judge_by_lenth(rows, spread, alpha, spec.warnings)
    if df and not error:
        spec.warnings.append("The model fits exactly, so there is no error for F. Rank by contribution.")
    if simulated and error:
        spec.warnings.append(
            "A simulator has no noise: the residual is the terms left out, and F compares with those. "
            "Rank by contribution."
        )
    bends = [row for row, block in zip(rows, spec.blocks, strict=True) if block.codings[0].centre]
    curvature = {key: bends[0][key] for key in ("df", "sum_sq", "F", "p")} if bends else None
    if spec.centre.any() and error and not curvature:
        curvature = diagnostics.curvature(fit.hat, fit.residuals, spec.centre * 1.0, df, noise_floor)
    settings, kept = spec.data[list(spec.codings)], fit.squares.kept
    fitted = Fit(spec.codings, spec.blocks, kept, spec.data, scaled, fit.residuals, fit.hat.leverage, spec.units)
    intercept, *slopes = fit.coefficients.tolist()
    mean_sq = error / df if df else None
    result = Anova(
        response=spec.response,
        transform=transform,
        n=n,
        left_out=spec.left_out,
        alpha=alpha,
        type=used,
        simulated=simulated,
        table=pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(COLUMNS[2:-2], float)),
        residual={"df": df, "sum_sq": error, "mean_sq": mean_sq, "contribution": 100 * error / total},
        total={"df": n - 1, "sum_sq": total},
        coefficients=dict(zip(fitted.names, [intercept + offset, *slopes], strict=True)),
        lack_of_fit=diagnostics.lack_of_fit(settings, fit.residuals, df, noise_floor) if error else None,
        curvature=curvature,
        lenth=lenth,
        box_cox=diagnostics.box_cox(fit.hat, spec.data[spec.response].to_numpy(), df) if error else None,
        warnings=spec.warnings,
        _fit=fitted,
    )
    if not (spec.whole_plot and error) or spec.plots is None:
        return result

    def ignores(other: int, term: int) -> bool:
        return other > term if used == 1 else used == 2 and spec.contains(other, term)

    return split_plot(result, spec.whole_plot, spec.plots, ignores)


def anova(
    data: pd.DataFrame,
    response: str | Sequence[str],
    factors: Sequence[str | Factor] | None = None,
    *,
    terms: str | None = None,
    interactions: int = 1,
    continuous: Sequence[str] = (),
    covariates: Sequence[str] = (),
    blocks: str | None = None,
    type: int = 3,
    alpha: float = 0.05,
    transform: str | None = None,
    pool: int = 0,
    simulated: bool = False,
    whole_plot: str | None = None,
    family: str | None = None,
    trials: str | float | None = None,
    exposure: str | float | None = None,
    event: str | None = None,
) -> Anova:
    """Analyse one response. The options are those of `ripplelife anova`; see docs/statistics.md.

    Several names as `response` are replicates, side by side. Terms outside the model form the residual.
    `data.attrs["units"]`, a dict by column, labels the plots, and `data.attrs["responses"]` lists columns that are
    never taken as factors. `family` is "normal", "binomial" or "poisson"; `trials` and `exposure` are
    a column or a number.
    """
    if interactions < 1:
        raise ValueError(f"interactions = {interactions} must be 1 (main effects) or more.")
    outcome = Outcome(family, event, trials, exposure)
    spec = specify(data, response, factors, terms, interactions, continuous, covariates, blocks, whole_plot, outcome)
    return analyse(spec, type, alpha, transform, pool, simulated)
