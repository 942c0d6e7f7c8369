"""The steps from a file's name to a current: read a channel, pick a run, and turn it into amperes."""

import os
import re
from pathlib import Path

import numpy as np

from circuits.current import Current

from ..grid import MAX_BYTES
from ..text import about, read_bytes
from .amperes import current_of
from .channels import Trace
from .exports import read_export
from .raw import is_raw, read_raw


def _parts(text: str) -> tuple[str, str, int | None]:
    """The file, the channel and the run in "out.raw#I(C1)@2". Either of the first two may hold a #."""
    if os.path.exists(text) or "#" not in text[1:]:
        return text, "", None
    marks = [i for i, letter in enumerate(text) if letter == "#"]
    mark = next((i for i in reversed(marks) if os.path.isfile(text[:i])), marks[-1])
    run = re.search(r"@([0-9]{1,9})$", text[mark:])
    return text[:mark], text[mark + 1 :].removesuffix(run[0] if run else ""), int(run[1]) if run else None


def _starts_as_raw(path: Path) -> bool:
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        return False
    with path.open("rb") as file:
        return is_raw(file.read(8000))


def _run_starts(trace: Trace) -> np.ndarray:
    """Where the time goes back by most of what has passed, as in a stepped simulation."""
    if trace.is_spectrum or not np.isfinite(trace.x).all():
        return np.array([0])
    back = trace.x[:-1] - trace.x[1:]
    starts = np.append(0, np.flatnonzero((back > 0) & (back > (trace.x[:-1] - trace.x.min()) / 2)) + 1)
    return starts if (back > 0).sum() < len(starts) <= len(trace.x) / 8 else starts[:1]


def _one_run(traces: list[Trace], run: int | None, example: str) -> Trace:
    starts = [_run_starts(trace) for trace in traces]
    count = sum(map(len, starts))
    if run is None and count > 1:
        raise ValueError(
            f"its time must rise from row to row, but it holds {count} sweeps or steps of a simulation. "
            f"Name one, as in '{example}@2'."
        )
    if run is not None and not 1 <= run <= count:
        raise ValueError(f"it has no run {run}: they go from 1 to {count}.")
    index, which = (run or 1) - 1, 0
    while index >= len(starts[which]):
        index, which = index - len(starts[which]), which + 1
    trace = traces[which]
    kept = slice(*np.append(starts[which], len(trace.x))[index : index + 2])
    return trace._replace(x=trace.x[kept], y=trace.y[kept])


def read_current(path: str | os.PathLike[str]) -> Current:
    """Read a waveform or a spectrum. "scope.csv#CH2" names one of several channels, and "#CH2@3" its third run."""
    text, wanted, run = _parts(os.fspath(path))
    file = Path(text)
    with about(text):
        traces = read_raw(read_bytes(file, MAX_BYTES), wanted) if _starts_as_raw(file) else [read_export(file, wanted)]
        return current_of(_one_run(traces, run, f"{file.name}#{wanted}"), file.name)
