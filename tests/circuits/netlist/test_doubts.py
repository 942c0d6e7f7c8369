import pytest

import studies
from circuits.magnetics import Choke

BUCK = """buck
Vin src 0 48
Lcable src in 2u Rser=30m
Cin in 0 220u
M1 in g sw sw fet
Vg g sw PULSE(0 10 0 10n 10n 1.7u 6.667u)
D1 0 sw diode
L1 sw out 22u
Cout out 0 330u
Rload out 0 2
.model fet VDMOS(Vto=2 Kp=40 Rd=10m)
.model diode D(Vfwd=0.5 Ron=15m)
.meas tran i_choke rms i(L1)
"""
NO_CABLE = BUCK.replace("Lcable src in 2u Rser=30m\n", "").replace("Vin src", "Vin in")


@pytest.fixture
def simulate(write):
    def run(text=BUCK, **settings):
        cable = {"Lcable.role": "source"} if "Lcable" in text else {}
        return studies.simulate(write("buck.cir", text), parts="all", **cable, **settings)

    return run


def said(run, words):
    return [each for each in run.warnings if words in each]


@pytest.mark.parametrize("can", ["Cin in 0 220u", "Cin in 0 220u Rser=50m", "Cin x 0 220u\nVsense in x 0"])
def test_a_can_across_an_ideal_supply_is_said_to_carry_nothing(simulate, can):
    [warning] = said(simulate(NO_CABLE.replace("Cin in 0 220u", can)), "carries no current")
    assert warning.startswith("Cin ")
    assert not said(simulate(BUCK.replace("Cin in 0 220u", can)), "carries no current")


@pytest.mark.parametrize(
    ("device", "drive", "words"),
    [
        ("IRF3710PBF", 4.5, "gate drive of 4.5 V, but its losses are its part's at 10 V"),
        ("IRF3710PBF", 12, None),
        ("IRF3710PBF", 30, "gate drive of 30 V, and such a gate usually stands 20 V"),
        ("mosfet", 4.5, None),
        ("mosfet", 30, "gate drive of 30 V"),
    ],
)
def test_a_gate_drive_that_does_not_suit_the_part_is_named(simulate, device, drive, words):
    drawn = simulate(BUCK.replace("PULSE(0 10", f"PULSE(0 {drive}"), **{"M1.device": device})
    for run in (drawn, simulate(Vg=drive, **{"M1.device": device})):
        assert len(said(run, words or "gate drive")) == bool(words)


@pytest.mark.parametrize("T_amb", [25, 60, 95])
def test_a_sold_chokes_copper_loses_as_much_as_at_its_hot_spot(simulate, T_amb):
    run = simulate(T_amb=T_amb, **{"L1.choke": "SRP1265A-150M"})
    listed, T = 0.028 * run.responses["i_choke"] ** 2, run.responses["T_choke"]
    assert run.review().losses["choke L1, warm copper"] == pytest.approx(listed * (T - 25) / 259.5, rel=0.002)


@pytest.mark.parametrize(("T_amb", "T_choke"), [(25, 69.0), (95, 150.9)])
def test_a_sold_choke_at_its_rated_current_rises_as_its_resistance_does(simulate, T_amb, T_choke):
    """44 K in air at 25 °C, and copper's resistance goes as 234.5 + T: 44 · 385.4 / 303.5 is 55.9."""
    steady = "steady\nI1 0 a 5\nL1 a b 22u\nC1 b 0 100u\nRload b 0 2\n"
    run = simulate(steady, T_amb=T_amb, **{"L1.choke": Choke("made up", 22e-6, 0.03, 5.0, 1.0)})
    assert run.responses["T_choke"] == pytest.approx(T_choke, abs=0.1)


def test_a_schottky_diode_past_silicons_ratings_is_of_one_that_sic_is_sold_in(simulate):
    run = simulate(Vin=170, Rload=20)
    [diode] = (item.part for item in run.bill if item.role == "diode D1")
    assert diode.startswith("generic SiC Schottky diode 600 V")


@pytest.mark.parametrize("air_speed", [0, 2])
def test_a_can_can_be_held_to_its_printed_ripple(simulate, air_speed):
    """It is listed for 1.7 A at 100 kHz."""
    can = {"Cin.capacitor": "EKY-101ELL331ML25S", "air_speed": air_speed}
    assert simulate(**can).status == "ok"
    assert "above its rating of 1.7 A" in simulate(**can, ripple_allowance=1).reason
    assert simulate(**can, **{"Cin.n_parallel": 2}, ripple_allowance=1).status == "ok"
