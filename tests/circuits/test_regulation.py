import math

import numpy as np
import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st

from circuits import Infeasible
from circuits.regulation import Loop, regulate


def solved(loop, function, start=math.nan):
    """The parameter, and how many solutions it took."""
    calls = []

    def solve(x):
        calls.append(x)
        return {loop.hold: function(x[loop.parameter])}, x

    found, result = regulate([loop], solve, {loop.parameter: start})
    assert result == found
    return found[loop.parameter], len(calls)


def llc_gain(f, Q, m=5):
    """By the first harmonic, and by the third where that is larger."""
    return max(1 / (n * math.hypot(1 + (1 - (n * f) ** -2) / m, Q * (n * f - 1 / (n * f)))) for n in (1, 3))


def boost(duty):
    return 20 / (1 - duty) / (1 + 0.03 / (1 - duty) ** 2)


@given(st.floats(0.06, 0.89), st.floats(3, 42))
def test_any_buck_is_held_in_four_solutions(start, target):
    duty, solutions = solved(Loop("duty", "v", target, 0.05, 0.9), lambda d: 48 * d - 0.7 * (1 - d), start)
    assert duty == pytest.approx((target + 0.7) / 48.7, rel=2e-4)
    assert solutions <= (4 if abs(duty - start) < 0.4 else 6)


@example(0.109, 0.25, 1.125)
@given(st.floats(0.1, 3), st.floats(0.05, 1), st.floats(0.6, 2.5))
def test_any_llc_is_held_above_its_peak_or_not_at_all(start, Q, gain):
    f = np.geomspace(0.1, 3, 3000)
    curve = np.array([llc_gain(each, Q) for each in f])
    assume(abs(gain / curve.max() - 1) > 0.01 and abs(gain / curve[-1] - 1) > 0.001)
    loop = Loop("f", "gain", gain, 0.1, 3)
    if curve[-1] < gain < curve.max():
        assert solved(loop, lambda f: llc_gain(f, Q), start)[0] == pytest.approx(f[curve > gain][-1], rel=0.01)
    else:
        with pytest.raises(Infeasible):
            solved(loop, lambda f: llc_gain(f, Q), start)


@pytest.mark.parametrize("start", [0.1, 0.5, 0.85, 0.93, 0.98])
def test_a_boost_is_held_before_its_gain_collapses(start):
    assert solved(Loop("d", "v", 40, 0.05, 0.98), boost, start)[0] == pytest.approx(
        1 - (1 + math.sqrt(0.52)) / 4, abs=1e-4
    )


def test_out_of_reach_says_how_near_it_came():
    with pytest.raises(
        Infeasible, match=r"d from 0.05 to 0.98 cannot hold v at 70 V: the nearest is 57\.7. V, with d = 0\.8"
    ):
        solved(Loop("d", "v", 70, 0.05, 0.98, units=("", "V")), boost, 0.5)
    with pytest.raises(Infeasible, match=r"the nearest is 20\.3. V, with d = 0\.05"):
        solved(Loop("d", "v", 19, 0.05, 0.99, units=("", "V")), boost, 0.97)


@pytest.mark.parametrize(("power", "start"), [(500, 30), (-500, 30), (500, -120), (-500, -170), (0, 30)])
def test_a_phase_is_held_on_the_branch_through_zero(power, start):
    phase, _ = solved(Loop("phi", "p", power, -180, 180), lambda phi: phi * (180 - abs(phi)) / 10, start)
    assert phase == pytest.approx(math.copysign(90 - math.sqrt(8100 - 10 * abs(power)), power), abs=0.02)


def test_an_output_may_fall_with_its_parameter_or_be_negative():
    assert solved(Loop("shift", "v", 12, 0, 1), lambda x: 20 * (1 - x), 0.2)[0] == pytest.approx(0.4, abs=1e-4)
    assert solved(Loop("f", "v", 12, 1, 300), math.sqrt, 100)[0] == pytest.approx(144, rel=3e-4)
    assert solved(Loop("d", "v", -15, 0.1, 0.9), lambda d: -10 * d / (1 - d), 0.3)[0] == pytest.approx(0.6, abs=1e-4)


def test_the_gentle_end_can_be_named():
    loop = Loop("x", "gain", 1.2, 0.3, 3, gentle="high")
    assert solved(loop, lambda x: llc_gain(x, 0.3), 0.35)[0] > 0.6


def test_points_with_no_solution_are_passed_by():
    def fragile(d):
        if d > 0.6:
            raise Infeasible("it runs away")
        return 48 * d

    assert solved(Loop("d", "v", 24, 0.05, 0.9), fragile, 0.8)[0] == pytest.approx(0.5, abs=1e-4)
    with pytest.raises(Infeasible, match="it runs away"):
        solved(Loop("d", "v", 24, 0.7, 0.9), fragile, 0.8)


def test_a_response_that_jumps_over_its_target_is_not_held():
    with pytest.raises(Infeasible, match="cannot hold"):
        solved(Loop("d", "v", 12, 0, 1), lambda d: 10 + d + 3 * (d > 0.5), 0.3)


@given(st.floats(0.06, 0.89), st.floats(0.31, 2.9))
def test_any_start_holds_two_coupled_loops(duty, f):
    def solve(x):
        link = 800 * x["duty"] / (1 + 0.1 / x["f"])
        return {"link": link, "v": link * llc_gain(x["f"], 0.3) / 8}, None

    loops = [Loop("duty", "link", 400, 0.05, 0.9), Loop("f", "v", 60, 0.3, 3)]
    found, _ = regulate(loops, solve, {"duty": duty, "f": f})
    assert solve(found)[0] == pytest.approx({"link": 400, "v": 60}, rel=2e-4)
    assert found["f"] > 0.6


def test_the_loop_that_cannot_be_held_is_named():
    loops = [Loop("a", "x", 1, 0, 2), Loop("b", "y", 9, 0, 2)]
    with pytest.raises(Infeasible, match=r"b from 0 to 2 cannot hold y at 9 while a holds x: the nearest is 2\.1,"):
        regulate(loops, lambda p: ({"x": p["a"], "y": p["b"] + p["a"] / 10}, None), {})
