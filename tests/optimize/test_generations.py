import math

import moocore
import pytest

from doe import Factor
from optimize import search

BOX = [Factor(name, low=0, high=1) for name in "abc"]


def zdt1(a, b, c):
    g = 1 + 4.5 * (b + c)
    return {"f": a, "g": g * (1 - math.sqrt(a / g))}


def searched(factors=BOX, **options):
    """The trials, and how many were handed out each time."""
    sizes = []

    def evaluate(points):
        sizes.append(len(points))
        return [zdt1(**point) for point in points]

    return search(evaluate, factors, minimize=["f", "g"], batch=True, **options).trials, sizes


@pytest.mark.parametrize(
    ("sampler", "generation", "sizes"),
    [
        ("nsga2", None, [40, 40, 5]),
        ("nsga2", 1, [1] * 20),
        ("nsga3", 170, [170, 170, 5]),
        ("tpe", 12, [12, 12, 5]),
        ("random", 330, [330, 5]),
        ("surrogate", None, [4, 2]),
        ("surrogate", 9, [9, 2]),
    ],
)
def test_points_are_handed_out_a_generation_at_a_time(sampler, generation, sizes):
    assert searched(trials=sum(sizes), sampler=sampler, generation=generation)[1] == sizes


def test_large_generations_stay_full_of_new_points_in_a_discrete_space():
    factors = [Factor(name, low=0, high=9, integer=True) for name in "abc"]
    trials, sizes = searched(factors, trials=600, generation=200, describe=lambda points: points.to_numpy(float) ** 2)
    assert sizes == [200] * 3
    assert not trials.duplicated(list("abc")).any()


def test_large_generations_near_the_true_front_and_more_trials_continue_them():
    short, long = (searched(trials=count, generation=500)[0] for count in (990, 3000))
    assert short.equals(long[:990])
    assert moocore.hypervolume(long[["f", "g"]].to_numpy(), ref=[1, 1]) > 0.97 * 2 / 3


@pytest.mark.parametrize(("sampler", "generation"), [("nsga2", 0), ("nsga2", 2.5), ("tpe", 10_001), ("surrogate", 257)])
def test_a_generation_outside_its_limits_is_refused(sampler, generation):
    with pytest.raises(ValueError, match=f"generation = {generation} must be a whole number from 1 to"):
        searched(sampler=sampler, generation=generation)
