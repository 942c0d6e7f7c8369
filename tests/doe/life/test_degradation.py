"""Times to a limit from readings, against paths whose crossings are known."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import doe
from doe._life.limits import read_limit

TIMES = np.arange(0, 2001, 500)
LIVES = np.array([700, 900, 1200, 1700, 2600, 3500, 5000])
NAMES = list("ABCDEFG")
FIRSTS = 470 + 3 * np.arange(7)
FALLING = FIRSTS[:, None] * (1 - 0.2 * TIMES / LIVES[:, None])
EXPECTED = [700, 900, 1200, 1700, 2600, 3500, 4000]


def long(**readings):
    columns = {name: np.ravel(values) for name, values in readings.items()}
    return pd.DataFrame({"serial": np.repeat(NAMES, 5), "hours": np.tile(TIMES, 7), **columns})


def times(table, *names, **options):
    return doe.life(table, *names, **options).crossings["time"].tolist()


def test_a_unit_is_interpolated_extrapolated_or_censored_where_the_path_ends():
    result = doe.life(long(C=FALLING), "hours", limit={"C": "-20%"})
    assert result.crossings["time"].tolist() == pytest.approx(EXPECTED)
    assert result.crossings["how"].tolist() == 4 * ["interpolated"] + 2 * ["extrapolated"] + ["censored"]
    assert "2 of 7 units, along the linear path" in result.warnings[0]
    by_hand = doe.life(pd.DataFrame({"hours": EXPECTED, "failed": 6 * [1] + [0]}), "hours", "failed")
    assert result.quantile(0.1) == pytest.approx(by_hand.quantile(0.1))


def test_without_extrapolation_units_survive_to_their_last_reading():
    assert times(long(C=FALLING), "hours", limit="0.8x", extrapolate=1) == pytest.approx([*LIVES[:4], 2000, 2000, 2000])


@pytest.mark.parametrize(
    ("path", "growth"),
    [("exponential", lambda u: 2**u), ("square-root", lambda u: 1 + u**0.5), ("quadratic", lambda u: 1 + u**2)],
)
def test_the_path_is_the_one_that_the_readings_follow(path, growth):
    found = doe.life(long(ESR=0.1 * growth(TIMES / LIVES[:, None])), "hours", limit={"ESR": "2×"}).crossings
    assert (found["time"].tolist(), found["path"][0]) == (pytest.approx(EXPECTED), path)


@pytest.mark.parametrize(
    "headers", ["{}", "{} h", "C_{}h", "C @ {} h", "C ({} h)", "{} [h]", "{} h [uF]", "C{} [uF]", "t={}"]
)
def test_a_row_for_each_unit_gives_the_same_times(headers):
    table = pd.DataFrame(FALLING, columns=[headers.format(time) for time in TIMES]).assign(unit=NAMES)
    assert times(table, limit="-20%") == pytest.approx(EXPECTED)


@pytest.mark.parametrize("headers", ["{}", "Unit {}", "DUT_{} [uF]"])
def test_a_column_for_each_unit_gives_the_same_times(headers):
    table = pd.DataFrame(FALLING.T, columns=[headers.format(name) for name in NAMES])
    assert times(table.assign(hours=TIMES, Mean=FALLING.mean(axis=0)), "hours", limit="-20%") == pytest.approx(EXPECTED)


@pytest.mark.parametrize(
    ("header", "scale", "offset", "limit"),
    [
        ("C [uF]", 470, 0, "0.376 mF"),
        ("C", 470, 0, 376),
        ("C [%]", 100, -100, "-20 %"),
        ("C", 100, -100, "-20%"),
        ("C [%]", 100, 0, "80%"),
        ("C [%]", 100, 0, "-20%"),
    ],
)
def test_a_limit_may_be_a_reading_and_the_readings_may_be_changes(header, scale, offset, limit):
    table = long(**{header: scale * FALLING / FIRSTS[:, None] + offset})
    assert times(table, "hours", limit={"C": limit}) == pytest.approx(EXPECTED)


def test_the_first_of_two_limits_ends_the_life():
    table = long(C=FALLING, ESR=np.tile(1 + TIMES / 1500, 7))
    assert times(table, "hours", limit={"C": "-20%", "ESR": "+100%"}) == pytest.approx(np.minimum(LIVES, 1500))


def test_units_numbered_anew_in_each_oven_stay_apart():
    table = pd.concat([long(C=FALLING).assign(T=85), long(C=FALLING).assign(T=105, hours=np.tile(TIMES / 4, 7))])
    result = doe.life(table.sample(frac=1, random_state=1), "hours", limit={"C": "-20%"}, arrhenius="T")
    assert (result.n, result.activation_energy) == (
        14,
        pytest.approx(np.log(4) / 11604.518 / (1 / 358.15 - 1 / 378.15)),
    )


def test_a_stress_written_once_holds_for_all_of_a_units_readings():
    table = long(C=FALLING, V=[[np.nan, volts, np.nan, np.nan, np.nan] for volts in [500] * 3 + [400] * 4])
    assert times(table, "hours", limit="-20%", power="V") == pytest.approx(EXPECTED)


def test_a_unit_that_dies_outright_failed_since_its_last_reading():
    table = long(C=FALLING.astype(object))
    table.loc[33:, "C"] = ["open", None]
    by_hand = pd.DataFrame({"good": [*LIVES[:6], 1000], "bad": [*LIVES[:6], 1500]})
    assert doe.life(table, "hours", limit="-20%").shape == pytest.approx(
        doe.life(by_hand, "bad", last_good="good").shape
    )
    table.loc[33, "C"] = None
    assert "stop early, inside the limit, for G" in " ".join(doe.life(table, "hours", limit="-20%").warnings)


@pytest.mark.parametrize(
    ("table", "limit", "message"),
    [
        (long(C=FALLING), "20%", "Give it a sign"),
        (long(C=FALLING), "+20%", "too few failures: 0 of 7"),
        (long(C=FALLING), 472, "starts at or past its limit in A"),
        (long(C=FALLING, ESR=FALLING), "-20%", "which column the limit is for"),
        (long(C=FALLING).drop(columns="serial"), "-20%", "--id"),
        (long(C=FALLING).assign(serial="A"), "-20%", "several readings at time 0"),
    ],
)
def test_readings_that_give_no_lives_are_refused(table, limit, message):
    with pytest.raises(ValueError, match=message):
        doe.life(table, "hours", limit=limit)


@given(st.text("0128.+-−%x×emuF ", max_size=7), st.sampled_from(["", "%", "uF"]))
def test_any_limit_is_read_or_refused(text, unit):
    try:
        assert np.isfinite(read_limit(text, "C", unit, FIRSTS).value)
    except ValueError as error:
        assert "limit" in str(error) or "column C" in str(error)
