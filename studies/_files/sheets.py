"""A sheet to fill in at the bench: write it, add runs to it, and read it back."""

import io
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from doe import Factor

from .appending import csv_lines, put, replace_file, text_with, workbook_with
from .grid import MAX_BYTES, Cell, read_grids
from .notation import as_cell, as_set, header, is_number, rounded, with_unit
from .readings import factor_unit, ratio, text_of
from .results import GROUPS, RunTable, read_results
from .tables import NOTES, RUN, STANDARD_ORDER, key, layout_of
from .text import about, read_bytes

__all__ = ["add_runs", "read_results", "write_sheet"]

MAX_RUNS = 10_000


def _workbook(rows: Sequence[Sequence[Cell]], to_fill: int) -> bytes:
    """The last `to_fill` columns are the user's."""
    import openpyxl
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

    book = openpyxl.Workbook()
    sheet, line = book.worksheets[0], Side("thin", color="BBBBBB")
    sheet.title, sheet.freeze_panes, sheet.print_title_rows = "Runs", "B2", "1:1"
    sheet.page_setup.orientation = "landscape"
    border, right, grey = Border(line, line, line, line), Alignment("right"), PatternFill("solid", fgColor="EEEEEE")
    for j, column in enumerate(zip(*rows, strict=True), 1):
        for i, value in enumerate(column, 1):
            cell = put(sheet, i, j, value)
            cell.border = border
            if j < len(rows[0]):
                cell.alignment = right
            if j <= len(rows[0]) - to_fill:
                cell.fill = grey
        sheet.cell(1, j).font = Font(name="Calibri", size=11, bold=True)
        widest = max(len(str(value)) for value in column)
        sheet.column_dimensions[cell.column_letter].width = 40 if j == len(rows[0]) else min(widest, 40) + 4
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def _is_unused(path: Path, settings: Sequence[str]) -> bool:
    """Whether the file is empty, or a sheet of these settings in which nothing has been entered."""
    if path.is_file() and not path.stat().st_size:
        return True
    try:
        grid, *others = read_grids(path)
        layout = layout_of([grid], path.name, lambda text: text == STANDARD_ORDER)
    except ValueError:
        return False
    if others or not layout.measured or len(grid.rows) > len(layout.body) + 1:
        return False
    start = list(map(key, layout.names)).index(key(STANDARD_ORDER)) + 1
    is_same = set(map(key, layout.names[:start])) <= set(map(key, (RUN, STANDARD_ORDER, *GROUPS, *settings)))
    return is_same and all(cell == "" for _, row in layout.body for cell in row[start:])


def write_sheet(
    path: str | os.PathLike[str],
    runs: pd.DataFrame,
    units: Mapping[str, str],
    responses: Sequence[str],
    standard_order: Sequence[int] | None = None,
) -> None:
    """Write the runs as CSV or xlsx, by the file's ending, with empty columns for the responses and for notes."""
    path, numbers = Path(path), range(1, len(runs) + 1)
    with about(path):
        if path.suffix.lower() not in (".csv", ".xlsx"):
            raise ValueError("a sheet's name must end in .csv or .xlsx.")
        if len(runs) > MAX_RUNS:
            raise ValueError(f"{len(runs):,} runs are past a sheet's limit of {MAX_RUNS:,}: choose a smaller design.")
        for name in (*runs.columns, *responses):
            if name in (RUN, STANDARD_ORDER, NOTES) or (name in responses and name in runs):
                raise ValueError(f"the sheet would have two columns named {name!r}: rename one in the study.")
        if path.exists() and not _is_unused(path, list(runs.columns)):
            raise ValueError("the file exists, and may hold readings. Name another file, or remove this one first.")
        settings = sorted(runs.columns, key=lambda name: name not in GROUPS)
        columns: list[Sequence[Cell]] = [
            [RUN, *numbers],
            *(as_set(name, runs[name].tolist(), units.get(name, "")) for name in settings),
            [STANDARD_ORDER, *map(int, numbers if standard_order is None else standard_order)],
            *([header(name, units.get(name, "")), *[""] * len(runs)] for name in (*responses, NOTES)),
        ]
        rows = list(zip(*columns, strict=True))
        is_text = path.suffix.lower() == ".csv"  # Excel knows UTF-8 only by its byte-order mark
        replace_file(path, csv_lines(rows).encode("utf-8-sig") if is_text else _workbook(rows, len(responses) + 1))


def _like_those_above(table: RunTable, factor: Factor, values: Sequence[Any], unit: str, mark: str) -> list[Cell]:
    """With a unit in each cell if the column has them there, and else as numbers in the header's."""
    column = table.column(table.places[factor.name], unit)
    quantities = table.quantities(column)
    unit = factor_unit(column, quantities, factor, unit)
    values = rounded([*table.settings(factor, unit)[0], *values])[len(table.rows) :]
    if unit and any(own for _, own in quantities.values()):
        return [with_unit(x, unit, mark) if is_number(x) else as_cell(x) for x in values]
    scale = (ratio(unit, column.unit) if column.unit else None) or 1
    return [float(f"{x * scale:.14g}") if is_number(x) else as_cell(x) for x in values]


def _highest(table: RunTable, place: int) -> int:
    column = table.column(place)
    return int(max((number for number, _ in table.quantities(column).values()), default=len(set(column.cells))))


def _new_plots(table: RunTable, runs: pd.DataFrame, place: int) -> np.ndarray:
    """A new plot starts wherever a factor changes that no plot so far has varied."""
    old = pd.DataFrame({name: table.column(at).cells for name, at in table.places.items()})
    plots = pd.Series(table.column(place).cells, dtype=object)
    hard = runs[[name for name in old if old[name].groupby(plots, sort=False).nunique().max() == 1]]
    starts = (hard != hard.shift()).any(axis=1).to_numpy() | (np.arange(len(runs)) == 0)
    return starts.cumsum()


def _numbering(table: RunTable, runs: pd.DataFrame, as_block: bool) -> dict[int, Sequence[Cell]]:
    """Runs, blocks and whole plots are numbered on. Runs that name no block make a new one, or join the last."""
    steps, joined = {}, dict[int, Sequence[Cell]]()
    if (place := table.spare("run", "runorder", "runno", "runnumber", "trial", "no", "nr")) is not None:
        steps[place] = np.arange(len(runs)) + 1
    for name, keys in GROUPS.items():
        if any(table.texts(*keys)) and (place := table.spare(*keys)) is not None:
            if name in runs:
                steps[place] = pd.factorize(runs[name])[0] + 1
            elif name == "block" and not as_block:
                joined[place] = [next(cell for cell in table.column(place).cells[::-1] if cell != "")] * len(runs)
            else:
                steps[place] = np.ones(len(runs), int) if name == "block" else _new_plots(table, runs, place)
    return joined | {place: (_highest(table, place) + step).tolist() for place, step in steps.items()}


def _check_added(draft: Path, table: RunTable, count: int) -> None:
    """The old rows must read as they did, and the new ones as rows of the table."""
    width, body = len(table.layout.names), RunTable(draft, list(table.places)).layout.body
    old, new = ([[*map(text_of, row[:width])] for _, row in each] for each in (table.layout.body, body))
    if new[: len(old)] != old or len(new) != len(old) + count:
        raise ValueError("the table's layout is not understood well enough to add to it. Add the runs by hand.")


def add_runs(
    path: str | os.PathLike[str],
    runs: pd.DataFrame,
    factors: Sequence[Factor],
    units: Mapping[str, str],
    *,
    as_block: bool = False,
) -> None:
    """Append the runs to a table of results, in its own columns, units and notation.

    With `as_block` they are a new block, in a new last column if there is none. Else they join any last block: a block
    of runs that lie close together would take their readings for a shift.
    """
    path = Path(path)
    with about(path):
        raw, table = read_bytes(path, MAX_BYTES), RunTable(path, [factor.name for factor in factors])
        layout, delimiter, width = table.layout, table.layout.grid.delimiter, len(table.layout.names)
        mark = next(iter(table.marks)) if len(table.marks) == 1 else "," if delimiter == ";" else "."
        columns = _numbering(table, runs, as_block)
        for factor in factors:
            values, unit = runs[factor.name].tolist(), units.get(factor.name, "")
            columns[table.places[factor.name]] = _like_those_above(table, factor, values, unit, mark)
        beside: dict[int, Cell] = {}
        if as_block and table.rows and not set(map(key, layout.names)) & set(GROUPS["block"]):
            beside = {layout.grid.numbers[layout.at]: "block", **dict.fromkeys(table.rows, 1)}
            columns[width] = [2] * len(runs)
        empty = [""] * len(runs)
        rows = list(zip(*(columns.get(place, empty) for place in range(width + bool(beside))), strict=True))
        if rows:
            grown = (
                text_with(raw, layout, rows, beside, mark) if delimiter else workbook_with(raw, layout, rows, beside)
            )
            replace_file(path, grown, lambda draft: _check_added(draft, table, len(rows)))
