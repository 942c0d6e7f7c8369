"""Missions of many rows and few operating points."""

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
