"""Many designs through a model at once. No design's result depends on which others are beside it."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._arrays import Apart, entries, stacked
from ._model import Findings, Infeasible, Item, Model, Run
from .capacitors import Capacitor
from .magnetics import Choke
from .thermal import Heatsink

Point = Mapping[str, Any]
_NUMBERS, _PARTS = (float, int), (Capacitor, Choke, Heatsink)


@dataclass
class ManyFindings(Findings):
    """Designs that are not `sound` are only marked. Each is then run alone, which gives its reason."""

    size: int = 1
    sound: Any = True
    conditions: list[tuple[Any, str]] = field(default_factory=list)  # of warnings

    def limit(self, what: str, value: Any, rating: Any, unit: str) -> None:
        self.sound = self.sound & (value <= rating)

    def refuse(self, when: Any, reason: Any) -> None:
        self.sound = self.sound & np.logical_not(when)

    def warn(self, when: Any, text: str) -> None:
        self.conditions.append((when, text))

    def _table(self, columns: Iterable[Any], dtype: type) -> np.ndarray:
        columns = list(columns)
        table: np.ndarray = np.empty((self.size, len(columns)), dtype)
        for place, column in enumerate(columns):
            table[:, place] = column
        return table

    def rows(self, names: Iterable[str]) -> Iterator[tuple[int, dict[str, float], list[str]]]:
        """The sound designs' places, responses and warnings."""
        names, texts = [name for name in names if name in self.responses], dict[bytes, list[str]]()
        table = self._table(map(self.responses.get, names), float)
        warned = self._table((when for when, _ in self.conditions), bool)
        sound = np.flatnonzero(self.sound & np.isfinite(table).all(axis=1))
        for row, values in zip(sound.tolist(), table[sound].tolist(), strict=True):
            if (pattern := warned[row].tobytes()) not in texts:
                own = (text for (_, text), when in zip(self.conditions, pattern, strict=True) if when)
                texts[pattern] = list(dict.fromkeys(own))
            yield row, dict(zip(names, values, strict=True)), texts[pattern].copy()

    def bills(self) -> list[list[Item]]:
        lines = [map(Item, *(entries(value, self.size) for value in item)) for item in self.bill]
        return list(map(list, zip(*lines, strict=True)))


def _kind(value: Any) -> Hashable:
    """What a parameter's values must share to go into one array."""
    if isinstance(value, _PARTS):
        fields = (each for name, each in vars(value).items() if name != "name" and not isinstance(each, np.ndarray))
        return tuple((each == 0,) if type(each) in _NUMBERS else each for each in fields)
    return float if type(value) in _NUMBERS else value


def _groups(rows: Iterable[int], labels: Iterable[Hashable]) -> list[list[int]]:
    groups: dict[Hashable, list[int]] = {}
    for row, label in zip(rows, labels, strict=True):
        groups.setdefault(label, []).append(row)
    return list(groups.values())


def _column(values: Sequence[Any]) -> Any:
    first = values[0]
    return np.array(values) if type(first) in _NUMBERS else stacked(values) if isinstance(first, _PARTS) else first


@dataclass(frozen=True)
class ArrayModel(Model):
    """A model on the chain whose function is written as `_arrays` says, so that one call serves many points."""

    def _checked_column(self, name: str, values: list[Any]) -> list[Any]:
        parameter = self.parameter(name)
        if set(map(type, values)) == {float} and not parameter.integer and not np.isnan(values).any():
            parameter.check(min(values)), parameter.check(max(values))
            return values
        checked = {id(value): value for value in values}
        checked = {key: parameter.check(value) for key, value in checked.items()}
        return [checked[id(value)] for value in values]

    def _side_by_side(self, points: Sequence[Point], bills: bool) -> list[Run]:
        runs: dict[int, Run] = {}
        for rows in _groups(range(len(points)), map(tuple, points)):
            columns = {
                name: self._checked_column(name, [points[row][name] for row in rows]) for name in points[rows[0]]
            }
            runs |= {rows[place]: run for place, run in self._of_columns(columns, len(rows), bills)}
        return [runs.get(row) or self._alone(point) for row, point in enumerate(points)]

    def _of_columns(self, columns: Mapping[str, list[Any]], size: int, bills: bool) -> Iterator[tuple[int, Run]]:
        """The runs that are ok, by their places."""
        kinds = [map(_kind, values) for values in columns.values() if set(map(type, values)) != {float}]
        waiting = _groups(range(size), zip([None] * size, *kinds, strict=True))
        while waiting:
            rows = waiting.pop()
            try:
                own = {name: [values[row] for row in rows] for name, values in columns.items()}
                yield from [(rows[place], run) for place, run in self._together(own, len(rows), bills)]
            except Apart as apart:
                waiting += _groups(rows, apart.labels)
            except (Infeasible, ArithmeticError):
                continue

    def _together(self, columns: Mapping[str, list[Any]], size: int, bills: bool) -> Iterator[tuple[int, Run]]:
        p, found = self._record_of({name: _column(values) for name, values in columns.items()}), ManyFindings(size=size)
        if p.profile:  # a mission fills the chain's arrays alone
            return
        with np.errstate(all="ignore"):
            self._evaluate(p, found).finish_many(found)
        own = {name: values for name, values in columns.items() if type(values[0]) in _NUMBERS + _PARTS}
        settings, nothing = list(zip(*own.values(), [None] * size, strict=True)), Findings()
        bought = found.bills() if bills else [[] for _ in range(size)]
        for row, responses, warnings in found.rows(self.responses):
            parameters = vars(p) | dict(zip(own, settings[row], strict=False))
            yield row, Run(self.name, "ok", "", parameters, responses, warnings, bought[row], nothing, self._responses)
