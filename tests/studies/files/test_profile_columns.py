import json
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from studies import read_profile, run_study, simulate

LOG = "Stamp,AC Power [kW],Air,n (rpm)\n2026-07-01 10:00,2.5,30,750\n2026-07-01 11:00,5,40,1500\n"
PLAIN = "hour,load,T_amb\n0,0.5,30\n1,1,40\n"
CHOICES = "#load=AC Power/5 kW,T_amb=Air,time=Stamp,speed=none"


def pasted(message):
    return re.search(r"write '([^']*)'", str(message))[1]


@pytest.mark.parametrize(
    ("header", "choice"),
    [
        ("AC Power [kW]", "AC Power/5 kW"),
        ("AC Power [kW]", "ac power [kW] / 5000W"),
        ("AC Power [kW]", "AC Power/5"),
        ("AC Power [MW]", "AC Power/5000 kW"),
        ("ac_power_kw", "ac_power_kw/0.005 MW"),
        ("P", "P [kW]/5000 W"),
        ("P, total (L1/L2) [kW]", "P, total (L1/L2)/5 kW"),
        ("P/5", "P/5/5"),
        ("Flow [m3/h]", "Flow/5 m3/h"),
        ("Shaft (hp)", "Shaft/3.7285 kW"),
        ("I [A]", "I/5000 mA"),
        ("x#1,y=2", "x#1,y=2/5"),
    ],
)
def test_a_named_column_is_a_share_of_its_rated_value(write, header, choice):
    path = write("log#2.csv", f'hour,"{header}",Air\n0,2.5,86\n1,5,104\n')
    profile = read_profile(f"{path}#load={choice}, t_amb = Air [°F]")
    assert [*profile.load, *profile.T_amb] == pytest.approx([0.5, 1, 30, 40], rel=1e-5)
    assert (profile.name, profile.warnings) == ("log#2.csv", ())


def test_a_file_whose_name_looks_like_a_choice_is_that_file(write):
    write("a.csv", LOG)
    assert read_profile(write("a.csv#load=x", PLAIN)).load.tolist() == [0.5, 1]


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ("load=AC Powr/5 kW", "did you mean 'AC Power'"),
        ("load=AC Power/5 A", "in kW, and A does not convert"),
        ("load=AC Power/0", "other than 0"),
        ("load=AC Power/7,5 kW", "decimal point"),
        ("load=AC Power/5 W", "row 2, column AC Power: 500 is outside"),
        ("load=AC Power", "needs a rated value"),
        ("load=Air/5 kW", "states no unit"),
        ("laod=AC Power/5", "did you mean 'load'"),
        ("load=AC Power/5 kW,Tamb=Air", "did you mean 'T_amb'"),
        ("AC Power", "as in #load=AC Power"),
        ("T_amb=Air/40", "no rated value"),
        ("T_amb=Air,T_amb=Air", "twice"),
        ("time=Stamp,duration=Air", "only one"),
    ],
)
def test_a_bad_choice_is_refused_with_its_cause(write, choices, message):
    with pytest.raises(ValueError, match=f"log.csv: .*{message}"):
        read_profile(f"{write('log.csv', LOG)}#{choices}")


@pytest.mark.parametrize(
    "name", ["INV AC Power [kW]", "Pac", "ActivePower", "Motor current (A)", "Torque (Nm)", "Output [W]", "power_kw"]
)
@pytest.mark.parametrize("beside", ["T_amb", "Wind"])
def test_an_unused_load_is_named_with_the_text_that_uses_it(write, name, beside):
    path = write("log.csv", f"hour,{beside},{name}\n0,30,20\n1,31,40\n")
    try:
        message = read_profile(path).warnings[0]
    except ValueError as error:
        message = error
    profile = read_profile(pasted(message))
    assert (profile.load.tolist(), profile.warnings) == ([0.5, 1], ())


def test_a_power_beside_the_load_is_named_until_the_user_chooses(write):
    path = write("log.csv", "hour,load,DC power [W],GHI [W/m2],Power factor\n0,1,20,5,1\n1,1,40,6,1\n")
    assert read_profile(path).warnings[0].startswith("log.csv: DC power is not used, and load is the load")
    assert read_profile(f"{path}#load=load").warnings == ()


def test_another_temperature_is_offered_where_none_is_the_ambient(write):
    profile = read_profile(write("log.csv", "hour,load,Cabinet temp (°F)\n0,1,86\n1,1,104\n"))
    assert read_profile(pasted(profile.warnings[0])).T_amb == pytest.approx([30, 40])


def test_a_hot_temperature_with_no_unit_may_be_in_fahrenheit(write):
    profile = read_profile(write("log.csv", "hour,temperature\n0,86\n1,104\n"))
    assert read_profile(pasted(profile.warnings[0])).T_amb == pytest.approx([30, 40])


def test_torque_and_speed_in_their_units_brake_where_they_oppose(write):
    path = write("lift.csv", "time_s,M (Nm),n (rpm)\n0,50,1500\n5,40,-750\n")
    profile = read_profile(f"{path}#torque=M/50 N·m,speed=n/157.08 rad/s")
    assert [*profile.load, *profile.speed] == pytest.approx([1, -0.8, 1, 0.5], rel=1e-5)


def test_large_negative_powers_are_readings_and_a_negative_rating_turns_them(write):
    path = write("log.csv", "hour,P [W]\n0,-20000\n1,-9999\n2,-10000\n")
    assert read_profile(f"{path}#load=P/-20 kW").load.tolist() == [1, 0.75, 0.5]


def test_an_inverters_nights_are_no_load(write):
    day = ["", "", "", "", "", "-0.01", "2", "4", "0.1"]
    path = write("pv.csv", "hour,P [kW]\n" + "".join(f"{i},{x}\n" for i, x in enumerate(day * 2)))
    profile = read_profile(f"{path}#load=P/4 kW")
    assert (profile.load.tolist(), len(profile.warnings)) == (([0] * 6 + [0.5, 1, 0.025]) * 2, 2)


def test_a_rated_value_a_thousand_times_too_large_is_named(write):
    assert "never passes 0.1 %" in read_profile(f"{write('log.csv', LOG)}#load=AC Power/5 MW").warnings[0]


def test_a_netlists_parameter_follows_a_named_column(write):
    path = write("log.csv", "hour,T_amb,Bus [kV],Motor current [A]\n0,30,0.4,5\n1,30,0.8,10\n")
    assert "Motor current is no .param" in read_profile(path, ["Vin"]).warnings[0]
    profile = read_profile(f"{path}#vin=Bus,duty=Motor current/20 A", ["Vin", "duty"])
    assert {name: list(x) for name, x in profile.columns.items()} == {"Vin": [400, 800], "duty": [0.25, 0.5]}


def test_columns_are_named_alike_in_settings_factors_and_corners(write, ripplelife, tmp_path):
    write("log.csv", LOG)
    life = simulate("capacitor", profile=write("plain.csv", PLAIN), current=3).responses["life"]
    hot = simulate("capacitor", profile=tmp_path / "plain.csv", current=3, T_offset=10).responses["life"]
    named, half = f"log.csv{CHOICES}", f"log.csv{CHOICES}".replace("5 kW", "10 kW")
    arguments = ["--set", f"profile={named}", "--set", "current=3", "--corner", f"hot,profile={named},T_offset=10"]
    found = json.loads(ripplelife("simulate", "capacitor", *arguments, "--json").stdout)
    assert f"{life}" in str(found)
    assert f"{hot}" in str(found)
    study = f"""model = "capacitor"
        [factors]
        profile = ['{named}', '{half}']
        current = [3, 4]
        [corners]
        hot = {{ profile = '{named}', T_offset = 10 }}
    """
    runs = run_study(write("study.toml", study), out=tmp_path / "out", jobs=1).runs
    at = runs[runs["current"] == 3].set_index("profile")
    assert (at.loc[named, "life"], at.loc[half, "life@hot"]) == pytest.approx((life, hot))
    assert at.loc[half, "life"] > life


SERIAL = "LGR S/N: 7, SEN S/N: 7"
LOGGERS = {
    "HOBOware": (
        f'"Plot Title: A"\n"#","Date Time, GMT-05:00","Temp, °F ({SERIAL})","RH, % ({SERIAL})","Stopped (LGR S/N: 7)"\n'
        "1,07/14/25 11:00:00 PM,86,40,\n2,07/15/25 12:00:00 AM,95,40,\n3,07/15/25 12:10:07 AM,,,Logged\n"
        "4,07/15/25 01:00:00 AM,104,40\n5,07/15/25 01:02:00 AM,,,Logged\n"
    ),
    "HOBOware with a date and a time": (
        f'#;Date;Time, GMT+02:00;"Temp, *C ({SERIAL}, LBL: Air)"\n'
        "1;14.07.25;23:00:00;30,000\n2;15.07.25;00:00:00;35,000\n3;15.07.25;01:00:00;40,000\n"
    ),
    "HOBOware in another order": (
        f'"Temp, °F（{SERIAL}）","Stopped (LGR S/N: 7)","Date Time, GMT-05:00","#"\n'
        "86,,7/14/25 1:00,1\n95,,7/14/25 2:00,2\n104,,7/14/25 3:00,3\n,Logged,7/14/25 3:07,4\n"
    ),
    "HOBOconnect": (
        "#,Date-Time (CEST),Ch:1 - Temperature   (°C),Dew Point   (°C),End of File\n"
        "1,07/14/2025 23:00:00,30,9,\n2,07/15/2025 00:00:00,35,9,\n3,07/15/2025 01:00:00,40,9,Logged\n"
    ),
    "TOA5": (
        '"TOA5","Site","CR300","1","OS","CPU:a.CR3","1","Hourly"\n'
        '"TIMESTAMP","RECORD","PTemp_C","AirTC_Max","AirTC_Avg","Flow"\n"TS","RN","Deg C","Deg C","Deg C",""\n'
        '"","","Smp","Max","Avg","Smp"\n"2025-07-14 23:00:00",0,50,31,30,"NAN"\n'
        '"2025-07-14 24:00:00",1,50,36,"NAN","INF"\n"2025-07-15 01:00:00",2,50,41,40,1\n'
    ),
    "TOA5 joined, in °F": "".join(
        '"TOA5","Site","CR300"\n"TIMESTAMP","RECORD","Temp_Avg"\n"TS","RN","degF"\n"","","Avg"\n' + rows
        for rows in ('"2025-07-14 10:00:00",0,86\n"2025-07-14 11:00:00",1,-7999\n', '"2025-07-14 12:00:00",0,104\n')
    ),
    "an ordinal for a degree": "hour,Temperature [º C]\n0,30\n1,35\n2,40\n",
    "a row of units": "Time,Ambient,Wind\nhh:mm,Deg F,knots\n10:00,86,1\n11:00,95,1\n12:00,104,1\n",
}


@pytest.mark.parametrize("logger", LOGGERS)
def test_a_loggers_file_gives_its_airs_temperature(write, logger):
    profile = read_profile(write("log.dat", LOGGERS[logger]))
    assert [*profile.hours, *profile.T_amb] == pytest.approx([1, 1, 1, 30, 35, 40])
    assert ["interpolated" in each for each in profile.warnings] == [True] * logger.startswith("TOA5")


def test_a_loggers_second_sensor_is_named_and_can_be_chosen(write):
    second = "Temp, °F (LGR S/N: 7, SEN S/N: 8)"
    path = write("log.csv", f'"Date Time, GMT+00:00","Temp, °F ({SERIAL})","{second}"\n1/1/25 0:00,86,104\n')
    for text in (pasted(read_profile(path).warnings[0]), f"{path}#T_amb={second}"):
        assert read_profile(text).T_amb == pytest.approx([40])


HEADERS = (
    "Hours|hour|time|Time [%]|h/year|duration|Date|timestamp|Month|Day|doy|share|load|Load %|torque|speed|T_amb|T|#"
    "|Temp, °F|P [kW]|n (rpm)|Date Time, GMT+01:00|TOA5|TS|x|"
)
CELLS = (
    "0|1|2|0.5|24|-3|80|1e308|1e-320|45000.5|1738540800|20250101|202501011200|2025-01-01|1/2/25 1:00 PM|12:30|NAN"
    "|Logged|5 %|10 min|TS|Deg C|-9999|²|"
)
WORDS = st.sampled_from(
    [*HEADERS.split("|"), *"/,=#[]'", "load=", ",time=", "duration=", "T_amb=", "speed=", "none", "/5", " kW", " [s]"]
)


@given(st.data())
def test_any_table_and_choice_give_a_profile_or_a_clear_error(tmp_path, data):
    header = data.draw(st.lists(st.sampled_from(HEADERS.split("|")), min_size=1, max_size=4, unique=True))
    pools = [data.draw(st.lists(st.sampled_from(CELLS.split("|")), min_size=1, max_size=3)) for _ in header]
    rows = data.draw(st.lists(st.tuples(*map(st.sampled_from, pools)), min_size=1, max_size=5))
    path = tmp_path / "any.csv"
    path.write_text("".join(",".join(f'"{cell}"' for cell in row) + "\n" for row in [header, *rows]), "utf-8")
    role = data.draw(st.sampled_from(["", "", "load", "time", "duration", "T_amb", "torque"]))
    choice = f"#{role}={header[0]}{''.join(data.draw(st.lists(WORDS, max_size=2)))}" if role else ""
    try:
        profile = read_profile(f"{path}{choice}")
    except ValueError as error:
        assert re.search(r"any\.csv: .*\.$|\?$", str(error), re.DOTALL)
    else:
        assert np.isfinite(profile.hours).all()
