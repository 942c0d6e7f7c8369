"""The compiled passes over a trace's samples, against numpy and closed forms."""

import numpy as np
import pytest

from circuits._engine import Trace
from circuits._spice import Probe
from circuits._stress._kernels.edges import delayed, lasting_peak, turns_of
from circuits._stress.capacitors import spectrum_of
from circuits.capacitors import FREQUENCIES


@pytest.mark.parametrize("repeats", [True, False])
@pytest.mark.parametrize("seed", range(10))
def test_a_signal_is_read_an_edge_away_across_jumps_and_the_periods_end(seed, repeats):
    random = np.random.default_rng(seed)
    t = 1 + np.cumsum(random.choice([0, 1e-4, 1e-4, 1], 300) * random.random(300))
    y, samples, edge = random.random(300), np.arange(300), 10 ** random.uniform(-5, 0.5)
    near = []
    for side in (-1.0, 1.0):
        times = t + side * edge
        near.append(np.interp((times - t[0]) % (t[-1] - t[0]) + t[0] if repeats else times, t, y))
        assert delayed((t, edge, repeats), y, samples, side) == pytest.approx(near[-1], abs=1e-6)
    peak = np.minimum(y, np.maximum(*near)).max()
    assert lasting_peak((t, edge, repeats), y, 0) == pytest.approx(peak, abs=1e-6)


@pytest.mark.parametrize(("repeats", "openings"), [(True, [1, 3]), (False, [1])])
def test_only_a_period_has_a_turn_from_its_end_to_its_start(repeats, openings):
    on, off = turns_of(np.array([False, True, False, True]), repeats)
    assert (on.tolist(), off.tolist()) == ([0, 2], openings)


def test_a_spectrum_holds_each_sine_at_its_frequency_whatever_was_done_to_an_earlier_one():
    t, shares = np.linspace(0, 1e-3, 2001), np.r_[0.5, np.ones(1999), 0.5] / 2000
    signals = {Probe("i", "a"): 5 + 2 * np.sin(2e3 * np.pi * t), Probe("i", "b"): 4 * np.sin(16e3 * np.pi * t)}
    trace = Trace(t, shares, signals, None)
    for y, f, square in 2 * list(zip(signals.values(), (1e3, 8e3), (2, 8), strict=True)):
        spectrum = spectrum_of(trace, y)
        assert spectrum == pytest.approx(square * np.isclose(FREQUENCIES, f), abs=2e-3)
        spectrum[:] = 0
