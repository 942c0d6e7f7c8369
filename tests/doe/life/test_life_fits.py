"""Fits of times to failure, against R's survreg and closed forms."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import doe
from doe import plots
from doe._life.likelihood import Lives
from doe._life.positions import plotting_positions
from validation.life_tests import figures, fitted

HOURS = [5200, 7100, 8300, 9000, 9000, 1900, 2300, 3100, 3600, 4000, 520, 800, 950, 1150, 1500]
FAILED = [1, 1, 1, 0, 0, 1, 1, 1, 1, 0, 1, 1, 1, 1, 1]
TEST = pd.DataFrame({"T": np.repeat([85, 105, 125], 5), "hours": HOURS, "failed": FAILED})
B10 = (36351.88, 17937.15, 73671.64)  # survreg's, at 55 °C


def fit(table=TEST, time="hours", failed="failed", **options):
    return doe.life(table, time, failed, **{"arrhenius": "T", "at": {"T": 55}} | options)


def said(result):
    return " ".join(result.warnings)


def quantiles(scale, shape, n=12):
    return scale * (-np.log(1 - (np.arange(n) + 0.5) / n)) ** (1 / shape)


@pytest.mark.parametrize("case", range(12))
def test_every_kind_of_censoring_agrees_with_survreg(recorded, case):
    each = recorded("life_tests")[case]
    found = figures(fitted(pd.DataFrame(each["table"]), each["distribution"]))
    assert found == {name: pytest.approx(values, rel=1e-5) for name, values in each["survreg"].items()}


def test_the_checks_are_survregs_likelihood_ratios():
    result = fit()
    assert (result.shape_check["df"], result.lack_of_fit["df"]) == (2, 1)
    assert (result.shape_check["chi_squared"], result.lack_of_fit["chi_squared"]) == pytest.approx(
        (0.193743, 0.500608), rel=1e-4
    )


def test_the_lack_of_fit_of_complete_lognormal_lives_is_close_to_the_exact_f_test():
    x, logs = 1 / (TEST["T"] + 273.15), np.log(TEST["hours"] * np.repeat([1, 1.5, 1], 5))
    about_line, within = (
        np.polyfit(x, logs, 1, full=True)[1][0],
        ((logs - logs.groupby(x).transform("mean")) ** 2).sum(),
    )
    result = fit(TEST.assign(hours=np.exp(logs), failed=1), distribution="lognormal")
    assert result.lack_of_fit["p"] == pytest.approx(stats.f.sf(12 * (about_line / within - 1), 1, 12), rel=0.02)


def test_a_lognormal_of_complete_lives_has_the_moments_of_their_logarithms():
    result, logs = doe.life(TEST[["hours"]], "hours", distribution="lognormal", alpha=0.1), np.log(HOURS)
    mu, sigma, z = logs.mean(), logs.std(), 1.6448536
    assert (result.sigma, result.shape) == (pytest.approx(sigma), None)
    assert result.quantile(0.5) == pytest.approx(np.exp(mu + np.array([0, -z, z]) * sigma / 15**0.5))
    error = math.sqrt(sigma**2 / 15 + sigma**4 / 30)
    assert result.mean() == pytest.approx(np.exp(mu + sigma**2 / 2 + np.array([0, -z, z]) * error))


def test_a_weibull_without_stress_is_scipys():
    lives = stats.CensoredData.right_censored(HOURS, np.equal(FAILED, 0))
    shape, _, scale = stats.weibull_min.fit(lives, floc=0)
    result = doe.life(TEST, "hours", "failed")
    assert (result.shape, result.mean()[0]) == pytest.approx((shape, scale * math.gamma(1 + 1 / shape)), rel=1e-4)
    assert "T is not in the fit, which pools its values, though life differs" in said(result)


def test_power_cycling_gives_back_its_law():
    cells = [(60, 1, 80), (90, 1, 80), (60, 10, 80), (60, 1, 110), (90, 10, 110)]
    rows = [
        (dT, t_on, T, cycles)
        for dT, t_on, T in cells
        for cycles in quantiles(1e12 * dT**-4.4 * t_on**-0.46 * math.exp(0.11 * 11604.518 / (T + 273.15)), 5)
    ]
    table = pd.DataFrame(rows, columns=["dT [K]", "t_on [s]", "T_mean", "cycles"])
    result = doe.life(table, "cycles", arrhenius="T_mean", power=["dT", "t_on"])
    assert [result.activation_energy, *result.exponents.values()] == pytest.approx([0.11, 4.4, 0.46])
    assert (result.units["cycles"], result.warnings) == ("cycles", [])
    typed = result.quantile(0.1, {"dT": "40 °C", "t_on": "500 ms", "T_mean": "353.15K"})
    assert typed == pytest.approx(result.quantile(0.1, {"dT": 40, "t_on": 0.5, "T_mean": 80}))


@pytest.mark.parametrize(
    ("name", "failed", "survived", "option"),
    [
        ("failed", True, False, ""), ("failed", "Yes", "no", ""), ("state", "F", "S", ""), ("failed", "T", "F", ""),
        ("result", "Fail", "pass", ""), ("censored", "failed", "suspended", ""), ("failed", "x", None, ""),
        ("censored", 0, 1, ""), ("is_suspended", "FALSE", "TRUE", ""), ("Survived?", "no", "yes", ""),
        ("not failed", 0, 1, ""), ("cens", 1, 0, ""), ("Censor", 0, 1, ""), ("status", 2, 1, "=2"),
        ("mode", "Open", "short", "=open"),
    ],
)  # fmt: skip
def test_marks_are_read_as_people_write_them(name, failed, survived, option):
    table = TEST.drop(columns="failed").assign(**{name: [failed if each else survived for each in FAILED]})
    assert fit(table, failed=name + option).quantile(0.1) == pytest.approx(B10, rel=1e-5)


def test_a_plus_marks_a_survivor():
    table = TEST[["T"]].assign(
        hours=[each if failed else f"{each}+" for each, failed in zip(HOURS, FAILED, strict=True)]
    )
    assert fit(table, failed=None).quantile(0.1) == pytest.approx(B10, rel=1e-5)


@pytest.mark.parametrize(
    ("header", "values", "at"),
    [
        ("T [K]", [358.15, 378.15, 398.15], 328.15), ("T [K]", [358.15, 378.15, 398.15], 55),
        ("T", [358.15, 378.15, 398.15], "55 °C"), ("T (°F)", [185, 221, 257], 131),
        ("T (degC)", [85, 105, 125], "131F"),
    ],
)  # fmt: skip
def test_the_scale_of_temperature_does_not_change_the_life(header, values, at):
    table = TEST.drop(columns="T").assign(**{header: np.repeat(values, 5)})
    assert fit(table, at={"T": at}).quantile(0.1) == pytest.approx(B10, rel=1e-5)


def test_an_open_end_is_a_survivor_and_an_open_start_an_early_failure():
    table = pd.DataFrame({"good": [None, 100, 200, 300], "bad": [100, 200, 300, None], "n": [3, 8, 6, 4]})
    lives = stats.CensoredData(left=[100] * 3, interval=[[100, 200]] * 8 + [[200, 300]] * 6, right=[300] * 4)
    result = doe.life(table, "bad", last_good="good", count="n")
    assert result.shape == pytest.approx(stats.weibull_min.fit(lives, floc=0)[0], rel=1e-4)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (TEST.assign(failed=[1, 0, 0, 0, 0] * 3), {}, "too few failures: 3 among 15"),
        (TEST.assign(T=105), {}, "one temperature only"),
        (TEST.assign(T=105 + np.linspace(-1, 1, 15)), {}, "one temperature only"),
        (TEST.assign(failed=np.repeat([0, 1, 0], 5)), {}, "failed at one temperature only"),
        (TEST.assign(V=np.repeat([400, 450, 500], 5)), {"power": "V"}, "T and V move together"),
        (TEST.assign(hours=np.repeat([900, 900, 300], 5), T=np.repeat([85, 85, 125], 5), failed=1), {}, "scatter"),
        (TEST.assign(good=0, failed=1), {"last_good": "good"}, "scatter"),
        (TEST.assign(good=0, failed=[1, 1, 0, 0, 0] * 3), {"last_good": "good"}, "does not converge"),
        (TEST.assign(T=np.repeat([300, 325, 350], 5)), {}, "could be kelvin or °C"),
        (TEST.assign(V=[0] + [400] * 14), {"power": "V"}, "row 0, column V: 0"),
        (TEST.assign(failed=[2, *FAILED[1:]]), {}, "row 0, column failed: '2' does not say"),
        (TEST.assign(hours=TEST["hours"].where(TEST["failed"] == 1)), {}, "a survivor has no time"),
        (TEST.assign(cens=[1, 0] * 7 + [1]), {"failed": "cens"}, "marks the failures or the survivors"),
        (TEST.assign(good=1000), {"last_good": "good"}, "row 10, column good: 1000 is after"),
        (TEST.assign(n=np.nan), {"count": "n"}, "column n has no numbers"),
        (TEST, {"failed": None}, "failed seems to say which units failed"),
        (TEST, {"at": {"T": "55 V"}}, "is a temperature"),
        (TEST.assign(V=[400, 450, 500] * 5), {"power": "V"}, "depends on V too"),
    ],
)
def test_a_test_that_cannot_give_the_answer_is_refused(table, options, message):
    with pytest.raises(ValueError, match=message):
        fit(table, **options)


def three_levels(scales, shapes):
    hours = np.concatenate([quantiles(*each) for each in zip(scales, shapes, strict=True)])
    return pd.DataFrame({"T": np.repeat([85, 105, 125], 12), "hours": hours, "failed": 1})


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        (three_levels([9000, 3000, 1100], [6, 3, 1]), "shape is not the same"),
        (three_levels([9000, 8000, 1100], [3, 3, 3]), "law does not fit"),
        (three_levels([1100, 3000, 9000], [3, 3, 3]), "activation energy is negative"),
        (three_levels([3100, 3000, 2900], [3, 3, 3]), "may be zero"),
        (TEST, "T = 55 °C is below the tested 85 to 125 °C"),
        (TEST.assign(V=np.repeat([400, 450, 500], 5)), "V is not in the fit, but changes along with T"),
        (TEST.assign(qty=[1, 2, 3] * 5), "--count"),
        (TEST.assign(hours=[None, *HOURS[1:]]), "no value in hours: row 0"),
        (TEST.assign(hours=np.repeat([5000, 8000, 2000, 3000, 900], 3)), "found at inspections"),
    ],
)
def test_a_doubtful_fit_says_why(table, warning):
    assert warning in said(fit(table))


def test_a_sound_test_gets_no_warning():
    assert (
        fit(three_levels([9000, 3000, 1100], [3, 3, 3]).assign(unit=list(range(12)) * 3), at={"T": 90}).warnings == []
    )


def test_plotting_positions_allow_for_survivors():
    times = np.array([10.0, 20, 30, 40])
    found = plotting_positions(Lives(times, np.array([10, np.inf, 30, 40]), np.ones(4)))
    assert np.array(found) == pytest.approx(np.array([[10, 30, 40], [1 / 8, 7 / 16, 13 / 16]]))  # steps: 1/4, 3/8, 3/8


def test_plotting_positions_of_single_inspections_are_the_pooled_shares():
    """1, 3, 2 and 4 of 5 units had failed at four times: the second and third pool to a half."""
    looked, failed = np.array([1.0, 2, 3, 4]), np.array([1, 3, 2, 4])
    lives = Lives(np.r_[0 * looked, looked], np.r_[looked, np.inf * looked], np.r_[failed, 5 - failed])
    assert np.array(plotting_positions(lives)) == pytest.approx(np.array([[1, 2, 4], [0.2, 0.5, 0.8]]), abs=1e-3)


def test_the_plots_show_each_failure_and_the_fitted_b10():
    result = fit()
    marked = [
        line.get_xdata() for line in plots.life_probability(result).axes[0].lines if line.get_linestyle() == "None"
    ]
    assert sorted(np.concatenate(marked)) == sorted(TEST.query("failed == 1")["hours"])
    assert plots.life_against_stress(result).axes[0].lines[1].get_ydata()[0] == pytest.approx(B10[0], rel=1e-5)


CELL = st.sampled_from([0, 1, 1, 2, 85, 105, 400, 1e3, 5e3, 1e9, -1, None, "F", "x", "7+", math.inf])


@settings(max_examples=settings().max_examples // 2)
@given(st.lists(st.tuples(st.integers(0, 14), st.integers(0, 4), CELL), max_size=5), st.booleans())
def test_any_table_gives_ordered_bounds_or_a_message(changes, inspected):
    table = TEST.assign(good=TEST["hours"] - 500, n=1).astype(object)
    for row, column, cell in changes:
        table.iloc[row, column] = cell
    try:
        value, low, high = fit(table, count="n", last_good="good" if inspected else None).quantile(0.1)
    except ValueError as error:
        assert type(error).__module__ in ("builtins", "doe._life.likelihood") and str(error).endswith(".")
    else:
        assert 0 <= low <= value <= high
