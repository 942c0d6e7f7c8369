"""A child process that runs points. One that hangs or dies costs only the point that it was on.

Ctrl-C does not reach it, and what it started ends with it.
"""

import contextlib
import pickle
import subprocess
import threading
from collections.abc import Sequence
from typing import Any

import psutil

from studies._spec.subjects import Point, Subject

from .ahead import Line, Started, start
from .evaluate import Detail, Record
from .processes import end_family

LOAD_SECONDS = 120.0
_OUTSIDE_SIGNALS = (1, 2, 9, 15)  # someone else stopped the process, so the point may be sound


def _exchange(line: Line, request: Any) -> Any:
    """Raises EOFError if the other side is gone."""
    try:
        pickle.dump(request, line.requests)
        line.requests.flush()
        return pickle.load(line.replies)
    except (OSError, pickle.UnpicklingError):
        raise EOFError from None


class Worker:
    """The parent's side. Of several, only the one that `speaks` logs notices.

    It may begin on a process that is `started` already, or as another worker's `twin`. If that dies it starts its own.
    """

    def __init__(
        self,
        subject: Subject,
        timeout: float | None,
        speaks: bool = True,
        started: Started | None = None,
        twin: Line | None = None,
    ) -> None:
        self._subject, self._timeout, self._speaks, self._twin = subject, timeout, speaks, twin
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = False
        if started:
            self._load(started)

    def _exchange(self, request: Any, timeout: float | None) -> Any:
        """Raises TimeoutError, or ChildProcessError with the exit code."""
        process, late = self._process, threading.Event()
        assert process and process.stdin and process.stdout

        def stop() -> None:
            late.set()
            end_family(self._head)

        timer = threading.Timer(timeout or 0, stop)
        if timeout:
            timer.start()
        try:
            try:
                reply = _exchange(Line(process.stdin, process.stdout), request)
            finally:  # Ctrl-C too must not leave the timer to hold up the exit
                timer.cancel()
            if not late.is_set():
                return reply
        except EOFError:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(2)
        code = self._end()
        raise TimeoutError if late.is_set() else ChildProcessError(code)

    def _load(self, started: Started) -> None:
        self._head, self._process = psutil.Process(started.process.pid), started.process
        problem = ""  # until it answers None
        try:
            problem = self._exchange((self._subject, self._speaks), max(self._timeout or 0, LOAD_SECONDS))
        except (TimeoutError, ChildProcessError):
            problem = f"{self._subject.name} hung or ended its process while loading: move its work into the function."
        finally:
            if problem is not None:
                self._end()
                for twin in started.twins:
                    twin.close()
        if problem:
            raise ValueError(problem)

    def _end(self) -> int | None:
        process, self._process = self._process, None
        if process is None:
            return None
        end_family(self._head)
        with contextlib.suppress(OSError), process:
            pass  # closes the pipes, and waits
        return process.wait()

    def _leave_twin(self) -> None:
        if self._twin:
            self._twin.close()
        self._twin = None

    def run(self, points: Sequence[Point], detail: Detail) -> list[Record]:
        if self._twin:
            with contextlib.suppress(EOFError):
                return list(_exchange(self._twin, (points, detail)))
            self._leave_twin()
        if self._closed:
            return []
        if self._process is None:
            self._load(start())
        try:
            return list(self._exchange((points, detail), self._timeout))
        except TimeoutError:
            return [Record("failed", f"the run passed the time limit of {self._timeout:g} s")] * len(points)
        except ChildProcessError as error:
            if len(points) > 1:
                return [record for point in points for record in self.run([point], detail)]
            code = error.args[0] or 0
            how = f"signal {-code}" if code < 0 else f"exit code {code}"
            return [Record("failed", f"the run ended its process ({how})", lasting=-code not in _OUTSIDE_SIGNALS)]

    def interrupt(self) -> None:
        """Stop from another thread. A twin stops with the worker that forked it."""
        self._closed = True
        if self._process:
            end_family(self._head)

    def close(self) -> None:
        self.interrupt()
        self._end()
        self._leave_twin()
