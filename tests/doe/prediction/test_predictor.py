import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st

import doe


def ranges(names):
    return [doe.Factor(name, low=-1, high=1) for name in names]


def runs_of(factors, truth, noise, seed=0, **design):
    runs = doe.design(factors, seed=seed, **design).runs
    return runs.assign(y=truth(runs) + np.random.default_rng(seed).normal(0, noise, len(runs)))


def at(**values):
    return pd.DataFrame({name: np.atleast_1d(value) for name, value in values.items()})


def test_a_polynomials_prediction_and_interval_are_those_of_least_squares():
    runs = runs_of(ranges("AB"), lambda x: 50 + 4 * x.A - 6 * x.B, 0.5, seed=1, replicates=6)
    fit, point = doe.Predictor(runs, "y", ranges("AB")), at(A=0.5, B=-0.25)
    ols = smf.ols("y ~ A + B", runs).fit()
    expected, found = ols.get_prediction(point).summary_frame().iloc[0], fit.predict(point).iloc[0]
    assert fit.terms == ["A", "B"]
    assert found.value == pytest.approx(expected["mean"])
    assert (found.low, found.high) == pytest.approx((expected.obs_ci_lower, expected.obs_ci_upper))
    press = (ols.get_influence().resid_press ** 2).sum()
    assert fit.predicted_r_squared == pytest.approx(1 - press / ols.centered_tss, rel=1e-3)


@pytest.mark.parametrize(
    ("design", "truth", "kinds"),
    [
        (
            {"kind": "central-composite"},
            lambda x: 70 + 5 * x.A**2 + 3 * x.A * x.B + x.C,
            ("selected terms", "a quadratic"),
        ),
        ({"kind": "sobol", "runs": 32}, lambda x: 70 + 3 * np.sin(3 * x.A) + x.B, ("a Gaussian process",)),
    ],
)
def test_the_fit_that_predicts_best_is_kept(design, truth, kinds):
    fit = doe.Predictor(runs_of(ranges("ABC"), truth, 0.1, **design), "y", ranges("ABC"))
    points = at(A=[-0.5, 0.4], B=[0.3, -0.2], C=[0.1, 0.5])
    assert fit.kind in kinds
    assert fit.predict(points)["value"].tolist() == pytest.approx(truth(points).tolist(), abs=0.3)
    assert pickle.loads(pickle.dumps(fit)).predict(points).equals(fit.predict(points))


def test_a_response_that_spans_decades_is_fitted_by_its_logarithm():
    runs = runs_of(ranges("AB"), lambda x: 2 * x.A + x.B, 0.02, kind="latin-hypercube", runs=14)
    fit = doe.Predictor(runs.assign(y=np.exp(runs.y)), "y", ranges("AB"))
    assert fit.transform == "log"
    assert fit.predict(at(A=-0.5, B=-0.5))["value"][0] == pytest.approx(np.exp(-1.5), rel=0.05)


def test_intervals_hold_about_95_percent_of_new_readings():
    def truth(x):
        return 70 + 5 * x.A + 7 * x.C + 2.5 * x.A * x.C - x.E

    held, factors = [], ranges("ABCDE")
    for seed in range(25):
        fit = doe.Predictor(runs_of(factors, truth, 1, seed, kind="fractional", runs=16), "y", factors)
        rng = np.random.default_rng(seed)
        points = pd.DataFrame(rng.uniform(-1, 1, (100, 5)), columns=list("ABCDE"))
        found = fit.predict(points)
        held.append((truth(points) + rng.normal(0, 1, 100)).between(found.low, found.high).mean())
    assert 0.92 < np.mean(held) < 0.985


def test_choosing_among_many_terms_does_not_make_noise_look_predictable():
    fits = [
        doe.Predictor(runs_of(ranges("ABCDE"), lambda x: 50, 1, seed, kind="fractional", runs=16), "y", ranges("ABCDE"))
        for seed in range(12)
    ]
    assert np.median([fit.predicted_r_squared for fit in fits]) < 0


def test_settings_away_from_the_runs_are_not_supported():
    rng = np.random.default_rng(0)
    band = at(A=(A := np.linspace(-1, 1, 30)), B=np.clip(A + rng.normal(0, 0.05, 30), -1, 1))
    fit = doe.Predictor(band.assign(y=9 + band.A + rng.normal(0, 0.01, 30)), "y", ranges("AB"))
    assert fit.predict(at(A=[0.2, 1, 1.2], B=[0.2, -1, 1.2]))["supported"].tolist() == [True, False, False]


def test_factors_that_always_moved_together_are_supported_only_together():
    runs = at(A=[-1, 0, 1] * 2, B=[-1, 0, 1] * 2, y=[5, 6.1, 7, 5.1, 6, 6.9])
    assert doe.Predictor(runs, "y", ranges("AB")).predict(at(A=[0.5, 0.5], B=[0.5, 0.4])).supported.tolist() == [1, 0]


def test_the_corners_that_a_box_behnken_design_leaves_out_are_not_supported():
    runs = runs_of(ranges("ABC"), lambda x: 90 + (x.A + x.B + x.C + 1) ** 2, 0.01, kind="box-behnken")
    found = doe.Predictor(runs, "y", ranges("ABC")).predict(at(A=[1, 0.5], B=[1, 0.5], C=[1, 0.5]))
    assert found["supported"].tolist() == [False, True]


def test_an_interval_covers_either_of_two_terms_that_the_runs_cannot_part():
    runs = runs_of(ranges("AB"), lambda x: 60 + 3 * x.A + 4 * x.B + 8 * x.B**2, 0.1, replicates=2, center_points=4)
    fit, point = doe.Predictor(runs, "y", ranges("AB")), at(A=0, B=1)
    found = fit.predict(point).iloc[0]
    assert found.low < 64 and found.high > 72  # if the bend is all A's, and if it is all B's
    assert [set(pair) for pair in fit.aliases_at(point.iloc[0])] == [{"A^2", "B^2"}]
    assert fit.aliases_at(at(A=1, B=1).iloc[0]) == []


def test_a_shift_between_blocks_is_no_effect_but_widens_the_interval():
    runs = runs_of(ranges("ABC"), lambda x: 50 + 4 * x.A, 0.05, replicates=2, blocks=2)
    runs["y"] += 2 * (runs["block"] == runs["block"][0]) - 1
    fit = doe.Predictor(runs, "y", ranges("ABC"), blocks="block")
    found = fit.predict(at(A=1, B=1, C=1)).iloc[0]
    assert fit.error < 0.1
    assert found.value == pytest.approx(54, abs=0.1)
    assert found.low < 53 and found.high > 55


def test_a_count_is_never_predicted_below_zero():
    runs = at(A=np.repeat([-1, 0, 1], 3), y=[0, 0, 0, 0, 1, 0, 9, 8, 10])
    assert doe.Predictor(runs, "y", ranges("A")).predict(at(A=np.linspace(-1, 1, 9)))["low"].min() == 0


def test_a_slipped_reading_is_named_and_a_clean_table_has_none():
    runs = runs_of(ranges("ABCD"), lambda x: 70 + 5 * x.A + 3 * x.B, 0.3)
    assert doe.Predictor(runs, "y", ranges("ABCD")).outliers == []
    runs.loc[5, "y"] += 9
    assert doe.Predictor(runs, "y", ranges("ABCD")).outliers == [5]


@pytest.mark.parametrize(
    ("runs", "message"),
    [
        (at(A=[0, 1, 2], y=[1, 2, 3]), "y has 3 readings"),
        (at(A=[1] * 5, y=[1, 2, 3, 4, 5]), "nothing shows what that factor does"),
        (at(B=[1, 2, 3, 4], y=[1, 2, 3, 4]), "no column 'A'"),
        (at(A=[1, 2, 3, 4], y=["1", "2", "3", "hot"]), "'hot' is not a number"),
    ],
)
def test_what_cannot_be_fitted_is_refused(runs, message):
    with pytest.raises(ValueError, match=message):
        doe.Predictor(runs, "y", ranges("A"))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 3), st.sampled_from("abc"), st.integers(-5, 50)), min_size=2, max_size=6))
def test_any_table_gets_finite_intervals_around_its_predictions(rows):
    runs = pd.DataFrame([(0, "a", 7), (1, "b", 7), *rows], columns=["A", "kind", "y"])
    fit = doe.Predictor(runs, "y", [doe.Factor("A", low=0, high=3), doe.Factor("kind", ["a", "b", "c"])])
    found = fit.predict(runs)
    assert np.isfinite(found[["low", "value", "high"]]).all(axis=None)
    assert ((found.low <= found.value) & (found.value <= found.high)).all()
