"""A model that sizes and solves a whole batch at once, and the grouping of a table's points into such batches."""

from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from circuits._model import Findings, Model, Run
from circuits._model.arrays import Values
from circuits._model.batch import Batch, Detail, grouped, stacked
from circuits._model.model import Settings
from circuits.capacitors import Capacitor
from circuits.magnetics import Choke
from circuits.thermal import Heatsink

_NUMBERS, _PARTS = (float, int), (Capacitor, Choke, Heatsink)


def _kind(value: object) -> Hashable:
    """What a parameter's values must share to go into one array."""
    if isinstance(value, _PARTS):
        figures = (each for name, each in vars(value).items() if name != "name")
        return tuple(float if isinstance(each, (*_NUMBERS, np.ndarray)) else each for each in figures)
    return float if type(value) in _NUMBERS else value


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

    @cached_property
    def _defaults(self) -> dict[str, object]:
        return vars(self._record())

    def _choices(self, point: Settings) -> Hashable:
        if point.get("profile"):  # a mission fills the chain's arrays alone
            return object()
        return tuple([(name, value if name in self._shared else _kind(value)) for name, value in point.items()])

    def _stacked(self, points: Sequence[Settings]) -> object:
        columns = {name: _column([point[name] for point in points]) for name in points[0] if name not in self._shared}
        return self._record(**{**points[0], **columns})

    def _batches(self, points: Sequence[Settings]) -> Iterator[list[int]]:
        """The places of the points that have one kind of hardware."""
        for places in grouped(range(len(points)), map(self._choices, points)):
            kinds = self._hardware_kind(self._stacked([points[place] for place in places]))
            yield from grouped(places, zip(*(np.full(len(places), each).tolist() for each in kinds), strict=True))

    def _runs(self, given: Sequence[Settings], detail: Detail) -> list[Run]:
        points = [{name: self.parameter(name).check(value) for name, value in point.items()} for point in given]
        filled, findings = [dict(self._defaults, **point) for point in points], [Findings() for _ in points]
        with np.errstate(all="ignore"):
            for places in self._batches(points):
                found = Batch([findings[place] for place in places], detail)
                p = self._stacked([points[place] for place in places])
                self._evaluate(p, found).finish_many(found)
                found.close()
                for place in places:  # the record may have completed them
                    filled[place].update({name: getattr(p, name) for name in self._shared})
        return [self._outcome(every, self.responses, found) for every, found in zip(filled, findings, strict=True)]

    def __call__(self, **values: object) -> Run:
        return self._runs([values], "whole")[0]

    def _side_by_side(self, points: Sequence[Settings], bills: bool) -> list[Run]:
        return self._runs(points, "bill" if bills else "responses")
