"""One channel of a scope's or a simulator's table, against its time or frequency."""

from pathlib import Path

import numpy as np

from doe.text import fold

from ..grid import read_grids
from .block import Block, cell_at, find_block, split_again
from .channels import Channel, Trace, choose
from .headers import COUNTER, FREQUENCY, TIME, label_columns, label_of
from .settings import Settings
from .units import Unit, unit_alone


def _is_time(column: Channel) -> bool:
    return column.unit.kind == "s" or (not column.unit.kind and bool(TIME.match(fold(column.names[0]))))


def _is_frequency(column: Channel) -> bool:
    return column.unit.kind == "Hz" or (not column.unit.kind and bool(FREQUENCY.match(fold(column.names[0]))))


def _rises(block: Block, column: Channel) -> bool:
    values = block._replace(rows=block.some_rows).values(column.place, column.names[0])[0]
    steps = np.diff(values[np.isfinite(values)])
    return bool((steps < 0).sum() <= 0.1 * len(steps) and steps.any())


def _axes(block: Block, columns: list[Channel], settings: Settings) -> list[Channel]:
    """The columns of time or frequency: one, one before each channel, or none where the settings give the step."""
    first = next(iter([*filter(_is_time, columns), *filter(_is_frequency, columns), *columns]))
    is_named = _is_time(first) or _is_frequency(first)
    if settings.has_step and (len(columns) in (1, len(settings["names"])) or not (is_named or _rises(block, first))):
        return []
    cells = {each.place: [cell_at(row, each.place) for row in block.some_rows] for each in columns}
    return [
        each
        for each in columns
        if each is first
        or (is_named and each.names[0] == first.names[0] and each.unit.kind == first.unit.kind)
        or (not is_named and len(columns) > 3 and cells[each.place] == cells[first.place])
    ]


def _is_counter(block: Block, column: Channel) -> bool:
    if not COUNTER.fullmatch(fold(column.names[0])) or len(block.rows) < 3:
        return False
    return bool((np.diff(block._replace(rows=block.rows[:50]).values(column.place, "")[0]) == 1).all())


def _with_settings(channels: list[Channel], settings: Settings) -> list[Channel]:
    """With the names and units that the settings give them. A column's own unit counts first."""
    found = []
    for i, each in enumerate(channels):
        given = [settings["names"][i]] if len(settings["names"]) == len(channels) else []
        is_nameless = each.names[0].startswith("column ") or unit_alone(each.names[0]) or len(settings["names"]) > 1
        unit = each.unit if each.unit.kind else unit_alone(settings.of_channel("y unit", i, len(channels)))
        names = (*given, *each.names) if is_nameless else (*each.names, *given)
        found.append(Channel(each.place, names, unit or each.unit))
    return found


def _values(block: Block, column: Channel) -> tuple[np.ndarray, Unit]:
    values, written = block.values(column.place, column.names[0])
    return values, (unit_alone(written) or Unit(written)) if written else column.unit


def _abscissa(block: Block, axis: Channel, step: float | None, given: Unit) -> tuple[np.ndarray, bool, list[str]]:
    """Seconds or hertz, whether it is hertz, and notes. `given` is the unit in the settings."""
    x, unit = _values(block, axis)
    name = axis.names[0]
    if unit.kind not in ("", "s", "Hz"):
        raise ValueError(f"its column {name!r} is in {unit.kind}. It needs a column of time or of frequency.")
    is_spectrum = unit.kind == "Hz" or _is_frequency(axis) or (not unit.kind and given.kind == "Hz")
    steps = np.diff(x[np.isfinite(x)])
    counts = len(steps) and ((steps == 1).all() or (step and np.median(steps) == 1))
    if counts and not unit.kind and not _is_frequency(axis):
        if step is None:
            raise ValueError(
                "its first column counts the samples. Give the time, with its unit in the header: 't [us]'."
            )
        return x * step, is_spectrum, []
    if step and not is_spectrum and np.count_nonzero(steps) < 3:  # the stamps are rounded beyond use
        return np.arange(len(x)) * step, False, []
    notes = [unit.doubt] if unit.doubt else []
    if not (unit.kind or given.kind or is_spectrum or _is_time(axis) or name.startswith("column ")):
        notes.append(f"its column {name!r} is taken as the time in seconds")
    return x * (unit if unit.kind or given.kind != ("Hz" if is_spectrum else "s") else given).scale, is_spectrum, notes


def _complete(block: Block, x: np.ndarray, y: np.ndarray, is_spectrum: bool) -> tuple[slice, list[str]]:
    """The rows from the first sample to the last. Scopes leave some empty at either end, but a gap is an error."""
    is_read = ~(np.isnan(x) | np.isnan(y))
    read = np.flatnonzero(is_read)
    kept = slice(read[0], read[-1] + 1) if len(read) else slice(None)
    is_needed = x != 0 if is_spectrum else np.zeros(len(x), bool)
    is_needed[kept] = True
    for gap in np.flatnonzero(is_needed & ~is_read)[:1]:
        cells = (block.delimiter or ",").join(str(cell_at(block.rows[gap], place)) for place in block.places)
        raise ValueError(
            f"row {block.numbers[gap]} lacks a number: {cells[:80]!r}. "
            "If the probe was over its range there, capture it again."
        )
    lost = len(x) - len(read)
    rows = "1 row at its start or end lacks a number, and is"
    rows = rows if lost == 1 else f"{lost} rows at its start or end lack numbers, and are"
    return kept, [f"{rows} left out"] * bool(lost)


def read_export(path: Path, wanted: str) -> Trace:
    grid = split_again(max(read_grids(path), key=lambda each: len(each.rows)))
    settings = Settings(grid.rows)
    block = find_block(grid, settings)
    columns, notes = label_columns(block)
    axes = _axes(block, columns, settings)
    channels = [each for each in columns if each not in axes and not (axes and _is_counter(block, each))]
    channels = _with_settings(channels, settings)
    channel, guess = choose(channels, wanted)
    index = channels.index(channel)
    step = settings.step(index, len(channels))
    given = unit_alone(settings.of_channel("x unit", index, len(channels))) or Unit()
    y, unit = _values(block, channel)
    if axes:
        axis = next((each for each in reversed(axes) if each.place < channel.place), axes[0])
        x, is_spectrum, doubts = _abscissa(block, axis, step, given)
    elif step is None:
        raise ValueError("it has no column of time, and its header gives no one step. Save it with the time.")
    elif settings["y scale"] and (y == np.round(y)).all():
        raise ValueError("it holds the converter's counts, not volts or amperes. Save it in detail, with the time.")
    else:
        x, is_spectrum, doubts = np.arange(len(y)) * step, given.kind == "Hz", []
    if unit.is_decibel:
        y[[fold(str(cell_at(row, channel.place))) in ("-inf", "-infinity", "-∞") for row in block.rows]] = -np.inf
    kept, lost = _complete(block, x, y, is_spectrum)
    return Trace(x[kept], y[kept], unit, label_of(block, channel), is_spectrum, (*notes, *guess, *doubts, *lost))
