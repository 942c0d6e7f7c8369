"""A figure as PNG and SVG."""

import io
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import compress
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axis import Axis, XAxis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FixedFormatter, FixedLocator
from PIL import Image

DPI, DIGIT = 160, 0.08  # a digit's width on an axis, in inches


@contextmanager
def _drawing() -> Iterator[None]:
    """The same figure gives the same bytes. Glyphs that the font lacks, and labels too long to fit, are no news.

    An SVG's text stays text, which can be edited, and is quicker to write than its outlines.
    """
    settings: Any = {"svg.hashsalt": "ripplelife", "svg.fonttype": "none"}
    with warnings.catch_warnings(action="ignore"), matplotlib.rc_context(settings):
        yield


def _crowded(axis: XAxis, places: np.ndarray) -> bool:
    """Whether long numbers, such as hours of life, would run into each other."""
    step = np.ptp(places[:2]) / np.ptp(axis.get_view_interval()) * axis.axes.bbox.width / DPI
    return bool(step < DIGIT * max(map(len, axis.get_major_formatter().format_ticks(list(places))), default=0))


def _fix_ticks(axis: Axis) -> None:
    """Otherwise they are found again a dozen times, and those beyond the ends are made too."""
    low, high = sorted(axis.get_view_interval())
    places, formatter = np.asarray(axis.get_majorticklocs()), axis.get_major_formatter()
    if isinstance(formatter, FixedFormatter) or axis.get_scale() != "linear":
        return
    inside = np.abs(places - (low + high) / 2) <= (high - low) * (0.5 + 1e-9)
    if isinstance(axis, XAxis) and not isinstance(axis.get_major_locator(), FixedLocator) and _crowded(axis, places):
        inside &= np.cumsum(inside) % 2 == 1
    labels = FixedFormatter(list(compress(formatter.format_ticks(list(places)), inside)))
    labels.set_offset_string(formatter.get_offset())
    axis.set(major_locator=FixedLocator(list(places[inside])), major_formatter=labels)


def _spare_work(figure: Figure) -> None:
    """Before it is laid out. Frames and legends lie within the axes, and so need no room. The grid marks the ticks."""
    for axes in figure.axes:
        for artist in filter(None, (*axes.spines.values(), axes.get_legend())):
            artist.set_in_layout(False)
        axes.tick_params(bottom=axes.get_xscale() != "linear", left=axes.get_yscale() != "linear")
        _fix_ticks(axes.xaxis)
        _fix_ticks(axes.yaxis)


def _keep_places(figure: Figure) -> None:
    """Once it is drawn: of the axes, their labels and their legends."""
    figure.set_layout_engine(None)
    for axes in figure.axes:
        within = axes.transAxes.inverted()
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_label_coords(*within.transform(axis.label.get_transform().transform(axis.label.get_position())))
        if legend := axes.get_legend():
            legend.set_loc(tuple(within.transform(legend.get_frame().get_bbox().p0)))


def _encoded(picture: Image.Image) -> bytes:
    picture.save(file := io.BytesIO(), "png", dpi=(DPI, DPI), compress_level=3)
    return file.getvalue()


def png_of(figure: Figure) -> bytes:
    """In 256 colours, which is a third of the size and of the time. The figure then keeps this layout."""
    with _drawing():
        figure.set_dpi(DPI)
        _spare_work(figure)
        (canvas := FigureCanvasAgg(figure)).draw()
        _keep_places(figure)
    picture = (
        Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB").quantize(method=Image.Quantize.FASTOCTREE)
    )
    # The commonest colour is the paper, which the mean of its near neighbours has made grey.
    palette, paper = picture.getpalette() or [], 3 * int(np.argmax(picture.histogram()))
    if min(palette[paper : paper + 3]) > 240:
        picture.putpalette([*palette[:paper], 255, 255, 255, *palette[paper + 3 :]])
    return _encoded(picture)


def cells_of(png: bytes, count: int, across: int) -> list[tuple[bytes, float]]:
    """The first `count` of a grid's equal cells, each as a PNG with its width in inches."""
    picture, across = Image.open(io.BytesIO(png)), min(count, across)
    width, height = picture.width / across, picture.height / math.ceil(count / across)
    if count == 1:
        return [(png, width / DPI)]
    places = (divmod(number, across) for number in range(count))
    boxes = ((column * width, row * height, (column + 1) * width, (row + 1) * height) for row, column in places)
    return [(_encoded(picture.crop(box)), width / DPI) for box in boxes]


def files_of(figure: Figure) -> dict[str, bytes]:
    """By their endings."""
    png = png_of(figure)
    with _drawing():
        figure.savefig(svg := io.BytesIO(), format="svg", dpi=DPI, metadata={"Date": None})
    return {"png": png, "svg": svg.getvalue()}
