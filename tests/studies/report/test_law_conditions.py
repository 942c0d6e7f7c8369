"""The printed law keeps what the test's table tells: its bounds, its constant columns and which temperature it has."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest

import doe
from circuits._model.lives import Effect, LifeRange
from circuits.chain._charts import mission_chart
from studies import law_lines, simulate


def lives(time, law, **levels):
    table = pd.DataFrame(list(itertools.product(*levels.values())) * 8, columns=list(levels))
    return table.assign(**{time: law(table) * np.random.default_rng(1).weibull(4, len(table))})


CANS = lives("hours", lambda x: 2000 * 2 ** ((105 - x["T"]) / 12), T=[105, 125])
DIES = lives(
    "cycles", lambda x: 1e5 * (x.dT / 80) ** -4.5 * 2 ** ((80 - x.Tm) / 40), dT=[60, 90], Tm=[80, 110], t_on=[2]
)
CHOPPER = """*
.param load=1
V1 in 0 100
Vg g 0 PULSE(0 10 0 10n 10n 50u 100u)
S1 in x g 0 s
D1 0 x d
L1 x out 2m
Rload out 0 {10/load}
.model s SW(Ron=10m Vt=5)
.model d D(Vfwd=0.8 Ron=10m)
"""


def cans(**columns):
    return doe.life(CANS.assign(**columns), "hours", arrhenius="T")


def dies(table=DIES, time="cycles", arrhenius="Tm", power="dT"):
    return doe.life(table, time, arrhenius=arrhenius, power=power)


@pytest.mark.parametrize("T", [105, 85, 70])
def test_the_range_holds_the_fits_bounds_and_little_more(T):
    fit = cans(V=400)
    run = simulate("capacitor", current=0, V=400, T_amb=T, life_cap=1e9, **law_lines(fit).values)
    found, (B10, low, high) = run.life_range(), fit.quantile(0.1, {"T": T})
    assert found.service_life == pytest.approx(B10, rel=1e-3)
    assert low / 1.2 < found.low < 1.01 * low
    assert high / 1.01 < found.high < 1.2 * high


@pytest.mark.parametrize(
    ("columns", "told"),
    [
        ({"V [V]": 400}, ""), ({"U [kV]": 0.4}, ""), ({"V": 400, "Rated voltage [V]": 450}, ""),
        ({"Bias": [399, 401] * 8}, ""), ({"x": 400}, "voltage=x"),
    ],
)  # fmt: skip
def test_a_constant_voltage_is_the_tests(columns, told):
    lines = law_lines(cans(**columns), told)
    assert (lines.values["tested_V"], lines.warnings) == (400, [])
    assert "is taken as the test's voltage" in str(lines)


@pytest.mark.parametrize("name", ["Ripple [A]", "RH [%]", "V_ripple [V]", "V"])
def test_a_constant_stress_that_is_not_used_is_named(name):
    lines = law_lines(cans(**{name: 2.4}))
    assert "tested_V" not in lines.values
    assert [each.startswith(f"{name} is 2.4") for each in lines.warnings] == [True]


def test_constant_cycles_and_temperatures_are_the_tests():
    one = DIES[(DIES.dT == 60) & (DIES.Tm == 80)]
    assert law_lines(doe.life(CANS[CANS["T"] == 105], "hours")).values["tested_T"] == 105
    for table in (one, one.drop(columns="Tm").assign(Tjmax=110), one.drop(columns="Tm").assign(Tjmin=50)):
        values = law_lines(doe.life(table, "cycles")).values
        assert [values[f"cycling_{name}"] for name in ("swing", "T_mean", "t_on")] == [60, 80, 2]


@pytest.mark.parametrize(
    ("name", "side", "size", "offset"), [("Tjmax", 1, 1, 0), ("Tj_min [K]", -1, 1, 273.15), ("T peak [°F]", 1, 1.8, 32)]
)
def test_an_end_of_the_swing_gives_the_law_of_its_middle(name, side, size, offset):
    fit = dies(DIES.assign(**{name: (DIES.Tm + side * DIES.dT / 2) * size + offset}).drop(columns="Tm"), arrhenius=name)
    for told in ("", f"temperature={name}"):
        assert law_lines(fit, told).values == pytest.approx(law_lines(dies()).values, rel=1e-4)


def test_a_held_maximum_warns_that_the_middle_moved_with_the_swing():
    lines = law_lines(dies(DIES[DIES.Tm == 80].drop(columns="Tm").assign(Tjmax=150), arrhenius=None))
    assert lines.values["cycling_T_mean"] == 120
    assert "holds the effect of both" in lines.warnings[0]


@pytest.mark.parametrize(
    ("name", "size"), [("Cycles (thousands)", 1e3), ("Nf (x1000)", 1e3), ("life [1000 cycles]", 1e3), ("N [1e6]", 1e6)]
)
def test_cycles_may_be_counted_in_thousands(name, size):
    fit = dies(DIES.assign(cycles=DIES.cycles / size).rename(columns={"cycles": name}), name)
    assert law_lines(fit).values == pytest.approx(law_lines(dies()).values, rel=1e-4)


def test_a_shape_from_few_failures_says_what_it_does_to_a_bank():
    table = pd.DataFrame({"hours": [3800, 3900, 3950, 4000], "state": ["EOL"] * 3 + ["running"], "T": 105})
    (warning,) = law_lines(doe.life(table, "hours", "state")).warnings
    assert "only 3 failures" in warning
    assert "against 0.61 at the usual 5" in warning


def test_the_fit_is_kept_where_the_law_cannot_be_printed(write, ripplelife):
    path = write("cans.csv", CANS.to_csv(index=False))
    done = ripplelife("life", str(path), "--time", "hours", "--arrhenius", "T", "--law", "switch", "--json")
    found = json.loads(done.stdout)
    assert (found["n"], found["law"]["values"]) == (16, None)
    assert "No lines for a study" in done.stderr


def test_a_netlist_names_its_diodes_and_the_profiles_bad_point(write):
    path, given = write("chopper.cir", CHOPPER), {"S1.device": "igbt", "heatsink": 0.3}
    assert simulate(path, **given, **law_lines(dies()).values).part_lives.keys() >= {"tested switch S1", "diodes"}
    with pytest.raises(ValueError, match="where the profile has load = 0"):
        simulate(path, **given, profile=str(write("duty.csv", "duration [s],load\n10,1\n10,0\n")))


def test_a_narrow_or_endless_range_reads_well():
    assert "is 10.6 to 11.4 years" in LifeRange(96e3, 93e3, 1e5, 1e9, [Effect("x", 93e3, 1e5, "y", "")]).describe()
    assert "stays over 100 years" in LifeRange(1e7, 1e7, 1e7, 1e9, []).describe()


def test_a_leftover_hour_is_no_day_of_a_mission():
    hours = np.arange(1.0, 60 * 24 + 2)
    days, peaks = mission_chart(hours, {"can": 50 - 10 * np.cos(hours * np.pi / 12)})[0].series["can"]
    assert (days[-1], peaks.min()) == (60, pytest.approx(60))


def test_a_row_of_hours_is_drawn_level_and_a_short_one_as_a_slope():
    t, T = mission_chart(np.array([6, 12, 12.5]), {"can": np.array([30, 60, 50])})[0].series["can"]
    assert list(zip(t, T, strict=True)) == [(0, 50), (0, 30), (6, 30), (6, 60), (12, 60), (12.5, 50)]
