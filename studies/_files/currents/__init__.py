"""A capacitor's current, from a scope's or a simulator's export, or from a table of its spectrum."""

import math
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from circuits import parse_quantity
from circuits.current import Current
from doe.text import as_numbers, fold, resolve

from ..grid import Cell, Grid, looks_numeric, read_grids
from ..tables import table_of
from ..text import about

_UNIT = re.compile(r"(?:^|[\[(_ /])([pnuµμmkM]?)(s|sec|seconds?|A|amps?|amperes?|V|volts?|Hz)(?:[\]) _]|rms|$)", re.I)
_FREQUENCY = re.compile(r"\W*(f|freq|frequency|frequenz|k?hz)(\b|_)")
_TIME = re.compile(r"\W*(t|x|time|zeit|seconds?|in s)(\b|_)")
_CURRENT = re.compile(r"^i([(_ ]|c|rms|$)|current|strom|\brms\b")
_OF_A_CAPACITOR = re.compile(r"^i\(c|^i[_ ]?c[0-9]*$|cap")


class Column(NamedTuple):
    name: str
    label: str  # all that stands over it
    values: np.ndarray

    @property
    def unit(self) -> tuple[float, str]:
        """Its factor, and the first letter of its base unit. The A of "Channel A" is none."""
        label = re.sub(r"(?i)\b(channel|ch|kanal) [A-H]\b|\b[iv]\(\w+\)", "", self.label)
        prefix, base = (_UNIT.findall(label) or [("", "")])[-1]
        prefix = prefix if base.lower() == "hz" and prefix == "M" else prefix.lower()
        return parse_quantity(f"1 {prefix}s", "s"), base[:1].lower()

    @property
    def in_base_units(self) -> np.ndarray:
        return self.values * self.unit[0]


def _split_again(grid: Grid) -> Grid:
    """With no row of words, the reader of tables finds no delimiter."""
    last = str(grid.rows[-1][0])
    if len(grid.rows[-1]) > 1 or not (
        delimiter := next((each for each in (";", ", ", " ", ",") if each in last), None)
    ):
        return grid
    rows: list[list[Cell]] = [
        [cell.strip() for cell in str(row[0]).split(delimiter.strip() or None)] for row in grid.rows
    ]
    return grid._replace(rows=rows, delimiter=delimiter.strip() or " ")


def _columns(grid: Grid, source: str) -> tuple[list[Column], list[list[Cell]]]:
    """The block of numbers, and the rows above it. Settings may stand to its left, as Tektronix writes them."""
    shapes = [
        tuple(i for i, cell in enumerate(row) if looks_numeric(cell)) for row in grid.rows[:: 1 + len(grid.rows) // 200]
    ]
    places = max(set(shapes) - {()}, key=lambda shape: (len(shape) > 1, shapes.count(shape), shape), default=())
    if len(places) < 2:
        raise ValueError("it needs two columns of numbers: the time or the frequency, and the current.")

    def is_data(row: list[Cell]) -> bool:
        return len(row) > places[-1] and all(looks_numeric(row[i]) for i in places)

    start = next(i for i, row in enumerate(grid.rows) if is_data(row))
    end = next(i for i in range(len(grid.rows), 0, -1) if is_data(grid.rows[i - 1]))
    if sum(fold(str(row[0])).startswith("step information") for row in grid.rows if len(row) == 1) > 1:
        raise ValueError("it holds several steps of a simulation: export one of them.")
    header: list[Cell] = [f"column {i + 1}" for i in places]
    body = [[row[i] if i < len(row) else "" for i in places] for row in grid.rows[start:end]]
    table = table_of([Grid([header, *body], [0, *grid.numbers[start:end]], grid.delimiter)], source)
    table = table.apply(as_numbers)
    for row in table.index[table.isna().any(axis=1)][:1]:
        raise ValueError(f"row {row} lacks a number. If the probe was over its range there, capture it again.")
    above = [
        row
        for row in grid.rows[max(start - 2, 0) : start]
        if len(row) > places[-1] and all(row[i] != "" for i in places[1:])
    ]
    if len(above) == 2 and not any(_UNIT.fullmatch(str(above[1][i]).strip("[]()")) for i in places):
        above = above[1:]  # names, and no row of units under them
    labels = [[str(row[i]) for row in above] or [str(name)] for i, name in zip(places, header, strict=True)]
    columns = [
        Column(label[0], " ".join(label), table[name].to_numpy()) for label, name in zip(labels, table, strict=True)
    ]
    return columns, grid.rows[:start]


def _chosen(channels: list[Column], wanted: str) -> Column:
    if wanted:
        by_name = {each.name: each for each in channels}
        return by_name[resolve("column", wanted, by_name)]
    currents = [each for each in channels if each.unit[1] == "a" or _CURRENT.search(fold(each.name))]
    for fitting in (channels, currents, [each for each in currents if _OF_A_CAPACITOR.search(fold(each.name))]):
        if len(fitting) == 1:
            return fitting[0]
    names = ", ".join(each.name for each in channels[:12])
    raise ValueError(
        f"the current could be any of {names}. Add it to the file's name, as in 'scope.csv#{channels[-1].name}'."
    )


def _seconds(axis: Column, head: list[list[Cell]]) -> np.ndarray:
    """Some scopes count the samples, and give their step above them."""
    if (np.diff(axis.values) != 1).any() or axis.unit[1] == "s":
        return axis.in_base_units
    for above, row in zip(head, [*head[1:], []], strict=True):
        for i, cell in enumerate(above):
            if fold(str(cell)) in ("increment", "sample interval", "xincrement", "dt"):
                for step in filter(looks_numeric, [*above[i + 1 : i + 2], *row[i : i + 1]]):
                    return axis.values * float(str(step).replace(",", "."))
    raise ValueError("its first column counts the samples. Give the time, with its unit in the header: 't [us]'.")


def read_current(path: str | os.PathLike[str]) -> Current:
    """Read a waveform or a spectrum. "scope.csv#CH2" names one of several columns."""
    file, _, wanted = os.fspath(path).rpartition("#")
    file, wanted = (os.fspath(path), "") if Path(path).exists() or not file else (file, wanted)
    name = Path(file).name
    with about(file):
        grid = max(read_grids(Path(file)), key=lambda each: len(each.rows))
        columns, head = _columns(_split_again(grid), name)
        spectral = [each for each in columns if _FREQUENCY.match(fold(each.name))]
        axis = next(iter([each for each in columns if _TIME.match(fold(each.name))] or spectral or columns))
        channel = _chosen([each for each in columns if each is not axis], wanted)
        if any(axis is each for each in spectral):
            is_peak = re.search("peak|pk|amplitude", fold(channel.label)) and "rms" not in fold(channel.label)
            return Current.of_lines(axis.in_base_units, channel.in_base_units / (math.sqrt(2) if is_peak else 1), name)
        current = Current.of_samples(_seconds(axis, head), channel.in_base_units, name)
    if channel.unit[1] == "v":
        note = f"{name}: its volts are taken as amperes. current_scale gives the probe's A/V."
        return replace(current, warnings=(*current.warnings, note))
    return current
