"""Starting and ending a process together with all that it starts, on any system."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence

import psutil

CAN_FORK = sys.platform == "linux"  # macOS has the call, but its numerical libraries do not survive it


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def start_apart(command: Sequence[str], files: Sequence[int] = ()) -> "subprocess.Popen[bytes]":
    """With pipes, and in a process group of its own, which Ctrl-C does not reach."""
    flags = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    pipe = subprocess.PIPE
    return subprocess.Popen(
        command, stdin=pipe, stdout=pipe, pass_fds=files, start_new_session=True, creationflags=flags
    )


def end_family(head: psutil.Process) -> None:
    family = []
    with contextlib.suppress(psutil.Error):
        family = head.children(recursive=True)
    for each in family:
        with contextlib.suppress(psutil.Error):
            each.kill()
    if sys.platform != "win32" and hasattr(os, "killpg"):  # its group also holds those whose parent has ended
        with contextlib.suppress(OSError):
            os.killpg(head.pid, signal.SIGKILL)
    with contextlib.suppress(psutil.Error):
        head.kill()


def end_with(parent: int) -> None:
    """Wait for that process to end, and then end this one's family."""
    with contextlib.suppress(psutil.Error):
        watched = psutil.Process(parent)
        while watched.is_running() and watched.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    end_family(psutil.Process())
