"""What happens once in a circuit: when it does, and the circuit as it stands at a moment in between."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from circuits._spice import TIME, Circuit, Element, Shape, at, terms_of

from .courses import Course, Interval, course_of, joined
from .formulas import MOMENT, TIMED, lowered, with_clock
from .unsuited import Unsuited

ARRIVED, LATEST = 0.01, 0.9  # of a source's swing, and of .tran


def _may_change(source: Element) -> bool:
    shape = source.shape
    assert shape
    is_damped = shape.kind == "sin" and any(each != 0 for each in shape.arguments[4:5])
    is_once = shape.stop != math.inf or (shape.kind == "pwl" and shape.repeats_from is None)
    return is_damped or is_once or shape.cycles != 0


def _moves(course: Course, stop: float) -> list[Interval]:
    """One that only creeps on until the end, as an exponential does, is over once it has all but arrived."""
    moves = [(start, end) for start, end in course.moves if start < stop]
    if moves and moves[-1][1] >= stop:
        times, values = np.array(course.times), np.array(course.values)
        gaps = np.abs(values - course.at(stop))[times < stop]
        arrives = min(times[np.flatnonzero(gaps > ARRIVED * gaps.max()).max(initial=-1) + 1], stop)
        if moves[-1][0] < arrives < LATEST * stop:
            moves[-1] = moves[-1][0], float(arrives)
    return moves


class Changes:
    """A source that repeats for ever changes nothing, even if it starts late."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit

    @cached_property
    def _sources(self) -> list[Element]:
        circuit = self._circuit
        if not circuit.transient:
            return []
        found = [each for each in circuit.of_kind("vi") if each.shape and _may_change(each)]
        if TIME in terms_of(*(each.behaviour.formula for each in circuit.elements.values() if each.behaviour)):
            with suppress(Unsuited):
                found += [x for x in lowered(circuit, in_time=True).of_kind("i") if x.shape and x.shape.kind == TIMED]
        return found

    @property
    def may_come(self) -> bool:
        return bool(self._sources)

    @cached_property
    def currents(self) -> set[str]:
        """The keys of the current sources that change."""
        return {each.key for each in self._circuit.of_kind("i") if _may_change(each)}

    def at(self, values: Mapping[str, float]) -> list[Interval]:
        """From when to when, before the end of `.tran`."""
        circuit, found = self._circuit, list[Interval]()
        if not (self._sources and circuit.transient) or not (stop := at(circuit.transient.stop, values)) > 0:
            return []
        values = with_clock(circuit, [], values)
        for each in self._sources:
            with suppress(Unsuited), np.errstate(all="ignore"):
                course = course_of(each, circuit, values)
                found += [(course.end, course.end)] if course.wave else _moves(course, stop)
        return joined((max(start, 0.0), min(end, stop)) for start, end in found if start < stop and end > 0)


def _level_at_moment(source: Element, circuit: Circuit, values: Mapping[str, float]) -> float:
    return course_of(source, circuit, values).at(values[MOMENT])


def at_a_moment(circuit: Circuit) -> Circuit:
    """What happens once stays as it is at the time that the values hold under MOMENT."""
    elements = dict(circuit.elements)
    for each in circuit.of_kind("vi"):
        if each.shape and each.shape.cycles == 0 and each.shape.kind != "sin" and _may_change(each):
            elements[each.key] = replace(each, shape=Shape("dc", [partial(_level_at_moment, each, circuit)]))
    return replace(circuit, elements=elements)
