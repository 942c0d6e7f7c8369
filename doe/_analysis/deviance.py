"""Analysis of deviance for binomial and Poisson responses: likelihood-ratio tests of types I, II and III."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from . import diagnostics, estimable
from .coding import Block
from .deviance_result import Deviance
from .likelihood import Counts, Maximum, maximize, rank
from .outcomes import SIZE
from .result import Fit
from .specification import Specification
from .squares import Squares

COLUMNS = (
    "term", "df", "deviance", "F", "p", "contribution", "effect", "effect_low", "effect_high", "ratio", "ratio_low",
    "ratio_high", "significant", "aliases",
)  # fmt: skip
MOST_WORK = 2e9  # terms × rows × coefficients², because each term's test is a fit of its own
OVERDISPERSED = 0.05  # the p of Pearson's χ² below which the scatter is taken to exceed the family's
FEWEST_EVENTS = 5  # for each coefficient; a rule of thumb


class Scatter(NamedTuple):
    dispersion: float | None
    df: int
    is_excessive: bool


def _tests(
    spec: Specification, counts: Counts, columns: Sequence[np.ndarray], kind: int, is_short: bool
) -> tuple[int, list[tuple[int, float]]]:
    """The type that these runs allow, and each term's degrees of freedom and drop in deviance."""
    terms = range(len(columns))

    @cache
    def fitted(*chosen: int) -> tuple[int, float]:
        X = np.column_stack([np.ones(len(spec.data)), *(columns[t] for t in chosen)])
        return rank(X), maximize(counts, X).deviance

    def test(term: int, kind: int) -> tuple[int, float]:
        others = range(term) if kind == 1 else (t for t in terms if t != term)
        after = [t for t in others if kind != 2 or not spec.contains(t, term)]
        (few, without), (many, within) = fitted(*after), fitted(*sorted([*after, term]))
        return many - few, without - within if without - within > 1e-9 else 0.0

    kind = min(kind, 2) if is_short else kind
    tests = [test(term, kind) for term in terms]
    return (kind, tests) if all(df for df, _ in tests) else (1, [test(term, 1) for term in terms])


def _scatter(counts: Counts, best: Maximum, warnings: list[str]) -> Scatter:
    """Separated runs fit exactly whatever the scatter, so they give it no degrees of freedom."""
    from scipy.special import chdtrc

    df = int((~best.separated).sum()) - best.basis.shape[1]
    if counts.family == "binomial" and (counts.sizes == 1).all():
        return Scatter(None, df, False)
    if not df:
        warnings.append(
            "No degrees of freedom are left to check the scatter. If runs differ by more than chance, p is too small."
        )
        return Scatter(None, df, False)
    scatter = Scatter(best.pearson / df, df, bool(chdtrc(df, best.pearson) < OVERDISPERSED))
    if scatter.is_excessive:
        warnings.append(
            f"Overdispersion: the runs' variance is {scatter.dispersion:.3g} times what chance alone gives, so the "
            "tests are quasi-likelihood F tests and the intervals are widened. A missing term can also cause this."
        )
    return scatter


def _effect(contrast: np.ndarray | None, best: Maximum, scatter: Scatter, alpha: float) -> dict[str, float | None]:
    """A contrast of the coefficients and its exponential, with Wald's intervals."""
    from scipy.special import ndtri

    ends = ("", "_low", "_high")
    if contrast is None or not best.is_finite(contrast):
        return {f"{name}{end}": None for name in ("effect", "ratio") for end in ends}
    width = ndtri(1 - alpha / 2)
    if scatter.is_excessive and scatter.dispersion:
        width = diagnostics.t_critical(alpha, scatter.df) * np.sqrt(scatter.dispersion)
    margin = width * np.sqrt(contrast @ best.covariance @ contrast)
    logs = contrast @ best.coefficients + np.array([0, -margin, margin])
    with np.errstate(over="ignore"):
        scales = {"effect": logs, "ratio": np.exp(logs)}
    return {f"{name}{end}": float(x) for name, own in scales.items() for end, x in zip(ends, own, strict=True)}


def _level_contrasts(block: Block, own: np.ndarray) -> dict[Any, np.ndarray]:
    """For a factor of many levels, each against the first. `own` picks its coefficients."""
    coding = block.codings[0]
    if len(block.term) > 1 or len(coding.levels) < 3:
        return {}
    first, *rest = coding.columns(pd.Series(coding.levels, dtype=object)) @ own
    return {level: row - first for level, row in zip(coding.levels[1:], rest, strict=True)}


def _cautions(spec: Specification, counts: Counts, best: Maximum, unbounded: Sequence[str]) -> list[str]:
    lines, width = [], len(best.coefficients)
    if count := int(best.separated.sum()):
        what = "no events or only events" if counts.family == "binomial" else "no events"
        lines.append(
            f"Separation: the terms predict {count} of {len(spec.data)} runs perfectly, at settings with {what}. "
            f"Ratios of {', '.join(unbounded[:12])} that have no finite estimate are left empty, and p is rough. "
            "Add runs at those settings, or fit fewer terms."
        )
    events = counts.events.sum()
    rarer = min(events, counts.sizes.sum() - events) if counts.family == "binomial" else events
    if rarer < FEWEST_EVENTS * width and not count:
        what = "of the rarer outcome" if counts.family == "binomial" else "events"
        lines.append(f"With only {rarer:.0f} {what} for {width} coefficients, p and the intervals are rough.")
    if spec.whole_plot:
        lines.append(
            f"The whole plots of {spec.whole_plot} are not allowed for in this family, "
            "so p is too small for the factors that are hard to change."
        )
    return lines


def analyse_deviance(spec: Specification, kind: int, alpha: float, simulated: bool) -> Deviance:
    from scipy.special import chdtrc, fdtrc

    rates, sizes = spec.data[spec.response].to_numpy(float), spec.data[SIZE].to_numpy(float)
    counts, n = Counts(str(spec.outcome.family), np.round(rates * sizes), sizes), len(rates)
    if len(spec.blocks) * n * sum(block.width for block in spec.blocks) ** 2 > MOST_WORK:
        raise ValueError(
            f"the model is past this family's limit of {MOST_WORK:,.0f} terms × rows × coefficients²: "
            "use fewer interactions, or count equal runs in one row."
        )
    squares = Squares.of([block.columns(spec.data) for block in spec.blocks], rates)
    aliases = estimable.drop_aliased(spec, squares)
    columns = [block.columns(spec.data) for block in spec.blocks]
    squares = Squares.of(columns, rates)
    estimable.add_unfitted_aliases(spec, aliases)
    short = estimable.short_terms(spec, squares)
    X = np.column_stack([np.ones(n), *(each[:, kept] for each, kept in zip(columns, squares.kept, strict=True))])
    best, total = maximize(counts, X), maximize(counts, X[:, :1]).deviance
    used, tests = _tests(spec, counts, columns, kind, bool(short))
    if used != kind:
        spec.warnings.append(f"Type {kind} tests are not defined for these runs, so type {used} is given.")
    scatter = _scatter(counts, best, spec.warnings)

    rows, ratios, unbounded = [], [], []
    unsure, units = estimable.unsure_factors(spec, short), np.eye(X.shape[1])
    picks = np.split(units[1:], np.cumsum([len(kept) for kept in squares.kept])[:-1])
    for block, own, (df, drop) in zip(spec.blocks, picks, tests, strict=True):
        F = drop / df / scatter.dispersion if scatter.is_excessive and scatter.dispersion else None
        p = float(chdtrc(df, drop) if F is None else fdtrc(df, scatter.df, F))
        row = {"term": block.name, "df": df, "deviance": drop, "F": F, "p": p, "contribution": 100 * drop / total}
        effect = _effect(2 * own[0] if estimable.has_effect(block, unsure) else None, best, scatter, alpha)
        rows.append({**row, **effect, "significant": p < alpha, "aliases": aliases[block.name]})
        unbounded += [] if best.is_finite(own).all() else [block.name]
        for level, contrast in ({} if unsure & set(block.term) else _level_contrasts(block, own)).items():
            pair = {"term": block.name, "level": level, "against": block.codings[0].levels[0]}
            ratios.append(pair | _effect(contrast, best, scatter, alpha))
    spec.warnings += _cautions(spec, counts, best, unbounded)
    if simulated:
        spec.warnings.append("A simulator has no noise, so p means little. Rank by contribution.")
    fitted = Fit(spec.codings, spec.blocks, squares.kept, spec.data, rates, best.residuals, np.zeros(n), spec.units)
    coefficients = np.where(best.is_finite(units), best.coefficients, np.nan).tolist()
    return Deviance(
        response=spec.response,
        transform=None,
        n=n,
        left_out=spec.left_out,
        alpha=alpha,
        type=used,
        simulated=simulated,
        table=pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(COLUMNS[2:-2], float)),
        residual={"df": n - X.shape[1], "deviance": best.deviance, "contribution": 100 * best.deviance / total},
        total={"df": n - 1, "deviance": total},
        coefficients=dict(zip(fitted.names, coefficients, strict=True)),
        lack_of_fit=None,
        curvature=None,
        lenth=None,
        box_cox=None,
        warnings=spec.warnings,
        family=counts.family,
        dispersion=scatter.dispersion,
        test="F" if scatter.is_excessive else "chi-squared",
        ratios=ratios,
        separated=spec.data.index[best.separated].tolist(),
        _fit=fitted,
        _outcome=spec.outcome,
        _counts=counts,
        _maximum=best,
    )
