import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

from doe import Factor, GaussianProcess
from doe._kernel import Matern

SQUARE = [Factor(name, low=0, high=1) for name in "ab"]


def scatter(count, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).random((count, 2)), columns=["a", "b"])


def hill(points):
    return (np.sin(3 * points["a"]) + points["a"] * points["b"]).to_numpy()


def noisy(count, sd, seed=0):
    points = scatter(count, seed)
    return points, hill(points) + np.random.default_rng(seed + 99).normal(0, sd, count)


def test_the_kernel_and_its_slopes_are_scikit_learns_matern():
    x = scatter(7).to_numpy()
    ours = Matern(np.array([False, False]), np.log([0.3, 2.0, 1.7, 0.05]))
    theirs = kernels.Matern([0.3, 2.0], nu=2.5) * kernels.ConstantKernel(1.7) + kernels.WhiteKernel(0.05)
    (covariance, slopes), (expected, expected_slopes) = ours(x, eval_gradient=True), theirs(x, eval_gradient=True)
    assert covariance == pytest.approx(expected + 1) and slopes == pytest.approx(expected_slopes)


def test_leaving_a_run_out_equals_a_fit_without_it():
    points, y = noisy(10, 0.1)
    process = GaussianProcess(SQUARE, points, y, quick=True)
    (mean, sd), kernel = process.left_out(), process._fits[0].kernel
    centre, scale, x = y.mean(), y.std(ddof=1), points.to_numpy()
    rest = GaussianProcessRegressor(kernel, optimizer=None).fit(x[1:], (y[1:] - centre) / scale)
    expected, expected_sd = rest.predict(x[:1], return_std=True)
    assert mean[0] == pytest.approx(centre + scale * expected[0])
    assert sd[0] == pytest.approx(np.hypot(scale * expected_sd[0], process.noise))


def test_ten_noisy_runs_give_intervals_that_hold_new_readings():
    new, readings = noisy(300, 0.15, seed=50)
    held = []
    for seed in range(8):
        process = GaussianProcess(SQUARE, *noisy(10, 0.15, seed))
        mean, sd = process.predict(new)
        held.append(np.abs(readings - mean) < 1.96 * np.hypot(sd, process.noise))
    assert 0.9 < np.mean(held) < 0.99


def test_many_runs_find_the_noise_and_average_it_out():
    process, new = GaussianProcess(SQUARE, *noisy(120, 0.1)), scatter(2500, 1)
    assert process.noise == pytest.approx(0.1, rel=0.15)
    assert (process.predict(new)[0] - hill(new)).std() < 0.04


def test_it_repeats_itself_survives_pickling_and_takes_any_unit():
    (points, y), new = noisy(9, 0.1), scatter(5, 1)
    mean, sd = GaussianProcess(SQUARE, points, y).predict(new)
    tiny = pickle.loads(pickle.dumps(GaussianProcess(SQUARE, points, 1e-12 * (y + 40))))
    assert np.array(tiny.predict(new)) * 1e12 == pytest.approx(np.array([mean + 40, sd]), rel=1e-5)


def test_log_ranges_geometric_levels_and_named_levels_are_learnt():
    factors = [Factor("f", low=1e2, high=1e6, log=True), Factor("R", [1, 10, 100, 1000]), Factor("core", ["E", "PQ"])]
    rng = np.random.default_rng(0)
    points = pd.DataFrame({factor.name: factor.sample(rng.random(60)) for factor in factors})
    y = np.log10(points["f"] * points["R"]) + 3 * (points["core"] == "PQ")
    process = GaussianProcess(factors, points[:25], y[:25], quick=True)
    assert process.predict(points[25:])[0] == pytest.approx(y[25:].to_numpy(), abs=0.15)
    assert process.predict(points[:1].assign(core="RM"))[1] > 10 * process.predict(points[:1])[1]


def test_runs_outside_the_ranges_count_and_doubt_grows_away_from_them():
    points = scatter(15) + 1
    mean, sd = GaussianProcess(SQUARE, points, points["a"], quick=True).predict(
        pd.DataFrame({"a": [1.5, -2], "b": 1.5})
    )
    assert mean[0] == pytest.approx(1.5, abs=0.01) and sd[1] > 20 * sd[0]


def test_an_expected_run_removes_the_doubt_there_and_moves_no_mean():
    process, new = GaussianProcess(SQUARE, *noisy(8, 0.1), quick=True), scatter(4, 1)
    (mean, sd), (same, less) = process.predict(new), process.expecting(new[:1]).expecting(new[1:2]).predict(new)
    assert same == pytest.approx(mean) and (less <= sd).all() and (less[:2] < 0.02 * sd[:2]).all()


def test_a_constant_response_is_predicted_as_that_constant():
    process = GaussianProcess(SQUARE, scatter(6), [0.1] * 6)
    assert process.predict(scatter(2, 1))[0].tolist() == [0.1, 0.1] and process.noise == 0


@pytest.mark.parametrize(
    ("points", "y", "words"),
    [
        (scatter(3), [1, np.nan, 2], "one finite reading"),
        (scatter(3)[["a"]], [1, 2, 3], "no column for the factor 'b'"),
        (scatter(3).assign(a=[1, "high", 2]), [1, 2, 3], "'a' needs a finite number in every row, not 'high'"),
        (scatter(1001), range(1001), "2 to 1,000"),
    ],
)
def test_bad_runs_are_refused(points, y, words):
    with pytest.raises(ValueError, match=words):
        GaussianProcess(SQUARE, points, y)
