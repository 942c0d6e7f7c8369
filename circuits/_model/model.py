"""A model: from named parameters to a run, one point at a time or as a table."""

import math
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import islice
from typing import Any, ClassVar, Literal, Protocol, Self

from .batch import Detail, grouped
from .findings import Findings, Infeasible, Response
from .parameters import Parameter, declared, unknown_name
from .run import Run
from .variables import variable_named, variables_in, with_variables

Settings = Mapping[str, object]


class Unfinished(Protocol):
    """The rest of a model's work, as a chain.Job holds it."""

    @property
    def is_steady(self) -> bool: ...

    def finish(self, found: Findings) -> None: ...

    def solved(self) -> Self: ...

    def kind(self) -> Hashable: ...

    def finish_together(self, jobs: Sequence[Self], findings: Sequence[Findings]) -> list[bool]: ...


@contextmanager
def _ending(found: Findings) -> Iterator[None]:
    try:
        yield
    except (Infeasible, ArithmeticError) as error:
        found.end(error)


@dataclass(frozen=True, eq=False)
class Sized:
    """One design's hardware, and the load that it is built for.

    `choices` are the design's own settings. `pins` are all that sizing chose, as values of the model's parameters.
    Together they leave nothing open, so no condition can move a part.
    """

    choices: Settings
    pins: Settings
    corners: Sequence[Settings]

    def value(self, parameter: Parameter) -> object:
        """At the nominal point."""
        return self.pins.get(parameter.name, self.choices.get(parameter.name, parameter.default))


@dataclass(frozen=True)
class Model:
    """A pure function from named parameters to named responses. It sizes its open parts, and then operates them."""

    name: str
    summary: str
    _record: type
    _evaluate: Callable[[Any, Any], Any]  # of the record and its Findings; it may return its Unfinished work
    _responses: Sequence[Response]
    # From the record and its corners to the pins. `_evaluate` gets the record with those filled in.
    _pins: Callable[[Any, Sequence[Settings]], dict[str, Any]] = field(default=lambda p, corners: {}, kw_only=True)
    _asked_by: Mapping[str, str] = field(default_factory=dict, kw_only=True)  # responses that need a parameter set
    _most_side_by_side: ClassVar[int] = 256

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        return declared(self._record)

    @cached_property
    def responses(self) -> dict[str, Response]:
        return {response.name: response for response in self._responses}

    def unasked(self, given: Collection[str]) -> dict[str, str]:
        """The responses that runs lack if only these parameters are set, each with the parameter that adds it."""
        return {response: name for response, name in self._asked_by.items() if name not in given}

    def parameter(self, name: str) -> Parameter:
        if name not in self.parameters:
            if "device" in self.parameters and (variable := variable_named(name)):
                return variable
            raise unknown_name(f"parameter of {self.name}", name, self.parameters)
        return self.parameters[name]

    def _checked(self, values: Settings) -> dict[str, object]:
        return {name: self.parameter(name).check(value) for name, value in values.items()}

    def _point(self, values: Settings) -> Any:
        """What `_runs` takes, from checked values."""
        return self._record(**with_variables(values, self.parameters))

    def _resized(self, hardware: Sized, conditions: Settings) -> Sized:
        """Conditions that choose parts make another design."""
        choices = {name: value for name, value in conditions.items() if self.parameter(name).sizes}
        return next(self.size([{**hardware.choices, **choices}], hardware.corners)) if choices else hardware

    def _point_on(self, hardware: Sized, conditions: Settings) -> object:
        hardware = self._resized(hardware, conditions)
        values = {**hardware.choices, **hardware.pins, **conditions}
        for name in conditions.keys() & {"C", "L", "heatsink"}:  # another value of the same part
            scale, rated = self.parameter(name).scaled_by, hardware.value(self.parameter(name))
            if scale and isinstance(rated, float) and rated:
                values |= {name: rated, scale: values.get(scale, 1.0) * conditions[name] / rated}  # type: ignore[operator]
        return self._point(values)

    def _pinned(self, p: Any) -> object:
        return self._record(**vars(p) | pins) if (pins := self._pins(p, ())) else p

    def _reporter(self, p: Any) -> Callable[[Findings], Run]:
        """It keeps no more of the point than its Run needs."""
        return partial(self._outcome, vars(p) | variables_in(vars(p)), self.responses)

    def _outcome(self, parameters: Settings, names: Iterable[str], found: Findings) -> Run:
        reached, reasons = found.responses, found.overstress
        status: Literal["ok", "infeasible", "failed"] = "failed" if found.failed else "infeasible" if reasons else "ok"
        responses = {name: float(reached[name]) for name in names if name in reached}
        if not math.isfinite(sum(responses.values())):
            responses = {name: value for name, value in responses.items() if math.isfinite(value)}
            status, reasons = (status, reasons) if reasons else ("failed", ["a response is not finite"])
        reason = "; ".join(reasons)
        return Run(self.name, status, reason, parameters, responses, found.warnings, found.bill, found, self._responses)

    def __call__(self, **values: object) -> Run:
        """Run one point. A value that is not allowed raises ValueError; anything else gives a Run."""
        return self._runs([self._point(self._checked(values))], "whole")[0]

    def tabulate(self, points: Sequence[Settings], bills: bool = True) -> list[Run]:
        """Run many points, faster where the model allows.

        The runs lack charts, waveforms, part lives and a review. Unless `bills` are wanted, they may lack those too.
        """
        return self._in_batches((self._point(self._checked(x)) for x in points), "bill" if bills else "responses")

    def size(self, points: Sequence[Settings], corners: Sequence[Settings] = ()) -> Iterator[Sized]:
        """Each point's hardware. Its open parts are sized for the worst of the point itself and the corners."""
        corners = [self._checked(each) for each in corners]
        for choices in map(self._checked, points):
            yield Sized(choices, self._pins(self._record(**with_variables(choices, self.parameters)), corners), corners)

    def operate(self, cases: Iterable[tuple[Sized, Settings]], detail: Detail = "whole") -> list[Run]:
        """Run each hardware under its conditions. With the `detail` "bill" or "responses", that is as in a table."""
        return self._in_batches((self._point_on(hardware, self._checked(at)) for hardware, at in cases), detail)

    def _in_batches(self, points: Iterator[object], detail: Detail) -> list[Run]:
        runs: list[Run] = []
        while batch := self._runs(islice(points, 1 if detail == "whole" else self._most_side_by_side), detail):
            runs += batch
        return runs

    def _runs(self, points: Iterable[Any], detail: Detail) -> list[Run]:
        """Each is solved alone. Those of one kind then go through the chain as a batch."""
        rows: list[tuple[Callable[[Findings], Run], Findings]] = []
        waiting: list[tuple[Unfinished, Findings]] = []
        for p in points:
            rows.append((self._reporter(p), found := Findings()))
            with _ending(found):
                job = self._evaluate(self._pinned(p), found)
                if job and detail != "whole" and job.is_steady:
                    waiting.append((job.solved(), found))
                elif job:
                    job.finish(found)
            if detail != "whole":
                found.let_go()
        for group in grouped(waiting, (job.kind() for job, _ in waiting)):
            jobs, findings = zip(*group, strict=True)
            jobs[0].finish_together(jobs, findings)
        return [report(found) for report, found in rows]
