"""SPICE's raw files, binary or ASCII, as LTspice, ngspice, QSPICE and Xyce write them.

A file is a row of plots. Each is a header of text, then each point's variables, with the time first.
"""

import codecs
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .channels import Channel, Trace, choose
from .units import Unit

MAX_HEADER_BYTES, MAX_PLOTS = 8_000_000, 2000
_REMEDY = "Let the simulation finish, and save it again."


class Plot(NamedTuple):
    """`variables` are names and types. `columns` are empty unless it is a transient."""

    title: str
    variables: list[tuple[str, str]]
    columns: list[np.ndarray]


class _Header(NamedTuple):
    title: str
    flags: list[str]
    points: int
    variables: list[tuple[str, str]]
    is_binary: bool
    is_ltspice: bool

    @property
    def is_transient(self) -> bool:
        return "complex" not in self.flags and self.variables[0][1] == "time"


def _encoding(raw: bytes) -> str:
    return "utf-16-le" if b"\0" in raw[:4] else "latin-1"


def is_raw(start: bytes) -> bool:
    """Whether a file that starts with these bytes is a raw file."""
    text = start.replace(b"\0", b"").removeprefix(codecs.BOM_UTF8).removeprefix(codecs.BOM_UTF16_LE)
    return text.startswith(b"Title:") and b"\nPlotname:" in text


def _header(raw: bytes, at: int, encoding: str) -> tuple[_Header, int]:
    """The header that starts here, and where its data start."""
    marks = [f"\n{word}:{end}".encode(encoding) for word in ("Binary", "Values") for end in ("\n", "\r\n")]
    mark = re.compile(b"|".join(marks)).search(raw, at, at + MAX_HEADER_BYTES)
    if not mark:
        raise ValueError(f"its header does not end in 'Binary:' or 'Values:'. {_REMEDY}")
    text = raw[at : mark.start()].decode("utf-8" if encoding == "latin-1" else encoding, "replace")
    settings, _, listed = text.partition("\nVariables:")
    fields = {key.lower(): value.strip() for key, _, value in (line.partition(":") for line in settings.split("\n"))}
    counts = [fields.get(key, "") for key in ("no. points", "no. variables")]
    if not all(re.fullmatch("[0-9]{1,15}", count) for count in counts):
        raise ValueError(f"its header does not count its points and variables. {_REMEDY}")
    lines = (line.strip().split("\t" if line.strip().count("\t") > 1 else None) for line in listed.split("\n"))
    variables = [(words[1], words[2].lower().partition(" ")[0]) for words in lines if len(words) > 2]
    if not variables or len(variables) != int(counts[1]):
        raise ValueError(f"its header counts {counts[1]} variables, and lists {len(variables)}. {_REMEDY}")
    flags = fields.get("flags", "").lower().split()
    is_ltspice = encoding != "latin-1" or "forward" in flags or "ltspice" in fields.get("command", "").lower()
    is_binary = mark[0] in marks[:2]
    return _Header(fields.get("plotname", "")[:60], flags, int(counts[0]), variables, is_binary, is_ltspice), mark.end()


def _ends_a_plot(raw: bytes, at: int) -> bool:
    following = raw[at : at + 40].replace(b"\0", b"").lstrip()
    return at <= len(raw) and (following.startswith((b"Title:", b"Plotname:")) or (not following and len(raw) < at + 4))


def _binary(raw: bytes, at: int, header: _Header) -> tuple[list[np.ndarray], int]:
    """The columns, as views of the file, and where they end. Only LTspice writes single precision."""
    n, others = header.points, len(header.variables) - 1
    if "complex" in header.flags:
        layouts = [(16, 16), (8, 16)]
    else:
        layouts = [(8, 4), (8, 8)] if header.is_ltspice and "double" not in header.flags else [(8, 8)]
    fitting = [(first, size) for first, size in layouts if _ends_a_plot(raw, at + n * (first + others * size))]
    if not fitting:
        needed = n * (layouts[0][0] + others * layouts[0][1])
        raise ValueError(f"its header's {n:,} points take {needed:,} bytes, and {len(raw) - at:,} follow. {_REMEDY}")
    first, size = fitting[0]
    width = first + others * size
    if not header.is_transient or not n:
        return [], at + n * width
    layout = [(0, first), *((first + i * size, size) for i in range(others))]
    if "fastaccess" in header.flags:  # a variable at a time
        return [np.frombuffer(raw, f"<f{size}", n, at + n * offset) for offset, size in layout], at + n * width
    return [np.ndarray(n, f"<f{size}", raw, at + offset, (width,)) for offset, size in layout], at + n * width


def _ascii(raw: bytes, at: int, header: _Header, encoding: str) -> tuple[list[np.ndarray], int]:
    """Each point is its number, then its values."""
    following = re.compile("Title:|Plotname:".encode(encoding).replace(b"|\0", b"|")).search(raw, at)
    end = following.start() if following else len(raw)
    if not header.is_transient:
        return [], end
    text, width = raw[at:end].replace(b"\0", b""), len(header.variables) + 1
    try:
        values = np.fromiter((float(word[0]) for word in re.finditer(rb"\S+", text)), float)
    except ValueError:
        raise ValueError(f"some of its values are not numbers. {_REMEDY}") from None
    if len(values) != header.points * width or not text[-1:].isspace():
        raise ValueError(f"its header counts {header.points:,} points, and {len(values) // width:,} follow. {_REMEDY}")
    return list(values.reshape(-1, width).T[1:]) if header.points else [], end


def _plots(raw: bytes) -> Iterator[Plot]:
    at, encoding = 0, _encoding(raw)
    for _ in range(MAX_PLOTS):
        header, at = _header(raw, at, encoding)
        columns, at = _binary(raw, at, header) if header.is_binary else _ascii(raw, at, header, encoding)
        yield Plot(header.title, header.variables, columns)
        if len(raw) - at < 4:
            return
    raise ValueError(f"it has more than the limit of {MAX_PLOTS:,} plots: save the transient alone.")


def _unit(name: str, kind: str) -> Unit:
    if kind.endswith("current") or name.lower().endswith(("#branch", "[i]")):
        return Unit("A")
    return Unit({"voltage": "V", "notype": ""}.get(kind, kind))  # what ngspice's `let` makes may have no type


def read_raw(raw: bytes, wanted: str) -> list[Trace]:
    """The wanted variable in each transient plot."""
    plots = list(_plots(raw))
    transients = [plot for plot in plots if plot.columns]
    if not transients:
        held = ", ".join(list(dict.fromkeys(repr(plot.title) for plot in plots))[:5])
        raise ValueError(
            f"it holds no points in time, only {held}. Save a .tran analysis: "
            "an AC sweep gives gains, not the current that flows."
        )
    variables = list(dict.fromkeys(variable for plot in transients for variable in plot.variables[1:]))
    channel, notes = choose([Channel(i, each[:1], _unit(*each)) for i, each in enumerate(variables)], wanted)
    variable, traces = variables[channel.place], []
    for plot in transients:
        if variable in plot.variables:
            with np.errstate(invalid="ignore"):
                y = plot.columns[plot.variables.index(variable)].astype(float)
                t = np.abs(plot.columns[0])  # LTspice marks compressed points with a sign
            traces.append(Trace(t, y, channel.unit, variable[0], notes=notes))
    return traces
