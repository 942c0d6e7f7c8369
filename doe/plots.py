"""Figures of an analysis. Each function returns a matplotlib Figure."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import EngFormatter, MaxNLocator
from scipy.special import ndtri

from ._analysis.deviance_result import Deviance
from ._analysis.result import Anova
from ._analysis.surface import Surface
from ._life.plots import life_against_stress, life_probability
from .style import ACCENT, DARK, PALE, axis_label, legend, panels, series, text

__all__ = [
    "contours", "effects", "half_normal", "interactions", "life_against_stress", "life_probability", "main_effects",
    "residuals", "sobol",
]  # fmt: skip

MOST_POINTS, FEW_RUNS = 3000, 100


def _response_label(result: Anova) -> str:
    if isinstance(result, Deviance):
        return text(result.quantity)
    label = axis_label(result.response, result._fit.units.get(result.response))
    return f"ln({label})" if result.transform else label


def _factor_label(result: Anova, name: str) -> str:
    return axis_label(name, result._fit.units.get(name))


def _by_weight(result: Anova) -> list[str]:
    """The factors, the one in the largest terms first."""
    weight = dict.fromkeys(result._fit.factors, 0.0)
    for block, share in zip(result._fit.blocks, result.table["contribution"], strict=True):
        for name in set(block.term) & set(weight):
            weight[name] += share
    return sorted(weight, key=lambda name: -weight[name])


def _short(level: object) -> object:
    """A very small or large number with its prefix, as in 220p."""
    if isinstance(level, int | float) and (0 < abs(level) < 1e-3 or 1e5 <= abs(level) < 1e15):
        return EngFormatter(sep="", usetex=False, useMathText=False).format_eng(level)
    return level


def _alike(levels: Sequence[object]) -> list[object]:
    """With the fewest digits, from three, that tell them apart. If one number needs a prefix, all take theirs."""
    numbers = [level for level in levels if isinstance(level, int | float) and not isinstance(level, bool)]
    if len(numbers) < len(levels):
        return list(map(_short, levels))
    digits = next((n for n in range(3, 7) if len({f"{x:.{n}g}" for x in numbers}) == len(numbers)), 6)
    rounded = [x if x % 1 == 0 or float(f"{x:.4g}") == x else float(f"{x:.{digits}g}") for x in numbers]
    if any(isinstance(_short(x), str) for x in rounded):
        return [EngFormatter(sep="", usetex=False, useMathText=False).format_eng(x) for x in rounded]
    return list(rounded)


def _groups(result: Anova, name: str, bins: int) -> tuple[np.ndarray, list[object]]:
    """Each run's group on a factor, and the groups' labels. A continuous factor is cut into equal shares."""
    values, levels = result._fit.data[name], result._fit.codings[name].levels
    if levels or values.nunique() <= 5:
        levels = levels or tuple(np.sort(values.unique()).tolist())
        return values.map({level: i for i, level in enumerate(levels)}).to_numpy(int), list(levels)
    group = pd.qcut(values, bins, labels=False, duplicates="drop").fillna(0).to_numpy(int)
    means = values.groupby(group).mean()
    return np.searchsorted(means.index, group), [f"≈ {_short(float(f'{mean:.3g}'))}" for mean in means]


def _means(result: Anova, groups: list[np.ndarray], least: float = 0.0) -> pd.Series:
    """In each group. Counts are summed over the trials or the exposure, and kept `least` events from their limits."""
    if not isinstance(result, Deviance):
        return pd.Series(result._fit.y).groupby(groups).mean()
    events, sizes = (pd.Series(each).groupby(groups).sum() for each in (result._counts.events, result._counts.sizes))
    return events.clip(least, sizes - least if result.family == "binomial" else None) / sizes


def _label_means(result: Anova, every: list[Axes], kind: str = "Mean") -> None:
    for axes in every:
        axes.set_ylabel(f"{'Observed' if isinstance(result, Deviance) else kind} {_response_label(result)}")


def _use_link_scale(result: Deviance, axes: Axes) -> None:
    """On it, lines are parallel where the ratios do not depend on each other."""
    axes.set_yscale("logit" if result.family == "binomial" else "log")
    low, high = axes.get_ylim()
    marks = np.outer(10.0 ** np.arange(-15, 15), [1, 2, 5] if high < 100 * low else [1]).ravel()
    if result.family == "binomial":
        marks = np.r_[marks[marks < 0.3], 0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.99, 0.999]
    marks = marks[(low <= marks) & (marks <= high)]
    marks = marks if len(marks) > 2 else np.linspace(low, high, 6)[1:-1]
    axes.set_yticks(marks, [f"{mark:.3g}" for mark in marks])
    axes.minorticks_off()


def _label_levels(axes: Axes, levels: list[object], name: str) -> None:
    labels = [text(level) for level in _alike(levels)]
    every, crowded = -(-len(labels) // 12), sum(map(len, labels)) > 26
    axes.set_xticks(
        range(0, len(labels), every), labels[::every], rotation=35 * crowded, ha="right" if crowded else "center"
    )
    axes.set_xlim(-0.3, len(labels) - 0.7)
    axes.set_xlabel(name)


def effects(result: Anova) -> Figure:
    """The 20 largest terms, ranked by their share of the variation."""
    top = result.table.sort_values("contribution", ascending=False, kind="stable").head(20)
    figure, (axes,) = panels(size=(6.5, 1.3 + 0.28 * (len(top) + 1)))
    names = [text(" = ".join([term, *aliases[:2]])) for term, aliases in zip(top["term"], top["aliases"], strict=True)]
    shares, judged = [*top["contribution"], 100 * (1 - result.r_squared)], top["significant"].notna().any()
    colours = [DARK if significant or not judged else PALE for significant in top["significant"]]
    bars = axes.barh(range(len(shares)), shares, color=[*colours, "white"], edgecolor=DARK, linewidth=0.6)
    signs = [
        "" if np.isnan(effect) or not effect else " (+)" if effect > 0 else " (−)" for effect in [*top["effect"], 0]
    ]
    figures = [f"{share:.1f} %{sign}" for share, sign in zip(shares, signs, strict=True)]
    axes.bar_label(bars, figures, padding=3, fontsize=8)
    axes.set_yticks(range(len(shares)), [*names, "residual"])
    axes.set(xlim=(0, 1.22 * max(shares)), ylim=(len(shares) - 0.4, -0.6))
    whole = "deviance of" if isinstance(result, Deviance) else "variation in"
    axes.set_xlabel(f"Share of the {whole} {text(result.label)} [%]")
    if judged:
        keys = [Patch(facecolor=colour, edgecolor=DARK) for colour in (DARK, PALE)]
        legend(axes, keys, [f"significant at α = {result.alpha:g}", "not significant"])
    return figure


def _draw_fitted(result: Anova, axes: Axes, name: str) -> None:
    """The fit's mean over the runs, with this factor at each of its settings in turn."""
    coding, runs = result._fit.codings[name], result._fit.data
    settings = list(coding.levels) or np.asarray(coding.natural(np.linspace(-1, 1, 21))).tolist()
    found = [result.predict(runs.assign(**{name: [each] * len(runs)})) for each in settings]
    means = np.mean(np.log(found) if result.transform else found, axis=1)
    if coding.levels:
        axes.plot(means, **series(0))
        _label_levels(axes, settings, _factor_label(result, name))
        return
    axes.plot(settings, means, **series(0, markers=False))
    axes.set_xlabel(_factor_label(result, name))
    axes.xaxis.set_major_locator(MaxNLocator(3))
    axes.xaxis.set_major_formatter(lambda x, _: text(_short(float(x))))


def main_effects(result: Anova) -> Figure:
    """The mean response at each level of the 12 largest factors.

    A few measured runs that set some factor freely have no balanced groups, so there the fit's means are drawn.
    """
    codings = result._fit.codings
    is_free = any(not codings[name].levels for name in result._fit.factors)
    is_fitted = is_free and result.family == "normal" and not result.simulated and result.n < FEW_RUNS
    names = _by_weight(result)[:12]
    across = len(names) if len(names) <= 5 else 4
    figure, every = panels(len(names), across, (2.1, 2.7), sharey=True)
    for axes, name in zip(every, names, strict=True):
        if is_fitted:
            _draw_fitted(result, axes, name)
        else:
            group, labels = _groups(result, name, 4)
            axes.plot(_means(result, [group]), **series(0))
            _label_levels(axes, labels, _factor_label(result, name))
        axes.axhline(_means(result, [np.zeros(result.n)]).iloc[0], color="grey", linestyle=":", linewidth=1)
    _label_means(result, every[::across], "Fitted" if is_fitted else "Mean")
    if isinstance(result, Deviance):
        every[0].set_ylim(bottom=-0.03 * every[0].get_ylim()[1])
    return figure


def interactions(result: Anova) -> Figure:
    """Cell means for each pair of the four largest factors. Lines that are not parallel show an interaction."""
    pairs = list(combinations(_by_weight(result)[:4], 2))
    if not pairs:
        raise ValueError("an interaction plot needs two factors.")
    figure, every = panels(len(pairs), sharey=True)
    for axes, pair in zip(every, pairs, strict=True):
        across, between = sorted(pair, key=lambda name: -len(result._fit.codings[name].levels))
        (x, x_labels), (line, line_labels) = _groups(result, across, 4), _groups(result, between, 2)
        means = _means(result, [x, line], least=0.5).unstack().iloc[:, :6]
        lines = [axes.plot(means[column], **series(i))[0] for i, column in enumerate(means)]
        unit = result._fit.units.get(between)
        legend(axes, lines, _alike(line_labels[:6]), f"{between} [{unit}]" if unit else between)
        _label_levels(axes, x_labels, _factor_label(result, across))
    _label_means(result, every[::3])
    if isinstance(result, Deviance):
        _use_link_scale(result, every[0])
        if result._counts.sides.any():
            figure.supxlabel("A cell with no events, or only events, is drawn half an event from that", fontsize=8)
    return figure


def half_normal(result: Anova) -> Figure:
    """Effects that are only noise lie on a line through the origin."""
    sizes = result.table.set_index("term")["effect"].dropna().abs().sort_values()
    quantiles = ndtri(0.5 + (np.arange(len(sizes)) + 0.5) / (2 * len(sizes)))
    figure, (axes,) = panels(size=(5.5, 4))
    axes.plot(sizes.to_numpy(), quantiles, "o", color=DARK)
    for (term, size), quantile in list(zip(sizes.items(), quantiles, strict=True))[-8:]:
        axes.annotate(text(term), (size, quantile), xytext=(6, -3), textcoords="offset points", fontsize=8)
    if result.lenth:
        noise = axes.axline((0, 0), (result.lenth["pse"], 1), color="grey", linewidth=1)
        margin = axes.axvline(result.lenth["margin"], color=ACCENT, linestyle="--")
        legend(axes, [noise, margin], ["noise, by Lenth's method", f"margin of error at α = {result.alpha:g}"])
    axes.set(xlabel=f"Size of the effect on {_response_label(result)}", ylabel="Half-normal quantile", ylim=(0, None))
    axes.set_xlim(0, axes.get_xlim()[1] * 1.12)
    return figure


def _quantile_residuals(result: Deviance) -> np.ndarray:
    """Each count's place in its fitted distribution, as a normal score. A seeded draw places it within its step."""
    from scipy.stats import binom, poisson

    events, sizes, rates = result._counts.events, result._counts.sizes, result._maximum.rates
    law = binom(sizes.astype(int), rates) if result.family == "binomial" else poisson(sizes * rates)
    share = np.random.default_rng(0).uniform(size=result.n)
    below, above = law.cdf(events - 1) + share * law.pmf(events), law.sf(events) + (1 - share) * law.pmf(events)
    return np.asarray(np.where(below < above, 1, -1) * ndtri(np.minimum(below, above).clip(1e-300)))


def residuals(result: Anova) -> Figure:
    """Residuals against the fit, against a normal distribution, and in the order of the rows.

    Those of counts and of pass or fail are quantile residuals, which are standard normal if the model holds.
    """
    errors, n = result._fit.residuals, result.n
    fit, spread, kind = result._fit.y - errors, errors.std(), f"Residual of {_response_label(result)}"
    if isinstance(result, Deviance):
        errors, fit, spread, kind = _quantile_residuals(result), result._maximum.rates, 1.0, "Quantile residual"
    shown, label = slice(None, None, -(-n // MOST_POINTS)), _response_label(result)
    figure, (fitted, normal, order) = panels(3)
    style = {"s": 14 if n < 300 else 3, "color": DARK}
    fitted.scatter(fit[shown], errors[shown], **style)  # type: ignore[arg-type]
    normal.scatter(ndtri((np.arange(n) + 0.5) / n)[shown], np.sort(errors)[shown], **style)  # type: ignore[arg-type]
    order.scatter(np.arange(1, n + 1)[shown], errors[shown], **style)  # type: ignore[arg-type]
    for axes, name, slope in ((fitted, f"Fitted {label}", 0), (normal, "Normal quantile", spread), (order, "Run", 0)):
        x = np.array(axes.get_xlim())
        axes.plot(x, slope * x, color="grey", linewidth=1)
        axes.set_xlabel(name)
    fitted.set_ylabel(kind)
    return figure


def contours(surface: Surface) -> Figure:
    """The surface over each pair of the four largest factors, with the others at their middles."""
    fit, coded = surface.anova._fit, np.linspace(-1, 1, 41)
    names = [name for name in _by_weight(surface.anova) if name in surface.factors][:4]
    middle = {name: fit.codings[name].natural(0) for name in surface.factors}
    title = axis_label(surface.anova.quantity, fit.units.get(surface.anova.quantity))
    pairs = list(combinations(names, 2))
    figure, every = panels(max(len(pairs), 1), size=(3.4, 3))
    if not pairs:
        x = fit.codings[names[0]].natural(coded)
        every[0].plot(x, surface.anova.predict(pd.DataFrame(middle | {names[0]: x})), color=DARK)
        every[0].set(xlabel=_factor_label(surface.anova, names[0]), ylabel=title)
    for axes, (a, b) in zip(every, pairs, strict=False):
        x, y = np.meshgrid(fit.codings[a].natural(coded), fit.codings[b].natural(coded))
        z = surface.anova.predict(pd.DataFrame(middle | {a: x.ravel(), b: y.ravel()})).reshape(x.shape)
        if np.ptp(z) > 1e-9 * np.abs(z).max():
            axes.contourf(x, y, z, 8, cmap="Blues", alpha=0.55)
            lines = axes.contour(x, y, z, 8, colors="#222222", linewidths=0.6)
            axes.clabel(lines, fontsize=7, fmt=lambda level: f"{level:,.7g}")
        if surface.inside and (point := surface.stationary_point):
            axes.plot(point[a], point[b], "*", color=ACCENT, markersize=13, markeredgecolor="black")
        axes.set(xlabel=_factor_label(surface.anova, a), ylabel=_factor_label(surface.anova, b))
    figure.suptitle(title, fontsize=10)
    return figure


def sobol(indices: pd.DataFrame, response: str) -> Figure:
    """Sobol indices with their intervals, beside the columns `design` and `full_factorial` if the table has them."""
    labels = {
        "design": "the design's runs",
        "full_factorial": "full factorial",
        "S1": "Sobol, alone",
        "ST": "Sobol, with interactions",
    }
    table, shown = indices.nlargest(15, "ST"), [column for column in labels if column in indices]
    figure, (axes,) = panels(size=(6.5, 3.6))
    looks = {"design": ("white", "///"), "full_factorial": ("white", ""), "S1": (PALE, ""), "ST": (DARK, "")}
    bars = []
    for i, column in enumerate(shown):
        error = 100 * (table[f"{column}_high"] - table[column]) if f"{column}_high" in table else None
        x = np.arange(len(table)) + (i + 0.5 - len(shown) / 2) * 0.8 / len(shown)
        colour, hatch = looks[column]
        look: dict[str, Any] = {"color": colour, "hatch": hatch, "edgecolor": DARK, "ecolor": ACCENT, "capsize": 2}
        bars.append(axes.bar(x, 100 * table[column], 0.8 / len(shown), yerr=error, **look))
    _label_levels(axes, list(table["factor"]), "")
    axes.set(ylabel=f"Share of the variance of {text(response)} [%]", xlim=(-0.6, len(table) - 0.4))
    legend(axes, bars, [labels[column] for column in shown])
    return figure
