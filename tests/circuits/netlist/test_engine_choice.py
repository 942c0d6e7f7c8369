"""Which engine runs a netlist, and how ngspice's transient becomes a steady state."""

import math
import shutil

import numpy as np
import pytest

import studies
from circuits._engine import ngspice, simulation
from circuits._engine.ngspice.settling import Ending, Watched
from circuits._engine.unsuited import Unsuited
from circuits.netlist import parse

needs_ngspice = pytest.mark.skipif(not shutil.which("ngspice"), reason="it needs ngspice")
FILTER = "title\n.param R=1k\nV1 a 0 SIN(2 1 1k)\n{}\nR1 b o {{R}}\nC1 o 0 100n\n.tran 5u 5m\n.meas tran v avg v(o)\n"
XSPICE, BEHAVIOURAL = FILTER.format("A1 a b g\n.model g gain(gain=3)"), FILTER.format("B1 b 0 V=3*abs(v(a))")


@pytest.fixture
def runs(monkeypatch):
    """The decks that ngspice is given."""
    decks, real = [], ngspice.session._run
    monkeypatch.setattr(
        ngspice.session, "_run", lambda writer, deck, limit: decks.append(deck) or real(writer, deck, limit)
    )
    return decks


def fails_with(monkeypatch, error_of):
    def solve(network, values, metered):
        raise error_of(network.circuit)

    monkeypatch.setattr(simulation, "solve", solve)


@needs_ngspice
def test_ngspice_takes_over_with_a_warning_and_gives_the_waveforms():
    run = parse(XSPICE)()
    assert run.responses["v"] == pytest.approx(6, rel=1e-3)
    assert len(run.warnings) == 1
    assert all(word in run.warnings[0] for word in ("line 4", "A1", "XSPICE", "ngspice"))
    assert run.waveforms()["v(b)"].max() == pytest.approx(9, rel=1e-3)


def test_our_engine_keeps_what_it_can_run(runs):
    run = parse(BEHAVIOURAL)()
    assert (run.responses["v"], list(run.warnings), runs) == (pytest.approx(6), [], [])


def test_the_error_names_the_element_and_what_would_run_it(monkeypatch, tmp_path):
    with pytest.raises(ValueError, match=r'line 4: A1 is an XSPICE.*"auto"'):
        parse(XSPICE).check(engine="builtin")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(ValueError, match=r"line 4: A1 is an XSPICE.*install the program ngspice"):
        parse(XSPICE).check()


@needs_ngspice
@pytest.mark.parametrize(
    "error_of", [lambda c: Unsuited(c.elements["b1"], "is stiff"), lambda c: ArithmeticError("stiff")]
)
def test_what_fails_while_solving_goes_to_ngspice_for_that_run_alone(monkeypatch, runs, error_of):
    model = parse(BEHAVIOURAL)
    with monkeypatch.context() as patch:
        fails_with(patch, error_of)
        run = model()
    assert run.responses["v"] == pytest.approx(6, rel=1e-3)
    assert "stiff" in run.warnings[0]
    assert (list(model().warnings), len(runs)) == ([], 1)
    assert (run.waveforms()["v(b)"].max(), len(runs)) == (pytest.approx(9, rel=1e-3), 2)


@needs_ngspice
def test_a_circuit_that_never_settles_fails_with_both_reasons_unless_it_is_plain(runs):
    charging = "title\n{}\nC1 o 0 1u\n.tran 1m 10m 0 {} uic\n.meas tran v avg v(o)"
    assert (parse(charging.format("I1 0 o 1m", "1m"))().status, runs) == ("failed", [])
    run = parse(charging.format("V1 a 0 1\nB1 0 o I=1m*abs(v(a))", "1m"))()
    assert run.status == "failed"
    assert "C1 does not repeat" in run.reason
    assert "in ngspice, C1 still moves" in run.reason


@needs_ngspice
def test_a_capacitor_with_a_formula_is_a_part_that_loses_to_its_bias_once(runs):
    text = "title\nI1 0 o SIN(0.1 1m 1k)\nRload o 0 100\nC1 o 0 c='20u/(1+v(o)/10)'\n.tran 5u 20m\n.meas tran r pp v(o)"
    run = parse(text)(**{"C1.capacitor": "ceramic"})
    assert run.responses["r"] == pytest.approx(0.2 / math.hypot(1, 2 * math.pi), rel=0.01)  # with 10 µF
    assert run.responses["life"] > 0
    assert len(runs) == 2  # new and aged


@needs_ngspice
def test_a_report_runs_ngspice_for_no_profile(write, tmp_path, runs):
    write("c.cir", XSPICE)
    study = write("s.toml", 'model = "c.cir"\n[factors]\nR = [500, 1000]\n[optimize]\nmaximize = ["v"]\ntrials = 2\n')
    studies.run_study(study, tmp_path / "out", jobs=1)
    assert len(runs) < 8


@needs_ngspice
def test_a_clock_that_no_source_shows_is_found_from_the_waveform():
    clock = "V1 c 0 0\nA1 c a t\n.model t triangle(cntl_array=[0 1] freq_array=[1.3k 1.3k] out_low=0 out_high=1)"
    run = parse(f"title\n{clock}\nR1 a o 1\nC1 o 0 1n\n.tran 2u 10m\n.meas tran v rms v(o)")()
    assert run.responses["v"] == pytest.approx(3**-0.5, rel=1e-3)
    assert np.ptp(np.asarray(run.waveforms()["t"])) == pytest.approx(1 / 1300, rel=1e-3)


@needs_ngspice
@pytest.mark.parametrize("tran", [".tran 5u 0.1m", ".tran 5u 25", ""], ids=["too short", "too long", "none"])
def test_any_length_of_tran_gives_the_steady_state(tran):
    text = f"title\nV1 a 0 SIN(1 1 1k)\nR1 a o 1k\nC1 o 0 5u ic=0\n{tran}\n.meas tran v avg v(o)\n.meas tran r pp v(o)"
    text = text.replace("5u 25", "5u 25 uic").replace("5u 0.1m", "5u 0.1m uic")
    expected = {"v": 1, "r": 2 / math.hypot(1, 10 * math.pi)}
    assert parse(text)(engine="ngspice").responses == pytest.approx(expected, rel=3e-3)


T = np.linspace(0.7, 1, 60_001)
RIPPLE, NOISE = 0.05 * np.sin(2000 * math.pi * T), np.random.default_rng(0).normal(size=T.size // 200 + 1).repeat(200)


def verdict_on(y, period=1e-3):
    return Ending(T, [Watched("C1", y, 0.0, True)]).verdict(period)


@pytest.mark.parametrize("period", [1e-3, 0.0])
@pytest.mark.parametrize(
    "rest",
    [np.exp(-T / 0.3), 2 * np.exp(-T / 20), 0.1 * T, np.exp(-T / 0.3) * np.sin(200 * T), 0.05 * NOISE[: T.size] + T],
    ids=["settling", "creeping", "rising", "ringing", "rising in noise"],
)
def test_a_signal_that_still_moves_has_not_settled(rest, period):
    verdict = verdict_on(10 + RIPPLE + rest, period)
    assert verdict.drifting or verdict.scattered


@pytest.mark.parametrize(
    ("rest", "window"),
    [(np.exp(-T / 0.1), 1e-3), (0.2 * np.sin(1000 * math.pi * T), 2e-3), (0.01 * NOISE[: T.size], 0.1)],
    ids=["settled", "subharmonic", "noisy"],
)
def test_a_settled_signal_gets_the_window_in_which_it_repeats(rest, window):
    verdict = verdict_on(10 + RIPPLE + rest)
    assert (verdict.drifting, verdict.scattered, verdict.window) == ([], [], pytest.approx(window, rel=0.05))
