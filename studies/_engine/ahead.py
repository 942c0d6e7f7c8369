"""Starting a worker before its study is read. This imports little, so that the command can do it first."""

import os
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, NamedTuple

from .processes import CAN_FORK, start_apart

_START = "import sys; sys.path.append(sys.argv[1]); from studies._engine.serving import serve; serve(*sys.argv[2:])"
_BUILT_IN = re.compile(rb"""^model *= *["']([a-z-]+)["']""", re.MULTILINE)
MOST_TWINS = 63  # each takes two of the files that a process may have open


class Line(NamedTuple):
    requests: IO[bytes]
    replies: IO[bytes]

    def close(self) -> None:
        for pipe in self:
            with suppress(OSError):
                pipe.close()


class Started(NamedTuple):
    """A worker's process, and a line to each twin that it will fork once it has loaded its model."""

    process: "subprocess.Popen[bytes]"
    twins: list[Line]


def start(twins: int = 0, model: str = "") -> Started:
    """It loads this built-in model while it waits for its study."""
    pipes = [(os.pipe(), os.pipe()) for _ in range(min(twins, MOST_TWINS) * CAN_FORK)]
    theirs = [end for requests, replies in pipes for end in (requests[0], replies[1])]
    arguments = [Path(__file__).parents[2], os.getpid(), model, *theirs]
    try:
        # Bytecode is not written: it could outlive an edit made to a user's module within the same second.
        process = start_apart([sys.executable, "-P", "-B", "-c", _START, *map(str, arguments)], theirs)
    finally:
        for end in theirs:
            os.close(end)
    return Started(process, [Line(os.fdopen(asks[1], "wb"), os.fdopen(answers[0], "rb")) for asks, answers in pipes])


_waiting: list[Started] = []


@contextmanager
def expecting(study: Path, jobs: int) -> Iterator[None]:
    """The model's name is only guessed here. A wrong guess costs nothing but time."""
    with suppress(OSError):
        if jobs > 1 and study.is_file():
            with study.open("rb") as file:
                if found := _BUILT_IN.search(file.read(10_000)):
                    _waiting.append(start(jobs - 1, found[1].decode()))
    try:
        yield
    finally:
        while _waiting:
            process, twins = _waiting.pop()
            with process:
                process.kill()
            for line in twins:
                line.close()


def expected_or_new(twins: int) -> Started:
    return _waiting.pop() if _waiting else start(twins)
