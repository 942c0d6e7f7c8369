"""The worker's own side: load the model, and answer requests. Whatever the model prints goes to standard error."""

import contextlib
import gc
import logging
import os
import pickle
import sys
import threading
from typing import Any

import circuits

from .ahead import Line
from .evaluate import Evaluate, load
from .processes import end_with


def _reply(line: Line, value: Any) -> None:
    sys.stdout.flush()
    pickle.dump(value, line.replies)
    line.replies.flush()


def _own_line(line: Line, twins: list[Line]) -> Line:
    """Fork a twin for each of these lines. Each process goes on with one line alone."""
    for twin in twins:
        with contextlib.suppress(OSError):  # the parent then finds the line dead, and starts a worker for it
            if not os.fork():
                for other in (line, *twins):
                    if other is not twin:
                        other.close()
                return twin
        twin.close()
    return line


def _answer(line: Line, run: Evaluate) -> None:
    while True:
        _reply(line, run(*pickle.load(line.requests)))


def serve(parent: str, expected: str, *ends: str) -> None:
    gc.set_threshold(500_000)
    files = [os.dup(0), os.dup(1), *map(int, ends)]
    pairs = zip(files[::2], files[1::2], strict=True)
    first, *twins = (Line(os.fdopen(requests, "rb"), os.fdopen(replies, "wb")) for requests, replies in pairs)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    for stream in (sys.stdout, sys.stderr):  # as the command's own are
        stream.reconfigure(encoding="utf-8", errors="replace")  # type: ignore[union-attr]
    threading.Thread(target=end_with, args=(int(parent),), daemon=True).start()
    if expected in circuits.MODELS:
        circuits.model(expected).tabulate([{}])
    with contextlib.suppress(EOFError, BrokenPipeError):
        subject, speaks = pickle.load(first.requests)
        logging.getLogger("ripplelife").disabled = not speaks
        try:
            run = load(subject)
        except ValueError as error:
            return _reply(first, str(error))
        gc.freeze()  # a collection would copy all that the twins share
        _reply(first, None)
        _answer(_own_line(first, twins), run)
