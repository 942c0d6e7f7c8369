"""Binomial and Poisson responses, against R and closed forms."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import doe
from doe import plots

# 3 of 12 fail with the fan on, and 8 of 12 with it off.
UNITS = pd.DataFrame({"fan": ["off"] * 12 + ["on"] * 12, "y": [1] * 8 + [0] * 4 + [1] * 3 + [0] * 9})
ODDS_RATIO, WOOLF = (3 / 9) / (8 / 4), np.sqrt(1 / 3 + 1 / 9 + 1 / 8 + 1 / 4)


def analysed(case):
    sizes = {"trials" if case["family"] == "binomial" else "exposure": "n"}
    return doe.anova(pd.DataFrame(case["runs"]), "y", terms=case["terms"], type=case["type"], continuous=["x"], **sizes)


@pytest.mark.parametrize("number", range(21))
def test_tests_ratios_and_the_fit_agree_with_r(recorded, number):
    case = recorded("deviance")[number]
    result = analysed(case)
    table, expected = result.table.set_index("term"), pd.DataFrame(case["expect"]).set_index("term")
    assert bool(result.separated) == case["separated"]
    if result.separated and result.dispersion:  # R counts separated runs toward the dispersion's degrees of freedom
        expected = expected.drop(columns="p")
    else:
        assert (result.test == "F") == case["quasi"]
    assert table.loc[expected.index, expected.columns].to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-6)
    assert (result.residual["deviance"], result.fit.deviance) == pytest.approx([case["deviance"]] * 2, abs=1e-6)
    if not case["separated"]:
        fit = result.fit
        assert isinstance(fit.model, sm.GLM)
        assert table.loc["A", ["ratio", "ratio_low", "ratio_high"]].tolist() == pytest.approx(case["ratio"], rel=1e-5)
        assert np.exp(2 * fit.conf_int().loc["A"]).tolist() == pytest.approx(case["ratio"][1:], rel=1e-5)
        assert fit.params.to_dict() == pytest.approx(result.coefficients, abs=1e-7)
        assert (fit.df_resid, list(fit.resid_deviance.index)) == (result.residual["df"], list(range(result.n)))
        assert "(intercept)" in str(fit.summary())


@pytest.mark.parametrize(
    ("words", "options", "event", "power"),
    [
        ((0, 1), {"family": "binomial"}, "1", 1),
        ((False, True), {"family": "binomial"}, "1", 1),
        ((0.0, 1.0), {"event": "0"}, "0", -1),
        (("Pass", "FAIL"), {}, "FAIL", 1),
        (("Pass", "FAIL"), {"event": "pass"}, "Pass", -1),
        (("OK", "NG"), {}, "NG", 1),
        (("no", "yes"), {}, "yes", 1),
        (("P", "F"), {}, "F", 1),
        (("T", "F"), {}, "T", -1),
        (("cool", "burnt"), {"event": "burnt"}, "burnt", 1),
    ],
)
def test_two_outcomes_give_the_odds_ratio_of_the_event(words, options, event, power):
    result = doe.anova(UNITS.assign(y=[words[y] for y in UNITS["y"]]), "y", **options)
    expected = ODDS_RATIO**power * np.exp(np.array([0, -1.959964, 1.959964]) * WOOLF)
    assert (result.family, result.event, result.label) == ("binomial", event, f"y = {event}")
    assert result.table.loc[0, ["ratio", "ratio_low", "ratio_high"]].tolist() == pytest.approx(expected, rel=1e-6)


def test_events_out_of_trials_give_what_single_units_give():
    single = doe.anova(UNITS, "y", family="binomial")
    grouped = doe.anova(pd.DataFrame({"fan": ["off", "on"], "y": [8, 3]}), "y", trials=12)
    assert grouped.table.loc[0, ["p", "ratio"]].tolist() == pytest.approx([single.table["p"][0], ODDS_RATIO])
    assert grouped.predict(pd.DataFrame({"fan": ["off", "on"]})) == pytest.approx([8 / 12, 3 / 12])


def test_counts_give_rates_over_their_exposure_and_a_ratio_for_each_level():
    runs = pd.DataFrame({"hours": [10, 30, 20, 20, 5, 15], "tim": list("aabbcc"), "y": [5, 15, 19, 21, 10, 30]})
    result = doe.anova(runs, "y", exposure="hours")
    assert {each["level"]: each["ratio"] for each in result.ratios} == pytest.approx({"b": 2, "c": 4})
    assert result.predict(runs) == pytest.approx([0.5, 0.5, 1, 1, 2, 2])


def test_missing_outcomes_are_left_out_and_counted():
    words = ["fail" if y else "pass" for y in UNITS["y"]]
    result = doe.anova(pd.DataFrame({"fan": [*UNITS["fan"], "on", "on"], "y": [*words, "n/a", None]}), "y")
    assert (result.left_out, result.table["ratio"][0]) == (2, pytest.approx(ODDS_RATIO))


@pytest.mark.parametrize("family", ["binomial", "poisson"])
def test_a_level_with_no_events_has_no_ratio_and_leaves_the_others(family):
    runs = pd.concat([UNITS.assign(tim="pad"), UNITS.assign(tim="grease", y=0)], ignore_index=True)
    result = doe.anova(runs, "y", family=family)
    table = result.table.set_index("term")
    assert table.loc["fan", "ratio"] == pytest.approx(ODDS_RATIO if family == "binomial" else 3 / 8)
    assert table.loc["tim", "effect":"ratio_high"].isna().all()
    assert (result.separated, result.to_dict()["coefficients"]["tim"]) == (list(range(24, 48)), None)
    assert any(line.startswith("Separation") and "tim" in line for line in result.warnings)


def test_complete_separation_explains_all_deviance_and_gives_no_ratio():
    result = doe.anova(pd.DataFrame({"V": range(10, 18), "y": ["ok"] * 4 + ["fail"] * 4}), "y", continuous=["V"])
    assert result.table["deviance"][0] == pytest.approx(16 * np.log(2))
    assert np.isnan(result.table["ratio"][0])


def test_a_surface_of_counts_finds_the_peak_rate():
    runs = pd.DataFrame({"x": [-1, 0, 1] * 2, "y": [10, 40, 10] * 2, "hours": [2, 4, 2] * 2})
    found = doe.surface(runs, "y", exposure="hours")
    assert (found.nature, found.factors, found.stationary_value) == ("maximum", ["x"], pytest.approx(10))


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        ([0, 1, 2, 1], {"family": "binomial"}, "row 2, column y: 2 is neither 0 nor 1.*--trials"),
        ([0, 1, 7, 1], {"trials": 5}, "row 2, column y: 7 is more than the run's trials"),
        ([0, 0.2, 0.4, 1], {"trials": 5}, "row 1, column y: 0.2 is no count"),
        ([0, -1, 2, 1], {"family": "poisson"}, "row 1, column y: -1 is no count"),
        ([0, 1, 2, 1], {"exposure": "t"}, "row 3, column t: an empty cell cannot be the run's exposure"),
        ([0, 1, 2, 1], {"trials": "2.5"}, "whole number"),
        ([0, 1, 2, 1], {"trials": "y"}, "cannot also be the trials"),
        ([0, 1, 2, 1], {"family": "poisson", "trials": 5}, "--trials is for the binomial"),
        ([0, 1, 2, 1], {"family": "poison"}, "did you mean 'poisson'"),
        ([0, 1, 2, 1], {"family": "poisson", "transform": "log"}, "takes no transform"),
        (["hot", "cold", "hot", "cold"], {}, "'cold' or 'hot'.*--event"),
        (["pass", "fail", "pas", "pass"], {}, "one of 3 outcomes"),
        (["pass"] * 4, {}, "pass in every run"),
    ],
)
def test_bad_outcomes_are_refused_with_their_place(y, options, message):
    with pytest.raises(ValueError, match=message):
        doe.anova(pd.DataFrame({"a": [1, 2, 1, 2], "t": [1, 2, 3, None], "y": y}), "y", ["a"], **options)


def test_outcomes_analysed_as_normal_keep_their_numbers_and_get_advice():
    result = doe.anova(UNITS, "y")
    assert (result.family, result.table["effect"][0]) == ("normal", pytest.approx(3 / 12 - 8 / 12))
    assert "--family binomial" in result.warnings[0]
    assert "--family poisson" in doe.anova(UNITS.assign(y=np.arange(24) % 5), "y").warnings[0]
    assert not doe.anova(UNITS, "y", family="normal").warnings


def test_plots_show_events_over_trials_on_the_familys_scale():
    runs = pd.DataFrame({"a": [1, 1, 2, 2], "b": [1, 2, 1, 2], "n": [10, 30, 10, 10], "y": [0, 8, 5, 7]})
    result = doe.anova(runs, "y", trials="n")
    assert plots.main_effects(result).axes[0].lines[0].get_ydata() == pytest.approx([8 / 40, 12 / 20])
    assert plots.interactions(result).axes[0].get_yscale() == "logit"
    assert plots.residuals(result).axes[0].get_ylabel() == "Quantile residual"


def test_any_small_table_of_outcomes_gives_no_absurd_ratio():
    rng = np.random.default_rng(0)
    for _ in range(15):
        runs = pd.DataFrame(rng.integers(0, [2, 3, 2], (rng.integers(6, 16), 3)), columns=list("abc"))
        runs["y"] = [0, 1, *(rng.random(len(runs) - 2) < rng.random())]
        family, order = rng.choice(["binomial", "poisson"]), rng.integers(1, 3)
        table = doe.anova(runs, "y", list("abc"), family=family, interactions=order).table
        assert table["p"].between(0, 1).all()
        assert table["ratio"].dropna().between(1e-4, 1e4).all()
