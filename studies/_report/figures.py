"""Which figures a study has, and the drawing of a model's own charts."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullFormatter

import circuits
from circuits import Panel
from doe import Anova, Predictor, plots, style
from optimize import plots as search_plots
from studies._files.export import file_name
from studies._stages.results import Results

MOST_IN_A_CORNER = 4  # entries of a legend; more would hide the curves
PANEL, ACROSS = (3.8, 2.7), 2  # inches: one panel's labels can be read when it fills a phone's width


class Planned(NamedTuple):
    name: str
    section: str  # of the report
    caption: str
    draw: Callable[[], Figure]
    panels: int = 1  # if more, it can be cut into so many equal cells, ACROSS in a row, each with its own labels


def _legend_over(axes: Axes, lines: Sequence[Line2D], labels: Sequence[str]) -> None:
    """In rows of two, in room that is added over the curves."""
    (low, high), share = axes.get_ylim(), min(0.06 + 0.085 * -(-len(lines) // 2), 0.6)
    axes.set(ylim=(low, low + (high - low) / (1 - share)))
    style.legend(axes, lines, labels, loc="upper center", ncols=2)


def _draw_panel(axes: Axes, panel: Panel) -> None:
    lines = []
    for number, (x, y) in enumerate(panel.series.values()):
        if panel.kind == "bar":
            bars = axes.barh(
                range(len(x)), y, tick_label=[style.text(name) for name in x], color=style.DARK, log=panel.log_y
            )
            axes.xaxis.set_major_formatter("{x:g}")  # powers of ten would load the slow typesetter of formulas
            axes.xaxis.set_minor_formatter(NullFormatter())
            axes.bar_label(bars, fmt="%.3g", padding=3, fontsize=8)
            axes.set(xlabel=style.text(panel.y_label), xlim=(min(y) / 5, max(y) * 3), ylim=(len(x) - 0.4, -0.6))
            return
        if panel.kind == "stem":
            axes.vlines(x, 0, y, color=style.DARK, linewidth=1.5)
            axes.set(xlim=(-0.02 * np.max(x), None), ylim=(0, None))
        else:
            lines += axes.plot(x, y, linewidth=1.0 if np.size(x) > 300 else 1.5, **style.series(number, markers=False))
    if panel.y_mark is not None:
        axes.axhline(panel.y_mark, color="grey", linewidth=0.8)
        axes.set(ylim=(0, 3 * panel.y_mark))
    axes.set(xlabel=style.text(panel.x_label), ylabel=style.text(panel.y_label))
    axes.ticklabel_format(useOffset=False)
    if len(lines) > MOST_IN_A_CORNER and panel.y_mark is None:
        _legend_over(axes, lines, list(panel.series))
    elif len(lines) > 1 or (lines and "" not in panel.series):
        style.legend(axes, lines, list(panel.series))


def _has_bars(panels: Sequence[Panel]) -> bool:
    """Their names take room that must be measured. Numbers need known room, and measuring it takes a third longer."""
    return any(panel.kind == "bar" for panel in panels)


def _chart(panels: Sequence[Panel]) -> Figure:
    size = PANEL if not _has_bars(panels) else (6.5, 3.4) if len(panels) == 1 else (4.4, 2.9)
    figure, every = style.panels(len(panels), ACROSS, size)
    for axes, panel in zip(every, panels, strict=True):
        _draw_panel(axes, panel)
    if not _has_bars(panels):
        width, height = figure.get_size_inches()
        figure.set_layout_engine(None)
        gaps = {"wspace": 1.07 / (size[0] - 1.07), "hspace": 0.65 / (size[1] - 0.65)}
        figure.subplots_adjust(0.92 / width, 0.52 / height, 1 - 0.15 / width, 1 - 0.13 / height, **gaps)
    return figure


def run_figures(run: circuits.Run) -> dict[str, Figure]:
    """The plots of one operating point, by name."""
    return {name: _chart(panels) for name, panels in run.charts().items()}


def chart_figures(run: circuits.Run) -> Iterator[Planned]:
    for name, panels in run.charts().items():
        section = "sheet" if name in ("waveforms", "event", "dip", "spectrum", "capacitor-spectrum") else "model"
        caption, cells = name.replace("-", " ").capitalize(), 1 if _has_bars(panels) else len(panels)
        yield Planned(name, section, caption, partial(_chart, panels), cells)


def anova_figures(result: Anova, section: str = "") -> Iterator[Planned]:
    """Each figure that this analysis supports."""
    yield Planned("effects", section, "Terms, ranked by their share of the variation", partial(plots.effects, result))
    yield Planned("main-effects", section, "Mean response at each level", partial(plots.main_effects, result))
    if len(result.factors) > 1:
        caption = (
            "Lines that are not parallel show an interaction. Short of a full factorial, other terms can bend them too"
        )
        yield Planned("interactions", section, caption, partial(plots.interactions, result))
    if result.lenth:
        caption = "Effects that stand off the line are real"
        yield Planned("half-normal", section, caption, partial(plots.half_normal, result))
    if result.r_squared < 1 - 1e-9 if result.family != "normal" else result.residual["sum_sq"]:
        caption = "A pattern in the residuals means a missing term or the wrong scale"
        yield Planned("residuals", section, caption, partial(plots.residuals, result))


def _left_out(fits: Mapping[str, Predictor], units: Mapping[str, str]) -> Figure:
    figure, every = style.panels(len(fits), 3, (3.6, 3.2))
    for axes, (name, fit) in zip(every, fits.items(), strict=True):
        runs, label = fit.left_out, style.axis_label(name, units.get(name))
        axes.vlines(runs["reading"], runs["low"], runs["high"], color=style.PALE)
        axes.plot(runs["reading"], runs["value"], "o", color=style.DARK, markersize=4)
        ends = [runs["reading"].min(), runs["reading"].max()]
        axes.plot(ends, ends, color="grey", linewidth=0.8)
        axes.set(xlabel=f"{label}, as read", ylabel="as predicted")
        axes.set_title(f"predicted R² = {fit.predicted_r_squared:.3f}", fontsize=9)
    return figure


def study_figures(result: Results) -> Iterator[Planned]:
    if result.search and len(result.search.front):
        pareto = partial(search_plots.pareto, result.search, result.chosen, result.study.units)
        yield Planned("pareto", "files only", "The Pareto front", pareto)
        convergence = partial(search_plots.convergence, result.search)
        yield Planned("convergence", "search", "The search has converged where this is flat", convergence)
    if result.fits:
        caption = "Each run beside what the other runs predict of it, with the 95 % interval of that prediction"
        yield Planned("left-out", "fits", caption, partial(_left_out, result.fits, result.study.units))
    for response, analysis in result.anova.items():
        for planned in anova_figures(analysis, f"anova {response}"):
            yield planned._replace(name=f"{planned.name}_{file_name(response)}")
    for response, surface in result.surfaces.items():
        caption, draw = "Other factors at their middles", partial(plots.contours, surface)
        yield Planned(f"contours_{file_name(response)}", f"surface {response}", caption, draw)
    for response, indices in result.sensitivity.items():
        caption, draw = "Each factor's share of the variance", partial(plots.sobol, indices, response)
        yield Planned(f"sobol_{file_name(response)}", f"sensitivity {response}", caption, draw)
    if result.example:
        yield from chart_figures(result.example)
