"""Worker processes: who can start them, what they give, and how they end."""

import os
import signal

import pytest

import studies

SWEEP = """
model = "drive"
[factors]
f_c = { low = 50, high = 100 }
f_PWM = { low = 900, high = 4500 }
[design]
kind = "latin-hypercube"
runs = %d
"""
ANALYSIS = SWEEP % 30 + '[anova]\nresponses = ["life"]\n'
SEARCH = ANALYSIS + '[optimize]\nmaximize = ["life"]\nminimize = ["cost"]\ntrials = 80'
OWN = 'model = "m.py:f"\n[factors]\nk = [1, 2]\n'
STARTS_A_PROGRAM = """
import os, subprocess, sys, tempfile
def f(k):
    tempfile.mkdtemp()
    program = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600) # sleeper"])
    %s
"""
WORKER = "LokyProcess"


def outputs(folder):
    files = (path for path in folder.rglob("*.*") if not path.name.startswith("store"))
    return {path.relative_to(folder): path.read_bytes() for path in files}


def test_every_file_is_the_same_for_any_jobs(write, ripplelife, tmp_path):
    write("s.toml", SEARCH)
    ripplelife("run", "s.toml", "--out", "b", "--jobs", 3, new_process=True)
    ripplelife("run", "s.toml", "--out", "a")
    assert outputs(tmp_path / "a") == outputs(tmp_path / "b")
    assert {"pareto.svg", "effects_life.png", "waveforms.png"} <= {path.name for path in outputs(tmp_path / "b")}


@pytest.mark.parametrize(("is_at_work", "runs"), [(False, 500), (True, 6000)])
def test_a_worker_that_is_killed_loses_no_run(write, commands, tmp_path, is_at_work, runs):
    process = commands.start("run", write("s.toml", SWEEP % runs), "--out", "out", "--jobs", 2)
    victim = commands.wait_until(lambda: commands.alive(WORKER))[0]
    if is_at_work:
        commands.wait_until(lambda: (tmp_path / "out/store.sqlite-wal").stat().st_size > 500_000)
    victim.kill()
    assert commands.finish(process)[0] == 0
    assert (tmp_path / "out/runs.csv").read_text().count(",ok,") == runs


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, 9])
def test_no_worker_outlives_a_study_that_is_stopped_as_they_start(write, commands, stop):
    process = commands.start("run", write("s.toml", SWEEP % 100_000), "--jobs", 3)
    commands.wait_until(lambda: len(commands.alive(WORKER)) == 3)
    process.send_signal(stop)
    assert commands.finish(process)[0] == (130 if stop == signal.SIGINT else -stop)
    commands.wait_until_nothing_is_left()


@pytest.mark.parametrize("stop", [signal.SIGINT, 9])
def test_what_a_model_starts_ends_with_a_stopped_study(write, commands, stop):
    write("m.py", STARTS_A_PROGRAM % "program.wait()")
    process = commands.start("run", write("s.toml", OWN), "--jobs", 2)
    commands.wait_until(lambda: len(commands.alive("sleeper")) == 2)
    os.killpg(process.pid, stop)
    assert "Traceback" not in commands.finish(process)[1]
    commands.wait_until_nothing_is_left()
    assert not list(commands.temporary.iterdir())


@pytest.mark.parametrize(("ending", "reason"), [("program.wait()", "time limit"), ("os._exit(3)", "exit code 3")])
def test_what_a_model_starts_ends_with_a_run_that_hangs_or_crashes(write, commands, tmp_path, ending, reason):
    write("m.py", STARTS_A_PROGRAM % f'return {{"y": 1}} if k == 2 else {ending}')
    assert commands.finish(commands.start("run", write("s.toml", f"timeout = 3\n{OWN}")))[0] == 0
    assert reason in studies.read_store(tmp_path / "s-results")["reason"][0]
    commands.wait_until_nothing_is_left()


def test_a_model_prints_to_standard_error_while_standard_output_goes_to_a_file(write, commands):
    write("m.py", 'def f(k):\n    print("chatter")\n    return {"y": k}')
    code, errors = commands.finish(commands.start("run", write("s.toml", OWN)))
    assert (code, errors.count("chatter")) == (0, 2)


def test_a_script_needs_no_main_guard_and_runs_once(write, commands, tmp_path):
    write("m.py", 'def f(k): return {"y": k}'), write("s.toml", OWN)
    script = 'import studies\nopen("log", "a").write(str(studies.run_study("s.toml", jobs=2).runs["y"].sum()))'
    assert commands.finish(commands.python(write("script.py", script))) == (0, "")
    assert (tmp_path / "log").read_text() == "3.0"


def test_a_daemon_such_as_a_dask_worker_under_its_nanny_can_start_workers(write, commands):
    write("m.py", 'def f(k): return {"y": k}'), write("s.toml", OWN)
    script = """
import multiprocessing, studies
def total(path):
    return studies.run_study(path).runs["y"].sum()
if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(total, ["s.toml"]) == 3
"""
    code, errors = commands.finish(commands.python(write("script.py", script)))
    assert code == 0, errors


def test_a_model_may_have_workers_of_its_own(write):
    model = "import multiprocessing\ndef f(k):\n  with multiprocessing.Pool(1) as p: return {'y': p.apply(abs, [-k])}"
    write("m.py", model)
    assert studies.run_study(write("s.toml", OWN)).runs["y"].tolist() == [1, 2]


def test_a_file_in_the_working_folder_does_not_stand_in_for_a_module_of_pythons(write, commands):
    write("m.py", 'def f(k): return {"y": k}'), write("s.toml", OWN), write("random.py", "raise SystemExit('mine')")
    script = 'import studies; assert studies.run_study("s.toml").runs["y"].sum() == 3'
    assert commands.finish(commands.python("-P", "-c", script)) == (0, "")


def test_a_figure_that_cannot_be_written_is_named(write, ripplelife, tmp_path):
    write("s.toml", ANALYSIS)
    ripplelife("run", "s.toml", "--out", "out")
    (tmp_path / "out/figures/effects_life.svg").unlink()
    (tmp_path / "out/figures/effects_life.svg").mkdir()
    assert "effects_life.svg cannot be written" in ripplelife("run", "s.toml", "--out", "out", code=1).stderr
