"""Missions of many rows and few operating points."""

import gc
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

import circuits
from circuits import chain
from circuits.chain._kernels import network
from circuits.chain._outcome import single_mass
from circuits.chain._stress import Magnetizing
from circuits.chain._timeline import timeline_of
from circuits.chain._wound import WoundParts
from circuits.magnetics._wound import TEMPERATURES
from circuits.mission import Profile


def line_of(profile):
    return timeline_of(chain.Service(profile=profile), 1)


def days(count):
    load, air = (np.tile(np.repeat(x, 360), count) for x in ([0.2, 1.0, 0.5, 1.0], [20.0, 30.0, 35.0, 25.0]))
    return Profile(np.full(len(load), 1 / 60), air, load)


def nudged(profile):
    return replace(profile, T_amb=np.append(profile.T_amb[:-1], profile.T_amb[-1] + 1e-9))


def test_a_year_of_like_days_is_followed_through_one_day():
    line = line_of(days(365))
    assert (len(line.points), line.repeats, line.seconds.sum()) == (3, 365, pytest.approx(86400))
    assert line_of(nudged(days(365))).seconds.sum() == pytest.approx(365 * 86400)


def test_like_days_give_the_results_and_chart_of_following_every_one():
    folded, whole = (circuits.model("boost-pfc")(profile=x) for x in (days(4), nudged(days(4))))
    assert folded.status == "ok"
    assert folded.responses == pytest.approx(whole.responses, rel=1e-6)
    (ours,), (theirs,) = (run.charts()["mission"] for run in (folded, whole))
    for name, (hour, T) in ours.series.items():
        assert hour[-1] == pytest.approx(96)
        assert pytest.approx(theirs.series[name][1], abs=1e-5) == T


def weather(hours):
    random = np.random.default_rng(0)
    air = random.integers(10, 40, hours)
    return Profile(1.0 + air % 3, air, random.choice([0.3, 0.6], hours))


def test_settled_samples_with_the_same_air_and_load_are_one_step():
    line = line_of(profile := weather(8760))
    assert (len(line.seconds), line.seconds.sum()) == (30 * 2, 3600 * profile.hours.sum())
    assert line.unfolded(line.ambient).tolist() == profile.T_amb.tolist()


@pytest.mark.parametrize("name", ["boost-pfc", "drive"])
def test_like_samples_give_the_results_and_chart_of_following_every_one(name, monkeypatch):
    merged = circuits.model(name)(profile=weather(300))
    monkeypatch.setattr("circuits.chain._timeline._merged", lambda line: line)
    whole = circuits.model(name)(profile=weather(300))
    assert merged.status == "ok"
    assert merged.responses == pytest.approx(whole.responses, rel=1e-6)
    (ours,), (theirs,) = (run.charts()["mission"] for run in (merged, whole))
    for part, series in ours.series.items():
        assert np.array(series) == pytest.approx(np.array(theirs.series[part]), abs=1e-6)


@given(st.integers(0, 1000), st.integers(1, 80), st.booleans())
def test_peaks_and_averages_over_any_profile_are_those_of_its_rows(seed, levels, has_speed):
    random = np.random.default_rng(seed)
    load, speed = (random.choice(random.uniform(0.1, 1, levels), 150) for _ in range(2))
    hours = random.uniform(0.001, 2, 150)
    line = line_of(Profile(hours, load=load, speed=speed if has_speed else None))
    at = [point.load for point in line.points]
    assert line.highest(at) == pytest.approx([load.max()])
    assert line.average(at) == pytest.approx([np.average(load, weights=hours)])


@given(st.integers(0, 1000))
def test_a_mass_balances_its_loss_on_every_stretch_of_its_table(seed):
    air, known = np.random.default_rng(seed).uniform(-60, 150, 40), np.array([-20.0, 20, 60, 100, 300])
    line, watts = line_of(Profile(np.ones(40), air)), np.array([[9.0, 4, 2, 3, 12]])

    def loss(T):
        return np.interp(T, known, watts[0]) + max(-20 - T, 0) * 5 / 40

    T, _ = network.follow(watts, single_mass(known, 3.0, 600.0, line), line.mission(line.ambient))
    assert pytest.approx([brentq(lambda T, x=x: x + 3 * loss(T) - T, -100, 300) for x in air], abs=1e-6) == T


@given(st.integers(0, 1000))
def test_a_die_balances_its_loss_through_steps_of_any_length(seed):
    random, known, watts = np.random.default_rng(seed), np.array([-60.0, 20, 60, 100, 400]), np.array([9.0, 4, 2, 5, 9])
    lags, air = np.append(np.inf, random.choice([0.1, 1.0, 59.0], 30)), random.uniform(-40, 150, 31)
    R, tau = np.array([1.0, 2.0, 3.0]), np.array([0.2, 5.0, 40.0])  # two Foster terms, and the heatsink
    x, expected = np.zeros(3), []
    for seconds, T_amb in zip(lags, air, strict=True):
        closed = -np.expm1(-seconds / tau)
        left = x + closed * ([0, 0, T_amb] - x)
        T = brentq(lambda T, a, b: a + b * np.interp(T, known, watts) - T, -60, 400, (left.sum(), closed @ R + 0.5))
        x, expected = left + closed * R * np.interp(T, known, watts), [*expected, T]
    die = known, np.array([0, 5]), np.ones(1), R[None, :2], tau[None, :2], R[2:], tau[2], np.full(1, 0.5), np.arange(2)
    T, _ = network.follow(watts[None], die, (lags, air, np.zeros((31, 1), np.int64), np.ones((31, 1))))
    assert pytest.approx(expected, abs=1e-6) == T


def test_a_ferrite_at_one_load_is_nearest_saturation_in_the_hottest_air():
    part, watts = WoundParts("L", "ferrite", 1, 1.0, 1e-5, 10.0, 150.0, 10.0, 0.002), np.ones(len(TEMPERATURES))
    stress = chain.Stress({"L": Magnetizing(5.0, watts, watts, 4.0)}, 100.0)
    service = chain.Service(profile=Profile(np.ones(2), np.array([10.0, 40.0])))
    found = chain.assess(chain.Hardware(coils=(part,)), lambda load, speed: stress, service)
    assert found.responses["T_choke"] == pytest.approx(40 + 2 * 10)
    assert found.responses["current_stress"] == pytest.approx(5 / (10 * (1 + 0.002 * 40)))


def test_solutions_of_earlier_designs_do_not_fill_the_memory():
    model = circuits.model("boost-pfc")
    model()
    tracemalloc.start()
    try:
        assert {run.status for run in model.tabulate([{"f_PWM": 90e3 + 600 * k} for k in range(5)])} == {"ok"}
        assert tracemalloc.get_traced_memory()[0] < 60e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("changes", [{"capacitor": "film", "C": 200e-6}, {"heatsink": 100, "loading": 1}])
def test_a_tables_points_leave_no_stress_for_the_garbage_collector(changes):
    model = circuits.model("boost-pfc")
    model.tabulate([changes])
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        model.tabulate([changes])
        gc.collect()
        assert not [each for each in gc.garbage if isinstance(each, chain.Stress)]
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
