from itertools import pairwise

import pandas as pd

from doe import anova, plots, style
from studies._report.images import png_of


def test_long_numbers_on_a_narrow_axis_do_not_overlap_and_no_level_loses_its_name():
    figure, (hours, short, levels) = style.panels(3)
    hours.plot([45_000, 152_000], [0, 1])
    short.plot([0, 4], [0, 1])
    levels.set_xticks(range(4), ["electrolytic", "film", "polymer", "ceramic"])
    png_of(figure)
    boxes = [label.get_window_extent() for label in hours.get_xticklabels()]
    assert len(boxes) >= 2
    assert all(left.x1 < right.x0 for left, right in pairwise(boxes))
    assert [len(axes.get_xticklabels()) for axes in (short, levels)] == [5, 4]


def test_the_levels_on_one_axis_are_written_alike():
    runs = pd.DataFrame({"C": [470e-6, 0.00148627, 0.0047] * 2, "y": [1, 2, 4, 1.1, 2.2, 3.9]})
    (axes,) = plots.main_effects(anova(runs, "y", ["C"])).axes
    assert [label.get_text() for label in axes.get_xticklabels()] == ["470µ", "1.49m", "4.7m"]
