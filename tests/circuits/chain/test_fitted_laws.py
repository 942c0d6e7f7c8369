"""The chain takes a law that is fitted to a test as it is, with none of a datasheet's caps and credits."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

import circuits
from circuits import chain, wearout
from circuits.capacitors import FittedLife
from circuits.mission import Profile
from circuits.semiconductors import FittedCycling, linear_device
from circuits.thermal import Heatsink

CAN = {"tested_B10": 3000, "tested_T": 105, "tested_V": 500, "activation_energy": 0.7, "voltage_exponent": 6}
CYCLE = {"cycling_B10": 5e4, "cycling_swing": 80, "cycling_T_mean": 100, "cycling_t_on": 5}
DIE = CYCLE | {"cycling_swing_exponent": 4, "cycling_t_on_exponent": 0.4, "cycling_activation_energy": 0.15}


def arrhenius(T, T_0, energy):
    return math.exp(energy * 11604.52 * (1 / (T + 273.15) - 1 / (T_0 + 273.15)))


def can(**parameters):
    return circuits.simulate("capacitor", **{"life_cap": 1e9} | parameters)


@pytest.mark.parametrize(
    ("family", "V_R", "C"), [("electrolytic", 450, 1e-3), ("electrolytic", 63, 1e-3), ("film", 450, 5e-5),
                             ("polymer", 35, 1e-4), ("ceramic", 50, 1e-6)]
)  # fmt: skip
@pytest.mark.parametrize("share", [0.3, 1.0])
def test_no_cap_floor_or_ageing_acts_on_a_tested_life(family, V_R, C, share):
    run = can(capacitor=family, V_R=V_R, C=C, V=share * V_R, current=0.02, T_amb=80, **CAN | {"tested_V": 1.1 * V_R})
    by_hand = 3000 * arrhenius(run.responses["T_hot"], 105, 0.7) * (share / 1.1) ** -6
    assert [run.responses["life"], run.responses["service_life"]] == pytest.approx([by_hand] * 2, rel=1e-3)
    assert any("extrapolated" in each for each in run.warnings) == (share < 0.5)


def test_a_test_with_no_laws_keeps_the_cans_own_about_its_own_point():
    run = can(current=0, T_amb=81, V=360, tested_B10=1000, tested_T=105, tested_V=405)
    assert run.responses["service_life"] == pytest.approx(1000 * 4 * (4.3 - 3.3 * 0.8) / (4.3 - 3.3 * 0.9))
    overdriven = can(current=0, T_amb=105 - 12, V=450, tested_B10=1000, tested_T=105, tested_V=700)
    assert overdriven.responses["service_life"] == pytest.approx(2000)


@pytest.mark.parametrize("shape", [0.2, 1, 3, 100])
def test_a_bank_fails_with_its_first_can(shape):
    one, six = (can(current=0, n_parallel=n, weibull_shape=shape, **CAN).responses for n in (1, 6))
    assert six["service_life"] / one["service_life"] == pytest.approx(6 ** (-1 / shape))


@pytest.mark.parametrize("amps", [3, 5.5])
def test_a_rated_life_with_an_activation_energy_ages_as_the_integral_says(amps):
    run = can(current=amps, esr=0.1, V=450, T_amb=40, activation_energy=0.9, weibull_shape=4)
    rise, as_new = run.responses["T_hot"] - 40, run.responses["life"]
    aged = quad(lambda age: as_new * arrhenius(40 + rise * 3**age, 40 + rise, 0.9), 0, 1)[0]
    assert 4 < rise < 22
    assert run.responses["service_life"] == pytest.approx(aged * (math.log(0.9) / math.log(0.99)) ** 0.25, rel=0.01)


def test_a_mission_adds_the_damage_of_its_hours():
    profile = Profile(np.array([1e3, 3e3]), T_amb=np.array([90.0, 50.0]))
    run = can(current=0, V=400, profile=profile, **CAN)
    lives = [3000 * arrhenius(T, 105, 0.7) * 0.8**-6 for T in (90, 50)]
    assert run.responses["service_life"] == pytest.approx(1 / (0.25 / lives[0] + 0.75 / lives[1]), rel=1e-3)


def test_what_a_tested_life_leaves_out_is_said():
    assert "hold its ageing" in " ".join(can(current=6, **CAN).warnings)
    assert "hold its ageing" not in " ".join(can(current=0.5, **CAN).warnings)
    assert "B is not used" in " ".join(can(B=8, **CAN).warnings)


def test_the_range_and_the_review_leave_out_the_assumptions_that_a_test_has_settled():
    run = can(current=4, T_amb=70, weibull_shape=3, **CAN)
    assert [each.assumption for each in run.life_range().effects] == ["how well a can sheds its heat"]
    assert "3,000 h at a hot spot of 105 °C and 500 V, and follows Arrhenius" in " ".join(run.review().assumptions)


def test_early_failures_are_not_replaced_before_they_happen():
    assert wearout.renewals(wearout.Weibull(0.5, 1e8), 1e4) == pytest.approx(0.01, rel=0.01)


def pulsed(quantity=1, dies="switch", cycling_scale=1.0, **law):
    """Dies that swing by 60 K about 70 °C, heated for 2 s in 4 s. Returns their B10 in cycles, and the findings."""
    none = dict.fromkeys(("switch_r", "diode_r", "E_switch", "E_recovery"), (0, 0))
    device = linear_device("S", 1700, 200, switch_v_0=(1, 1), diode_v_0=(1, 1), R_jc=(1, 1), tau=1e-6, **none)
    duties = np.array([device.duty(i, dies == "switch", dies == "diode", 0, 0) for i in (60, 0)])
    stress = chain.Stress({"S": chain.Switching(300, 300, 60, 4.0, duties)}, 1000)
    parts = (chain.Switches("S", device, quantity, 10, dies=dies),)
    hardware = chain.Hardware((), (), parts, chain.Cooling(Heatsink("sink", 1e-9, 20)))
    service = chain.Service(life_cap=1e12, cycling_scale=cycling_scale, cycling=FittedCycling(**law))
    found = chain.assess(hardware, lambda load, speed: stress, service)
    return found.responses["service_life"] * 900, found


def test_a_tested_die_has_its_tested_cycles_with_no_factor_for_its_chip():
    by_hand = 5e4 * 0.75**-4 * 0.4**-0.4 * arrhenius(70, 100, 0.15)
    cycles, found = pulsed(**DIE)
    assert cycles == pytest.approx(by_hand, rel=1e-3)
    assert [each.split(":")[0] for each in found.warnings] == ["life_switch is extrapolated"]
    assert pulsed(6, cycling_shape=3, **DIE)[0] == pytest.approx(cycles * 6 ** (-1 / 3))
    assert pulsed(6, cycling_shape=3, cycling_dies=6, **DIE)[0] == pytest.approx(cycles)
    assert pulsed(cycling_scale=0.5, **DIE)[0] == pytest.approx(cycles / 2)


def test_the_published_law_lends_the_factors_that_were_not_tested():
    heating = (1 + 2**-0.75) / (1 + 5**-0.75)
    heat = math.exp(4.5e-20 / 1.38e-23 * (1 / 343.15 - 1 / 373.15))
    assert pulsed(cycling_swing_exponent=4, **CYCLE)[0] == pytest.approx(5e4 * 0.75**-4 * heating * heat, rel=1e-3)


def test_a_diode_on_its_own_keeps_the_published_law():
    assert pulsed(dies="diode", **DIE)[0] == pulsed(dies="diode")[0]


def test_cycles_far_from_the_test_get_a_warning():
    assert "far from that of cycling_B10" in " ".join(pulsed(**DIE | {"cycling_swing": 130})[1].warnings)
    assert pulsed(**DIE | {"cycling_swing": 62, "cycling_T_mean": 75, "cycling_t_on": 2})[1].warnings == []


@pytest.mark.parametrize(("T_amb", "is_far"), [(60, True), (100, False)])
def test_a_can_far_from_its_test_gets_a_warning(T_amb, is_far):
    run = can(current=0, T_amb=T_amb, tested_B10=4000, tested_T=105, activation_energy=0.45)
    assert ("extrapolates its life" in " ".join(run.warnings)) == is_far


def test_a_dies_doubt_grows_with_each_distance_from_its_test():
    doubts = {"cycling_B10_doubt": 1.2, "cycling_swing_exponent_doubt": 0.5, "cycling_t_on_exponent_doubt": 0.1}
    found = pulsed(cycling_activation_energy_doubt=0.05, **DIE, **doubts)[1].life_range()
    by_hand = 1.2 * 0.75**-0.5 * 0.4**-0.1 * arrhenius(70, 100, 0.05)
    own = next(each for each in found.effects if "own uncertainty" in each.assumption)
    assert [found.service_life / own.low, own.high / found.service_life] == pytest.approx([by_hand] * 2, rel=1e-3)
    assert "cycling_scale" not in found.describe()
    assert "leaves out" not in found.describe()


def test_a_range_without_the_tests_bounds_says_so():
    assert "leaves out the life test's own uncertainty" in can(current=0, **CAN).life_range().describe()
    assert "give voltage_exponent_doubt," in (
        can(tested_B10_doubt=1.2, activation_energy_doubt=0.1, **CAN).life_range().describe()
    )
    assert "leaves out" not in can().life_range().describe()
    assert "give that too" in can(tested_B10_doubt=2).reason


@pytest.mark.parametrize("name", [*FittedLife.parameters(), *FittedCycling.parameters()])
def test_each_figure_gives_a_life_at_both_ends_and_is_refused_beyond(name):
    parameter, base = circuits.model("drive").parameter(name), CAN | DIE
    points = [base | {name: end} for end in (parameter.low, parameter.high)]
    together = circuits.model("drive").tabulate(points)
    for point, beside in zip(points, together, strict=True):
        run = circuits.simulate("drive", **point)
        assert run.status == "ok"
        assert run.responses == pytest.approx(beside.responses)
        assert 0 < run.life_range().low <= run.responses["service_life"] * 1.000001
        assert run.review().assumptions
    for beyond in (parameter.low - 1, 2 * parameter.high):
        with pytest.raises(ValueError, match=f"{name} = .* is outside its limits"):
            circuits.simulate("drive", **base | {name: beyond})


def test_a_table_keeps_tested_and_untested_designs_apart():
    points = [{}, CAN, CAN | {"tested_B10": 900}, {"weibull_shape": 2}, {"weibull_shape": 9}, {"voltage_exponent": 0}]
    runs = circuits.model("capacitor").tabulate(points)
    assert [x.responses for x in runs] == [pytest.approx(circuits.simulate("capacitor", **x).responses) for x in points]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"tested_B10": 1e3}, "needs tested_T"),
        ({"tested_V": 400}, "where tested_B10 holds"),
        ({"cycling_B10": 1e5, "cycling_swing": 80}, "give cycling_T_mean and cycling_t_on"),
        ({"cycling_swing_exponent": 5}, "give cycling_B10 too"),
    ],
)
def test_half_a_law_is_refused(given, message):
    for run in (circuits.simulate("drive", **given), *circuits.model("drive").tabulate([given, given])):
        assert run.status == "infeasible"
        assert message in run.reason


@pytest.mark.parametrize("model", ["aircraft-inverter", "boost-pfc", "leg-inverter", "wind-hydrogen"])
def test_every_converter_takes_both_laws(model):
    law = CAN | DIE | {"cycling_swing": 1, "cycling_swing_exponent": 0.1, "heatsink": 0.1}
    law = {name: value for name, value in law.items() if name != "heatsink" or model == "leg-inverter"}
    short, long = (circuits.simulate(model, **law | {"tested_B10": x, "cycling_B10": 1e4 * x}) for x in (10, 30))
    ratios = [long.part_lives[name] / hours for name, hours in short.part_lives.items()]
    assert ratios.count(pytest.approx(3)) >= 2
    assert all(each in (pytest.approx(1), pytest.approx(3)) for each in ratios)
