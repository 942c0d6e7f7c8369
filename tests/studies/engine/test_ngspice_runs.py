"""Runs with engine = "ngspice" that something outside the netlist stops."""

import os
import shutil
import signal
import tempfile

import pytest

import studies

NGSPICE = shutil.which("ngspice")
pytestmark = pytest.mark.skipif(not NGSPICE or os.name == "nt", reason="it needs ngspice and a POSIX shell")
NETLIST = """A filter
.param R=1
V1 a 0 SIN(0 1 50)
R1 a b {R}
C1 b 0 1m
.tran 20u 0.2
.meas tran v rms v(b)
"""
STUDY = 'model = "c.cir"\n[fixed]\nengine = "ngspice"\n[factors]\nR = [1, 2]\n'
REAL = f'exec "{NGSPICE}" "$@"'


@pytest.fixture
def study(write):
    write("c.cir", NETLIST)
    return write("s.toml", STUDY)


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Puts a shell script on the PATH in ngspice's place."""
    program = tmp_path / "bin" / "ngspice"
    program.parent.mkdir()
    monkeypatch.setenv("PATH", f"{program.parent}{os.pathsep}{os.environ['PATH']}")

    def stand_in(script):
        program.write_text(f"#!/bin/sh\n{script}\n")
        program.chmod(0o755)

    return stand_in


def assert_is_tried_again(study, folder):
    assert studies.read_store(folder).empty
    runs = studies.run_study(study, folder).runs
    assert runs["v"].tolist() == pytest.approx([(2 + 2 * (0.31416 * R) ** 2) ** -0.5 for R in (1, 2)], rel=1e-3)


@pytest.mark.parametrize(
    ("script", "reason"),
    [
        ("kill -KILL $$", "from outside (signal 9)"),
        ("kill -TERM $$", "from outside (signal 15)"),
        ("exit 1", "gave no reason"),  # as Windows ends a process
        (f"trap '' XFSZ; ulimit -f 8; {REAL}", "disk space"),  # full in the midst of its result
        (f"trap '' XFSZ; ulimit -f 0; {REAL}", "disk space"),
    ],
    ids=["killed", "terminated", "ended", "disk fills", "disk is full"],
)
def test_a_run_whose_ngspice_is_disturbed_is_tried_again(study, stand_in, tmp_path, script, reason):
    stand_in(script)
    runs = studies.run_study(study, tmp_path / "out").runs
    assert runs["status"].tolist() == ["failed"] * 2
    assert reason in runs["reason"][0]
    stand_in(REAL)
    assert_is_tried_again(study, tmp_path / "out")


def test_a_run_whose_deck_cannot_be_written_is_tried_again(study, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
        assert "could not be run" in studies.run_study(study, tmp_path / "out").runs["reason"][0]
    assert_is_tried_again(study, tmp_path / "out")


@pytest.mark.parametrize("script", ["echo 'Error: singular matrix' >&2; exit 1", "ulimit -c 0; kill -SEGV $$"])
def test_a_run_that_ngspice_itself_fails_is_kept(study, stand_in, tmp_path, script):
    stand_in(script)
    studies.run_study(study, tmp_path / "out")
    assert studies.read_store(tmp_path / "out")["status"].tolist() == ["failed"] * 2


def test_a_run_on_a_dask_worker_without_ngspice_is_tried_again(study, commands, on_loopback, tmp_path):
    distributed = pytest.importorskip("distributed")
    commands.environment["PATH"] = str(tmp_path)
    with (
        commands.python("-m", "dask", "scheduler", "--port", 0, *on_loopback) as scheduler,
        commands.python("-m", "dask", "worker", "--nthreads", 1, *on_loopback) as worker,
    ):
        try:
            commands.wait_until((tmp_path / "scheduler.json").exists)
            with distributed.Client(scheduler_file=str(tmp_path / "scheduler.json")) as client:
                client.wait_for_workers(1, timeout=120)
                runs = studies.run_study(study, tmp_path / "out", cluster=client.scheduler.address).runs
        finally:
            for process in (worker, scheduler):
                os.killpg(process.pid, signal.SIGKILL)
    assert all("needs the program ngspice" in reason for reason in runs["reason"])
    assert_is_tried_again(study, tmp_path / "out")


@pytest.mark.parametrize("arguments", [("run", "s.toml"), ("simulate", "c.cir", "--set", "engine=ngspice")])
def test_no_ngspice_on_this_machine_is_bad_input(study, ripplelife, tmp_path, arguments):
    done = ripplelife(*arguments, code=2, env=os.environ | {"PATH": str(tmp_path)})
    assert "needs the program ngspice" in done.stderr


SIMULATE = "simulate c.cir --set engine=ngspice"


@pytest.mark.parametrize(
    ("arguments", "sound_calls", "stop"),
    [
        ("run s.toml", 0, signal.SIGINT),
        ("run s.toml", 0, signal.SIGTERM),
        ("run s.toml", 0, 9),
        ("run s.toml --jobs 2", 0, signal.SIGINT),
        ("run s.toml --jobs 2", 0, 9),
        ("run best.toml", 2, 9),  # in the report's second solution
        (SIMULATE, 0, signal.SIGINT),
        (SIMULATE, 0, signal.SIGTERM),
        (f"{SIMULATE} --waveforms w.csv", 1, 9),
    ],
)
def test_neither_ngspice_nor_its_folder_outlives_the_command(
    study, write, stand_in, commands, tmp_path, arguments, sound_calls, stop
):
    write("best.toml", f'{STUDY}[optimize]\nmaximize = ["v"]\ntrials = 2\n')
    endless, calls = write("endless.cir", NETLIST.replace("20u 0.2", "1u 1e5 99999 1u")), write("calls", "")
    stand_in(
        f'echo >> "{calls}"; [ $(wc -l < "{calls}") -le {sound_calls} ] && {REAL}\n'
        f'exec "{NGSPICE}" -b -n -r out.raw "{endless}"'
    )
    commands.environment["PATH"] = os.environ["PATH"]
    process = commands.start(*arguments.split())
    commands.wait_until(lambda: commands.alive("endless.cir"))
    assert list(commands.temporary.rglob("deck.cir"))
    assert bool(list(tmp_path.glob("*/trials.csv"))) == ("best" in arguments)
    if stop == signal.SIGINT:
        os.killpg(process.pid, stop)  # as a terminal does
    else:
        process.send_signal(stop)
    assert "Traceback" not in commands.finish(process)[1]
    commands.wait_until_nothing_is_left()
