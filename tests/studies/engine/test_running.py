"""Users' functions, several processes, a cluster, and the store."""

import os
import pickle
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

import studies
from studies._engine import evaluate

pytestmark = pytest.mark.usefixtures("no_report")
MODEL = """
import os, pathlib, time
from helper import OFFSET

def f(x, n, log, pause=0):
    print("chatter")
    with open(log, "a") as file:
        file.write(f"{x} {n}\\n")
    time.sleep(pause)
    return {"cost": x * n + OFFSET, "life": (1 + x) ** 0.5 * n + float(pathlib.Path("data.txt").read_text())}
"""
STUDY = """
model = "model.py:f"
files = ["data.txt"]
[fixed]
log = "{log}"
pause = {pause}
[factors]
x = {{ low = 0, high = 1 }}
n = {{ low = 1, high = 9, integer = true }}
[anova]
responses = ["life"]
[optimize]
minimize = ["cost"]
maximize = ["life"]
trials = {trials}
"""


@pytest.fixture
def study(write, tmp_path):
    write("model.py", MODEL), write("helper.py", "OFFSET = 1"), write("data.txt", "2"), write("calls", "")
    return lambda trials=60, pause=0: write("s.toml", STUDY.format(log=tmp_path / "calls", trials=trials, pause=pause))


def tables(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.csv")}


def calls(folder):
    return len((folder / "calls").read_text().splitlines())


def start(folder, *arguments, **options):
    return subprocess.Popen(
        [sys.executable, "-m", *map(str, arguments)],
        cwd=folder,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        **options,
    )


def wait_until(condition):
    for _ in range(2400):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("it never happened")


def test_the_tables_do_not_depend_on_jobs():
    data = {
        "model": "drive",
        "factors": {"f_PWM": {"low": 900, "high": 4500}, "Q": {"low": 2, "high": 6}},
        "optimize": {"maximize": ["life"], "minimize": ["cost"], "trials": 150},
    }
    assert studies.run_study(data).search.trials.equals(studies.run_study(data, jobs=3).search.trials)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_function_that_misbehaves_costs_that_run_only(write, jobs):
    acts = (
        "[lambda: 1, lambda: 1 / 0, lambda: math.nan, lambda: time.sleep(99), lambda: os._exit(3), lambda: "
        "os.kill(os.getpid(), 9), sys.exit, input, lambda: 2]"
    )
    write("m.py", f"import math, os, sys, time\ndef f(k):\n    return {{'y': {acts}[k]()}}")
    runs = studies.run_study(
        write("s.toml", f'model = "m.py:f"\ntimeout = 3\n[factors]\nk = {list(range(9))}'), jobs=jobs
    ).runs
    assert runs["status"].tolist() == ["ok", *["failed"] * 7, "ok"]
    for reason, words in zip(
        runs["reason"][1:],
        ["ZeroDivisionError", "nan", "time limit", "exit code 3", "signal 9", "SystemExit"],
        strict=False,
    ):
        assert words in reason
    assert runs["y"].dropna().tolist() == [1, 2]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("def f(k:", "SyntaxError"),
        ("import nothing_here", "line 1"),
        ("def ff(k): ...", "did you mean 'ff'"),
        ("def f(K): ...", "did you mean 'K'"),
        ("def f(k, z): ...", "'z'"),
    ],
)
def test_a_model_that_cannot_load_is_bad_input(write, code, message):
    write("m.py", code)
    with pytest.raises(ValueError, match=message):
        studies.run_study(write("s.toml", 'model = "m.py:f"\n[factors]\nk = [1, 2]'))


def test_replicates_of_a_noisy_function_are_separate_runs(write):
    write("m.py", "import random\ndef f(k): return {'y': k + random.random()}")
    result = studies.run_study(
        write("s.toml", 'model = "m.py:f"\n[factors]\nk = [1, 2]\n[design]\nreplicates = 3\n[anova]')
    )
    assert (result.runs["y"].nunique(), result.anova["y"].simulated) == (6, False)


@pytest.mark.skipif(os.name == "nt", reason="it sends POSIX signals")
@pytest.mark.parametrize("stop", [signal.SIGINT, 9])
def test_a_stopped_run_resumes_to_the_tables_of_an_unbroken_one(study, ripplelife, tmp_path, stop):
    path = study(pause=0.05)
    process = start(
        tmp_path,
        "studies",
        "run",
        path,
        "--out",
        "out",
        "--jobs",
        2,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_until(lambda: calls(tmp_path) > 20)
    os.killpg(process.pid, stop)
    assert process.wait(120) == (130 if stop == signal.SIGINT else -9)
    assert "chatter" not in ripplelife("run", path, "--out", "out").stdout
    assert calls(tmp_path) <= 64 + 4  # those under way are lost
    studies.run_study(path, tmp_path / "unbroken")
    assert tables(tmp_path / "out") == tables(tmp_path / "unbroken")


def test_a_full_disk_loses_nothing(study, ripplelife, tmp_path):
    path, resource = study(), pytest.importorskip("resource")
    done = ripplelife(
        "run",
        path,
        "--out",
        "out",
        code=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000)),
    )
    assert "run again" in done.stderr
    assert 0 < len(studies.read_store(tmp_path / "out")) < 64
    studies.run_study(path, tmp_path / "out")
    assert calls(tmp_path) <= 64 + 2
    studies.run_study(path, tmp_path / "unbroken")
    assert tables(tmp_path / "out") == tables(tmp_path / "unbroken")


def test_a_second_run_on_the_folder_is_refused(study, ripplelife, tmp_path):
    first = start(tmp_path, "studies", "run", study(pause=60), "--out", "out")
    try:
        wait_until(lambda: calls(tmp_path))
        assert "in use by another run" in ripplelife("run", "s.toml", "--out", "out", code=2).stderr
    finally:
        first.kill()
        first.wait()


def test_more_trials_continue_the_search(study, tmp_path):
    short = studies.run_study(study(50), tmp_path / "out").search.trials
    long = studies.run_study(study(90), tmp_path / "out").search.trials
    assert (calls(tmp_path), long[:54].equals(short), list(tmp_path.glob("out/earlier*"))) == (94, True, [])


@pytest.mark.parametrize(
    ("name", "text"), [("model.py", MODEL.replace("x * n", "x + n")), ("helper.py", "OFFSET = 7"), ("data.txt", "5")]
)
def test_a_changed_model_reuses_nothing_and_overwrites_nothing(study, write, tmp_path, name, text):
    out = studies.run_study(study(0), tmp_path / "out").folder
    before = tables(out)
    write(name, text)
    studies.run_study(study(0), out)
    assert tables(out / "earlier-1") == before != tables(out)
    assert studies.read_store(out)["model_digest"].value_counts().tolist() == [4, 4]


def test_a_changed_catalogue_is_a_changed_model(write, tmp_path):
    path = write("s.toml", 'model = "drive"\n[catalogues]\nheatsinks = "h.csv"\n[factors]\nheatsink = "all"')
    costs = []
    for price in (10, 30):
        write("h.csv", f"part,R_th,price\nA,0.3,{price}\nB,0.2,50\n")
        costs.append(studies.run_study(path, tmp_path / "out").runs["cost"][0])
    assert costs[1] - costs[0] == pytest.approx(20)


def test_a_store_of_format_1_opens_whole_and_a_newer_one_is_refused(tmp_path):
    with closing(sqlite3.connect(tmp_path / "store.sqlite")) as db:
        db.executescript(Path(__file__).with_name("store_format_1.sql").read_text())
    assert studies.read_store(tmp_path).astype(object).fillna("").to_numpy().tolist() == [
        ["abc", 1, "ok", 2.5, ""],
        ["abc", 2, "failed", "", "it broke"],
    ]
    with closing(sqlite3.connect(tmp_path / "store.sqlite")) as db:
        db.execute("PRAGMA user_version = 99")
    with pytest.raises(ValueError, match="format 99"):
        studies.read_store(tmp_path)


def test_a_damaged_store_is_left_alone(study, write, tmp_path):
    store = write("store.sqlite", "not a database" * 99)
    with pytest.raises(ValueError, match="damaged"):
        studies.run_study(study(), tmp_path)
    assert store.read_text() == "not a database" * 99


def test_a_cluster_that_loses_a_worker_gives_the_local_tables(study, on_loopback, tmp_path):
    distributed = pytest.importorskip("distributed")
    path, elsewhere = study(pause=0.05), tmp_path / "elsewhere"
    elsewhere.mkdir()
    processes = [start(elsewhere, "dask", "scheduler", "--port", 0, *on_loopback)]
    try:
        processes += [start(elsewhere, "dask", "worker", "--nthreads", 1, "--no-nanny", *on_loopback) for _ in range(2)]
        wait_until((elsewhere / "scheduler.json").exists)
        with distributed.Client(scheduler_file=str(elsewhere / "scheduler.json")) as client:
            client.wait_for_workers(2, timeout=120)
            processes.append(
                start(tmp_path, "studies", "run", path, "--out", "out", "--cluster", client.scheduler.address)
            )
        wait_until(lambda: calls(tmp_path) > 2)
        for name in ("helper.py", "data.txt"):  # the workers must be using their own copies
            (tmp_path / name).rename(elsewhere / f"moved-{name}")
        wait_until(lambda: calls(tmp_path) > 30)
        processes[1].kill()
        assert processes[-1].wait(200) == 0
    finally:
        for process in processes:
            process.kill()
            process.wait()
    for name in ("helper.py", "data.txt"):
        (elsewhere / f"moved-{name}").rename(tmp_path / name)
    studies.run_study(path, tmp_path / "local")
    assert tables(tmp_path / "out") == tables(tmp_path / "local")


def test_the_run_for_a_report_travels_without_a_second_solution(monkeypatch):
    subject = studies.load_study(Path(studies.__file__).with_name("_samples") / "netlist.toml")._spec.subject
    run = evaluate.whole_run(subject, {"heatsink": 1.0})
    monkeypatch.setattr("circuits.netlist._waveforms._waveforms", lambda *_: pytest.fail("it was solved again"))
    copy = pickle.loads(pickle.dumps(run))
    assert (copy.responses, list(copy.charts())) == (run.responses, list(run.charts()))
    assert "waveforms" in copy.charts()
