"""Whatever happens to the cache of machine code, a kernel gives its answer."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

KERNEL = """
from numba.core import event
from circuits._model.jit import entry

@entry
def add(x, y):
    return x + y

@entry
def double(x):
    return add(x, x)

with event.install_recorder("numba:compile") as compiles:
    answer = double(21)
print(answer, "compiled" if compiles.buffer else "loaded")
"""
SMALL_KERNEL = """
import numpy as np
from circuits._engine.kernels.sums import statistics

print(*statistics(np.array([-1.0, 1.0]), np.array([0.5, 0.5])))
"""
DAMAGE = {
    "empty": lambda raw: b"",
    "truncated": lambda raw: raw[: len(raw) // 2],
    "garbage": lambda raw: bytes(range(256)),
    "one flipped bit": lambda raw: raw[: len(raw) // 4] + bytes([raw[len(raw) // 4] ^ 1]) + raw[len(raw) // 4 + 1 :],
}


@pytest.fixture
def start(tmp_path, write):
    """Starts a process that calls the kernel, after some lines of its own."""
    write("kernel.py", KERNEL)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def start(before=""):
        command = [
            sys.executable,
            "-B",
            "-c",
            f"{before}\nimport sys; sys.path.append({str(tmp_path)!r}); import kernel",
        ]
        return subprocess.Popen(
            command, cwd=Path(__file__).parents[2], env=environment, stdout=subprocess.PIPE, text=True
        )

    return start


def said(process):
    return process.communicate(timeout=120)[0].strip()


def test_a_damaged_file_is_a_miss_and_is_replaced(start, tmp_path):
    assert said(start()) == "42 compiled"
    for ending, kind in [("nbi", "empty"), ("nbi", "garbage"), ("nbc", "truncated"), ("nbc", "one flipped bit")]:
        (path,) = tmp_path.glob(f"cache/**/*.{ending}")
        path.write_bytes(DAMAGE[kind](path.read_bytes()))
        assert said(start()) == "42 compiled", kind
    assert said(start()) == "42 loaded"


@pytest.mark.skipif(os.name == "nt", reason="Windows has no limit on a file's size")
def test_a_disk_that_fills_while_saving_does_not_end_the_run(start, tmp_path):
    assert said(start("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))")) == "42 compiled"
    assert [path.suffix for path in tmp_path.glob("cache/**/*.nb?")] == [".nbi"]
    assert [said(start()), said(start())] == ["42 compiled", "42 loaded"]


def test_a_file_that_cannot_be_read_or_removed_does_not_end_the_run(start, tmp_path):
    said(start())
    (index,) = tmp_path.glob("cache/**/*.nbi")
    index.unlink()
    index.mkdir()  # unlike permissions, this stops root too
    assert said(start()) == "42 compiled"


def test_processes_share_a_new_cache(start):
    assert [said(process)[:2] for process in [start() for _ in range(3)]] == ["42"] * 3
    said(start())  # if they left the checksum behind the files, this one mends it
    assert said(start()) == "42 loaded"


def test_the_solver_finds_a_cache_when_the_home_folder_is_unwritable(write, tmp_path):
    places = {"XDG_CACHE_HOME": str(write("file", "")), "TMPDIR": str(tmp_path), "NUMBA_CACHE_DIR": ""}
    done = subprocess.run([sys.executable, "-c", SMALL_KERNEL], env=os.environ | places, capture_output=True, text=True)
    assert (done.stdout.strip(), "Compiling the solver" in done.stderr) == ("0.0 1.0 -1.0 1.0", True)
    assert list(tmp_path.glob("ripplelife-*/**/*.nbi"))
