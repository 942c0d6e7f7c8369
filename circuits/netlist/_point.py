"""What is set for one run of a netlist, and its solution."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from circuits._engine import Event, Trace
from circuits._spice import Element

from ._binding import Binding
from ._keys import Whole, keys_of
from ._state import SteadyState
from ._transient import Transient

R = TypeVar("R")


@dataclass(frozen=True, eq=False)
class Point:
    """`own` are the `.param`s and elements that are set, by their keys, and `given` all else that is."""

    binding: Binding
    own: Mapping[str, float]
    given: Mapping[str, object]
    whole: Whole
    _records: dict[Hashable, Any] = field(default_factory=dict)  # of keys, which only `given` decides

    def keys(self, record: type[R], element: Element, inherits: bool = True) -> R:
        bound = self.binding.bound.get(element.key, {})
        if (key := (record, inherits, *bound.values())) not in self._records:
            self._records[key] = keys_of(record, bound, self.given, inherits)
        found: R = self._records[key]
        return found


@dataclass(frozen=True, eq=False)
class Solution:
    """The circuit was solved with `values` for its `.param`s and `levels` for elements. Its measures see `actual`.

    `state` is the steady state that it works in, and `measured` holds the measures of the steady state. Where nothing
    needs a steady state, its trace is that of its transient.
    """

    values: Mapping[str, float]
    levels: Mapping[str, float]
    actual: Mapping[str, float]
    state: SteadyState
    measured: Mapping[str, float]
    notes: Sequence[str]
    regulated: Mapping[str, float]
    transient: Transient | None = None
    others: Mapping[str, "Solution"] = field(default_factory=dict)  # the other steady states that last, by when

    @property
    def trace(self) -> Trace:
        return self.state.trace

    @property
    def event(self) -> Event | None:
        """The part of its transient that ratings are checked over."""
        return self.transient.judged if self.transient else None

    @property
    def every_measure(self) -> Mapping[str, float]:
        """Those in time too, but for any that has no value."""
        return self.transient.taken.values if self.transient else self.measured


Solved = Sequence[tuple[Point, Solution]]  # the nominal point, the corners that have a solution, and their other states
