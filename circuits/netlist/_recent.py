"""The steady states that were found last, kept so that points which share a circuit share its solution.

A key holds all that decides one, so no run hangs on those before it. Without parts, points seldom share a circuit,
and nothing is kept.
"""

import threading
from collections.abc import Callable, Mapping

from circuits._engine import Trace
from circuits._engine.simulation import Simulation

from ._binding import Binding
from ._state import SteadyState

MOST_BYTES, MOST_KEPT = 64 << 20, 128
WITH_READINGS = 2  # a solution's bytes, with all that is read from it, over those of its signals; an estimate


def _bytes(state: SteadyState) -> int:
    return WITH_READINGS * state.trace.t.nbytes * (len(state.trace.signals) + 4)


class _Recent(threading.local):
    """Each thread's own, with the one that was used longest ago first."""

    def __init__(self) -> None:
        self.kept: dict[tuple, SteadyState] = {}
        self.size = 0

    def get(self, key: tuple, solve: Callable[[], SteadyState]) -> SteadyState:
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
