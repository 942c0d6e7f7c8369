"""What points share is solved once, and no result shows it."""

import gc
import weakref

import pytest

from circuits._engine.simulation import Simulation
from circuits.netlist import _recent, parse
from circuits.regulation import Loop

BUCK = """buck
.param duty=0.25 f=100k C=470u
Vin in 0 48
Vg g 0 PULSE(0 10 0 1n 1n {duty/f} {1/f})
S1 in x g 0 sw
D1 0 x diode
L1 x out 47u Rser=20m
C1 out 0 {C} Rser=30m
Rload out 0 2
.model sw SW(Ron=10m Roff=1Meg Vt=5)
.model diode D(Vfwd=0.5 Ron=10m)
.meas tran v_out avg v(out)
"""
STEP = BUCK + "Istep out 0 PULSE(2 0 5m 1u)\n.tran 20n 10m\n"
PARTS = {"parts": "all", "C1.capacitor": "electrolytic"}


@pytest.fixture
def solved(monkeypatch):
    """The values of each steady state that is solved."""
    calls, solve = [], Simulation.trace

    def counted(self, values, *more, **keys):
        calls.append(values)
        return solve(self, values, *more, **keys)

    monkeypatch.setattr(Simulation, "trace", counted)
    return calls


@pytest.mark.parametrize("text", [BUCK, STEP])
def test_another_heatsink_or_rating_needs_no_other_steady_state(solved, text):
    model = parse(text)
    model.tabulate([PARTS | {"heatsink": 2.0, "S1.I_rated": 30}])
    assert solved
    solved.clear()
    runs = model.tabulate(
        [PARTS | {"heatsink": R, "S1.I_rated": amps} for R, amps in [(1.0, 30), (4.0, 30), (4.0, 50)]]
    )
    assert not solved
    assert runs[1].responses["T_j"] > max(runs[0].responses["T_j"], runs[2].responses["T_j"])


@pytest.mark.parametrize("text", [BUCK, STEP])
def test_a_run_is_the_same_whatever_ran_before_it(text):
    changes = [{}, {"S1.I_rated": 50}, {"S1.device": "sic"}, {"C1.esr": 0.1}, {"C1.C_scale": 0.8}, {"f": 80e3}]
    changes += [{"duty": 0.3}, {"T_amb": 60}, {"C1.capacitor": "polymer"}, {"Vin": 40}]
    points = [PARTS | {"heatsink": 2.0} | each for each in changes]
    model = parse(text).with_parameters({name for point in points for name in point})
    together = model.operate([(each, {}) for each in model.size(points)], "bill")
    for point, run in zip(points[::-1], together[::-1], strict=True):
        fresh = model.with_parameters(model.binders)
        (alone,) = fresh.operate([(next(fresh.size([point])), {})], "bill")
        assert run.status == "ok"
        assert (run.responses, run.bill, run.warnings) == (alone.responses, alone.bill, alone.warnings)


def test_the_state_before_an_event_is_solved_only_once_the_loop_is_closed(solved):
    model = parse(STEP).regulated([Loop("duty", "v_out", 15, 0.05, 0.9)])
    run = model(**PARTS)
    assert run.responses["v_out"] == pytest.approx(15, rel=1e-4)
    assert any("before the event" in text for text in run.warnings)
    assert len({values["duty"] for values in solved}) > 1
    most = max(len(values) for values in solved)  # an earlier state's values also hold its moment
    assert {values["duty"] for values in solved if len(values) == most} == {run.parameters["duty"]}


def test_old_solutions_are_let_go_without_the_garbage_collector(monkeypatch):
    monkeypatch.setattr(_recent, "MOST_BYTES", 200_000)
    traces, solve = [], Simulation.trace

    def watched(*given):
        traces.append(weakref.ref(trace := solve(*given)))
        return trace

    monkeypatch.setattr(Simulation, "trace", watched)
    gc.disable()
    try:
        parse(BUCK).tabulate([PARTS | {"C": (400 + n) * 1e-6} for n in range(30)])
        alive = [trace for each in traces if (trace := each())]
    finally:
        gc.enable()
    assert 0 < len(alive) < len(traces)
    assert sum(y.nbytes for trace in alive for y in trace.signals.values()) < 200_000
