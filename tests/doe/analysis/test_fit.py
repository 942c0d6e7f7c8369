"""Anova.fit is statsmodels' results object, and agrees with the table."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import doe

RNG = np.random.default_rng(0)
FACTORS = [doe.Factor("oven", [30, 50, 70]), doe.Factor("f c", [2, 4]), doe.Factor("fan", ["off", "on"])]
NAMES = [factor.name for factor in FACTORS]
RUNS = doe.design(FACTORS, replicates=2, blocks=2, seed=1).runs
RUNS = RUNS.assign(room=RNG.normal(20, 2, 24), twin=RUNS["f c"], y=RNG.normal(10 + RUNS["f c"]))
RUNS.loc[5, "y"] = np.nan
ANALYSES = {
    "blocks": lambda: doe.anova(RUNS, "y", NAMES, blocks="block", interactions=2),
    "a covariate": lambda: doe.anova(RUNS, "y", NAMES, covariates=["room"]),
    "an alias": lambda: doe.anova(RUNS, "y", [*NAMES, "twin"]),
    "pooling": lambda: doe.anova(RUNS, "y", NAMES, interactions=2, pool=2),
    "a transform": lambda: doe.anova(RUNS, "y", NAMES, transform="log"),
    "replicates side by side": lambda: doe.anova(RUNS.assign(y2=RUNS["y"] + RUNS["room"] - 20), ["y", "y2"], NAMES),
    "a response that is left out": lambda: doe.anova(RUNS[[*NAMES, "y"]].assign(trips=RUNS["y"].round()), "y"),
    "a nested factor": lambda: doe.anova(RUNS.assign(lot=2 * RUNS["oven"] + RUNS["block"]), "y", [*NAMES, "lot"]),
    "a surface": lambda: doe.surface(RUNS, "y", NAMES).anova,
}


@pytest.mark.parametrize("kind", ANALYSES)
def test_the_fit_agrees_with_the_table(kind):
    result = ANALYSES[kind]()
    fit, table = result.fit, result.table.set_index("term")
    assert isinstance(fit.model, sm.OLS)
    assert fit.params.to_dict() == pytest.approx(result.coefficients, rel=1e-9)
    assert (fit.ssr, fit.df_resid) == pytest.approx((result.residual["sum_sq"], result.residual["df"]), rel=1e-9)
    assert (fit.centered_tss, fit.rsquared) == pytest.approx((result.total["sum_sq"], result.r_squared), rel=1e-9)
    assert fit.pvalues["f c"] == pytest.approx(table.loc["f c", "p"], rel=1e-9)
    interval = table.loc["f c", ["effect_low", "effect_high"]].tolist()
    assert (2 * fit.conf_int().loc["f c"]).tolist() == pytest.approx(interval, rel=1e-9)
    assert 1 - fit.get_influence().ess_press / fit.centered_tss == pytest.approx(result.predicted_r_squared, rel=1e-9)
    assert all(name in str(fit.summary()) for name in (result.label, *result.coefficients))


def test_residuals_keep_the_labels_of_their_rows():
    result, kept = ANALYSES["blocks"](), RUNS.drop(5)
    assert result.fit.resid.to_dict() == pytest.approx((kept["y"] - result.predict(kept)).to_dict())


@pytest.mark.filterwarnings("ignore")
def test_a_saturated_design_has_coefficients_and_no_intervals():
    runs = pd.DataFrame({"a": [0, 1, 0, 1], "b": [0, 0, 1, 1], "y": [1, 3, 5, 11]})
    fit = doe.anova(runs, "y", interactions=2).fit
    assert fit.params.to_dict() == pytest.approx({"(intercept)": 5, "a": 2, "b": 3, "a:b": 1})
    assert (fit.df_resid, fit.conf_int().isna().all(axis=None), "a:b" in str(fit.summary())) == (0, True, True)


@pytest.mark.parametrize("lost", [[], [0, 7, 8]], ids=["balanced", "unbalanced"])
def test_a_split_plots_fit_is_generalized_least_squares(lost):
    runs, rng = (
        doe.design(FACTORS, replicates=3, hard_to_change=["oven"], seed=1).runs.drop(lost),
        np.random.default_rng(1),
    )
    runs["y"] = rng.normal(0, 2, 99)[runs["whole_plot"]] + rng.normal(runs["f c"])
    result, plot = doe.anova(runs, "y"), runs["whole_plot"].to_numpy()
    covariance = result.whole_plot["variance"] * (plot[:, None] == plot) + result.residual["variance"] * np.eye(
        len(runs)
    )
    expected = sm.GLS(runs["y"], doe.anova(runs[[*NAMES, "y"]], "y").fit.model.exog, covariance).fit()
    assert result.fit.params.to_dict() == pytest.approx(result.coefficients, rel=1e-9)
    assert result.fit.bse.tolist() == pytest.approx(expected.bse.tolist(), rel=1e-9)
    assert result.fit.scale == pytest.approx(result.residual["variance"], rel=1e-9)
    assert result.fit.tvalues["fan"] ** 2 == pytest.approx(result.table.set_index("term").loc["fan", "F"], rel=1e-9)
    assert result.fit.get_influence().hat_matrix_diag.sum() == pytest.approx(5)


def test_an_anova_pickles_before_and_after_its_fit_is_used():
    result = ANALYSES["blocks"]()
    before, expected = pickle.dumps(result), result.fit.bse.to_dict()
    for saved in (before, pickle.dumps(result)):
        assert pickle.loads(saved).fit.bse.to_dict() == expected


def test_statsmodels_is_not_loaded_with_doe():
    code = "import sys, doe; print('statsmodels' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
