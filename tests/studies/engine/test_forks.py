"""Workers that are forked from the first, and the process that draws beside a study."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")

SWEEP = """
model = "drive"
[factors]
f_c = { low = 50, high = 100 }
f_PWM = { low = 900, high = 4500 }
[design]
kind = "latin-hypercube"
runs = %d
"""
SEARCH = SWEEP % 30 + '[anova]\nresponses = ["life"]\n[optimize]\nmaximize = ["life"]\nminimize = ["cost"]\ntrials = 80'


def start(study, out, *options, **more):
    command = [sys.executable, "-m", "studies", "run", study, "--out", out, *options]
    environment = os.environ | {"STUDY_OF_THIS_TEST": str(study)}
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, env=environment, **more)


def finish(process):
    errors = process.communicate(timeout=300)[1]
    return process.returncode, errors


def family(study):
    every = psutil.process_iter(["environ", "cmdline", "status"])
    own = (each for each in every if (each.info["environ"] or {}).get("STUDY_OF_THIS_TEST") == str(study))
    return [each for each in own if each.info["status"] != psutil.STATUS_ZOMBIE]


def workers(study):
    """The first, and then its twins."""
    found = [each for each in family(study) if "serving" in " ".join(each.info["cmdline"])]
    return sorted(found, key=lambda each: each.ppid() in [other.pid for other in found])


def wait_until(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("it never happened")


def outputs(folder):
    files = (path for path in folder.rglob("*.*") if not path.name.startswith("store"))
    return {path.relative_to(folder): path.read_bytes() for path in files}


def test_every_file_is_the_same_on_one_core_and_with_all_the_helpers(write, tmp_path):
    study, core = write("s.toml", SEARCH), min(os.sched_getaffinity(0))
    alone = start(study, tmp_path / "a", preexec_fn=lambda: os.sched_setaffinity(0, [core]))
    assert [finish(start(study, tmp_path / "b", "--jobs", "3"))[0], finish(alone)[0]] == [0, 0]
    assert outputs(tmp_path / "a") == outputs(tmp_path / "b")
    assert {"pareto.svg", "effects_life.png", "waveforms.png"} <= {path.name for path in outputs(tmp_path / "b")}


@pytest.mark.parametrize("victim", [0, 1])
def test_a_worker_that_is_killed_loses_no_run(write, tmp_path, victim):
    study = write("s.toml", SWEEP % 6000)
    process = start(study, tmp_path / "out", "--jobs", "2")
    wait_until(lambda: len(workers(study)) == 2)
    workers(study)[victim].kill()
    assert finish(process)[0] == 0
    assert (tmp_path / "out" / "runs.csv").read_text().count(",ok,") == 6000


@pytest.mark.parametrize("stop", [signal.SIGINT, 9])
def test_no_process_outlives_a_stopped_study(write, tmp_path, stop):
    study = write("s.toml", SWEEP % 100_000)
    process = start(study, tmp_path / "out", "--jobs", "3", preexec_fn=lambda: signal.signal(2, signal.SIG_DFL))
    wait_until(lambda: len(workers(study)) == 3)
    process.send_signal(stop)
    assert finish(process)[0] == (130 if stop == signal.SIGINT else -9)
    wait_until(lambda: not family(study))


def test_a_study_that_is_refused_ends_the_worker_that_was_started_for_it(write, tmp_path):
    study = write("s.toml", (SWEEP % 10).replace("f_c", "f_cut"))
    code, errors = finish(start(study, tmp_path / "out", "--jobs", "2"))
    assert (code, "did you mean" in errors, "Traceback" in errors, family(study)) == (2, True, False, [])


def test_a_figure_that_cannot_be_written_is_named(write, tmp_path):
    study = write("s.toml", SEARCH)
    assert finish(start(study, tmp_path / "out"))[0] == 0
    (tmp_path / "out/figures/effects_life.svg").unlink()
    (tmp_path / "out/figures/effects_life.svg").mkdir()
    code, errors = finish(start(study, tmp_path / "out"))
    assert (code, "effects_life.svg cannot be written" in errors) == (1, True)
