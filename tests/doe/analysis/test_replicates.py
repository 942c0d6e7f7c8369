"""Columns side by side are pooled only if they can be replicates of one quantity."""

import numpy as np
import pandas as pd
import pytest

import doe

A = np.tile([0, 1], 6)
FIRST, SECOND = 70 + 10 * A + np.random.default_rng(0).normal(size=(2, 12))


def pooled(names, second, units=None):
    table = pd.DataFrame({"A0": A, names[0]: FIRST, names[1]: second})
    table.attrs["units"] = units or {}
    return doe.anova(table, names)


@pytest.mark.parametrize("units", [("°C", "V"), ("mV", "V"), ("mW", "MW")])
def test_unlike_units_are_refused(units):
    with pytest.raises(ValueError, match=rf"Y1 is in {units[0]} and Y2 in {units[1]}.*--each"):
        pooled(["Y1", "Y2"], SECOND, dict(zip(["Y1", "Y2"], units, strict=True)))
    with pytest.raises(ValueError, match="cannot be pooled"):
        pooled([f"Y1 [{units[0]}]", f"Y2 ({units[1]})"], SECOND)


@pytest.mark.parametrize(
    ("names", "second"),
    [
        (["Tcase", "overshoot"], SECOND - 30),
        (["T", "V"], SECOND - 30),
        (["Tcase", "efficiency"], 75 + SECOND / 1000 - A / 100),
        (["Tcase", "margin"], 150 - SECOND),
        (["Y1", "Y2"], SECOND / 1000),
    ],
)
def test_plainly_different_quantities_are_refused_without_units(names, second):
    with pytest.raises(ValueError, match=r"not replicates.*--each"):
        pooled(names, second)


@pytest.mark.parametrize("names", [["Y1", "Y2"], ["rise A", "rise B"], ["first", "second"], ["T", "T rep"], ["1", "2"]])
def test_numbered_columns_are_pooled_in_silence(names):
    result = pooled(names, SECOND, {names[0]: "°C", names[1]: "deg C"})
    both = (FIRST + SECOND) / 2
    assert (result.n, result.warnings) == (24, [])
    assert result.table["effect"][0] == pytest.approx(both[A == 1].mean() - both[A == 0].mean())


@pytest.mark.parametrize(("names", "second"), [(["left", "right"], SECOND), (["N1", "N2"], SECOND + 15)])
def test_doubtful_replicates_are_pooled_with_a_warning(names, second):
    assert ["--each" in line for line in pooled(names, second).warnings] == [True]
