import moocore
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist

from doe import Factor
from optimize import propose
from optimize._improvement import Improvement, shortfall

SQUARE = [Factor(name, low=0, high=1) for name in "ab"]
MIXED = [
    Factor("f", low=1e3, high=1e6, log=True), Factor("n", low=1, high=9, integer=True), Factor("V", [450, 350, 400]),
    Factor("core", ["E", "PQ", 3]), Factor("turns", low=2, high=200, log=True, integer=True),
]  # fmt: skip


def bowl(count=16, noise=0.0):
    """Its least value is at (0.7, 0.3)."""
    rng = np.random.default_rng(1)
    runs = pd.DataFrame(rng.random((count, 2)), columns=["a", "b"])
    return runs.assign(y=(runs["a"] - 0.7) ** 2 + (runs["b"] - 0.3) ** 2 + rng.normal(0, noise, count))


@pytest.mark.parametrize("objectives", [1, 2, 3, 4])
def test_the_expected_gain_is_the_mean_of_sampled_hypervolumes(objectives):
    rng = np.random.default_rng(objectives)
    front, corner = rng.dirichlet(np.ones(objectives), 6), np.full(objectives, 1.2)
    improvement, mean = Improvement(front, corner), front.mean(axis=0)
    gain = improvement.expected([shortfall(e, m[None], 0.2) for e, m in zip(improvement.edges, mean, strict=True)])
    drawn = [moocore.hypervolume(np.vstack([front, y]), ref=corner) for y in rng.normal(mean, 0.2, (4000, objectives))]
    error = np.std(drawn) / len(drawn) ** 0.5
    assert gain[0] == pytest.approx(np.mean(drawn) - moocore.hypervolume(front, ref=corner), abs=3 * error)


@pytest.mark.parametrize("shape", [lambda y: y, lambda y: 10 ** (12 * y - 9)], ids=["plain", "decades"])
def test_the_next_run_is_near_the_optimum(shape):
    runs = bowl(20)
    chosen = propose(runs.assign(y=shape(runs["y"])), SQUARE, minimize=["y"])
    assert chosen.to_numpy()[0] == pytest.approx([0.7, 0.3], abs=0.06)


def test_a_lucky_reading_among_replicates_does_not_draw_the_runs():
    runs = pd.concat([bowl(20, 0.03), pd.DataFrame({"a": 0.3, "b": 0.6, "y": [0.25, -0.05, 0.4, 0.35, 0.3]})])
    to_optimum, to_luck = cdist([[0.7, 0.3], [0.3, 0.6]], propose(runs, SQUARE, minimize=["y"], count=3))
    assert (to_optimum < to_luck).all()


@pytest.mark.parametrize("limit", ["a <= 0.5", "heat <= 50", "heat < room", "half >= a"])
def test_a_limit_on_a_factor_a_response_or_a_pair_holds_the_run_at_it(limit):
    runs = bowl(20).assign(heat=lambda t: 100 * t["a"], room=lambda t: 100 - t["heat"], half=lambda t: 1 - t["a"])
    runs.loc[::4, "heat"] = np.nan
    chosen = propose(runs, SQUARE, minimize=["y"], constraints=[limit])
    assert 0.45 < chosen["a"][0] < 0.503 and chosen["b"][0] == pytest.approx(0.3, abs=0.08)


def test_with_no_feasible_run_the_next_one_is_feasible():
    runs = bowl().assign(sum=lambda t: t["a"] + t["b"])
    assert runs["sum"].min() > 0.1
    assert propose(runs, SQUARE, minimize=["y"], constraints=["sum <= 0.1"]).sum(axis=1)[0] <= 0.1


def test_runs_keep_out_of_where_others_failed():
    runs = bowl(30).assign(y=lambda t: t["a"], status=lambda t: np.where(t["a"] > 0.6, "failed", "ok"))
    assert propose(runs, SQUARE, maximize=["y"], count=3)["a"].between(0.5, 0.7).all()


def test_a_batch_spreads_along_the_front_and_away_from_pending_runs():
    runs, goal = bowl(), {"minimize": ["y", "a"], "count": 3}
    first = propose(runs, SQUARE, **goal)
    second = propose(runs, SQUARE, **goal, pending=first)
    assert pdist(pd.concat([first, second])).min() > 0.02
    assert first["b"].tolist() == pytest.approx([0.3] * 3, abs=0.15) and first["a"].max() < 0.75
    unread = pd.concat([runs, first])
    assert cdist(first, propose(unread, SQUARE, **goal)).min() > 0.02


@pytest.mark.parametrize("runs", [pd.DataFrame(), bowl(2), bowl(8).assign(y=5.0), bowl(8).assign(status="failed")])
def test_runs_that_say_nothing_lead_to_filling_the_space_within_its_limits(runs):
    chosen = propose(runs, SQUARE, minimize=["y"], constraints=["a <= b"], count=4)
    assert pdist(chosen).min() > 0.15 and (chosen["a"] <= chosen["b"]).all()


def test_settings_stay_in_range_and_on_levels_with_eight_objectives():
    runs = propose(pd.DataFrame(), MIXED, minimize=["y"], count=14)
    readings = pd.DataFrame(np.random.default_rng(0).normal(size=(14, 8)), columns=list("stuvwxyz"))
    runs.loc[0, ["f", "V", "core"]] = 5e6, 500, "RM"
    chosen = propose(runs.join(readings), MIXED, minimize=list("stuv"), maximize=list("wxyz"), count=2)
    both = pd.concat([runs[1:], chosen])
    assert (
        both["f"].between(1e3, 1e6).all() and set(both["V"]) <= {350, 400, 450} and set(both["core"]) <= {"E", "PQ", 3}
    )
    assert set(both["n"]) <= set(range(1, 10)) and set(both["turns"]) <= set(range(2, 201))
    assert not both.duplicated().any()


def test_a_setting_is_repeated_only_when_no_new_one_is_left():
    factors, runs = [Factor("a", [1, 2]), Factor("b", ["x", "y"])], pd.DataFrame({"a": [1, 2, 1], "b": list("xxy")})
    chosen = propose(runs.assign(y=[1, 2, 3]), factors, minimize=["y"], count=6)
    assert chosen.iloc[0].tolist() == [2, "y"] and len(chosen) == 6 and not chosen[:4].duplicated().any()


def test_of_thousands_of_runs_the_telling_ones_are_fitted():
    assert propose(bowl(3000), SQUARE, minimize=["y"]).to_numpy()[0] == pytest.approx([0.7, 0.3], abs=0.03)


@pytest.mark.parametrize(
    ("runs", "options", "words"),
    [
        (bowl().drop(columns="y"), {}, "the runs: .*'y'"),
        (bowl(3).assign(y=[1, "burnt", 2]), {}, "row 2: y must be a finite number, not 'burnt'"),
        (bowl(3).assign(a=[1, 1, None]), {}, "row 3: a is empty"),
        (bowl(), {"count": 101}, "1 to 100"),
        (bowl(), {"pending": bowl(1)[["a"]]}, "pending: .*'b'"),
        (bowl(), {"constraints": ["a >= 2"]}, "no setting within the factors' ranges"),
    ],
)
def test_bad_input_is_refused(runs, options, words):
    with pytest.raises(ValueError, match=words):
        propose(runs, SQUARE, minimize=["y"], **options)
