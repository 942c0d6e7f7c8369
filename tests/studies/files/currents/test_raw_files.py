"""SPICE's raw files: made here in each writer's layout, and by ngspice itself."""

import math
import shutil
import subprocess
import tracemalloc

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import studies
from studies._files.currents import read_current

T = np.append(0, np.cumsum(np.random.default_rng(0).uniform(2e-5, 8e-5, 599)))
SINE = 2 * math.sqrt(2) * np.sin(200 * np.pi * T + 0.4)


def raw(flags="real forward", encoding="utf-16-le", size=4, t=T, i=SINE, points=None, more="", end="\n"):
    """`size` is that of a value in bytes, or None for ASCII."""
    head = (
        f"Title: * link\nDate: today\nPlotname: Transient Analysis\nFlags: {flags}\nNo. Variables: 4\n"
        f"No. Points: {points or len(t):12}\n{more}Variables:\n\t0\ttime\ttime\n\t1\tV(a)\tvoltage\n"
        "\t2\tI(C1)\tdevice_current\n\t3\tI(ma)\tdevice_current\n"
    )
    columns = [t, 400 + i, i, 3 * i]
    if size is None:
        rows = (f"{n}\t" + "".join(f"\t{each:.15e}\n" for each in row) for n, row in enumerate(np.transpose(columns)))
        return (head + "Values:\n" + "".join(rows)).replace("\n", end).encode(encoding)
    typed = [each.astype(f"<f{size if n else 8}") for n, each in enumerate(columns)]
    body = b"".join(each.tobytes() for each in typed) if "fastaccess" in flags else np.rec.fromarrays(typed).tobytes()
    return (head + "Binary:\n").encode(encoding) + body


FILES = {
    "LTspice": raw(),
    "LTspice compressed": raw(t=T * np.resize([1, -1, 1], 600)),
    "LTspice double": raw("real forward double", size=8),
    "LTspice fastaccess": raw("real forward fastaccess"),
    "LTspice both": raw("real forward double fastaccess", size=8),
    "LTspice IV": raw(encoding="cp1252", more="Command: Linear Technology Corporation LTspice IV\n"),
    "LTspice ASCII": raw(size=None, encoding="utf-8", end="\r\n"),
    "LTspice ASCII in UTF-16": raw(size=None),
    "a vector with no type": raw("real", "utf-8", 8).replace(b"I(C1)\tdevice_current", b"icap\tnotype"),
    "QSPICE": raw("real", "cp1252", 8, more="Abscissa: 0 3e-2\nCommand: QSPICE64\n.param C=1µ\n"),
}


@pytest.mark.parametrize("writer", FILES)
def test_each_writers_file_gives_the_capacitors_current(write, writer):
    path = write("link.raw", FILES[writer])
    current = read_current(path)
    assert (current.rms, current.charge_pp) == pytest.approx((2, 2 * math.sqrt(2) / (100 * np.pi)), rel=0.003)
    assert current.warnings == ()
    assert read_current(f"{path}#i(MA)").rms == pytest.approx(6, rel=0.003)


@pytest.mark.parametrize(
    "content",
    [raw("real forward stepped", t=np.r_[T, T], i=np.r_[SINE, 2 * SINE]), raw() + raw(i=2 * SINE)],
    ids=range(2),
)
def test_one_of_several_runs_must_be_named(write, content):
    path = write("link.raw", content)
    with pytest.raises(ValueError, match=r"holds 2 sweeps or steps .*link\.raw#I\(C1\)@2"):
        read_current(f"{path}#I(C1)")
    assert [read_current(f"{path}#I(C1)@{run}").rms for run in (1, 2)] == pytest.approx([2, 4], rel=0.003)
    with pytest.raises(ValueError, match="no run 3"):
        read_current(f"{path}#@3")


@pytest.mark.skipif(not shutil.which("ngspice"), reason="needs ngspice")
@pytest.mark.parametrize("filetype", ["binary", "ascii"])
def test_ngspices_transient_is_found_among_its_plots(write, tmp_path, filetype):
    def run(analyses):
        circuit = f"sine\nV1 a 0 sin(0 4 100) ac 1\nR1 a 0 2\n.options filetype={filetype}\n{analyses}\n.end\n"
        command = ["ngspice", "-b", "-r", "out.raw", write("in.cir", circuit)]
        subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=60, check=True)
        return studies.simulate("capacitor", current=tmp_path / "out.raw").responses["i_cap_rms"]

    assert run(".op\n.ac dec 3 1 1k\n.tran 20u 35m") == pytest.approx(math.sqrt(2), rel=0.002)
    with pytest.raises(ValueError, match=r"only 'AC Analysis'\. Save a \.tran"):
        run(".ac dec 3 1 1k")


@pytest.mark.parametrize("size", [4, None])
@pytest.mark.parametrize("points", [599, 601, 10**14])
def test_a_false_count_of_points_is_refused_in_little_memory(write, size, points):
    path = write("link.raw", raw(size=size, points=points))
    tracemalloc.start()
    with pytest.raises(ValueError, match=rf"link\.raw: its header.* {points:,} points"):
        read_current(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2e6


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], deadline=None)
@given(st.sampled_from(list(FILES)), st.floats(0, 0.999))
def test_any_file_that_is_cut_short_is_refused(write, writer, share):
    with pytest.raises(ValueError, match=r"link\.raw: .*\.$"):
        read_current(write("link.raw", FILES[writer][: int(share * len(FILES[writer]))]))


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], deadline=None)
@given(st.sampled_from(list(FILES)), st.integers(0, 900), st.binary(max_size=6))
def test_any_damage_gives_a_current_or_a_clear_error(write, writer, at, patch):
    content = FILES[writer]
    try:
        assert math.isfinite(read_current(write("link.raw", content[:at] + patch + content[at + len(patch) :])).rms)
    except ValueError as error:
        assert "link.raw: " in str(error)
        assert str(error).endswith((".", "?"))
