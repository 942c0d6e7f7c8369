"""The steady states that were found last, kept so that points which share their circuit share its solution.

A key holds all that decides a state, so no run hangs on those before it.
"""

import threading
from collections.abc import Hashable, Mapping

from circuits._engine import Trace
from circuits._engine.simulation import Simulation

from ._binding import Binding
from ._state import SteadyState

MOST_BYTES, MOST_STATES = 48 << 20, 128


class _Recent(threading.local):
    """The states that this thread has used last, the oldest first."""

    def __init__(self) -> None:
        self.states: dict[Hashable, SteadyState] = {}
        self.size = 0

    def take(self, key: Hashable) -> SteadyState | None:
        if state := self.states.pop(key, None):
            self.size -= state.size
        return state

    def keep(self, key: Hashable, state: SteadyState) -> None:
        if state.size <= MOST_BYTES:
            self.states[key], self.size = state, self.size + state.size
        while self.size > MOST_BYTES or len(self.states) > MOST_STATES:
            self.take(next(iter(self.states)))


_recent = _Recent()


def steady_state(
    binding: Binding,
    values: Mapping[str, float],
    levels: Mapping[str, float],
    like: Trace | None = None,
    simulation: Simulation | None = None,
) -> SteadyState:
    """As the binding's `Simulation.trace` finds it, or another of its simulations. Without parts, none is kept."""
    simulation = simulation or binding.simulation
    if not binding.on_chain:
        return binding.state_of(simulation.trace(values, levels, like))
    key = simulation, type(like), tuple(values.items()), frozenset(levels.items())
    state = _recent.take(key) or binding.state_of(simulation.trace(values, levels, like))
    _recent.keep(key, state)
    return state
