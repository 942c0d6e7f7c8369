"""The part is in the circuit, and no condition changes it."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from circuits.capacitors import Capacitor, esr_table
from circuits.magnetics import Choke
from circuits.mission import Profile
from circuits.netlist import parse
from circuits.regulation import Loop

BUCK = """buck
.param duty=0.25 f=100k C=470u L=47u
Vin in 0 48
Vg g 0 PULSE(0 10 0 1n 1n {duty/f} {1/f})
S1 in x g 0 sw
D1 0 x diode
L1 x out {L} Rser=20m
C1 out 0 {C} Rser=30m
Rload out 0 2
.model sw SW(Ron=10m Roff=1Meg Vt=5)
.model diode D(Vfwd=0.5 Ron=10m)
.meas tran v_out avg v(out)
.meas tran v_pp pp v(out)
.meas tran i_pp pp i(L1)
"""
CAN = Capacitor("can", "film", 1e-3, 100, esr_table({(1e5, 20): 0.08}, "film"), 10, 1e5, 70, 105, 1.0)
CHOKE = Choke("choke", 94e-6, 0.2, 20, 1.0)


def edited(old, new, more=""):
    assert old in BUCK
    return parse(BUCK.replace(old, new) + more)


def on(model, choices, *conditions, corners=()):
    (hardware,) = model.size([choices], corners)
    return model.operate([(hardware, each) for each in conditions])


@pytest.mark.parametrize(
    "drawn", ["C1 out 0 {C} Rser=30m", "C1 out 0 {C}", "C1 out e {C}\nResr e 0 30m", "R7 out e 30m\nC1 e 0 {C} Lser=1f"]
)
@pytest.mark.parametrize("cans", [1, 4])
def test_a_banks_esr_makes_the_ripple_once(drawn, cans):
    found = edited("C1 out 0 {C} Rser=30m", drawn)(**{"C1.capacitor": CAN, "C1.n_parallel": cans}).responses
    assert found["v_pp"] == pytest.approx(found["i_pp"] / (cans / 0.08 + 1 / 2), rel=0.01)


def test_a_damping_resistor_is_no_esr_and_its_loss_counts():
    damped = edited("C1 out 0 {C} Rser=30m", "C1 out e {C}\nRdamp e 0 1")(**{"C1.capacitor": CAN})
    ripple = damped.responses["i_pp"] / (1 / 1.08 + 1 / 2)
    assert damped.responses["v_pp"] == pytest.approx(ripple, rel=0.02)
    plain = parse(BUCK)(**{"C1.capacitor": CAN})
    more = damped.review().losses["windings and resistors"] - plain.review().losses["windings and resistors"]
    assert more == pytest.approx((ripple / 1.08) ** 2 / 12, rel=0.05)


@pytest.mark.parametrize("drawn", ["L1 x out {L} Rser=20m", "L1 x out {L}", "L1 x w {L}\nR1 w out 20m"])
def test_a_chokes_resistance_drops_the_output_once(drawn):
    run = edited("L1 x out {L} Rser=20m", drawn)(**{"L1.choke": CHOKE})
    found, core = run.responses, run.review().losses["choke L1, core"]
    assert found["v_out"] == pytest.approx((12 - 0.75 * 0.5) * 2 / 2.21, rel=0.001)
    warmth = 0.2 * (found["v_out"] / 2) ** 2 * (found["T_choke"] - 25) / 259.5
    assert found["p_in"] - core - warmth == pytest.approx(48 * 0.25 * found["v_out"] / 2, rel=0.003)


def test_a_load_in_series_with_a_choke_is_not_its_winding():
    found = parse("rl\nV1 a 0 SIN(10 1 50)\nL1 a b 1m\nR1 b 0 5\n")(**{"L1.choke": CHOKE}).responses
    assert found["i_L1_avg"] == pytest.approx(10 / 5.2)
    assert found["efficiency"] == pytest.approx(5 / (5 + 0.2 * (234.5 + found["T_choke"]) / 259.5), rel=0.001)


@pytest.mark.parametrize(
    ("element", "more"),
    [
        ("C1 out 0 {C}", ".meas stored param C"),
        ("C1 out 0 {C*1u}", ".meas stored param C*1u"),
        ("C1 out 0 {Cout}", ".param Cout={C} twice={2*C}\n.func half(x) {x/2}\n.meas stored param half(twice)"),
        ("X1 out bank value={C}", ".subckt bank a value=1\nC1 a 0 {value}\n.ends\n.meas stored param C"),
    ],
)
def test_a_param_that_is_the_value_follows_the_part(element, more):
    model = edited("C1 out 0 {C} Rser=30m", element, more)
    assert model(**{"C1.capacitor": CAN}).responses["stored"] == pytest.approx(1e-3)
    assert model(**{"C1.capacitor": CAN, "C1.C_scale": 0.8}).responses["stored"] == pytest.approx(0.8e-3)


@pytest.mark.parametrize(
    ("element", "cause"), [("C1 out 0 {C}\nC2 out 0 {C}", "another element's value"), ("C1 out 0 {C+1u}", "only part")]
)
def test_a_measure_that_cannot_follow_is_refused(element, cause):
    with pytest.raises(ValueError, match=f"stored uses C, which cannot follow C1 because it is.* {cause}"):
        edited("C1 out 0 {C} Rser=30m", element, ".meas stored param C")(**{"C1.capacitor": CAN})
    assert edited("C1 out 0 {C} Rser=30m", element)(**{"C1.capacitor": CAN}).parameters["C"] == 470e-6


def test_a_number_in_a_measure_that_is_left_behind_is_named():
    run = edited("out 0 2", "out 0 2.4", ".meas p avg v(out)^2/2.4")(Rload=3)
    assert "The measure p holds a number that is Rload's value" in run.warnings[0]


@pytest.mark.parametrize(
    ("source", "level", "rms"),
    [
        ("5", 5, 1),
        ("SIN(0 5 50)", 5, 0.5**0.5),
        ("PULSE(-5 5 0 1n 1n 1m 2m)", 5, 1),
        ("PWL(0 0 1m -5 2m 0) r=0", -5, 3**-0.5),
    ],
)
def test_an_elements_name_sets_its_level(source, level, rms):
    model = parse(f"divider\nV1 a 0 {source}\nR1 a b 3\nR2 b 0 1\nC1 b 0 1p\n.meas v rms v(b)")
    assert (model.parameters["V1"].default, model.parameters["R2"].unit) == (level, "Ω")
    assert model(v1="8 V", R2=5).responses == {"v": pytest.approx(5 * rms, rel=1e-3)}


def test_a_param_wins_over_an_element_of_its_name():
    assert parse("a\n.param V1=3\nV1 a 0 {2*V1}\nR1 a 0 1\n.meas v avg v(a)")(V1=4).responses["v"] == pytest.approx(8)


FULL = BUCK + "Cin in 0 10u Rser=5m\nCs x s 1n\nRs s 0 30\nG1 0 z out 0 1\nCz z 0 1\nRz z 0 1m\n"


def test_what_carries_power_is_a_part_or_is_named():
    run = parse(FULL)(**{"C1.V_R": 25})
    assert any("nor checked: L1, Cin, Cs, S1, D1." in text for text in run.warnings)
    run = parse(FULL.replace("G1", "*").replace("Rz z 0 1m", "Rz z 0 1"))(**{"C1.V_R": 25, "parts": "all"})
    assert {item.role.split()[-1] for item in run.bill} == {"C1", "Cin", "Cs", "L1", "S1", "D1", "heatsink"}
    assert run.status == "ok"
    assert not any("checked" in text for text in run.warnings)


def test_a_supplys_own_inductance_can_be_left_off_the_bill():
    run = edited("Vin in 0 48", "Vin s 0 48\nLs s in 1u Rser=0.1\nCin in 0 1m")(parts="all", **{"Ls.role": "source"})
    assert [item.role for item in run.bill if "choke" in item.role] == ["choke L1"]
    assert not any("checked" in text for text in run.warnings)


@pytest.mark.parametrize(
    ("text", "load", "efficiency"),
    [
        ("R1 a b 2\nL1 b c 1m\nC1 c 0 1m\nR2 c 0 8", "R2", 0.8),
        ("L1 a b 1m\nR1 b c 2\nC1 c 0 1m\nV2 c 0 7", "V2", 0.7),
        ("C1 a 0 1m\nR1 a b 2\nL1 b c 1m\nR2 c 0 8", "R2", 0.8),
        ("C1 a 0 1m\nR1 a 0 5\nR2 a 0 10", "R1, R2", 1),
        ("C1 a 0 1m\nR1 a 0 8\nR2 a b 10\nL2 b 0 1m\nR3 a c 10\nL3 c 0 1m", "R1, R2, R3", 1),
    ],
)
def test_the_load_is_guessed_and_named(text, load, efficiency):
    run = parse(f"a\nV1 a 0 10\n{text}")(T_amb=40)
    assert run.responses["efficiency"] == pytest.approx(efficiency, rel=1e-4)
    assert any(f"taken as the load: {load}." in each for each in run.warnings)


def test_a_switchs_rms_current_is_its_waveforms():
    settings = {"duty": 0.9, "Rload": 2.5, "S1.device": "mosfet"}
    run = parse(BUCK + ".meas i rms i(S1)")(**settings, **{"S1.I_rated": 15})
    assert f"S1's RMS current is {run.responses['i']:.2f} A" in run.reason
    assert run.responses["current_stress"] == pytest.approx(run.responses["i"] / 15, rel=0.002)


CONDITIONS = st.fixed_dictionaries(
    {},
    optional={
        "Vin": st.floats(20, 90), "Rload": st.floats(0.5, 50), "duty": st.floats(0.1, 0.8), "f": st.floats(3e4, 3e5),
        "C": st.floats(1e-4, 1e-3), "L1": st.floats(2e-5, 1e-4), "T_amb": st.floats(-20, 70),
        "C_scale": st.floats(0.5, 1.5), "L1.L_scale": st.floats(0.5, 1.5), "esr_scale": st.floats(1, 3),
    },
)  # fmt: skip


@given(CONDITIONS)
def test_no_condition_moves_the_bill_and_the_pins_rebuild_it(conditions):
    model = edited("L=47u", "L={4.7/f}")
    (hardware,) = model.size([{"parts": "all"}], [{"Vin": 60}])
    nominal, there = model.operate([(hardware, {}), (hardware, conditions)])
    assert there.bill == nominal.bill != model(parts="all").bill
    if not conditions.keys() & {"C", "L1"}:
        again = model(**hardware.pins, **conditions, parts="all")
        assert (again.bill, again.responses) == (there.bill, pytest.approx(there.responses, rel=1e-6))


def test_a_value_from_a_design_formula_stays_while_a_tolerance_moves_it():
    nominal, slow, low = on(edited("L=47u", "L={4.7/f}"), {}, {}, {"f": 50e3}, {"L": 23.5e-6})
    assert slow.responses["i_pp"] == pytest.approx(2 * nominal.responses["i_pp"], rel=0.005)
    assert low.responses["i_pp"] == pytest.approx(2 * nominal.responses["i_pp"], rel=0.005)


def test_open_parts_are_sized_for_the_worst_corner():
    (hardware,) = parse(BUCK).size([{"parts": "all"}], [{"Vin": 100}, {"Rload": 0.5}])
    pins, current = hardware.pins, (12 - 0.375) / 0.53
    assert (pins["S1.V_rated"], pins["C1.V_R"]) == (150, 35)
    assert pins["L1.I_choke"] == pytest.approx(current, rel=0.005)
    assert pins["S1.I_rated"] >= 2 * math.sqrt(2) * current / 2


def test_a_loop_is_closed_at_each_point_of_a_profile():
    model = parse(BUCK).regulated([Loop("duty", "v_out", 12, 0.05, 0.9)])
    profile = Profile(np.full(2, 3600.0), columns={"Vin": np.array([30.0, 60.0])})
    run = model(parts="all", profile=profile)
    assert run.responses["p_out"] == pytest.approx(72, rel=1e-3)
    assert run.parameters["duty"] == pytest.approx((12 * 1.015 + 0.5) / 48.5, rel=1e-3)


def test_a_zeners_breakdown_is_in_its_current_and_in_the_loss():
    text = "a\nV1 a 0 75\nD1 0 a z\nC1 a 0 1m\nRload a 0 100\n.model z D(Vfwd=1 Ron=20 Vrev=70)\n.meas i avg i(D1)"
    run = parse(text)(T_amb=40)
    assert run.responses["i"] == pytest.approx(-0.25, rel=1e-4) == run.waveforms()["i(D1)"].mean()
    assert run.responses["efficiency"] == pytest.approx(0.75, rel=1e-4)
    assert any("D1 breaks down" in each for each in run.warnings)


def test_the_output_follows_the_power_when_it_flows_backwards():
    model = parse("a\nV1 a 0 10\nL1 a b 1m Rser=1\nC1 b 0 1m\nVload b 0 9")
    charging, feeding = on(model, {"T_amb": 40}, {}, {"V1": 7.2})
    assert [each.responses["efficiency"] for each in (charging, feeding)] == pytest.approx([0.9, 0.8], rel=1e-4)
    assert "The power flows backwards, so p_out is what goes into V1." in feeding.warnings


def test_a_value_that_is_not_used_or_does_not_heat_its_part_is_named():
    assert any("C1 is not used" in each for each in parse(BUCK)(C1=1e-5, **{"C1.capacitor": CAN}).warnings)
    lossy = edited("Rser=30m", "Rser=0.5")
    assert any("ESR that is drawn for C1" in each for each in lossy(**{"C1.capacitor": "film"}).warnings)
    assert not any("ESR" in each for each in lossy(**{"C1.capacitor": "film", "C1.esr": 0.5}).warnings)
