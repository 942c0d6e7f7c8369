"""What a model is, and what one run of it gives."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from html import escape
from typing import Any, Literal, NamedTuple

import numpy as np

from . import display
from .parameters import Parameter, declared, unknown_name
from .quantity import format_quantity

HOURS_PER_YEAR = 8760
MOST_SIDE_BY_SIDE = 256


class Infeasible(Exception):
    """Physics says no. The message gives the reason."""


class Disturbed(ArithmeticError):
    """Something outside the model stopped its solver: a signal, a full disk or a missing program."""


class Response(NamedTuple):
    """One output of a model. `better` is +1 where more is better, and -1 where less is."""

    name: str
    unit: str
    meaning: str
    better: int = -1


class Item(NamedTuple):
    """One line of a bill of materials."""

    role: str
    part: str
    quantity: int
    unit_price: float


class Panel(NamedTuple):
    """One set of axes in a chart, as data. Each series is (x, y). `y_mark` is a level to draw a line at."""

    x_label: str
    y_label: str
    series: Mapping[str, tuple[Any, Any]]
    kind: Literal["line", "bar", "stem"] = "line"
    log_y: bool = False
    y_mark: float | None = None


class Rating(NamedTuple):
    what: str
    value: float
    limit: float
    unit: str


class Band(NamedTuple):
    """A capacitor bank's current in a band of frequencies, and the heat that it makes."""

    label: str
    i_rms: float
    watts: float


class Review(NamedTuple):
    """Each rating that was checked; losses in W by part; each bank's bands; and assumptions, in words."""

    ratings: Sequence[Rating]
    losses: Mapping[str, float]
    bands: Mapping[str, Sequence[Band]]
    assumptions: Sequence[str]


@dataclass
class Findings:
    """What a model has found so far. It outlives an Infeasible, so that earlier results are still reported."""

    responses: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    overstress: list[str] = field(default_factory=list)
    bill: list[Item] = field(default_factory=list)
    charts: dict[str, Callable[[], Sequence[Panel]]] = field(default_factory=dict)
    waveforms: Callable[[], dict[str, np.ndarray]] | None = None
    part_lives: dict[str, float] = field(default_factory=dict)
    life_is_capped: bool = False
    failed: bool = False
    ratings: list[Rating] = field(default_factory=list)
    review: Callable[[], Review] | None = None
    disturbed: bool = False

    def limit(self, what: str, value: float, rating: float, unit: str) -> None:
        """Flag a part that is used beyond a rating."""
        if rating < math.inf:
            self.ratings.append(Rating(what, value, rating, unit))
        if value > rating:
            self.overstress.append(f"{what} is {value:.4g} {unit}, above its rating of {rating:.4g} {unit}")

    def refuse(self, when: Any, reason: Callable[[], str]) -> None:
        if when:
            raise Infeasible(reason())

    def warn(self, when: Any, text: str) -> None:
        if when and text not in self.warnings:
            self.warnings.append(text)

    def buy(self, *items: Item) -> None:
        self.bill += [item for item in items if np.any(item.quantity)]
        self.responses["cost"] = sum(item.quantity * item.unit_price for item in self.bill)

    def __getstate__(self) -> dict[str, Any]:
        """What is made on demand is made now, since the functions that make it cannot be pickled."""
        return vars(self) | {
            "charts": {name: partial(list, make()) for name, make in self.charts.items()},
            "waveforms": self.waveforms and partial(dict, self.waveforms()),
            "review": self.review and partial(Review, *self.review()),
        }

    def let_go(self) -> None:
        """Of all that holds the whole solution."""
        self.charts, self.waveforms, self.review = {}, None, None

    def report_rate(self, failure_rate: float) -> None:
        self.responses.update(failure_rate=failure_rate, mtbf=1e6 / failure_rate)


def _duration(hours: float) -> str:
    years = hours / HOURS_PER_YEAR
    return "over 100 years" if years > 100 else f"{years:.3g} years" if years >= 0.1 else f"{hours:.3g} h"


@dataclass(frozen=True)
class Run:
    """One operating point. `responses` lacks what a run that is not ok could not reach."""

    model: str
    status: Literal["ok", "infeasible", "failed"]
    reason: str
    parameters: Mapping[str, Any]
    responses: dict[str, float]
    warnings: list[str]
    bill: list[Item]
    _findings: Findings = field(repr=False, compare=False)
    _declared: Sequence[Response] = field(default=(), repr=False, compare=False)

    @property
    def was_disturbed(self) -> bool:
        """It failed for a cause outside the model, so the same point may succeed another time."""
        return self._findings.disturbed

    @property
    def part_lives(self) -> dict[str, float]:
        """The service life in hours if only this kind of part wore out, shortest first. It is not capped."""
        return dict(sorted(self._findings.part_lives.items(), key=lambda each: each[1]))

    @property
    def life_limit(self) -> str:
        """In words, what limits `service_life`; empty without one."""
        if not (lives := self.part_lives):
            return ""
        first = next(iter(lives))
        alone = ", ".join(f"{name} {_duration(hours)}" for name, hours in lives.items())
        limit = f"life_cap, and after that by the {first}" if self._findings.life_is_capped else f"the {first}"
        return f"The service life is limited by {limit}. B10 of each part alone: {alone}."

    def charts(self) -> dict[str, Sequence[Panel]]:
        """The data of the model's plots, by name."""
        return {name: make() for name, make in self._findings.charts.items()}

    def waveforms(self) -> dict[str, np.ndarray]:
        """Signals against time `t` in seconds; empty where the model has none."""
        return self._findings.waveforms() if self._findings.waveforms else {}

    def without_waveforms(self) -> "Run":
        """For pickling, which would otherwise make them. For a netlist that is a second solution."""
        return replace(self, _findings=replace(self._findings, waveforms=None))

    def review(self) -> Review:
        """What a design review asks for. It is empty where the model has no parts."""
        found = self._findings
        return found.review() if found.review else Review(found.ratings, {}, {}, [])

    def _repr_html_(self) -> str:
        units = {each.name: each for each in self._declared}
        known = [(units.get(name) or Response(name, "", ""), value) for name, value in self.responses.items()]
        rows = [(each.name, format_quantity(value, each.unit), each.meaning) for each, value in known]
        lines = [f"{self.model}: {self.status}. {self.reason}", self.life_limit, *self.warnings]
        panels = [panel for panels in self.charts().values() for panel in panels if panel.kind != "bar"]
        bill = [(role, part, quantity, f"{price:.2f}") for role, part, quantity, price in self.bill]
        tables = display.table(("response", "value", ""), rows), display.table(Item._fields, bill) * bool(bill)
        return "".join([*(f"<p>{escape(line)}</p>" for line in lines if line), *tables, *map(display.sketch, panels)])


def _attempt(found: Findings, work: Callable[..., Any], *arguments: Any) -> Any:
    """The work's result, or None with the reason in `found`."""
    try:
        return work(*arguments)
    except Infeasible as reason:
        found.overstress.append(str(reason))
    except ArithmeticError as error:
        found.failed, found.disturbed, found.overstress = True, isinstance(error, Disturbed), [str(error)]
    return None


@dataclass(frozen=True)
class Model:
    """A pure function from named parameters to named responses."""

    name: str
    summary: str
    _record: type
    _evaluate: Callable[[Any, Findings], Any]  # it may return a chain.Job, for the rest of its work
    _responses: Sequence[Response]

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        return declared(self._record)

    @cached_property
    def _defaults(self) -> dict[str, Any]:
        return vars(self._record())

    @cached_property
    def responses(self) -> dict[str, Response]:
        return {response.name: response for response in self._responses}

    def parameter(self, name: str) -> Parameter:
        if name not in self.parameters:
            raise unknown_name(f"parameter of {self.name}", name, self.parameters)
        return self.parameters[name]

    def _checked(self, values: Mapping[str, Any]) -> Any:
        return self._record_of({name: self.parameter(name).check(value) for name, value in values.items()})

    def _record_of(self, values: Mapping[str, Any]) -> Any:
        p: Any = object.__new__(self._record)  # a frozen record's own __init__ takes ten times as long
        vars(p).update(self._defaults, **values)
        if settle := getattr(p, "_settle", None):  # parameters that only make sense together
            settle()
        return p

    def _run(self, p: Any, found: Findings) -> Run:
        return self._outcome(vars(p), self.responses, found)

    def _outcome(self, parameters: Mapping[str, Any], names: Iterable[str], found: Findings) -> Run:
        reached, reasons = found.responses, found.overstress
        status: Literal["ok", "infeasible", "failed"] = "failed" if found.failed else "infeasible" if reasons else "ok"
        responses = {name: float(reached[name]) for name in names if name in reached}
        if not math.isfinite(sum(responses.values())):
            responses = {name: value for name, value in responses.items() if math.isfinite(value)}
            status, reasons = (status, reasons) if reasons else ("failed", ["a response is not finite"])
        return Run(
            self.name,
            status,
            "; ".join(reasons),
            parameters,
            responses,
            found.warnings,
            found.bill,
            found,
            self._responses,
        )

    def _finished(self, values: Mapping[str, Any]) -> tuple[Any, Findings]:
        p, found = self._checked(values), Findings()
        if job := _attempt(found, self._evaluate, p, found):
            _attempt(found, job.finish, found)
        return p, found

    def __call__(self, **values: Any) -> Run:
        """Run one point. A value that is not allowed raises ValueError; anything else gives a Run."""
        return self._run(*self._finished(values))

    def _alone(self, values: Mapping[str, Any]) -> Run:
        p, found = self._finished(values)
        found.let_go()
        return self._run(p, found)

    def tabulate(self, points: Sequence[Mapping[str, Any]], bills: bool = True) -> list[Run]:
        """Run many points, faster where the model allows.

        The runs lack charts, waveforms, part lives and a review. Unless `bills` are wanted, they may lack those too.
        """
        parts = (points[start : start + MOST_SIDE_BY_SIDE] for start in range(0, len(points), MOST_SIDE_BY_SIDE))
        return [run for part in parts for run in self._side_by_side(part, bills)]

    def _side_by_side(self, points: Sequence[Mapping[str, Any]], bills: bool) -> list[Run]:
        rows = [(self._checked(values), Findings()) for values in points]
        alike: dict[Hashable, list[tuple[Any, Findings]]] = {}
        for p, found in rows:
            job = _attempt(found, self._evaluate, p, found)
            if job and job.is_steady and not found.overstress:
                if solved := _attempt(found, job.solved):
                    alike.setdefault(solved.kind(), []).append((solved, found))
            elif job:
                _attempt(found, job.finish, found)
            found.let_go()
        for group in alike.values():
            jobs, findings = zip(*group, strict=True)
            for job, found, finished in zip(jobs, findings, jobs[0].finish_together(jobs, findings), strict=True):
                if not finished:
                    _attempt(found, job.finish, found)
        return [self._run(p, found) for p, found in rows]
