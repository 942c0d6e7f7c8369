"""Half a cycle in the mirror, against the engine's solution of the whole cycle."""

import numpy as np
import pytest

import circuits
from circuits._converters.boost_pfc import circuit
from circuits._engine.simulation import Simulation
from circuits.mission import Profile

MODEL = circuits.model("boost-pfc")
QUICK = {"samples": 100, "profile": Profile(np.ones(2), np.array([20.0, 40.0]), np.full(2, 0.5))}
TOPOLOGIES = pytest.mark.parametrize("topology", ["conventional", "ipos"])


def by_halves_and_whole(monkeypatch, **changes):
    halves = MODEL(**QUICK | changes)
    monkeypatch.setattr(circuit, "_NETLISTS", {cells: each.text for cells, each in circuit._NETLISTS.items()})
    return halves, MODEL(**QUICK | changes)


@TOPOLOGIES
@pytest.mark.parametrize("changes", [{}, {"L": 60e-6}, {"L": 8e-3}, {"C_scale": 0.4, "f_line": 50}])
def test_half_a_cycle_gives_the_responses_and_waveforms_of_the_whole(monkeypatch, topology, changes):
    halves, whole = by_halves_and_whole(monkeypatch, topology=topology, f_PWM=48e3, **changes)
    assert halves.status == "ok"
    assert halves.responses.pop("thd_line") == pytest.approx(whole.responses.pop("thd_line"), abs=5e-5)
    assert halves.responses == pytest.approx(whole.responses, rel=1e-3)
    ours, theirs = halves.waveforms(), whole.waveforms()
    for name in ("v_dc", "i_choke"):
        assert np.abs(np.interp(theirs["t"], ours["t"], ours[name]) - theirs[name]).max() < 0.005 * np.ptp(theirs[name])


@TOPOLOGIES
def test_an_odd_number_of_pulses_keeps_the_switching_frequency(monkeypatch, topology):
    halves, whole = by_halves_and_whole(monkeypatch, topology=topology, f_PWM=401 * 60)
    for name in ("T_j", "efficiency", "i_cap_rms", "v_ripple_pp", "life"):
        assert halves.responses[name] == pytest.approx(whole.responses[name], rel=1e-4)


@TOPOLOGIES
def test_the_usual_stage_needs_no_whole_cycle(monkeypatch, topology):
    MODEL(**QUICK, topology=topology)
    monkeypatch.delattr(Simulation, "trace")
    assert MODEL(**QUICK, topology=topology, f_PWM=51234).status == "ok"


@pytest.mark.parametrize("changes", [{"f_PWM": 12e3}, {"f_line": 400}])
def test_a_carrier_with_few_pulses_in_a_cycle_is_followed_through_all_of_them(monkeypatch, changes):
    halves, whole = by_halves_and_whole(monkeypatch, **changes)
    assert (halves.status, halves.responses) == ("ok", whole.responses)
