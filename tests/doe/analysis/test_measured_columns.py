"""Without named factors, measured columns are left out and planned ones are kept."""

import numpy as np
import pandas as pd
import pytest

import doe
from doe._analysis.columns import default_factors
from validation import factors as generated

NAMES = list("ABCD")
RUNS = doe.design([doe.Factor(name, [1, 2]) for name in NAMES], seed=1).runs[NAMES]
NOISE = np.random.default_rng(0).normal(size=(3, 16))
Y = 14 * RUNS["A"] + 3 * RUNS["B"] + NOISE[0]
DRIVE = 10 * RUNS["A"] - 5 * RUNS["C"] + 2 * NOISE[1]
MEASURED = {
    "integer": DRIVE.round(),
    "coarse": 5 * (DRIVE / 5).round(),
    "count": np.array([0, 1, 0, 0, 3, 0, 2, 1, 0, 0, 1, 0, 5, 0, 1, 0]),
    "zero or one": (DRIVE > 11) * 1,
    "words": np.where(NOISE[2] > 0, "Pass", "FAIL"),
    "room": np.array([21, 21, 22, 22, 22, 23, 23, 23, 23, 23, 24, 24, 23, 23, 22, 25]),
    "partly empty": (DRIVE / 2).round().where(NOISE[2] > 0),
}


@pytest.mark.parametrize("order", [["out", "m"], ["m", "out"]], ids=["after", "before"])
@pytest.mark.parametrize("kind", MEASURED)
def test_a_measured_column_is_left_out_and_named(kind, order):
    result = doe.anova(RUNS.assign(out=Y, m=MEASURED[kind])[[*NAMES, *order]], "out")
    assert list(result.factors) == NAMES
    assert result.table["effect"][0] == pytest.approx(Y[RUNS["A"] == 2].mean() - Y[RUNS["A"] == 1].mean())
    assert ["not as factors: m (" in line and "--factors" in line for line in result.warnings] == [True]


def test_many_measured_columns_are_left_out_together():
    table = RUNS.assign(**MEASURED)
    table.insert(7, "out", Y)
    assert list(doe.anova(table, "out").factors) == NAMES


def test_a_balanced_factor_is_kept_whatever_its_name_and_place():
    result = doe.anova(RUNS[["A", "B"]].assign(out=Y, C=RUNS["C"] - 1).assign(T_amb=RUNS["D"]), "out")
    assert list(result.factors) == ["A", "B", "C", "T_amb"]


def test_a_nested_factor_is_kept():
    runs = RUNS[["A", "B", "C"]].assign(lot=2 * RUNS["A"] + RUNS["D"], out=Y)
    assert list(doe.anova(runs, "out").factors) == ["A", "B", "C", "lot"]


def test_a_label_of_the_settings_casts_no_doubt_on_them():
    runs = RUNS[["A", "B", "C"]].assign(out=Y)
    runs.insert(0, "Pattern", ["".join("-+"[x - 1] for x in row) for row in RUNS[["A", "B", "C"]].to_numpy(int)])
    assert [line.split(":")[0] for line in doe.anova(runs, "out").warnings] == ["Pattern is not taken as a factor"]


def test_a_column_that_could_be_either_is_kept_with_a_warning():
    table = pd.DataFrame({"lot": np.repeat([1, 2, 3, 4], [2, 7, 3, 4]), "out": Y, "m": MEASURED["zero or one"]})
    result = doe.anova(table, "out")
    assert list(result.factors) == ["lot", "m"]
    assert any("m is taken as a factor" in line and "--factors" in line for line in result.warnings)


def test_named_factors_are_never_questioned():
    result = doe.anova(RUNS.assign(out=Y, m=MEASURED["zero or one"]), "out", ["A", "m"])
    assert (list(result.factors), result.warnings) == (["A", "m"], [])


def test_a_factor_with_an_empty_cell_is_still_an_error():
    with pytest.raises(ValueError, match="row 3, column B: the run has a out but no level"):
        doe.anova(RUNS.assign(B=RUNS["B"].mask(RUNS.index == 3), out=Y), "out")


@pytest.mark.parametrize("kind", ["central-composite", "box-behnken", "latin-hypercube"])
def test_a_surface_leaves_out_a_second_response(kind):
    ranges = [doe.Factor(name, low=10, high=13) for name in "abc"]
    runs = doe.design(ranges, kind, seed=2, **{"runs": 30} if kind == "latin-hypercube" else {}).runs[list("abc")]
    runs = runs.round(1)
    second = 3 * runs["a"] + runs["b"] + np.random.default_rng(1).normal(0, 0.3, len(runs))
    found = doe.surface(runs.assign(second=second, out=((runs - [11, 12, 11.5]) ** 2).sum(axis=1)), "out")
    assert found.stationary_point == pytest.approx({"a": 11, "b": 12, "c": 11.5})


def test_generated_designs_keep_their_factors_and_few_readings_pass_unremarked():
    counted = generated.tally(36, seed=3).groupby(level=0).sum()
    assert counted.loc["factor", "left out"] == 0
    assert counted.loc["measured", "kept"] < 0.1 * counted.loc["measured"].sum()


def test_any_table_of_odd_cells_gives_some_of_its_columns():
    rng, cells = np.random.default_rng(0), [0, 1, 2.5, -1e308, 1e308, 1e-320, np.inf, None, "fail", "ok", "-", True]
    for _ in range(120):
        rows = rng.integers(2, 14)
        picks = (rng.choice(len(cells), rng.integers(1, 9)) for _ in range(4))
        table = pd.DataFrame(
            {name: [cells[i] for i in rng.choice(own, rows)] for name, own in zip("abyc", picks, strict=True)}
        )
        assert set(default_factors(table, ["y"], [], [], list("abc"))) <= set("abc")
