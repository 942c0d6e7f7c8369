"""Figures of a life test."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from scipy.special import expit, logit

from doe.style import ACCENT, DARK, axis_label, legend, panels, series, text

from .likelihood import FAMILIES, Lives
from .positions import plotting_positions
from .result import LifeFit

MOST_LEVELS, MOST_POINTS = 12, 2000
_PERCENTS = np.array([0.001, 0.01, 0.1, 1, 2, 5, 10, 20, 30, 50, 70, 90, 99, 99.9])


def _reference(fit: LifeFit) -> dict[str, float]:
    return (
        fit.at if fit.at is not None else {name: float(values.median()) for name, values in fit._law.stresses.items()}
    )


def _moved(fit: LifeFit, x: np.ndarray) -> Lives:
    """The lives that the law gives the same units at other stresses."""
    factor = np.exp((x - fit._law.x) @ fit._estimate.coefficients)
    return Lives(fit._lives.low * factor, fit._lives.high * factor, fit._lives.count)


def _band(fit: LifeFit, rows: list[np.ndarray], shares: list[float]) -> np.ndarray:
    """The life and its two bounds, along rows of stresses and shares."""
    value, error = np.array([fit._estimate.log_life(*each) for each in zip(rows, shares, strict=True)]).T
    return np.exp(np.clip([value, value - fit._z * error, value + fit._z * error], -200, 200))


def _time_axis(axes: Axes, which: str, fit: LifeFit) -> None:
    axes.set(**{f"{which}scale": "log", f"{which}label": axis_label(fit.time, fit.units.get(fit.time))})
    axis, (low, high) = (axes.xaxis, axes.get_xlim()) if which == "x" else (axes.yaxis, axes.get_ylim())
    if high < 100 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)) if high > 4 * low else MaxNLocator(5))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.9g}"))
    axis.set_minor_formatter(NullFormatter())


def life_probability(fit: LifeFit) -> Figure:
    """The share failed against time at each level of stress, on the scales where the distribution is a line."""
    law, straight = fit._law, FAMILIES[fit.distribution].quantile
    if len(law.cells) <= MOST_LEVELS:
        groups = [(law.text(point) or "all units", law.x[rows[0]], fit._lives[rows]) for point, rows in law.cells]
    else:
        row = law.row(_reference(fit))
        groups = [(f"moved to {law.text(_reference(fit))}", row, _moved(fit, row))]
    positions = [plotting_positions(lives) for _, _, lives in groups]
    seen = np.concatenate([[0.02, 0.98], *(shares for _, shares in positions)])
    grid = expit(np.linspace(logit(seen.min() / 2), logit((1 + seen.max()) / 2), 60))

    figure, (axes,) = panels(size=(6, 4.6))
    handles, labels = [], []

    def draw(row: np.ndarray, label: str, style: dict) -> None:
        line, low, high = _band(fit, [row] * len(grid), list(grid))
        axes.plot(line, straight(grid), color=style["color"], linestyle=style["linestyle"], linewidth=1.2)
        axes.fill_betweenx(straight(grid), low, high, color=style["color"], alpha=0.14, linewidth=0)
        handles.append(Line2D([], [], **style))
        labels.append(label)

    for i, ((label, row, lives), (times, failed)) in enumerate(zip(groups, positions, strict=True)):
        style, step = series(i) | {"marker": "os^DvxP*<>ph"[i]}, 1 + len(times) // MOST_POINTS
        draw(row, f"{label} ({lives.failures}/{lives.count.sum():.0f})", style)
        axes.plot(times[::step], straight(failed[::step]), style["marker"], color=style["color"], markersize=4.5)
    if fit.at and len(law.cells) <= MOST_LEVELS and all(fit.at != point for point, _ in law.cells):
        draw(law.row(fit.at), f"in use: {law.text(fit.at)}", {"color": "#555555", "linestyle": (0, (6, 2))})
    ticks = _PERCENTS[(100 * grid[0] - 1e-3 <= _PERCENTS) & (100 * grid[-1] + 1e-2 >= _PERCENTS)]
    axes.set_yticks(straight(ticks / 100), [f"{tick:g}" for tick in ticks])
    axes.set(ylim=straight(grid[[0, -1]]), ylabel="failed [%]")
    axes.set_title(f"{fit.distribution.capitalize()} fit, with {100 * (1 - fit.alpha):g} % bounds", fontsize=10)
    _time_axis(axes, "x", fit)
    room = 0.9 + 0.068 * max(len(text(label)) for label in labels)  # inches, for the legend beside the axes
    figure.set_figwidth(6 + room)
    figure.set_layout_engine("constrained", rect=(0, 0, 6 / (6 + room), 1))
    legend(axes, handles, labels, "(failed/units)", loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def life_against_stress(fit: LifeFit) -> Figure:
    """A panel for each stress, on the scales where its law is a line. The law levels out the other stresses."""
    law, reference = fit._law, _reference(fit)
    if not law.names:
        raise ValueError("the fit has no stress to plot the life against.")
    figure, every = panels(len(law.names), size=(5.2, 4.2), sharey=True)
    for i, (axes, name) in enumerate(zip(every, law.names, strict=True), 1):
        x = np.tile(law.row(reference), (len(law.x), 1))
        x[:, i] = law.x[:, i]
        lives, tested = _moved(fit, x), law.stresses[name].to_numpy()
        ends = sorted({*fit.ranges[name], reference[name]})
        values = np.linspace(ends[0], ends[-1], 40)
        rows, place = [law.row(reference | {name: value}) for value in values], -law.straightened(name, values)
        b10, low, high = _band(fit, rows, [0.1] * len(rows))
        shown = {
            "median": axes.plot(place, _band(fit, rows, [0.5] * len(rows))[0], "--", color=DARK, linewidth=1)[0],
            "B10": axes.plot(place, b10, color=DARK)[0],
            f"its {100 * (1 - fit.alpha):g} % bounds": axes.fill_between(
                place, low, high, color=DARK, alpha=0.12, linewidth=0
            ),
        }
        kinds = {
            "failed": (lives.exact, "x"),
            "found failed": (lives.failed & ~lives.exact, "v"),
            "survived": (~lives.failed, "^"),
        }
        for label, (chosen, marker) in kinds.items():
            if len(some := np.flatnonzero(chosen)[:: 1 + chosen.sum() // MOST_POINTS]):
                colour = "#555555" if label == "survived" else ACCENT
                (shown[label],) = axes.plot(
                    -law.straightened(name, tested[some]),
                    lives.time[some],
                    marker,
                    color=colour,
                    markersize=5,
                    fillstyle="none",
                )
        ticks = np.unique([*tested, reference[name]])
        if len(ticks) > 7:
            ticks = np.array(
                [tick for tick in MaxNLocator(6).tick_values(ends[0], ends[-1]) if ends[0] <= tick <= ends[-1]]
            )
        axes.set_xticks(-law.straightened(name, ticks), [f"{tick:.4g}" for tick in ticks])
        axes.set_xlabel(axis_label(name, fit.units.get(name)))
        if others := {other: value for other, value in reference.items() if other != name}:
            axes.set_title(text(f"moved to {law.text(others)}"), fontsize=9)
    _time_axis(every[0], "y", fit)
    legend(every[-1], list(shown.values()), list(shown))
    return figure
