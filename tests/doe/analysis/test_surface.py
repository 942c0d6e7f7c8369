import numpy as np
import pytest

import doe
from doe import plots

FACTORS = [doe.Factor("x", low=0, high=10), doe.Factor("z", low=-4, high=4)]


def test_a_quadratics_stationary_point_is_found():
    runs = doe.design(FACTORS, "central-composite").runs
    x, z = runs["x"] - 3, runs["z"] - 1
    found = doe.surface(runs.assign(y=50 - x**2 - 2 * z**2 + x * z), "y")
    assert (found.nature, found.inside) == ("maximum", True)
    assert (found.stationary_point, found.stationary_value) == (pytest.approx({"x": 3, "z": 1}), pytest.approx(50))
    assert doe.surface(runs.assign(y=x**2 - z**2), "y").nature == "saddle"
    assert doe.surface(runs.assign(y=x**2 + z), "y").stationary_point is None
    assert plots.contours(found).axes[0].get_xlim() in ((0, 10), (-4, 4))


def test_a_stationary_point_far_beyond_the_runs_is_told_as_a_ridge():
    runs = doe.design(FACTORS, "central-composite").runs
    far, near = (doe.surface(runs.assign(y=runs["x"] ** 2 + (runs["z"] - z) ** 2), "y") for z in (1000, 8))
    assert far.describe() == "The surface of y is nearly a ridge: its stationary point lies far beyond the runs."
    assert far.stationary_point["z"] == pytest.approx(1000)
    assert "z = 8. That is outside" in near.describe()


def test_predicted_r_squared_is_that_of_leaving_each_run_out():
    data = doe.design(FACTORS, "latin-hypercube", runs=15).runs.assign(
        y=lambda d: np.sin(d["x"] / 3) + d["z"] ** 3 / 50
    )
    errors = [doe.surface(data.drop(i), "y").anova.predict(data.loc[[i]])[0] - data["y"][i] for i in data.index]
    assert doe.surface(data, "y").anova.predicted_r_squared == pytest.approx(
        1 - np.sum(np.square(errors)) / (14 * data["y"].var())
    )


def test_centre_points_alone_make_no_surface():
    with pytest.raises(ValueError, match="star points"):
        doe.surface(doe.design(FACTORS, center_points=2).runs.assign(y=[1, 2, 4, 3, 7, 8]), "y")
