"""What Windows and macOS need, as far as Linux can show it."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

import studies
from studies._engine import processes, store

STUDY = 'model = "model.py:f"\n[factors]\nx = [1, 2]\n'


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_model_may_print_what_the_console_cannot_show(write, ripplelife, tmp_path, encoding):
    write(
        "model.py",
        'import sys\nprint("µ Ω")\ndef f(x):\n    print(x, "Ω"); print("Ω", file=sys.stderr)\n    return {"y": x}',
    )
    ripplelife("run", write("s.toml", STUDY), env=os.environ | {"PYTHONIOENCODING": encoding})
    assert studies.read_store(tmp_path / "s-results")["status"].tolist() == ["ok", "ok"]


def test_a_family_ends_where_there_are_no_process_groups(monkeypatch):
    def work(connection, folder):
        connection.send(subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"]).pid)
        connection.recv()

    monkeypatch.setattr(os, "killpg", lambda *_: None, raising=False)
    child = processes.Child(work)
    sleeper = psutil.Process(child.connection.recv())
    assert child.end() != 0
    with suppress(psutil.NoSuchProcess):
        for _ in range(600):
            if sleeper.status() == psutil.STATUS_ZOMBIE:
                return
            time.sleep(0.05)
        sleeper.kill()
        pytest.fail("it lives on")


def test_a_store_in_a_read_only_folder_is_read_and_not_touched(write, tmp_path):
    write("model.py", 'def f(x):\n    return {"y": x}')
    studies.run_study(write("s.toml", STUDY), out=tmp_path / "out")
    writer = store.Store(tmp_path / "out")
    writer._db.executescript("UPDATE runs SET reason = 'only in the log'")
    killed = shutil.copytree(tmp_path / "out", tmp_path / "killed", ignore=shutil.ignore_patterns("plots"))
    writer.close()
    before = {path: path.read_bytes() for path in killed.glob("store*")}
    for path in [*before, killed]:
        path.chmod(0o555)
    assert studies.read_store(killed)["reason"].tolist() == ["only in the log"] * 2
    assert {path: path.read_bytes() for path in killed.glob("store*")} == before
    killed.chmod(0o755)


def test_the_launcher_is_plain_python():
    launcher = os.path.join(os.path.dirname(studies.__file__), "..", "ripplelife.py")
    probe = f"import runpy; print(runpy.run_path({launcher!r})['program']('pip'))"
    printed = subprocess.check_output([sys.executable, "-I", "-S", "-c", probe], text=True)
    assert os.path.join(".venv", "Scripts" if os.name == "nt" else "bin", "pip") in printed
