"""Figures of a search. Each function returns a matplotlib Figure."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from doe.style import ACCENT, DARK, PALE, axis_label, legend, panels

from ._result import Search

__all__ = ["convergence", "pareto"]

MOST_POINTS, HOURS_PER_YEAR = 3000, 8760


def _add_years(axes: Axes) -> None:
    scales: Any = (lambda hours: hours / HOURS_PER_YEAR, lambda years: years * HOURS_PER_YEAR)
    axes.secondary_yaxis("right", functions=scales).set_ylabel("years")


def pareto(result: Search, chosen: pd.Series | None = None, units: Mapping[str, str] | None = None) -> Figure:
    """The feasible trials, the front, any real knee and the chosen design. One objective is drawn against trials."""
    names = [*result.minimize, *result.maximize]
    pairs = list(combinations(names[:4], 2)) or [("", names[0])]
    figure, every = panels(len(pairs), size=(6.5, 4.2) if len(pairs) == 1 else (3.6, 3.2))
    others = result.feasible.iloc[:: 1 + len(result.feasible) // MOST_POINTS]
    layers: dict[str, tuple[pd.DataFrame, dict[str, Any]]] = {
        "feasible trials": (others, {"s": 7, "color": PALE, "linewidths": 0, "rasterized": True}),
        "front": (result.front, {"s": 13, "color": DARK, "linewidths": 0}),
    }
    knee = result.knee if result.has_knee else None
    if knee is not None:
        layers["knee"] = (
            result.front.loc[[knee.name]],
            {"s": 170, "marker": "*", "color": ACCENT, "edgecolors": "black"},
        )
    if chosen is not None and (knee is None or chosen.name != knee.name):
        layers["chosen"] = (
            result.trials.loc[[chosen.name]],
            {"s": 60, "marker": "D", "color": "white", "edgecolors": "black"},
        )
    for axes, (x, y) in zip(every, pairs, strict=True):
        drawn = [axes.scatter(rows[x] if x else rows.index + 1, rows[y], **look) for rows, look in layers.values()]
        axes.set(xlabel=axis_label(x or "Trial", (units or {}).get(x)), ylabel=axis_label(y, (units or {}).get(y)))
        for name, set_scale in ((x, axes.set_xscale), (y, axes.set_yscale)):
            if name in result.maximize and 0 < 100 * result.front[name].min() < result.front[name].max():
                set_scale("log")  # lives can span decades
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
        if (units or {}).get(y) == "h" and result.front[y].max() > 2 * HOURS_PER_YEAR and axes.get_yscale() == "linear":
            _add_years(axes)
    legend(every[-1], drawn, list(layers))
    return figure


def convergence(result: Search) -> Figure:
    """Hypervolume against trials. A search has converged where the curve is flat."""
    figure, (axes,) = panels(size=(6.5, 3))
    axes.plot(result.progress["trials"], 100 * result.progress["hypervolume"], color=DARK, marker="o", markersize=3)
    axes.set(xlabel="Trials", ylabel="Hypervolume [% of the final]", xlim=(0, None))
    return figure
