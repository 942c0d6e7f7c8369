"""The steady state of a circuit that does the same in both halves of its supply's cycle, from the first half alone.

The state at the half's end, with each element in the place of its twin, is the state at its start. A carrier starts
anew in each half. Where it has an odd number of periods in the cycle, that moves one of its pulses.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .equations import Swept
from .kernels.records import TIME
from .network import Network
from .sampling import trace_of
from .shooting import NEUTRAL, growth, shoot
from .steady import starting_state
from .system import System
from .trace import Trace

FEWEST_PERIODS = 250  # of the carrier in a cycle, among which one pulse does not matter
PATIENCE = 6  # sweeps


class Mirror(NamedTuple):
    """By their keys: the elements that change places in the second half, and those that change sign."""

    twins: Sequence[tuple[str, str]]
    reverses: Collection[str] = ()

    def twin(self, key: str) -> str:
        return next((pair[pair[0] == key] for pair in self.twins if key in pair), key)

    def sign(self, key: str) -> float:
        return -1.0 if key in self.reverses else 1.0

    def places(self, keys: Sequence[str]) -> list[int]:
        return [keys.index(self.twin(key)) for key in keys]


class _Half(System):
    """Its sweeps end as the second half starts, seen in the mirror."""

    def __init__(self, network: Network, values: Mapping[str, float], mirror: Mirror) -> None:
        super().__init__(network, values)
        self.period /= 2
        self.timetable = self.timetable[self.timetable[:, TIME] < self.period * (1 - 1e-9)]
        stores = [each.key for each in network.stores]
        self._stores = np.diag([mirror.sign(key) for key in stores])[:, mirror.places(stores)]
        self._devices = mirror.places([each.key for each in network.devices])

    def sweep(self, start: np.ndarray, modes: np.ndarray, section: int = -1) -> Swept:
        swept = super().sweep(start, modes, section)
        end, derivative = self._stores @ swept.end, self._stores @ swept.derivative
        return swept._replace(end=end, derivative=derivative, modes=swept.modes[self._devices])


def _whole(half: Trace, network: Network, mirror: Mirror) -> Trace:
    signals, elements = {}, network.circuit.elements
    for key, element in elements.items():
        twin = elements[mirror.twin(key)]
        for own, other in ((element.current, twin.current), (element.voltage, twin.voltage)):
            if own in half.signals:
                later = half.signals[other]
                signals[own] = np.concatenate([half.signals[own], -later if key in mirror.reverses else later])
    was_on = half.is_on

    def is_on(key: str) -> np.ndarray:
        return np.concatenate([was_on(key), was_on(mirror.twin(key))])

    return Trace(
        np.concatenate([half.t, half.t + half.period]), np.tile(half.shares / 2, 2), signals, is_on, half.notes
    )


def solve_by_halves(network: Network, values: Mapping[str, float], mirror: Mirror) -> Trace | None:
    """For a sine and a carrier. None unless it soon finds a stable state: the whole cycle must then be searched."""
    with np.errstate(all="ignore"):
        system = _Half(network, values, mirror)
        slowest, *_, fastest = sorted(system.common.cycles.values())
        if slowest > 1 or fastest < FEWEST_PERIODS:
            return None
        first = system.sweep(starting_state(network, system.scale, values), system.modes)
        swept, closes = shoot(system, first, patience=PATIENCE)
        if not closes or growth(swept) >= 1 - NEUTRAL:
            return None
    return _whole(trace_of(system, swept, network.probes, system.probes, network.notes), network, mirror)
