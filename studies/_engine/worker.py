"""A child process that runs points. One that hangs or dies costs only the point that it was on."""

import math
import threading
import time
from collections.abc import Sequence
from concurrent.futures import CancelledError
from typing import cast

from studies._spec.subjects import BuiltIn, Point, Subject

from .processes import POLL_SECONDS, Child
from .record import Detail, Record
from .serving import serve

LOAD_SECONDS = 120.0
_OUTSIDE_SIGNALS = (1, 2, 9, 15)  # someone else stopped the process, so the point may be sound


class _Ended(Exception):
    """The process ended before it answered."""

    def __init__(self, code: int) -> None:
        super().__init__(f"signal {-code}" if code < 0 else f"exit code {code}")
        self.from_outside = -code in _OUTSIDE_SIGNALS


class Worker:
    """The parent's side. It starts a process whenever it has none. Of several, only one `speaks` notices."""

    def __init__(self, subject: Subject, timeout: float | None, speaks: bool = True) -> None:
        self._subject, self._timeout, self._speaks = subject, timeout, speaks
        self._child: Child | None = None
        self._busy, self._cancelled = threading.Lock(), False

    def _end(self) -> int:
        child, self._child = self._child, None
        return child.end() if child else 0

    def _ask(self, child: Child, request: object, seconds: float | None) -> object:
        """Raises TimeoutError, _Ended or CancelledError, and then the process is gone."""
        deadline = time.monotonic() + (seconds or math.inf)
        try:
            child.connection.send(request)
            while not child.connection.poll(POLL_SECONDS):
                if self._cancelled or time.monotonic() > deadline or not child.process.is_alive():
                    break
            else:
                return child.connection.recv()
        except (EOFError, OSError):
            child.process.join(2)  # for its own exit code
        has_ended = not child.process.is_alive()
        code = self._end()
        if self._cancelled:
            raise CancelledError
        if not has_ended and time.monotonic() > deadline:
            raise TimeoutError
        raise _Ended(code)

    def _start(self) -> Child:
        self._end()
        self._child = child = Child(serve)
        is_built_in = isinstance(self._subject, BuiltIn)  # which may have to be compiled
        seconds = None if is_built_in else max(self._timeout or 0, LOAD_SECONDS)
        try:
            problem = self._ask(child, (self._subject, self._speaks), seconds)
        except (TimeoutError, _Ended) as error:
            if is_built_in and isinstance(error, _Ended):
                if error.from_outside:
                    raise
                raise OSError(f"a worker ended while it loaded {self._subject.name} ({error}).") from None
            problem = f"{self._subject.name} hung or ended its process while loading: move its work into the function."
        if problem:
            self._end()
            raise ValueError(problem)
        return child

    def _run(self, points: Sequence[Point], detail: Detail, is_first_try: bool) -> list[Record]:
        if self._cancelled:
            raise CancelledError
        try:
            child = self._child if self._child and self._child.process.is_alive() else self._start()
            return cast(list[Record], self._ask(child, (points, detail), self._timeout))
        except TimeoutError:
            return [Record("failed", f"the run passed the time limit of {self._timeout:g} s")] * len(points)
        except _Ended as end:
            # A user's function comes one point at a time, and is not called twice for one run.
            if is_first_try and isinstance(self._subject, BuiltIn):
                return [record for point in points for record in self._run([point], detail, False)]
            return [Record("failed", f"the run ended its process ({end})", lasting=not end.from_outside)] * len(points)

    def run(self, points: Sequence[Point], detail: Detail) -> list[Record]:
        with self._busy:
            return self._run(points, detail, True)

    def cancel(self) -> None:
        """From another thread: a `run` that is under way soon raises CancelledError."""
        self._cancelled = True

    def close(self) -> None:
        self.cancel()
        with self._busy:
            self._end()
