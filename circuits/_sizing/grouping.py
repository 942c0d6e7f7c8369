"""A model that sizes and solves a whole batch at once, and the grouping of a table's points into such batches."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from circuits._model import Findings, Model, Run, Sized
from circuits._model.arrays import Values
from circuits._model.batch import Batch, Detail, grouped, stacked
from circuits._model.model import Settings
from circuits._model.variables import with_variables
from circuits.capacitors import Capacitor
from circuits.magnetics import Choke
from circuits.thermal import Heatsink

_NUMBERS, _PARTS = (float, int), (Capacitor, Choke, Heatsink)


def _kind(value: object) -> Hashable:
    """What values that are no numbers must share to go into one array."""
    if isinstance(value, _PARTS):
        figures = (each for name, each in vars(value).items() if name != "name")
        return tuple(float if isinstance(each, (*_NUMBERS, np.ndarray)) else each for each in figures)
    return value


def _column(values: Sequence[object]) -> object:
    first = values[0]
    return np.array(values) if type(first) in _NUMBERS else stacked(values) if isinstance(first, _PARTS) else first


@dataclass(frozen=True)
class ArrayModel(Model):
    """Its function takes a record with an array for each number that is set, and a Batch. One point is a batch of one.

    The designs of a batch share every choice that is no number, the parameters in `_shared`, and all that
    `_hardware_kind` gives.
    """

    _hardware_kind: Callable[[Any], Sequence[Values]]
    _shared: Collection[str]
    _most_side_by_side = 1024  # a point in an array takes little memory

    @cached_property
    def _defaults(self) -> dict[str, object]:
        return vars(self._record())

    def _choices(self, point: Settings) -> Hashable:
        if point.get("profile"):  # a mission fills the chain's arrays alone
            return object()
        shared, items = self._shared, point.items()
        return *point, *[x if name in shared else float if type(x) in _NUMBERS else _kind(x) for name, x in items]

    def _stacked(self, points: Sequence[Settings]) -> object:
        columns = {name: _column([point[name] for point in points]) for name in points[0] if name not in self._shared}
        return self._record(**{**points[0], **columns})

    def _alike(self, points: Sequence[Settings]) -> list[list[int]]:
        return grouped(range(len(points)), map(self._choices, points))

    def _batches(self, points: Sequence[Settings]) -> Iterator[tuple[list[int], object]]:
        """The points that have one kind of hardware: their places, and their record with its pins."""
        points = [with_variables(point, self.parameters) for point in points]
        for places in self._alike(points):
            p = self._pinned(self._stacked([points[place] for place in places]))
            kinds = zip(*(np.full(len(places), each).tolist() for each in self._hardware_kind(p)), strict=True)
            for own in (groups := grouped(places, kinds)):
                yield own, p if len(groups) == 1 else self._pinned(self._stacked([points[place] for place in own]))

    def size(self, points: Sequence[Settings], corners: Sequence[Settings] = ()) -> Iterator[Sized]:
        points, corners = [self._checked(each) for each in points], [self._checked(each) for each in corners]
        pins: dict[int, Settings] = {}
        with np.errstate(all="ignore"):
            for places in self._alike(whole := [with_variables(point, self.parameters) for point in points]):
                columns = self._pins(self._stacked([whole[place] for place in places]), corners)
                rows = zip(places, *(np.full(len(places), each).tolist() for each in columns.values()), strict=True)
                pins |= {place: dict(zip(columns, row, strict=True)) for place, *row in rows}
        return (Sized(point, pins[place], corners) for place, point in enumerate(points))

    def _point(self, values: Settings) -> Settings:
        return values

    def _point_on(self, hardware: Sized, conditions: Settings) -> object:
        """It states every number that any corner sets, so that it can share a batch with the corners."""
        moved = (name for corner in hardware.corners for name in corner)
        stated = {name: x for name in moved if type(x := self._defaults.get(name)) is float}
        return super()._point_on(Sized(stated | dict(hardware.choices), hardware.pins, hardware.corners), conditions)

    def _runs(self, points: Iterable[dict[str, object]], detail: Detail) -> list[Run]:
        points = list(points)
        filled, findings = [self._defaults | point for point in points], [Findings() for _ in points]
        with np.errstate(all="ignore"):
            for places, p in self._batches(points):
                found = Batch([findings[place] for place in places], detail)
                self._evaluate(p, found).finish_many(found)
                found.close()
                completed = {name: getattr(p, name) for name in self._shared}
                for place in places:
                    filled[place] |= completed
        return [self._outcome(every, self.responses, found) for every, found in zip(filled, findings, strict=True)]
