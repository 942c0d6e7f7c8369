import csv

import pytest

from studies import read_catalogue, read_profile, simulate


@pytest.mark.parametrize(("name", "skip", "column"), [("greensboro_tmy3.csv", 2, 31), ("piedmont_pvgis.epw", 8, 6)])
def test_a_typical_year_is_8760_even_hours_in_the_files_order(reference, name, skip, column):
    path = reference / "weather" / name
    profile = read_profile(path)
    assert profile.T_amb.tolist() == [
        float(row[column]) for row in list(csv.reader(path.read_text().splitlines()))[skip:]
    ]
    assert (profile.hours.tolist(), profile.warnings) == ([1] * 8760, ())
    assert simulate("drive", profile=path).responses["life"] > simulate("drive", profile="hot-desert").responses["life"]


@pytest.mark.parametrize(
    "text",
    [
        "hour,T_amb,load\n0,10,0.5\n12,20,1\n24,30,0\n",
        "time [min];Ambient [°F];Load [%]\n0;50;50\n720;68;100\n1440;86;0\n",
        (
            "timestamp,temperature [K],load\n2026-01-01T12:00Z,283.15,50 %\n2026-01-02T01:00+01:00,293.15,100 "
            "%\n2026-01-02 12:00,303.15,0 %\n"
        ),
        "Date,Time,T,load\n01/02/2026,12:00,10,0.5\n01/02/2026,24:00,20,1\n02/02/2026,12:00 PM,30,0\n",
        "time,T_amb,load\n31 Dec 2025 12:00,10,0.5\n1 Jan 2026,20,1\n01-Jan-26 12:00,30,0\n",
        "duration [h],T_amb,load\n12,10,0.5\n12,20,1\n12,30,0\n",
    ],
)
def test_plain_profiles_in_any_units(write, text):
    profile = read_profile(write("p.csv", text))
    assert [*profile.hours, *profile.T_amb, *profile.load] == pytest.approx([12, 12, 12, 10, 20, 30, 0.5, 1, 0])


def test_gaps_and_uneven_steps_are_handled_and_named(write):
    hours = [*range(20), *range(22, 40), *range(500, 520)]
    profile = read_profile(write("p.csv", "hour,T_amb\n" + "".join(f"{h},{'' if h == 5 else h % 50}\n" for h in hours)))
    assert (profile.hours.sum(), profile.hours[19], profile.T_amb[5]) == (60, 3, 5)
    for words in ("1 gap is left out", "1 step is uneven", "interpolated, the first in row 7"):
        assert words in " ".join(profile.warnings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hour,load\n0,80\n1,20\n", r"row 2, column load: 80 .*load \[%\]"),
        ("hour,x\n0,1\n", "T_amb or load"),
        ("time,T_amb\nnoon,1\n", "row 2: 'noon'"),
    ],
)
def test_a_bad_profile_names_its_cell(write, text, message):
    with pytest.raises(ValueError, match=message):
        read_profile(write("p.csv", text))


HEAD = "Part No.,C [UF],Voltage,R_th,life [kh],T_rated,I_rated,price,"
WIDE = HEAD + "ESR 125Hz 20C [mOhm],ESR (8 kHz; 20 °C) [mΩ]\n007,2200,450 V,4,5,105,30,$12.50,50,20\n"
LONG = HEAD + "f,T,ESR [Ohm]\n007,2200,450,4,5,105,30,12.5,125,20,0.05\n007,,,,,,,,8000,20,0.02\n"


@pytest.mark.parametrize("text", [WIDE, WIDE.replace("8 kHz", "8 K Hz"), LONG])
def test_a_catalogue_part_is_used_as_its_row_describes(write, text):
    path = write("caps.csv", text)
    can = read_catalogue(path, "capacitors")["007"]
    assert (can.C, can.V_R, can.life, can.price, can.esr_at(125, 20), can.esr_at(8e3, 20)) == pytest.approx(
        (2.2e-3, 450, 5e3, 12.5, 0.05, 0.02)
    )
    run = simulate("drive", catalogues={"capacitors": path}, capacitor="007", n_parallel=2, coupling=0)
    found = run.responses
    assert (found["C"], run.bill[0]) == (pytest.approx(4.4e-3), ("capacitor", "007", 2, 12.5))
    assert found["life"] == pytest.approx(5e3 * 2 ** ((105 - found["T_hot"]) / 10) * (450 / found["v_dc"]) ** 3)


def test_ratings_of_catalogue_parts_are_checked():
    assert "ripple current" in simulate("drive", capacitor="GEN-E350-1000", f_c=100).reason
    assert "rating of 200 V" in simulate("drive", capacitor="GEN-E200-4700").reason
    assert "choke's current" in simulate("drive", choke="GEN-L1-20", loading=1.2).reason
    assert simulate("drive", choke="GEN-L1-20", choke_parallel=2).responses["L"] == 0.5e-3
    with pytest.raises(ValueError, match="did you mean 'GEN-H40'"):
        simulate("drive", heatsink="GEN-H4")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WIDE.replace(" [UF]", ""), "row 2, column C: 2200 F"),
        (WIDE.replace("$12.50", ""), "row 2 has no price"),
        (WIDE.replace("8 kHz", "8k"), "frequency and temperature are unclear"),
        (WIDE + WIDE.splitlines()[1], "rows 2 and 3"),
    ],
)
def test_a_bad_catalogue_names_its_cell(write, text, message):
    with pytest.raises(ValueError, match=message):
        read_catalogue(write("caps.csv", text), "capacitors")


@pytest.mark.parametrize(
    "text",
    [
        "duration [s],load,speed\n10,1,0.5\n20,0,0\n",
        "DURATION [SEC];Load [%];Motor speed [%]\n10;100;-50\n20;0;0\n",
        "time [s],speed\n0,50 %\n10,0 %\n",
    ],
)
def test_a_profile_may_give_a_speed_in_either_direction(write, text):
    profile = read_profile(write("lift.csv", text))
    assert (profile.speed.tolist(), profile.hours[0], profile.warnings) == ([0.5, 0], pytest.approx(10 / 3600), ())


@pytest.mark.parametrize("column", ["speed [m/s]\n0,20,7", "speed\n0,20,1450", "speed\n0,20,fast"])
def test_a_speed_that_is_no_share_is_left_out_by_name(write, column):
    profile = read_profile(write("weather.csv", f"hour,T_amb,{column}\n"))
    assert (profile.speed, "the speed is not used" in profile.warnings[0]) == (None, True)


def test_a_converter_with_no_speed_says_that_it_ignores_one(write):
    run = simulate("boost-pfc", profile=write("p.csv", "hour,T_amb,speed\n0,20,1\n1,30,0.5\n"))
    assert "speed is not used" in " ".join(run.warnings)


def test_a_catalogues_size_cooling_and_end_of_life_reach_the_drive(write):
    sinks = write(
        "sinks.csv",
        "part,R_th,price,length [mm],width [mm],height [mm],cooling,time constant [min]\n"
        "A,0.3,20,200,100,50,natural convection,10\nB,0.3,20,200,100,100,forced air,\nC,0.3,20,see drawing,,,,\n",
    )
    a, b, c = read_catalogue(sinks, "heatsinks").values()
    assert (a.tau, a.forced, b.forced, c.volume, c.forced) == (600, False, True, None, None)
    passive, blown = (simulate("drive", heatsink=sink).responses for sink in (a, b))
    assert ("life_fan" in passive, blown["volume"] - passive["volume"]) == (False, pytest.approx(1e-3))
    cans = write(
        "cans.csv",
        "part,C [uF],V_R,ESR [mOhm],life,T_rated,price,diameter [mm],height [mm],failed share [%],ESR end,C end [%]\n"
        "X,2200,450,40,20000,85,50,50,100,3,2,80\n",
    )
    can = read_catalogue(cans, "capacitors")["X"]
    assert (can.volume, can.failed_share, *can.aged(1)) == pytest.approx((250e-6, 0.03, 2, 0.8))
