"""A solution's transient: run when it is first asked for, for the measures in time and for the ratings."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from circuits._engine import Event, Span, Trace
from circuits._model import Disturbed, Infeasible
from circuits._spice import at

from ._binding import Binding
from ._measures import Measures, Taken

EARLY = 0.25  # of the time until the first change or the end: a window that starts before is about the switch-on


@dataclass(eq=False)
class Transient:
    """As `Solution` has its fields. `final` is the steady state after all that happens once, where it was found."""

    binding: Binding
    measures: Measures
    values: Mapping[str, float]
    levels: Mapping[str, float]
    actual: Mapping[str, float]
    final: Trace | None
    changes: Sequence[tuple[float, float]]

    @property
    def first_change(self) -> float:
        return self.changes[0][0] if self.changes else math.inf

    @cached_property
    def stop(self) -> float:
        assert self.binding.circuit.transient
        if not (stop := float(at(self.binding.circuit.transient.stop, self.values))) > 0:
            raise ValueError(f"{self.binding.circuit.name}: .tran cannot end at {stop:g} s.")
        return stop

    @cached_property
    def _asked(self) -> Span | None:
        return self.measures.span(self.actual) if self.stop else None

    @cached_property
    def _run(self) -> Event | str:
        """One that no measure asks for is no reason to fail, nor for a far slower engine. The text then says why."""
        span, simulation = self._asked, self.binding.simulation
        if self.binding.on_chain:
            start = min(self.first_change if self.first_change < math.inf else 0.0, span.start if span else math.inf)
            span = Span(start, self.stop, span.marks if span else ())
        assert span
        try:
            return simulation.event(self.values, self.levels, span, like=None if self._asked else self.final)
        except ArithmeticError as error:
            if self._asked or isinstance(error, Disturbed):
                raise
            return f"No rating is checked over the event, since {error}."

    @property
    def event(self) -> Event | None:
        return None if isinstance(self._run, str) else self._run

    def with_default_measures(self) -> Self:
        """Their steady state is no reason to fail, nor for another engine."""
        if any(each.probes for each in self.measures.steady):
            event = self.event
            try:
                self.final = self.binding.simulation.trace(self.values, self.levels, like=event)
            except Disturbed:
                raise
            except (ArithmeticError, Infeasible):
                self.final = None
        return self

    @cached_property
    def taken(self) -> Taken:
        """All measures, and all that is to be said of the transient."""
        values, notes, first = self.measures.taken(self.actual, self.final, self.event)
        return Taken(values, [*([self._run] if isinstance(self._run, str) else self._run.notes), *notes], first)

    @property
    def start(self) -> float:
        """Of the event: the first change or an earlier window, unless a measure is about the switch-on."""
        first, change = self.taken.first, self.first_change
        if change <= first and change < math.inf:
            return change
        is_a_window = self._asked is not None and first in self._asked.marks
        return first if is_a_window and first >= EARLY * min(change, self.stop) else 0.0

    @property
    def shown_from(self) -> float:
        """Its start, but past a soft start that is over before any measure looks."""
        first = self.taken.first
        later = [start for start, end in self.changes if end >= first]
        return max(self.start, min(first, later[0])) if later else self.start

    @cached_property
    def judged(self) -> Event | None:
        """The part that ratings are checked over."""
        return self.event and self.event.between(self.start, self.stop)
