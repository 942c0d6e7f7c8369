from itertools import pairwise

from doe import style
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
