"""A model: from named parameters to a run, one point at a time or as a table."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Protocol, Self

from .batch import grouped
from .findings import Findings, Infeasible, Response
from .parameters import Parameter, declared, unknown_name
from .run import Run

MOST_SIDE_BY_SIDE = 256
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


@dataclass(frozen=True)
class Model:
    """A pure function from named parameters to named responses."""

    name: str
    summary: str
    _record: type
    _evaluate: Callable[[Any, Any], Any]  # of the record and its Findings; it may return its Unfinished work
    _responses: Sequence[Response]

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        return declared(self._record)

    @cached_property
    def responses(self) -> dict[str, Response]:
        return {response.name: response for response in self._responses}

    def parameter(self, name: str) -> Parameter:
        if name not in self.parameters:
            raise unknown_name(f"parameter of {self.name}", name, self.parameters)
        return self.parameters[name]

    def _checked(self, values: Settings) -> object:
        return self._record(**{name: self.parameter(name).check(value) for name, value in values.items()})

    def _run(self, p: Any, found: Findings) -> Run:
        return self._outcome(vars(p), self.responses, found)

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
        p, found = self._checked(values), Findings()
        with _ending(found):
            if job := self._evaluate(p, found):
                job.finish(found)
        return self._run(p, found)

    def tabulate(self, points: Sequence[Settings], bills: bool = True) -> list[Run]:
        """Run many points, faster where the model allows.

        The runs lack charts, waveforms, part lives and a review. Unless `bills` are wanted, they may lack those too.
        """
        parts = (points[start : start + MOST_SIDE_BY_SIDE] for start in range(0, len(points), MOST_SIDE_BY_SIDE))
        return [run for part in parts for run in self._side_by_side(part, bills)]

    def _side_by_side(self, points: Sequence[Settings], bills: bool) -> list[Run]:
        """Each is sized and solved alone. Those of one kind then go through the chain as a batch."""
        rows = [(self._checked(values), Findings()) for values in points]
        waiting: list[tuple[Unfinished, Findings]] = []
        for p, found in rows:
            with _ending(found):
                job = self._evaluate(p, found)
                if job and job.is_steady:
                    waiting.append((job.solved(), found))
                elif job:
                    job.finish(found)
            found.let_go()
        for group in grouped(waiting, (job.kind() for job, _ in waiting)):
            jobs, findings = zip(*group, strict=True)
            jobs[0].finish_together(jobs, findings)
        return [self._run(p, found) for p, found in rows]
