"""The round trip: lives from a known law are fitted, and the printed lines are pasted into a study or a catalogue."""

import itertools
import json
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import doe
import studies
from circuits.capacitors import FittedLife
from studies import law_lines, read_catalogue, simulate
from studies._files.catalogues.fitted import fitted_in

BUCK = Path(studies.__file__).parent / "_samples" / "buck.cir"
AS_SOLD = "part,C,V_R,life,ripple,ESR,price\nMY,2200 uF,450 V,3000 h @ 105 °C,9 A @ 100 Hz,40 mOhm @ 100 Hz,7"
AT_HOT_SPOT = "part,C [uF],V_R,life,T_rated,ESR,R_th,price,failed_share\nMY,2200,450,9000,85,0.04,3,7,0.01"
MODULE = "part,kind,package,V_rated,I_rated,V_ce(sat),E_on,E_off,R_jc,price\nMY,IGBT six-pack,module,650 V,30 A,1.55 V,0.9 mJ,1.4 mJ,1.6 K/W,31"  # noqa: E501


def lives(time, law, shape, **levels):
    table = pd.DataFrame(list(itertools.product(*levels.values())) * 30, columns=list(levels))
    return table.assign(**{time: law(table) * np.random.default_rng(1).weibull(shape, len(table))})


def heat(T, energy):
    return np.exp(energy * 11604.5 * (1 / (T + 273.15) - 1 / 378.15))


CANS = lives("hours", lambda x: 2000 * heat(x["T"], 0.6) * (x.V / 450) ** -4, 3, T=[95, 105, 125], V=[400, 450, 520])
DIES = lives(
    "cycles", lambda x: 1e5 * (x.dT / 80) ** -4.5 * heat(x.Tm, 0.1) * x.t_on**-0.3, 6,
    dT=[60, 90], Tm=[80, 110], t_on=[1, 10],
)  # fmt: skip


def can_fit(table=CANS, time="hours", arrhenius="T", power="V", **more):
    return doe.life(table, time, arrhenius=arrhenius, power=power, **more)


def die_fit(table=DIES, arrhenius="Tm", power=("dT", "t_on"), **more):
    return doe.life(table, "cycles", arrhenius=arrhenius, power=power, **more)


CAN_FIT = can_fit()


def pasted(lines, element=""):
    text = str(lines)
    fixed = tomllib.loads(text[text.index("[fixed]") : text.index("Or add")])["fixed"]
    return {element + name: value for name, value in fixed.items()}


def with_columns(catalogue, lines):
    return "\n".join(map(",".join, zip(catalogue.splitlines(), lines.csv.splitlines(), strict=True)))


@pytest.mark.parametrize("distribution", ["weibull", "lognormal"])
@pytest.mark.parametrize("catalogue", [None, AS_SOLD, AT_HOT_SPOT])
@pytest.mark.parametrize("model", ["capacitor", "drive"])
def test_one_can_lasts_the_fits_b10(write, model, catalogue, distribution):
    fit = can_fit(distribution=distribution)
    given = pasted(lines := law_lines(fit))
    if catalogue:
        given = {"capacitor": "MY", "catalogues": {"capacitors": write("c.csv", with_columns(catalogue, lines))}}
    run = simulate(model, T_amb=60, **given, **({"current": 8} if model == "capacitor" else {"P": 2000}))
    at = {"T": run.responses["T_hot"], "V": run.responses.get("v_dc", 400)}
    assert run.part_lives["capacitor"] == pytest.approx(fit.quantile(0.1, at)[0], rel=1e-3)
    assert "failed by its rated hours" not in " ".join(run.warnings)


def test_a_netlists_bank_takes_the_law_and_fails_with_its_first_can():
    fit = can_fit(CANS.assign(V=CANS.V / 25))
    bank = {"Cout.capacitor": "electrolytic", "Cout.V_R": 16, "Cout.n_parallel": 3}
    run = simulate(BUCK, T_amb=70, **bank, **pasted(law_lines(fit), "Cout."))
    one = fit.quantile(0.1, {"T": run.responses["T_hot"], "V": run.responses["v_out"]})[0]
    assert run.part_lives == {"capacitor Cout": pytest.approx(one * 3 ** (-1 / fit.shape), rel=1e-3)}


def worst_die(run, fit, f):
    """In hours, for a junction that cycles at f."""
    swing = run.responses["dT_j"]
    return fit.quantile(0.1, {"dT": swing, "Tm": run.responses["T_j_peak"] - swing / 2, "t_on": 0.5 / f})[0] / 3600 / f


@pytest.mark.parametrize("in_catalogue", [False, True])
def test_a_drives_worst_die_lasts_the_fits_b10(write, in_catalogue):
    lines = law_lines(fit := die_fit())
    catalogue = write("d.csv", with_columns(MODULE, lines) if in_catalogue else MODULE)
    given = {} if in_catalogue else pasted(lines)
    run = simulate("drive", catalogues={"devices": catalogue}, device="MY", f_out=5, f_PWM=4000, P=3000, **given)
    assert run.responses["life_switch"] == pytest.approx(worst_die(run, fit, 5), rel=1e-3)


def test_a_netlists_switch_takes_the_law_alone(write):
    text = "*\nV1 in 0 100\nVg g 0 PULSE(0 1 0 1u 1u 1 2)\nRload in sw 5\nS1 sw 0 g 0 s\n.model s SW(Ron=10m Vt=0.5)\n"
    fit, device = die_fit(), {"S1.device": "igbt", "S1.I_rated": 50, "heatsink": 0.5}
    run = simulate(write("pulsed.cir", text), **device, **pasted(law_lines(fit), "S1."))
    assert run.part_lives["switches"] == pytest.approx(worst_die(run, fit, 0.5), rel=1e-3)
    apart = simulate(BUCK, **{"S*.device": "mosfet"}, **pasted(law_lines(fit), "S1.")).part_lives
    assert {"tested switch S1", "switches"} <= apart.keys()


def test_a_lognormal_fit_keeps_its_b1_too():
    fit = can_fit(distribution="lognormal")
    values, at = law_lines(fit).values, {"T": 95, "V": 400}
    B1 = values["tested_B10"] * (np.log(0.99) / np.log(0.9)) ** (1 / values["weibull_shape"])
    assert pytest.approx(fit.quantile(0.01, at)[0], rel=1e-3) == B1


@pytest.mark.parametrize(
    ("old", "new", "scale", "offset"),
    [
        ("hours", "life [days]", 1 / 24, 0), ("hours", "life [kh]", 1e-3, 0), ("hours", "t", 1, 0),
        ("V", "stress [kV]", 1e-3, 0), ("V", "U_dc", 1, 0), ("T", "oven [K]", 1, 273.15), ("T", "oven [°F]", 1.8, 32),
    ],
)  # fmt: skip
def test_a_columns_unit_does_not_change_the_lines(old, new, scale, offset):
    table, names = CANS.assign(**{new: CANS[old] * scale + offset}).drop(columns=old), {old: new}
    fit = can_fit(table, *(names.get(name, name) for name in ("hours", "T", "V")))
    assert law_lines(fit).values == pytest.approx(law_lines(can_fit()).values, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "rated", "told"), [("V/V_R", 1, ""), ("voltage [%]", 100, ""), ("U [kV]", 0.45, "rated=450")]
)
def test_a_share_of_the_rated_voltage_holds_for_any_rating(name, rated, told):
    fit = can_fit(CANS.assign(**{name: CANS.V / 450 * rated}), power=name)
    run = simulate("capacitor", V_R=250, V=200, current=0, T_amb=90, **pasted(law_lines(fit, told)))
    assert run.responses["service_life"] == pytest.approx(can_fit().quantile(0.1, {"T": 90, "V": 360})[0], rel=1e-3)


def test_a_law_that_was_not_tested_is_named_and_its_condition_asked_for():
    lines = law_lines(can_fit(CANS[CANS.V == 400].drop(columns="V"), power=()))
    assert list(lines.values)[:4] == ["tested_B10", "tested_T", "activation_energy", "weibull_shape"]
    assert "at the rated voltage" in str(lines)
    assert "no law of voltage, so that stays our assumption" in str(lines)
    fit = can_fit(CANS[CANS["T"] == 105].drop(columns="T"), arrhenius=None)
    assert law_lines(fit).missing == ["tested_T"]
    assert "needs tested_T" in simulate("capacitor", **pasted(law_lines(fit))).reason
    run = simulate("capacitor", current=0, T_amb=93, V=420, **pasted(law_lines(fit, "temperature=105 °C")))
    assert run.responses["service_life"] == pytest.approx(2 * fit.quantile(0.1, {"V": 420})[0], rel=1e-3)


@pytest.mark.parametrize(
    ("old", "new", "message", "told"),
    [
        ("dT", "range", "--law swing=range", "swing=range"),
        ("t_on", "period [s]", "not clear what period", "heating=period"),
        ("Tm", "T_case", "another temperature", "temperature=T_case"),
    ],
)
def test_a_column_that_is_unclear_is_asked_about(old, new, message, told):
    arrhenius, *power = (new if name == old else name for name in ("Tm", "dT", "t_on"))
    fit = die_fit(DIES.rename(columns={old: new}), arrhenius, power)
    with pytest.raises(ValueError, match=message):
        law_lines(fit)
    assert law_lines(fit, told).values == law_lines(die_fit()).values


@pytest.mark.parametrize(
    ("fit", "told", "message"),
    [
        (lambda: can_fit(CANS.rename(columns={"V": "ripple [A]"}), power="ripple"), "", "count twice"),
        (lambda: can_fit(CANS.rename(columns={"hours": "t"}), "t", power=()), "", "--law capacitor or --law switch"),
        (lambda: can_fit(CANS.assign(V=CANS.V / 450)), "", "in volts or a share"),
        (lambda: can_fit(CANS.assign(V=1000 - CANS.V)), "", "Life rises with that stress"),
        (can_fit, "switch", "law is in cycles"),
        (can_fit, "voltage=400", "has no one value"),
        (can_fit, "capacitor,swing=60", "has no swing"),
        (can_fit, "capaciter", "did you mean 'capacitor'"),
        (die_fit, "dies=2.5", "cycling_dies"),
    ],
)
def test_what_would_be_a_guess_is_refused(fit, told, message):
    with pytest.raises(ValueError, match=message):
        law_lines(fit(), told)


def test_another_stress_is_held_at_the_fits_point_and_said():
    fit = can_fit(CANS.rename(columns={"V": "pressure [kPa]"}), power="pressure", at={"T": 50, "pressure": 420})
    lines = law_lines(fit)
    assert lines.values["tested_B10"] == pytest.approx(can_fit().quantile(0.1, {"T": 95, "V": 420})[0], rel=1e-4)
    assert "hold only for pressure" in json.dumps(lines.to_dict())


@pytest.mark.parametrize("catalogue", [AS_SOLD, AT_HOT_SPOT])
def test_a_catalogue_reads_the_columns_in_any_unit_and_refuses_absurd_ones(write, catalogue):
    header, row = catalogue.replace(".", "·").replace(",", ";").replace("·", ",").splitlines()
    path = write("c.csv", f"{header};Tested B10 [kh];tested_T;Activation energy\n{row};2,5;105 °C;0,7 eV\n")
    assert read_catalogue(path, "capacitors")["MY"].fitted == FittedLife(
        tested_B10=2500, tested_T=105, activation_energy=0.7
    )
    with pytest.raises(ValueError, match=r"row 2.*activation_energy = 70|activation_energy = 70.*row 2"):
        read_catalogue(write("c.csv", f"{header};activation_energy\n{row};70\n"), "capacitors")


@given(st.text(max_size=12) | st.floats(), st.text(max_size=4), st.text("=, 5Vdeisw", max_size=10))
def test_any_cell_or_word_gives_a_law_or_a_clear_error(cell, unit, told):
    for read in (
        lambda: fitted_in(FittedLife, {"weibull_shape": cell}, {"weibull_shape": unit}),
        lambda: law_lines(CAN_FIT, told),
    ):
        try:
            found = read()
        except ValueError as error:
            assert str(error)
        else:
            assert found is None or 0.2 <= getattr(found, "values", vars(found))["weibull_shape"] <= 100
