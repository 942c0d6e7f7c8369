import gc
import json
import logging
import os
import subprocess
import sys
import warnings
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from studies._command.cli import main

ROOT = Path(__file__).parents[1]
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before numpy loads: each core has a test process of its own
gc.set_threshold(100_000)  # the libraries and the compiler make many objects and little garbage
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("seeded"), derandomize=False, max_examples=3000)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """Other people's weather and device files, which are no part of the project."""
    folder = Path(os.environ.get("RIPPLELIFE_REFERENCE", ROOT.parent / "shared" / "reference"))
    if not folder.is_dir():
        pytest.skip("RIPPLELIFE_REFERENCE names no folder of weather and device files")
    return folder


@pytest.fixture(scope="session")
def recorded():
    """Other programs' results, by group."""
    return lambda group: json.loads((ROOT / "validation" / f"{group}.json").read_text())


def call_main(arguments, folder):
    """The command's exit code. What the command sets for its whole process is put back."""
    log, thresholds = logging.getLogger("ripplelife"), gc.get_threshold()
    level = log.level
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(), pytest.raises(SystemExit) as ended:
        patch.chdir(folder)
        patch.setattr(sys, "argv", ["ripplelife", *arguments])
        patch.setattr(gc, "freeze", lambda: None)
        patch.setattr(log, "propagate", log.propagate)
        for each in (log, logging.getLogger()):
            patch.setattr(each, "handlers", list(each.handlers))
        try:
            main()
        finally:
            log.setLevel(level)
            gc.set_threshold(*thresholds)
    return ended.value.code


@pytest.fixture
def ripplelife(tmp_path, capfd):
    """Runs the command in tmp_path, and checks its exit code and that it shows no traceback.

    A new process takes seconds to start, so it gets one only with `new_process` or an option of `subprocess.run`.
    """

    def run(*arguments, code=0, new_process=False, **options):
        arguments = list(map(str, arguments))
        if new_process or options:
            command = [sys.executable, "-m", "studies", *arguments]
            done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", timeout=300, **options)
        else:
            capfd.readouterr()
            done = subprocess.CompletedProcess(arguments, call_main(arguments, tmp_path), *capfd.readouterr())
        assert done.returncode == code, done.stderr
        assert "Traceback" not in done.stderr
        assert "Warning" not in done.stderr
        return done

    return run


@pytest.fixture
def no_report(monkeypatch):
    """A study in this process writes its store and tables, but not its figures and page, which take seconds."""
    monkeypatch.setattr("studies._report.folder.write_report", lambda *_: None)


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return write
