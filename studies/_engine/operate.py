"""One design's hardware at its nominal point and its corners, or in one scenario, with its loops closed."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby, islice
from typing import Literal, NamedTuple

import circuits
from circuits.parameters import unknown_name
from circuits.regulation import Loop, regulate
from studies._spec.columns import MARGIN, SCALE, at_corner
from studies._spec.operation import Operation
from studies._spec.subjects import BuiltIn, Point

from .record import Detail, Record

OTHER_HARDWARE = "The cost differs, so this corner is judged on other hardware than the bill lists."
RunAt = Callable[[Point], Record]  # one design, under these conditions


class Case(NamedTuple):
    """A design. In a scenario of its margins, some parameters take other values, or are scaled."""

    design: Point
    varied: Point
    scaled: Point

    @classmethod
    def of(cls, point: Point) -> "Case":
        if "@" not in "".join(point):
            return cls(point, {}, {})
        by_ending: dict[str, Point] = {"": {}, MARGIN: {}, SCALE: {}}
        for column, value in point.items():
            name, _, ending = column.rpartition("@")
            name, ending = (name, ending) if ending in by_ending and name else (column, "")
            by_ending[ending][name] = value
        return cls(*by_ending.values())

    @property
    def is_scenario(self) -> bool:
        return bool(self.varied or self.scaled)


class _Interrupted(Exception):
    """By something outside the model, which says nothing of the loop."""


def _regulated(run_at: RunAt, conditions: Point, loops: Sequence[Loop], start: Point, is_warm: bool) -> Record:
    """Its responses gain the parameters that were solved for."""
    tried: list[Record] = []

    def solve(x: Point) -> tuple[Mapping[str, float], Record]:
        tried[:] = [record := run_at(conditions | x)]
        if not record.lasting:
            raise _Interrupted
        for hold in (loop.hold for loop in loops if loop.hold not in record.responses):
            if record.status == "ok":
                raise ArithmeticError(str(unknown_name("response to hold", hold, record.responses)).rstrip("."))
            raise (circuits.Infeasible if record.status == "infeasible" else ArithmeticError)(record.reason)
        return record.responses, record

    try:
        x, record = regulate(loops, solve, start, is_warm)
    except _Interrupted:
        return tried[0]
    except (circuits.Infeasible, ArithmeticError) as error:
        status = "infeasible" if isinstance(error, circuits.Infeasible) else "failed"
        return tried[0]._replace(status=status, reason=str(error), responses={})
    return record._replace(responses={**record.responses, **x})


def operated(run_at: RunAt, every: Sequence[Point], loops: Sequence[Loop], as_set: Point) -> list[Record]:
    """A record for each of the conditions. After the nominal point, whose conditions are none, loops start from it."""
    if not loops:
        return [run_at(each) for each in every]
    records, start, is_warm = [], {name: x for name, x in as_set.items() if isinstance(x, int | float)}, False
    for conditions in every:
        records.append(record := _regulated(run_at, conditions, loops, start, is_warm))
        if not conditions and all(loop.parameter in record.responses for loop in loops):
            start, is_warm = dict(record.responses), True
    return records


def _whole(record: Record) -> circuits.Run | None:
    found = {"responses": dict(record.responses), "warnings": list(record.warnings)}
    return record.run and replace(record.run, status=record.status, reason=record.reason, **found)  # type: ignore[arg-type]


def _with_corners(nominal: Record, corners: Mapping[str, Record]) -> Record:
    """What only a corner has to say is said with its name."""
    warnings = {text: text for text in nominal.warnings}
    for name, each in corners.items():
        cost, there = (record.responses.get("cost") for record in (nominal, each))
        for text in [*each.warnings, *[OTHER_HARDWARE] * bool(cost and there and not math.isclose(cost, there))]:
            warnings.setdefault(text, f"At {name}: {text}")
    bad = {name: each for name, each in corners.items() if each.status != "ok" and nominal.status == "ok"}
    if bad:
        status = "infeasible" if any(each.status == "infeasible" for each in bad.values()) else "failed"
        reason = "; ".join(f"at {name}, {each.reason}" for name, each in bad.items())
        nominal = nominal._replace(status=status, reason=reason, lasting=all(x.lasting for x in bad.values()))
    return nominal._replace(warnings=list(warnings.values()))


def finished(records: Sequence[Record], operation: Operation) -> Record:
    """From the nominal point's and each corner's, or from a scenario's alone."""
    if len(records) == 1 and records[0].status == "ok" and not records[0].run:
        return records[0]
    first, corners = records[0], dict(zip(operation.corners, records[1:], strict=False))
    if corners:
        first = _with_corners(first, corners)
    if run := _whole(first):
        first = first._replace(run=replace(run, corners={name: _whole(each) or run for name, each in corners.items()}))
    if first.status != "ok":
        return Record(first.status, first.reason, lasting=first.lasting, run=first.run)
    there = {at_corner(name, corner): x for corner, each in corners.items() for name, x in each.responses.items()}
    return first._replace(responses={**first.responses, **there}) if there else first


def _record(subject: BuiltIn, run: circuits.Run, detail: Detail) -> Record:
    responses = run.responses
    if responses and subject.operation.loops and not subject.outer_loops:
        solved = {name: run.parameters[subject.model.parameter(name).name] for name in subject.operation.regulated}
        responses = responses | solved
    bill, whole = list(map(tuple, run.bill)) if detail == "bill" else (), run if detail == "run" else None
    return Record(run.status, run.reason, responses, run.warnings, not run.was_disturbed, bill, whole)


def records_of(subject: BuiltIn, points: Sequence[Point], detail: Detail) -> list[Record]:
    """Each design is sized once, for its corners. All its runs are on that hardware."""
    model, operation, loops = subject.model, subject.operation, subject.outer_loops
    if detail == "responses" and not (operation or subject.netlist or Case.of(points[0]).is_scenario):
        runs = model.tabulate([subject.values(point) for point in points], bills=False)  # a tenth faster
        return [finished([_record(subject, run, detail)], operation) for run in runs]
    corners = [subject.looked_up(each) for each in operation.corners.values()]
    designs = [list(cases) for _, cases in groupby(map(Case.of, points), key=lambda case: case.design)]
    wanted: Literal["responses", "bill", "whole"] = "whole" if detail == "run" else detail
    plan: list[tuple[int, Mapping[str, object]]] = []  # for each point: how many runs it takes, and its pins

    def planned() -> Iterator[tuple[circuits.Sized, list[Point]]]:
        sized = model.size([subject.values(cases[0].design) for cases in designs], corners)
        for hardware, cases in zip(sized, designs, strict=True):
            for case in cases:
                scaled = {name: x * hardware.value(model.parameter(name)) for name, x in case.scaled.items()}
                every = [subject.looked_up(case.varied) | scaled] if case.is_scenario else [{}, *corners]
                plan.append((len(every), {} if detail == "responses" else hardware.pins))
                yield hardware, every

    def around(hardware: circuits.Sized, every: Sequence[Point]) -> list[Record]:
        as_set = {loop.parameter: hardware.value(model.parameter(loop.parameter)) for loop in loops}
        return operated(
            lambda at: _record(subject, model.operate([(hardware, at)], wanted)[0], detail), every, loops, as_set
        )

    if loops:
        records = iter([record for each in planned() for record in around(*each)])
    else:
        runs = model.operate(((hardware, at) for hardware, every in planned() for at in every), wanted)
        records = (_record(subject, run, detail) for run in runs)
    done = [(finished(list(islice(records, count)), operation), pins) for count, pins in plan]
    return [record._replace(pins=pins) if pins else record for record, pins in done]
