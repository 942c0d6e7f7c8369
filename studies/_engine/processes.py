"""Starting and ending a process together with all that it starts, on any system.

loky starts it: a fresh interpreter, as with multiprocessing's "spawn", but one that does not run the user's script
again. Its executor is not used, because that keeps a crash's exit code to itself and cannot limit a call's time.
"""

import multiprocessing
import os
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection

import psutil
from loky.backend import get_context

POLL_SECONDS = 0.1
Work = Callable[[Connection, str], None]  # it gets its end of the connection, and a folder for temporary files
_SAFE_PATH, _SET_BY_US = "PYTHONSAFEPATH", "ripplelife"
_one_at_a_time = threading.Lock()


def _kill_descendants(head: psutil.Process) -> None:
    descendants = []
    with suppress(psutil.Error):
        descendants = head.children(recursive=True)
    for each in descendants:
        with suppress(psutil.Error):
            each.kill()


def _kill_with_group(head: psutil.Process) -> None:
    if sys.platform != "win32":  # the group also holds those whose parent has ended
        with suppress(OSError):
            os.killpg(head.pid, signal.SIGKILL)
    with suppress(psutil.Error):
        head.kill()


def _remove(folder: str) -> None:
    """A process that is being killed may still hold a file there, or make one."""
    for _ in range(10):
        shutil.rmtree(folder, ignore_errors=True)
        if not os.path.exists(folder):
            return
        time.sleep(POLL_SECONDS)


def _end_this_process(folder: str) -> None:
    _kill_descendants(psutil.Process())
    _remove(folder)
    _kill_with_group(psutil.Process())


def _end_with(parent: int, folder: str) -> None:
    with suppress(psutil.Error):
        watched = psutil.Process(parent)
        while watched.is_running() and watched.status() != psutil.STATUS_ZOMBIE:
            time.sleep(POLL_SECONDS)
    _end_this_process(folder)


def _main(work: Work, connection: Connection, parent: int, folder: str) -> None:
    """The child's life. Ctrl-C is left to the parent."""
    if sys.platform == "win32":
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    else:
        os.setsid()
        os.set_inheritable(connection.fileno(), False)
    threading.Thread(target=_end_with, args=(parent, folder), daemon=True).start()
    # The work may start processes of its own, as in any Python program.
    multiprocessing.current_process().daemon = False
    multiprocessing.set_start_method(None, force=True)
    if os.environ.get(_SAFE_PATH) == _SET_BY_US:
        del os.environ[_SAFE_PATH]
    with suppress(EOFError, ConnectionError):
        work(connection, folder)
    _end_this_process(folder)


@contextmanager
def _starting() -> Iterator[None]:
    """A daemon, such as a dask worker, may have no children, lest it leave orphans. Ours end with their parent.

    The safe path keeps a `random.py` in the working folder from being imported in place of Python's own.
    """
    with _one_at_a_time:
        this = multiprocessing.current_process()
        was_daemon, this.daemon = this.daemon, False
        os.environ.setdefault(_SAFE_PATH, _SET_BY_US)
        try:
            yield
        finally:
            this.daemon = was_daemon
            if os.environ[_SAFE_PATH] == _SET_BY_US:
                del os.environ[_SAFE_PATH]


class Child:
    """A process that does this work. Neither it, nor what it starts, nor its folder outlives this process."""

    def __init__(self, work: Work) -> None:
        context = get_context("loky")
        self._folder = tempfile.mkdtemp(prefix="ripplelife-")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=_main, args=(work, theirs, os.getpid(), self._folder), daemon=True)
        try:
            with theirs, _starting():
                self.process.start()
                self._head = psutil.Process(self.process.pid)
        except BaseException:
            self.connection.close()  # which ends the child, if there is one
            _remove(self._folder)
            raise

    def end(self) -> int:
        """Returns its exit code, which is negative for a signal."""
        with suppress(psutil.Error):
            self._head.suspend()  # so that it starts nothing more
        _kill_descendants(self._head)
        _kill_with_group(self._head)
        with _one_at_a_time:  # a start collects the exit codes of other children
            self.process.join()
        self.connection.close()
        _remove(self._folder)
        return int(self.process.exitcode)
