import math

import moocore
import numpy as np
import pandas as pd
import pytest

import studies
from doe import Factor
from optimize import _surrogate, search

CUBE = [Factor(name, low=0, high=1) for name in "abc"]
BOTH = {"minimize": ["f1", "f2"], "sampler": "surrogate"}


def zdt2(a, b, c):
    g = 1 + 4.5 * (b + c)
    return {"f1": a, "f2": g * (1 - (a / g) ** 2)}


def test_forty_trials_find_a_concave_front_that_starts_as_one_point():
    """The front is f2 = 1 - f1², which leaves 1.1² - 2/3 below (1.1, 1.1)."""
    front = search(zdt2, CUBE, **BOTH, trials=40).front[["f1", "f2"]]
    assert moocore.hypervolume(front, ref=[1.1, 1.1]) > 0.93 * (1.21 - 2 / 3)


def test_more_trials_continue_the_same_search_in_batches_of_four():
    sizes = []

    def evaluate(points):
        sizes.append(len(points))
        return [zdt2(**point) for point in points]

    short, long = (search(evaluate, CUBE, **BOTH, trials=n, seed=3, batch=True).trials for n in (10, 13))
    assert short.equals(long[:10]) and sizes == [4, 4, 2, 4, 4, 4, 1]


def test_it_learns_from_the_runs_that_it_starts_from():
    start = pd.DataFrame(np.random.default_rng(0).random((20, 3)), columns=list("abc"))
    start = start.join(pd.DataFrame([zdt2(*row) for row in start.to_numpy()]))
    new = search(zdt2, CUBE, **BOTH, trials=3, start=start).trials[20:]
    assert len(new) == 3 and (new["b"] + new["c"] < 0.05).all()


def test_breeding_takes_over_from_a_long_search(monkeypatch):
    monkeypatch.setattr(_surrogate, "MOST_TRIALS", 12)
    trials = search(zdt2, CUBE, **BOTH, trials=300).trials
    assert len(trials.drop_duplicates(list("abc"))) == 300


def test_no_setting_of_a_small_space_is_run_twice_even_if_all_fail():
    factors = [Factor("n", low=1, high=5, integer=True), Factor("core", ["E", "PQ", "RM"])]
    for function in (lambda n, core: {"y": n + len(core)}, lambda n, core: {"y": math.log(-n)}):
        trials = search(function, factors, minimize=["y"], trials=14, sampler="surrogate").trials
        assert len(trials) == len(trials.drop_duplicates(["n", "core"])) == 14


def test_a_long_catalogue_is_searched_by_its_description():
    parts = pd.DataFrame(np.random.default_rng(0).random((3000, 2)), [f"X{i}" for i in range(3000)])
    loss = ((parts - [0.3, 0.8]) ** 2).sum(axis=1)
    found = search(
        lambda part: {"loss": loss[part]},
        [Factor("part", list(parts.index))],
        minimize=["loss"],
        trials=20,
        sampler="surrogate",
        describe=lambda points: parts.loc[points["part"]].to_numpy(),
    )
    assert found.front["loss"].iloc[0] <= loss.nsmallest(5).max()


def test_a_factor_with_names_is_no_objective():
    with pytest.raises(ValueError, match="'core' has named levels"):
        search(dict, [*CUBE, Factor("core", ["E", "PQ"])], minimize=["core"], sampler="surrogate")


def test_a_study_file_takes_the_sampler():
    study = {
        "model": "capacitor",
        "fixed": {"V": 380, "current": 5, "f": 300},
        "factors": {"T_amb": {"low": 40, "high": 70}, "n_parallel": {"low": 1, "high": 4}},
        "optimize": {"maximize": ["life"], "sampler": "surrogate", "trials": 12},
    }
    best = studies.run_study(study).search.front.iloc[0]
    assert best["T_amb"] == pytest.approx(40, abs=0.5) and best["n_parallel"] == 4
