"""Scopes' and simulators' tables: units, layouts, bad samples and spectra. Each holds a sine of 2 A RMS at 100 Hz."""

import math
import re

import numpy as np
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from circuits.current import Current
from studies._files.currents import read_current

T = np.arange(350) * 1e-4
SINE = 2 * math.sqrt(2) * np.sin(200 * np.pi * T + 0.4)
SWING = 2 * math.sqrt(2) / (100 * np.pi)  # C
ONE_FILE = settings(suppress_health_check=[HealthCheck.function_scoped_fixture], deadline=None)


def table(head, row):
    cells = enumerate(zip(T, SINE, strict=True))
    values = [
        {"n": n, "t": f"{t:.4f}", "ms": f"{1e3 * t:.1f}", "A": f"{i:.5f}", "mA": f"{1e3 * i:.2f}"}
        for n, (t, i) in cells
    ]
    return "\n".join([head, *(row.format(**each) for each in values)]) + "\n"


@pytest.fixture
def read(write):
    return lambda text, channel="": read_current(f"{write('scope.csv', text)}{channel}")


def assert_is_the_sine(current):
    assert (current.rms, current.charge_pp) == pytest.approx((2, SWING), rel=0.003)


@pytest.mark.parametrize(
    "head",
    [
        *["t(ms),I(mA)", "t [ms],I [mA]", "t/ms,I/mA", "t_ms,I_mA", "time_ms,current_ma", "T(MS),I(MA)", "t(ms),i(ma)"],
        *["时间（ms）,电流（mA）", "Time［ms］,CH1［ｍＡ］", "時間【ms】,電流【mA】", "Time,Channel A\n（ms）,（mA）"],
        *["Time,Current\nms,mA", "ms,mA\nTime,Current", "Time,I\nms,mA\nSmp,Smp", "in ms,C1 in mA", "ms,mA"],
        *["t (msec),Phase A current (mArms)", "t (ms),I (mA) phase A", "Time (ms),I(C1) (mA)", "t[ms],I(L1)[mA]"],
        *["t (milliseconds),I (milliamps)", "t(ms),Ic(mA)", "t(ms),I( mA )", "t(ms),I_C1_mA", "t(ms),I(C1)/mA"],
        *["# t(ms) I(mA)", "# t [ms], I [mA]", "t, ms,I, mA", 't(ms),"I (mA, AC)"', "t(ms),I(mA)\n# started"],
        *["t(ms),I(mA)\n-0.1,", "t(ms),I(mA)\n-0.2,NaN\n-0.1,∞", "t(ms),I(mA)\n-0.1,OVER", "t(ms),I(mA)\n,1"],
        *["t(ms),I(mA)\n-0.1,9.9E+37", "Time,I\nms,mA\n-0.1", "t(ms),I(mA)\nNaN,NaN", "350,2\nt(ms),I(mA)"],
        *["t(ms),I(mA)\n-0.1,#N/A", "t(ms),I(mA)\n---,---", "t(ms),I(mA)\nERR,ERR", "t(ms),ImA", "t(ms),I(m A)"],
    ],
)
def test_a_unit_counts_however_it_is_written(read, head):
    assert_is_the_sine(read(table(head, "{ms},{mA}")))


NAMES = (
    "Ic_pv I_pv I_pa I_na I_pA I_s I_sec Ic_ms I(L1) I(Vm) I(V) I(W) I(mv1) I(Ms) I_a Ia i_cap_uv I_dB1 I(Db) Id(Ma)"
)


@pytest.mark.parametrize("name", [*NAMES.split(), "Channel A", "CH1 100mV/A", "CH1 (500mA/div)", "I (10 mA range)"])
def test_a_name_is_not_taken_for_a_unit(read, name):
    current = read(table(f"time,{name}", "{t},{A}"))
    assert_is_the_sine(current)
    assert not any("volts" in each for each in current.warnings)


def test_the_other_columns_tell_an_element_from_a_unit(read):
    assert read(table("time,v(out),i(ma)", "{t},5,{A}"), "#i(ma)").warnings == ()
    assert_is_the_sine(read(table("time,v(out),i(ma)", "{t},5,{A}")))
    assert "name of an element" in read(table("time,I(ma)", "{t},{A}")).warnings[0]
    assert "taken as a unit" in read(table("time,I_ma", "{t},{mA}")).warnings[0]


YOKOGAWA = '"Model","DL"\n"BlockNumber",1,1\n"TraceName","CH1  ","CH2  "\n"BlockSize",350,350\n"VUnit","V","mA"\n'
STEPS = '"HResolution",1e-4,1e-4\n"HOffset",0,0\n"HUnit","s","s"\n"Time","09:41:07","09:41:07"\n"DisplayPointNo.",1,1'
LAYOUTS = {
    "Yokogawa": (YOKOGAWA + STEPS, ",400,{mA}", ""),
    "Yokogawa with times": (YOKOGAWA + STEPS, "{t},400,{mA}", "#CH2"),
    "Yokogawa with no margin": (YOKOGAWA + STEPS, "400,{mA}", "#ch2"),
    "Yokogawa with a bad start": (YOKOGAWA + STEPS + "\n,400,OVER", ",400,{mA},", ""),
    "Yokogawa with two rates": (YOKOGAWA + "HResolution,1,0.1\nHUnit,ms,ms", ",400,{mA}", ""),
    "Yokogawa with tabs": ((YOKOGAWA + STEPS).replace(",", "\t"), "\t400\t{mA}", ""),
    "Yokogawa's one channel": ("BlockNumber,1\nTraceName,CH2\nVUnit,A\nSampleRate,10000.0\nHOffset,0", ",{A}", "#CH2"),
    "Tektronix's units": ("Sample Interval,1e-4\nVertical Units,V,A\nLabel,,\nTIME,CH1,CH2", "{t},400,{A}", ""),
    "Tektronix side by side": ("Vertical Units,V,,Vertical Units,A\nTIME,CH1,,TIME,CH2", "{n},400,,{t},{A}", ""),
    "Siglent": (
        "Vertical Units,CH1:V,CH2:V\nHorizontal Units,us\nSource,CH1,CH2\nSecond,Volt,Volt",
        "{t},4,{A}",
        "#CH2",
    ),
    "Rigol with no times": ("CH1V,t0 =-5.0e-03, tInc = 1.0e-04,", "{A},,", ""),
    "Rigol's millivolts": ("Time(s),CH1V,CH2mV", "{t},400,{mA}", "#CH2mV"),
    "Rigol's units": ("X,CH1,CH2,Start,Increment,\nSequence,Volt,mA,0,1e-4", "{n},400,{mA},", ""),
    "Yokogawa with no unit": ("TraceName,CH1,CH2,CH3\nVUnit,V,mA,\nHResolution,1e-4,1e-4,1e-4", ",4,{mA},1", ""),
    "units far above": ("Units:,V,mA\nGain,1,1\nOffset,0,0\nTime,CH1,CH2", "{t},400,{mA}", ""),
    "labelled rows": ("Name,Time,CH1\nUnit,ms,mA", ",{ms},{mA}", ""),
    "an empty last column": ("t,V,I,Spare", "{t},400,{A}", ""),
    "GW Instek": ("Source,CH1,\nVertical Scale,500mV,\nMode,Detail,\nWaveform Data,", "{t},{A},", "#CH1"),
    "LeCroy": ("Segments,1,SegmentSize,350\n#1,08-Nov-2019 23:15:25,0\nTime,Ampl", "{t},{A}", ""),
    "a step with its unit": ("Time interval:,100.0uS\nindex,CH1 (mA)", "{n},{mA}", ""),
    "names over names": ('"Channel Data","CH 1","CH 2"\nProbe,10,1\nTime (s),Volts (V),Volts (V)', "{t},4,{A}", "#CH2"),
    "one name twice": ("t,CH1,CH1", "{t},400,{A}", "#column 3"),
    "a comma in a name": ("time,V(a,b),I(C1),V(c,d),I(L1)", "{t},400,{A},3,1", ""),
    "a comma in the wanted name": ("time,V(a,b),V(c,d)", "{t},400,{A}", "#V(c,d)"),
    "a space in a name": ("time V(a, b) I(C1)", "{t} 400 {A}", ""),
    "spaces before units": ("Time (ms)  Link (V)  Current (mA)", "{ms} 400 {mA}", ""),
    "PLECS": ('"Time / s","C1:Capacitor voltage","C1:Capacitor current"', "{t},400,{A}", ""),
    "wrdata of two vectors": ("", " {t} 400 {t} {A}", "#column 4"),
    "ngspice's print": ("Index   time   i(vc)\n" + 30 * "-", "{n}\t{t}\t{A}\t", ""),
    "R's row names": ("t_ms,I_mA", "{n},{ms},{mA}", ""),
    "units in the cells": ("t,CH1", "{ms}ms,{mA} mA", ""),
    "a bad channel beside it": ("t,CH1,I", "{t},∞,{A}", ""),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_current(read, layout):
    head, row, channel = LAYOUTS[layout]
    assert_is_the_sine(read(table(head, row), channel))


@pytest.mark.parametrize(
    ("head", "row", "warning"),
    [
        ("t,I\n-0.0001,", "{t},{A}", "1 row at its start or end lacks a number"),
        ("t,Ia,Ib,Ic", "{t},1,1,{A}", "Ic is taken as the capacitor's current"),
        ("t,I (мА)", "{t},{A}", "no known unit"),
        ("t,CH1 (div)", "{t},{A}", "values in div are taken as amperes"),
        ("t,I (x10 A)", "{t},{A}", "factor in .* is not applied"),
        ("t,Link, top,I", "{t},4,{A}", "more names than it has columns"),
        ("sweep,I", "{t},{A}", "'sweep' is taken as the time"),
    ],
)
def test_a_guess_is_told(read, head, row, warning):
    assert re.search(warning, " ".join(read(table(head, row), "#top" * ("top" in head)).warnings))


@pytest.mark.parametrize(
    ("text", "channel", "message"),
    [
        (table("t,CH1,CH1", "{t},4,{A}"), "#CH1", "could be any of column 2, column 3"),
        (table("t,A,B", "{t},4,{A}"), "", "could be any of A, B"),
        (table("t,I(C1)", "{t},{A}"), "#I(C2)", "did you mean 'I.C1.'"),
        (table("t,P (W)", "{t},{A}"), "", "in W, which is no current"),
        (table("t,I (dBA)", "{t},{A}"), "", "needs a column of frequency"),
        (table("U (V),I (A)", "{t},{A}"), "", "needs a column of time"),
        (table("Source,CH1\nVertical Scale,5\nSampling Period,1e-4", "{n},"), "", "converter's counts"),
        (table("t,I", "{t},{A}") + "0.0350,9.9e37\n0.0351,1", "", "row 352 lacks a number"),
        *((f"f,Level ({unit})\n100,3\n200,1", "", "not of a stated current") for unit in ("dB", "dBc", "dBV/Hz")),
        ("f,I\n100,\n200,1\n300,1", "", "row 2 lacks a number"),
        ("f,I\n100,3\n200,1\n300?,1", "", "row 4 lacks a number"),
        ("f,I (A/√Hz)\n100,3\n200,1", "", "no current"),
        ("Freq.\tI(C1)\n100\t(9.5dB,-90°)\n200\t(1.5dB,-90°)", "", "gains and phases"),
        ("f,Gain\n" + "\n".join(f"{1.1**n},40" for n in range(40)), "", "sweep of gains"),
    ],
    ids=range(16),
)
def test_what_is_no_known_current_is_refused(read, text, channel, message):
    with pytest.raises(ValueError, match=rf"scope\.csv: .*{message}"):
        read(text, channel)


def test_one_step_of_a_simulation_is_named(read):
    text = table("time\tI(C1)\nStep Information: C=1m", "{t}\t{mA}") + table("Step Information: C=2m", "{t}\t{A}")
    with pytest.raises(ValueError, match=r"holds 2 sweeps or steps .*scope\.csv#@2"):
        read(text)
    assert_is_the_sine(read(text, "#@2"))


@pytest.mark.parametrize(
    ("label", "at_0_dB"),
    [
        *[("I (dBA)", 1), ("I(dBmA)", 1e-3), ("Level [dBµA]", 1e-6), ("Amplitude (dBuA)", 1e-6), ("I_dBuA", 1e-6)],
        *[("I dB(μA)", 1e-6), ("I (dB re 1 mA)", 1e-3), ("FFT (dBVrms)", 1), ("CH1 (dBµV)", 1e-6), ("I (DBΜA)", 1e-6)],
        *[("CH1 (dBm)", 0.2236), ("A\n(Hz),(dBu)", 0.7746), ("I (dBApk)", 0.7071), ("Level/dBmV", 1e-3)],
    ],
)
def test_decibels_of_a_known_reference_are_converted(read, label, at_0_dB):
    low, high = 20 * np.log10(np.array([3, 4]) / at_0_dB)
    current = read(f"Frequency,{label}\n100,{low}\n200,-inf\n8000,{high}")
    assert current.rms == pytest.approx(5, rel=1e-4)
    assert "0 dB is taken as" in current.warnings[0]


def test_a_spectrums_last_line_may_have_grouped_digits(read):
    assert read("f (Hz);I (A)\n100;3,0\n20 000;4,0").rms == pytest.approx(5)


def test_an_fft_beside_its_settings_is_a_spectrum(read):
    keys = ["Record Length,4", "Source,FFT", "Vertical Units,dBV", "Horizontal Units,Hz"]
    current = read("\n".join(f"{key},,{50.0 * (n + 1)},{6.0206 if n else -99}," for n, key in enumerate(keys)))
    assert (current.rms, sorted(current.lines[0])) == (pytest.approx(math.sqrt(12), rel=1e-4), [100, 150, 200])


def test_a_windows_spreading_is_told_from_a_table_of_harmonics(read):
    spread = np.abs(np.fft.rfft(SINE * np.hanning(350)))
    assert "window" in read("f,I\n" + "\n".join(f"{n / 0.035},{a}" for n, a in enumerate(spread))).warnings[-1]
    assert read("f,I\n" + "\n".join(f"{50 * n},{1 / n}" for n in range(1, 200))).warnings == ()


@given(st.floats(-0.03, 0.03), st.sampled_from([".2e", ".3e", ".4f", ".5f"]), st.floats(1e-6, 9e-6))
@example(1.4e-45, ".2e", 6.5165e-6)
def test_any_rounding_of_the_time_keeps_every_sample(start, form, step):
    t = start + np.arange(3000) * step
    current = Current.of_samples([float(f"{each:{form}}") for each in t], np.sin(2 * np.pi * np.arange(3000) / 30))
    assert current.rms == pytest.approx(math.sqrt(0.5), rel=0.01)
    assert current.lines[0][0] == pytest.approx(1 / (30 * step), rel=0.005)


def test_a_simulators_two_points_at_an_edge_are_no_rounding():
    t = np.repeat(np.sort(np.r_[np.arange(0, 101, 10), np.arange(2, 100, 10)]), 2)[1:-1] * 1e-6
    current = Current.of_samples(t, np.tile([4, 4, -1, -1], 10))
    assert (current.rms, current.warnings) == (pytest.approx(2, rel=0.002), ())


def test_a_start_up_is_told_even_where_the_cycles_match():
    t = np.arange(2050) * 1e-4
    current = Current.of_samples(t, (1 - 0.6 * np.exp(-t / 0.06)) * np.sin(200 * np.pi * t))
    assert "start-up" in current.warnings[-1]


def test_both_samples_of_a_peak_detectors_pair_count():
    current = Current.of_samples(np.repeat(T, 2), np.repeat(SINE, 2) + np.tile([-1, 1], 350))
    assert current.rms == pytest.approx(math.sqrt(5), rel=0.003)
    assert "peak detection" in current.warnings[0]


@ONE_FILE
@given(
    st.sampled_from(list(LAYOUTS)),
    st.integers(0, 300),
    st.integers(0, 9000),
    st.text(',;\n"()#=0.9e-dBmAHz ', max_size=9),
)
def test_any_damage_gives_a_current_or_a_clear_error(read, layout, at, length, text):
    head, row, channel = LAYOUTS[layout]
    whole = table(head, row)
    try:
        assert math.isfinite(read(whole[:at] + text + whole[at + 3 : length], channel).rms)
    except ValueError as error:
        assert "scope.csv: " in str(error)
        assert str(error).endswith((".", "?"))
