"""A run as a notebook shows it. It needs no plotting library: studies.run_figures draws the full plots."""

from collections.abc import Iterable, Sequence
from html import escape

import numpy as np

from .findings import Panel

COLOURS, MOST_POINTS = ("#1f4e79", "#d95f02", "#1b9e77", "#777777"), 1500


def table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def row(cells: Sequence[object], tag: str) -> str:
        return "<tr>" + "".join(f'<{tag} style="text-align: left">{escape(str(x))}</{tag}>' for x in cells) + "</tr>"

    return f'<table class="tex2jax_ignore">{row(head, "th")}{"".join(row(each, "td") for each in rows)}</table>'


def _text(x: float, y: float, words: str, anchor: str = "start", colour: str = "#222") -> str:
    return f'<text x="{x}" y="{y}" font-size="11" text-anchor="{anchor}" fill="{colour}">{escape(words)}</text>'


def sketch(panel: Panel) -> str:
    """Of a Panel of lines or stems, with the ends of its axes."""
    series = {name: np.array(points, float) for name, points in panel.series.items()}
    every = np.hstack([np.zeros((2, int(panel.kind == "stem"))), *series.values()])
    every = every[:, np.isfinite(every).all(axis=0)]
    if not every.size:
        return ""
    (x_low, y_low), (x_high, y_high) = every.min(axis=1), every.max(axis=1)
    marks = [_text(55, 12, panel.y_label), _text(200, 168, panel.x_label, "middle")]
    marks += [_text(55, 168, f"{x_low:.3g}"), _text(345, 168, f"{x_high:.3g}", "end")]
    marks += [_text(50, 152, f"{y_low:.4g}", "end"), _text(50, 28, f"{y_high:.4g}", "end")]
    for number, (name, points) in enumerate(series.items()):
        x, y = points[:, np.isfinite(points).all(axis=0)][:, :: 1 + points.shape[1] // MOST_POINTS]
        x, y = 55 + 290 * (x - x_low) / (x_high - x_low or 1), 152 - 132 * (y - y_low) / (y_high - y_low or 1)
        step = "M{:.1f} 152V{:.1f}" if panel.kind == "stem" else "L{:.1f} {:.1f}"
        path, colour = "M" + "".join(map(step.format, x, y))[1:], COLOURS[number % len(COLOURS)]
        marks += [
            f'<path d="{path}" fill="none" stroke="{colour}"/>',
            _text(350, 28 + 13 * number, name, colour=colour),
        ]
    frame = '<path d="M55 20V152H345" fill="none" stroke="#999"/>'
    return f'<svg width="420" height="175" style="background: white">{frame}{"".join(marks)}</svg>'
