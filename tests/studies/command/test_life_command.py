import json
import shlex

import pytest
from hypothesis import given
from hypothesis import strategies as st

from studies._command.life import _pairs


def test_the_motors_agree_with_survreg(ripplelife, reference):
    case = json.loads((reference / "bench" / "life.json").read_text())
    done = ripplelife("life", reference / "bench" / case["table"], *shlex.split(case["options"]), "--json")
    found = json.loads(done.stdout)
    assert {key: found[key] for key in case["expect"]} == pytest.approx(case["expect"], rel=1e-5)
    assert found["exponents"] == {} and all(warning in done.stderr for warning in found["warnings"])


def test_readings_under_their_times_are_printed_and_plotted(ripplelife, write, tmp_path):
    """Each unit loses a fifth in a straight line, and twice the voltage takes a quarter of the time."""
    lives = [(volts, life * (200 / volts) ** 2) for volts in (200, 400) for life in (400, 640, 800, 1000)]
    rows = [f"U{i};{volts};100;{100 - 1e4 / life};{100 - 2e4 / life}" for i, (volts, life) in enumerate(lives)]
    table = write("drift.csv", "\n".join(["Part;U (V);0 h;500 h;1000 h", *rows]).replace(".", ","))
    options = "--limit", "-20%", "--power", "U", "--at", "U=0.3kV", "--plots", "plots"
    lines = [line.split() for line in ripplelife("life", table, *options).stdout.splitlines()]
    assert ["U5", "400", "160", "interpolated"] in [line[:4] for line in lines]
    assert ["exponent", "of", "U", "2"] in [line[:4] for line in lines]
    assert {path.stem for path in (tmp_path / "plots").iterdir()} == {"probability", "life-stress"}


def test_one_temperature_is_bad_input(ripplelife, write):
    table = write("oven.csv", "T,hours\n105,900\n105,1300\n105,1700\n105,2400\n")
    message = ripplelife("life", table, "--time", "hours", "--arrhenius", "T", code=2).stderr
    assert "oven.csv: the test has one temperature only" in message


def test_a_decimal_comma_in_a_setting_is_not_cut_off():
    assert _pairs("--at", ["T=55 °C, T_j,max=1.5", "V=400"], "") == {"T": "55 °C", "T_j,max": "1.5", "V": "400"}
    for text in ("T=55,5", "T=55,5,V=400", "55"):
        with pytest.raises(ValueError, match="not understood"):
            _pairs("--at", [text], "")


@given(st.text("TV=,; 5.", max_size=12))
def test_any_setting_is_read_whole_or_refused(text):
    try:
        assert len(_pairs("--at", [text], "")) == text.count("=")
    except ValueError as error:
        assert "--at" in str(error)
