"""The figures' files. Where it can, a forked process draws them while the study goes on."""

import os
import signal
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from studies._engine.processes import CAN_FORK, cores
from studies._stages.results import Results

from .folder import whole_file

if TYPE_CHECKING:
    from .figures import Planned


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


def _paint(folder: Path, planned: "Planned") -> None:
    from .images import files_of

    folder.mkdir(exist_ok=True)
    for ending, content in files_of(planned.draw()).items():
        with whole_file(folder / f"{planned.name}.{ending}") as file:
            file.write(content)


def _plan(results: Results) -> list["Planned"]:
    from .figures import study_figures  # matplotlib is slow to import

    return list(study_figures(results))


def _warm_up() -> None:
    from . import figures, images  # noqa: F401

    images.warm_up()


def _places(figures: Iterable["Planned"]) -> list[tuple[str, str, str]]:
    return [(each.name, each.section, each.caption) for each in figures]


class _Batch:
    """Forked helpers paint these figures. Each takes the next one's ticket, which is a byte in a pipe."""

    def __init__(self, folder: Path, figures: list["Planned"], helpers: int) -> None:
        self._folder, self._figures = folder, figures
        self._tickets, into = os.pipe()
        os.write(into, bytes(range(min(len(figures), 256))))
        os.close(into)
        self.helpers = [_forked(self.work) for _ in range(min(helpers, len(figures)))]

    def work(self) -> None:
        while ticket := os.read(self._tickets, 1):
            for planned in self._figures[ticket[0] :: 256]:
                _paint(self._folder, planned)


def _serve(line: Connection, parents_end: Connection, folder: Path) -> None:
    """One helper paints each stage's figures. After the last stage, every core does."""
    parents_end.close()
    os.setsid()  # out of Ctrl-C's reach, and its helpers can be ended with it
    begun, batches, is_last = set[str](), list[_Batch](), False
    try:
        _warm_up()
        while not is_last:
            results, is_last = line.recv()
            figures = _plan(results)
            batches.append(
                _Batch(folder, [each for each in figures if each.name not in begun], cores() - 1 if is_last else 1)
            )
            begun.update(each.name for each in figures)
        for batch in reversed(batches):
            batch.work()
        if sum(os.waitpid(helper, 0)[1] for batch in batches for helper in batch.helpers) == 0:
            line.send(_places(figures))
    finally:
        os.killpg(0, signal.SIGKILL)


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
            try:
                self._line.send((replace(results, runs=pd.DataFrame(), bills={}, tables={}), is_last))
            except Exception:  # it is gone, or these cannot be pickled
                self.close()

    def finish(self, results: Results) -> list[Picture]:
        """After the last `begin`."""
        names = None
        if self._line:
            with suppress(EOFError, OSError):
                names = self._line.recv()
        if names is None:
            self.close()
            for planned in (figures := _plan(results)):
                _paint(self._folder, planned)
            names = _places(figures)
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
