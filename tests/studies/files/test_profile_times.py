import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from studies import read_profile, simulate

LOADS = (100, 80, 55, 30)


def duty(write, header, values, choices="", first=False):
    rows = [("Load [%]", header), *zip(LOADS, values, strict=False)]
    path = write("duty.csv", "".join(f"{b},{a}\n" if first else f"{a},{b}\n" for a, b in rows))
    return read_profile(f"{path}{choices}")


@pytest.mark.parametrize("first", [False, True])
@pytest.mark.parametrize(
    ("header", "values"),
    [
        *((name, (260, 2400, 2700, 3400)) for name in ("Hours", "hrs", "Operating hours", "Hours at load")),
        *((name, (260, 2400, 2700, 3400)) for name in ("h/year", "Hours/yr", "Time [h/a]", "Annual hours")),
        *((name, (2, 4, 6, 12)) for name in ("hours per day", "Hours", "Time (h/day)", "hours_per_day")),
        ("Hours", (3000, 500, 1200, 800)),
        ("Hours", (6, 6, 6, 6)),
        ("duration_h", (1, 2, 3, 4)),
    ],
)
def test_a_duty_tables_hours_are_how_long_each_row_lasts(write, header, values, first):
    profile = duty(write, header, values, first=first)
    assert (tuple(profile.hours), profile.warnings) == (values, ())
    assert profile.load == pytest.approx(np.array(LOADS) / 100)


@pytest.mark.parametrize(
    ("header", "values"),
    [
        *((name, (5, 20, 30, 45)) for name in ("Time [%]", "% of time", "Time %", "time_pct", "Percent of time")),
        *((name, (5, 20, 30, 45)) for name in ("Share (%)", "Duration [%]", "Duty [%]", "Percent", "Time")),
        *((name, (0.05, 0.2, 0.3, 0.45)) for name in ("Time share", "fraction", "Weight", "Time [%]", "time_fraction")),
        ("Time", ("5%", "20%", "30%", "45%")),
    ],
)
def test_shares_of_time_are_shares_of_a_year(write, header, values):
    assert duty(write, header, values).hours == pytest.approx([438, 1752, 2628, 3942])


@pytest.mark.parametrize(
    ("header", "values", "words"),
    [
        ("Time [%]", (5, 20, 30, 25), "add up to 80 %"),
        ("h/year", (100, 900, 2000, 1000), "4000 h, and a year has 8760"),
        ("hours per day", (10, 10, 10, 10), "40 h, and a day has 24"),
    ],
)
def test_parts_that_miss_their_whole_are_named(write, header, values, words):
    assert words in duty(write, header, values).warnings[0]


def test_hours_that_could_be_either_say_how_to_choose(write):
    guessed = duty(write, "Hours", (100, 300, 700, 1500))
    assert (guessed.hours.tolist(), "#time=Hours'" in guessed.warnings[0]) == ([100, 300, 700, 1500], True)
    assert duty(write, "Hours", (100, 300, 700, 1500), "#time=Hours").hours[:3].tolist() == [200, 400, 800]
    assert duty(write, "Hours", (0, 6, 12, 18), "#duration=Hours").hours.tolist() == [6, 12, 18]


@pytest.mark.parametrize("values", [(0, 6, 12, 18), (6, 12, 18, 24), (18, 12, 6, 0)])
def test_hours_on_a_clock_stay_time_stamps(write, values):
    assert duty(write, "Hours", values, first=True).hours.tolist() == [6] * 4


@pytest.mark.parametrize("header", ["Duration", "Hours"])
def test_durations_may_carry_their_own_units(write, header):
    assert duty(write, header, ("1:30", "0:00:36", "30 min", "2 h")).hours == pytest.approx([1.5, 0.01, 0.5, 2])


def test_a_duty_tables_life_follows_miners_rule(write):
    profile = write("duty.csv", "T_amb,Hours\n70,760\n55,3000\n40,5000\n")
    lives = np.array([simulate("capacitor", T_amb=T, life_cap=100).responses["life"] for T in (70, 55, 40)])
    found = simulate("capacitor", profile=profile, life_cap=100).responses["life"]
    assert found == pytest.approx(8760 / np.sum([760, 3000, 5000] / lives), rel=0.01)


TIMES = pd.date_range("2025-02-03 22:00", periods=40, freq="15min")
SERIAL = pd.Timestamp("1899-12-30")
STAMPS = {
    "Unix seconds": ("timestamp", lambda t: f"{t.timestamp():.0f}"),
    "Unix milliseconds": ("time", lambda t: f"{1000 * t.timestamp():.0f}"),
    "Unix nanoseconds": ("ts", lambda t: f"{1e9 * t.timestamp():.0f}"),
    "Unix by name": ("epoch_ms", lambda t: f"{1000 * t.timestamp():.0f}"),
    "Unix as a date": ("Date", lambda t: f"{t.timestamp():.0f}"),
    "spreadsheet days": ("Time", lambda t: f"{(t - SERIAL) / pd.Timedelta(days=1):.8f}"),
    "spreadsheet date": ("Date", lambda t: f"{(t - SERIAL) / pd.Timedelta(days=1):.8f}"),
    "spreadsheet date and time": ("Date,Time", lambda t: f"{(t - SERIAL).days},{(t.hour + t.minute / 60) / 24:.8f}"),
    "digits": ("TIMESTAMP_START", lambda t: f"{t:%Y%m%d%H%M}"),
    "spaces": ("Date/Time", lambda t: f"{t:%d %m %Y %H:%M}"),
    "year first": ("when", lambda t: f"{t:%y.%m.%d %H:%M:%S}"),
    "month first with points": ("when", lambda t: f"{t:%m.%d.%y %I:%M %p}"),
    "beside month and day": ("when,Month,Day,Hour", lambda t: f"{t},2.5,1.5,7"),
    "Unix beside month and day": ("Month,Day,time", lambda t: f"{t.month},{t.day},{t.timestamp():.0f}"),
    "beside a counter": ("when,Operating hours", lambda t: f"{t},{9000 + t.day}"),
    "day, hour and minute": ("day,hour,minute", lambda t: f"{t.day},{t.hour},{t.minute}"),
    "date and 1305": ("date,time", lambda t: f"{t:%Y-%m-%d},{t:%H%M}"),
    "a unit after a slash": ("Time/s", lambda t: f"{(t - TIMES[0]).seconds}"),
    "beside the sun's hours": ("minutes,Sunshine duration [h]", lambda t: f"{(t - TIMES[0]).seconds / 60},0.1"),
    "a unit in the name": ("time_s", lambda t: f"{(t - TIMES[0]).seconds}"),
}


@pytest.mark.parametrize("form", STAMPS)
def test_every_form_of_stamp_gives_the_same_steps(write, form):
    header, written = STAMPS[form]
    rows = "".join(f"{written(t)},{i}\n" for i, t in enumerate(TIMES))
    profile = read_profile(write("log.csv", f"{header},T_amb\n{rows}"))
    assert (profile.hours, profile.T_amb.tolist()) == (pytest.approx([0.25] * 40, rel=1e-4), list(range(40)))
    assert len(profile.warnings) == (form == "spreadsheet days")


def test_a_time_with_no_unit_says_that_it_is_taken_as_hours(write):
    path = write("cycle.csv", "time,speed\n0,0\n1,0.2\n2,0.5\n")
    assert "#time=time [s]'" in read_profile(path).warnings[0]
    assert read_profile(f"{path}#time=time [s]").hours == pytest.approx([1 / 3600] * 3)


@given(st.lists(st.integers(1, 5000), min_size=2, max_size=12), st.booleans())
def test_any_hours_are_read_as_durations_or_with_a_word_on_it(tmp_path, hours, first):
    rows = [("load", "Hours"), *((0.5, each) for each in hours)]
    (tmp_path / "d.csv").write_text("".join(f"{b},{a}\n" if first else f"{a},{b}\n" for a, b in rows))
    profile = read_profile(tmp_path / "d.csv")
    is_count = sorted(hours) == list(range(min(hours), min(hours) + len(hours)))
    assert profile.hours.tolist() == hours or is_count or "#duration=Hours" in " ".join(profile.warnings)
