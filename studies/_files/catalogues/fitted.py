"""A catalogue's columns for a law that is fitted to a test. They are spelt as a study's parameters are."""

import re
from collections.abc import Iterable, Mapping
from typing import TypeVar

import pandas as pd

from circuits.capacitors import FittedLife
from circuits.parameters import Parameter
from circuits.semiconductors import FittedCycling
from doe.text import fold, is_blank
from studies._files.grid import Cell
from studies._files.tables import key

from .listing import number_in

F = TypeVar("F", FittedLife, FittedCycling)
_WRITTEN = re.compile(r"([-+]?[0-9.,][0-9.,' ]*(?:[eE][-+]?[0-9]+)?) ?(.*)")
_NO_UNIT = "", "-", "1", "cycles"
_SPELLINGS = {"ev": "eV", "mev": "meV", "h": "h", "kh": "kh", "s": "s", "ms": "ms", "k": "K", "°c": "°C", "c": "°C"}
_COLUMNS = {law: {key(name): x for name, x in law.parameters().items()} for law in (FittedLife, FittedCycling)}


def columns_of(law: type[F], headers: Iterable[str]) -> list[str]:
    return [header for header in headers if key(header) in _COLUMNS[law]]


def _figure(parameter: Parameter, cell: Cell, unit: str, mark: str) -> float:
    if isinstance(cell, str):
        if not (found := _WRITTEN.fullmatch(" ".join(fold(cell[:100]).replace("−", "-").split()))):
            raise ValueError(f"{parameter.name} = {cell[:60]!r} is not a number.")
        cell, unit = number_in(found[1], mark), found[2] or unit
    unit = _SPELLINGS.get(fold(unit).replace(" ", ""), unit) if parameter.unit else unit
    unit = "" if fold(unit) in _NO_UNIT else unit
    return parameter.check(f"{cell!r} {unit}")


def fitted_in(law: type[F], cells: Mapping[str, Cell], units: Mapping[str, str], mark: str = ".") -> F | None:
    """Of one row. `mark` is the decimal mark of cells that are text. Raises ValueError for figures that make no law."""
    given = {
        column: cell
        for column, cell in cells.items()
        if key(column) in _COLUMNS[law] and not pd.isna(cell) and not is_blank(str(cell))
    }
    if "testedb10" not in map(key, given):  # then it is a datasheet's, which keeps the limits of its kind
        given = {column: cell for column, cell in given.items() if key(column) != "voltageexponent"}
    if not given:
        return None
    parameters = {column: _COLUMNS[law][key(column)] for column in given}
    found = law(**{x.name: _figure(x, given[column], units.get(column, ""), mark) for column, x in parameters.items()})  # type: ignore[arg-type]
    if found.fault:
        raise ValueError(f"{found.fault}.")
    return found
