import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest


class Commands:
    """Starts Python in the test's folder, and finds all that descends from it by its own temporary folder."""

    def __init__(self, folder):
        self.folder, self.temporary = folder, folder / "temporary"
        self.temporary.mkdir()
        self.environment = os.environ | {"TMPDIR": str(self.temporary), "FOLDER_OF_THIS_TEST": str(folder)}

    def python(self, *arguments):
        return subprocess.Popen(
            [sys.executable, *map(str, arguments)],
            cwd=self.folder,
            env=self.environment,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    def start(self, *arguments):
        return self.python("-m", "studies", *arguments)

    def finish(self, process):
        """Its exit code, and what it said."""
        errors = process.communicate(timeout=300)[1]
        return process.returncode, errors

    def alive(self, word=""):
        """Those with this word in their command line."""
        return [
            each
            for each in psutil.process_iter(["environ", "cmdline", "status"])
            if (each.info["environ"] or {}).get("FOLDER_OF_THIS_TEST") == str(self.folder)
            and each.info["status"] != psutil.STATUS_ZOMBIE
            and word in " ".join(each.info["cmdline"] or ())
        ]

    def left_behind(self):
        return [*self.alive(), *self.temporary.glob("ripplelife-*")]

    def wait_until(self, condition, seconds=240):
        for _ in range(20 * seconds):
            if found := condition():
                return found
            time.sleep(0.05)
        pytest.fail(f"it never happened, and these are left: {self.left_behind()}")

    def wait_until_nothing_is_left(self):
        self.wait_until(lambda: not self.left_behind(), 30)


@pytest.fixture
def commands(tmp_path):
    if os.name == "nt":
        pytest.skip("it needs POSIX signals")
    yield (commands := Commands(tmp_path))
    for each in commands.alive():
        with suppress(psutil.Error):
            each.kill()


@pytest.fixture
def on_loopback():
    """The options of a dask scheduler and its workers, which find each other by scheduler.json in their folder."""
    return [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        "scheduler.json",
    ]
