"""Mean powers from the exact solution, against closed forms."""

import math

import numpy as np
import pytest

from circuits._engine import Network, solve
from circuits._engine.sampling import Metered
from circuits._spice import circuit_of, deck_of


def solved(text):
    """The trace, and the watts into each resistor and source."""
    circuit = circuit_of(deck_of(f"title\n{text}"))
    pairs = {each.name: (each.voltage, each.current) for each in circuit.of_kind("rv")}
    probes = list(dict.fromkeys(probe for pair in pairs.values() for probe in pair))
    trace = solve(Network(circuit, probes), circuit.values({}), Metered(list(pairs.values()), probes))
    return trace, {name: trace.power(*pair) for name, pair in pairs.items()}


@pytest.mark.parametrize("seed", range(12))
def test_a_snubber_burns_its_charge_however_brief_the_spike(seed):
    random = np.random.default_rng(seed)
    tau, on = 10 ** random.uniform(-10, -4), random.uniform(1e-6, 9e-6)
    trace, watts = solved(
        f"V1 in 0 100\nVg g 0 PULSE(0 1 0 1f 1f {on} 10u)\nS1 in a g 0 high\nS2 a 0 0 g low\nR1 a b {tau / 1e-12}\n"
        "C1 b 0 1p\n.model high sw(vt=0.5 ron=1m roff=1g)\n.model low sw(vt=-0.5 ron=1m roff=1g)"
    )
    x, y = math.exp(-on / tau), math.exp(-(10e-6 - on) / tau)
    swing = 100 * (1 - x) * (1 - y) / (1 - x * y)
    share = tau / (tau + 1e-12)  # the engine gives each capacitor a time constant of 1 ps
    assert watts["R1"] == pytest.approx(share * 1e-12 * swing * 100 / 10e-6, rel=2e-5)
    assert all(probe.first != "b" and probe.second != "b" for probe in trace.signals)


def test_a_sine_into_a_resonant_load_gives_the_power_of_its_phasors():
    trace, watts = solved("V1 a 0 SIN(0 10 1k)\nR1 a b 3\nL1 b c 1m\nC1 c 0 10u")
    w = math.tau * 1e3
    expected = 50 * 3 / (9 + (w * 1e-3 - 1 / (w * 10e-6)) ** 2)
    assert (watts["R1"], watts["V1"]) == pytest.approx((expected, -expected), rel=1e-6)
    assert not trace.signals


@pytest.mark.parametrize("ohms", [1e3, 1e6, 1e9, 1e11])
def test_a_leak_between_two_chokes_is_not_lost_in_the_rounding_of_their_currents(ohms):
    _, watts = solved(f"V1 a 0 SIN(100 1 50)\nR1 a b 1\nL1 b c 1m\nL2 c d 1m\nR2 d 0 1\nR3 c 0 {ohms}")
    assert watts["R3"] == pytest.approx((50**2 + 0.5**2 / 2) / ohms, rel=2e-3)


def test_a_resistor_across_a_balanced_bridge_gives_no_power():
    _, watts = solved("V1 a 0 SIN(100 50 50)\nR1 a b 1\nC1 b 0 3m\nR2 a c 3\nC2 c 0 1m\nR3 b c 1")
    assert 0 <= watts["R3"] < 1e-12
