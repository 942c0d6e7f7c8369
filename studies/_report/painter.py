"""The figures' files. Where it can, a forked process draws them while the study goes on."""

import os
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib import import_module
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from studies._engine.processes import CAN_FORK, cores
from studies._stages.results import Results

from .folder import whole_file


class Picture(NamedTuple):
    section: str
    caption: str
    png: bytes


def _forked(work: Callable[[], None]) -> int:
    """The number of a process that does this and nothing more. It ends with the status 0 if all went well."""
    if child := os.fork():
        return child
    try:
        work()
        os._exit(0)
    finally:
        os._exit(1)


def _share(tasks: list[Callable[[], None]], processes: int) -> None:
    """Each process takes the next task, as a byte from a pipe."""
    tickets, into = os.pipe()
    os.write(into, bytes(range(min(len(tasks), 256))))
    os.close(into)

    def work() -> None:
        while ticket := os.read(tickets, 1):
            for task in tasks[ticket[0] :: 256]:
                task()

    helpers = [_forked(work) for _ in range(min(processes, len(tasks)) - 1)]
    work()
    os.close(tickets)
    if any([os.waitpid(helper, 0)[1] for helper in helpers]):  # noqa: C419 (wait for all)
        raise ChildProcessError


def _paint(folder: Path, results: Results, done: set[str], processes: int) -> list[tuple[str, str, str]]:
    """Those that are not `done`. Returns the name, section and caption of every one."""
    from .figures import Planned, files_of, study_figures  # matplotlib is slow to import

    def paint(planned: Planned) -> None:
        for ending, content in files_of(planned.draw()).items():
            with whole_file(folder / f"{planned.name}.{ending}") as file:
                file.write(content)

    folder.mkdir(exist_ok=True)
    every = list(study_figures(results))
    tasks: list[Callable[[], None]] = [partial(paint, each) for each in every if each.name not in done]
    if processes > 1:
        _share(tasks, processes)
    else:
        for task in tasks:
            task()
    done.update(each.name for each in every)
    return [(each.name, each.section, each.caption) for each in every]


def _serve(line: Connection, parents_end: Connection, folder: Path) -> None:
    parents_end.close()
    os.setsid()  # out of Ctrl-C's reach, and its helpers can be ended with it
    import_module(f"{__package__}.figures").warm_up()
    done = set[str]()
    while True:
        results, is_last = line.recv()
        names = _paint(folder, results, done, cores() if is_last else 1)
        if is_last:
            return line.send(names)


class Painter:
    """If its process fails, this one draws everything, and so meets the error itself."""

    def __init__(self, folder: Path, beside: bool) -> None:
        self._folder, self._process = folder / "figures", 0
        self._line: Connection | None = None
        # A fork would inherit the locks that other threads hold.
        if beside and CAN_FORK and cores() > 1 and threading.active_count() == 1:
            ours, theirs = Pipe()
            with theirs, suppress(OSError):
                self._process, self._line = _forked(partial(_serve, theirs, ours, self._folder)), ours

    def begin(self, results: Results, is_last: bool = False) -> None:
        """The figures that these results have already."""
        if self._line:
            with suppress(OSError):
                self._line.send((replace(results, runs=pd.DataFrame(), bills={}, tables={}), is_last))

    def finish(self, results: Results) -> list[Picture]:
        """After the last `begin`."""
        names = None
        if self._line:
            with suppress(EOFError, OSError):
                names = self._line.recv()
        if names is None:
            self.close()
            names = _paint(self._folder, results, set(), 1)
        return [
            Picture(section, caption, (self._folder / f"{name}.png").read_bytes()) for name, section, caption in names
        ]

    def close(self) -> None:
        if self._line:
            for end in (os.kill, os.killpg):
                with suppress(OSError):
                    end(self._process, signal.SIGKILL)
            with suppress(ChildProcessError):
                os.waitpid(self._process, 0)
            self._line.close()
        self._line = None
