"""The steady states and events that were found last, kept so that points which share a circuit share its solution.

A key holds all that decides one, so no run hangs on those before it. Without parts, points seldom share a circuit,
and nothing is kept.
"""

import threading
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from circuits._engine import Event, Span, Trace
from circuits._engine.simulation import Simulation

from ._binding import Binding
from ._state import SteadyState

MOST_BYTES, MOST_KEPT = 64 << 20, 128
WITH_READINGS = 2  # a solution's bytes, with all that is read from it, over those of its signals; an estimate
Found = TypeVar("Found", SteadyState, Event)


def _bytes(found: SteadyState | Event) -> int:
    samples = found.trace if isinstance(found, SteadyState) else found
    return WITH_READINGS * samples.t.nbytes * (len(samples.signals) + 4)


class _Recent(threading.local):
    """Each thread's own, with the one that was used longest ago first."""

    def __init__(self) -> None:
        self.kept: dict[tuple, Any] = {}
        self.size = 0

    def get(self, key: tuple, solve: Callable[[], Found]) -> Found:
        found: Found
        if key in self.kept:
            self.kept[key] = found = self.kept.pop(key)
        elif (size := _bytes(found := solve())) <= MOST_BYTES:
            self.kept[key], self.size = found, self.size + size
            while self.size > MOST_BYTES or len(self.kept) > MOST_KEPT:
                self.size -= _bytes(self.kept.pop(next(iter(self.kept))))
        return found


_recent = _Recent()


def steady_state(
    binding: Binding,
    values: Mapping[str, float],
    levels: Mapping[str, float],
    like: Trace | None = None,
    simulation: Simulation | None = None,
) -> SteadyState:
    """`Simulation.trace`, of the binding's usual simulation unless another is given."""
    chosen = simulation or binding.simulation

    def solve() -> SteadyState:
        return binding.state_of(chosen.trace(values, levels, like))

    key = chosen, tuple(values.items()), frozenset(levels.items()), type(like)
    return _recent.get(key, solve) if binding.on_chain else solve()


def event_of(
    binding: Binding, values: Mapping[str, float], levels: Mapping[str, float], span: Span, like: Trace | None
) -> Event:
    """`Simulation.event`, of the binding's usual simulation."""

    def solve() -> Event:
        return binding.simulation.event(values, levels, span, like)

    when = span.start, span.end, *span.marks
    key = binding.simulation, tuple(values.items()), frozenset(levels.items()), type(like), when
    return _recent.get(key, solve) if binding.on_chain else solve()
