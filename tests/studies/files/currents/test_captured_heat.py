"""The capacitor model's current, as scopes and simulators export it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import circuits
import studies
from circuits.current import Current

LINES = Current.of_lines([100, 300, 5000], [3, 1, 2])


def amperes(t):
    return np.sqrt(2) * (3 * np.sin(200 * np.pi * t) + np.cos(600 * np.pi * t) + 2 * np.sin(1e4 * np.pi * t + 1))


def loss(current, **more):
    return studies.simulate("capacitor", current=current, **more).responses["p_loss"]


def test_a_sine_follows_the_closed_forms():
    found = circuits.simulate("capacitor", current=4, f=300, esr=0.1, C=2e-3, n_parallel=2, T_amb=50).responses
    rise = 0.8 * circuits.capacitors.generic_electrolytic(1e-3, 450).R_th
    expected = 1.6, 50 + rise, 4 * 2**1.5 / (600 * np.pi * 2e-3)
    assert (found["p_loss"], found["T_hot"], found["v_ripple_pp"]) == pytest.approx(expected)


@given(st.floats(1.2, 9), st.floats(0, 1), st.floats(-5, 5), st.booleans(), st.integers(0, 99))
def test_any_capture_gives_the_heat_of_its_lines(cycles, phase, offset, is_uneven, seed):
    rng = np.random.default_rng(seed)
    steps = rng.uniform(0.1, 1.9, int(cycles * 4000)) if is_uneven else np.ones(int(cycles * 4000))
    t = phase / 100 + np.cumsum(steps) * 2.5e-6
    captured = Current.of_samples(t, amperes(t) + offset + rng.normal(0, 0.05, len(t)))
    assert loss(captured) == pytest.approx(loss(LINES), rel=0.01)


@given(st.floats(1.0, 6), st.floats(0, 1))
def test_any_capture_of_a_rectifiers_pulses_gives_their_rms(cycles, phase):
    def pulses(t):
        return np.maximum(np.cos(2 * np.pi * t) - 0.8, 0)

    t = phase + np.arange(int((1 if cycles < 2 else cycles) * 1000)) / 1000
    assert Current.of_samples(t / 100, pulses(t)).rms == pytest.approx(pulses(np.arange(1000) / 1000).std(), rel=0.01)


T = np.arange(2600) * 1e-5 - 0.013
FORMS = {
    "Tektronix": ("Model,MSO\nRecord Length,2600\nSample Interval,1e-05\n\nTIME,CH1", "{t:.6e},{i:.4f}"),
    "Tektronix TDS": ("Record Length,2.6e3,,-1.301e-2,0,\nSource,CH1,,-1.3005e-2,0,", ",,,{t:.6e},{i:.4f},"),
    "Keysight": ("x-axis,1,2\nsecond,Volt,Ampere", "{t:+.6E},400,{i:+.4E}"),
    "Rigol": ("X,CH1,Start,Increment,\nSequence,Volt,-1.3e-02,1.0e-05", "{n},{i:.4e},"),
    "PicoScope": ("Time;Channel A\n(ms);(mA)\n", "{ms};{mA}"),
    "LTspice": ("time\tV(out)\tI(L1)\tI(C1)", "{t:.9e}\t4e2\t1\t{i:.6e}"),
    "ngspice": ("", " {t:.8e}  {i:.8e} "),
    "bare": ("", "{t:.8f},{i:.4f}"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_instruments_export_is_read(write, form):
    header, row = FORMS[form]
    cells = zip(T, amperes(T) + 0.4, strict=True)
    rows = [
        row.format(n=n, t=t, i=i, ms=f"{1e3 * t:.4f}".replace(".", ","), mA=f"{1e3 * i:.1f}".replace(".", ","))
        for n, (t, i) in enumerate(cells)
    ]
    run = studies.simulate("capacitor", current=write("scope.csv", "\n".join([header, *rows])))
    assert run.responses["p_loss"] == pytest.approx(loss(LINES), rel=0.005)
    assert "probe's offset" in run.warnings[0]


def test_a_spectrum_may_be_of_rms_or_peak_values(write):
    assert loss(write("a.csv", "f [kHz],I [A]\n0.1,3\n0.3,1\n5,2")) == pytest.approx(loss(LINES))
    assert loss(write("b.csv", "Frequency (Hz),Peak current (mA)\n100,2000")) == pytest.approx(loss(2**0.5))


def test_a_drives_own_waveforms_give_its_hot_spot(ripplelife, tmp_path):
    ripplelife("simulate", "drive", "--waveforms", "w.csv")
    drive = circuits.simulate("drive", coupling=0).responses
    alone = studies.simulate("capacitor", current=tmp_path / "w.csv", C=drive["C"], V_R=350, V=drive["v_dc"]).responses
    assert (alone["i_cap_rms"], alone["T_hot"] - 40) == pytest.approx(
        (drive["i_cap_rms"], drive["T_hot"] - 40), rel=0.01
    )


def test_one_of_several_channels_is_named(write):
    path = write("s.csv", "\n".join(["t,CH1,CH2", *(f"{t:.6f},1,{amperes(t) / 10:.5f}" for t in T)]))
    with pytest.raises(ValueError, match="could be any of CH1, CH2"):
        loss(path)
    assert loss(f"{path}#ch2", current_scale=10) == pytest.approx(loss(LINES), rel=0.005)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,i\n0,1\n0.1,2", "at least 8 samples"),
        ("t,i\n" + "0.1,1\n0.2,2\n" * 9, "time must rise"),
        ("t,i\n0.1,1\n0.2,\n0.3,1\n0.4,1", "row 3 lacks a number"),
        ("f,i\n100,-1", "none of them negative"),
        ("just\nwords", "two columns of numbers"),
    ],
    ids=range(5),
)
def test_a_file_that_is_no_current_is_refused(write, text, message):
    with pytest.raises(ValueError, match=rf"i\.csv: .*{message}"):
        loss(write("i.csv", text))
