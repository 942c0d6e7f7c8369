"""python -m circuits._ahead PACKAGE: fill the cache with the kernels that a first run needs after its solver's own.

That run starts this beside itself, so that two cores compile at once. The values mean nothing: only their types do.
"""

import sys
from typing import Any

import numpy as np

from . import _solver, chain
from ._solver import records, solution
from .capacitors import FREQUENCIES, Bank, generic_electrolytic
from .semiconductors import generic_igbt
from .thermal import Heatsink


def _measurements() -> None:
    fields = records.Circuit.__annotations__.values()
    circuit, currents = tuple(kind(1) for kind in fields), np.array([0.0, 9.0])
    trace = np.full(2, 1 / 12), np.zeros(2, np.int64), np.ones((2, 3, records.CHANNELS))
    rows, readings = np.array([0, 2], np.int64), tuple(solution.unread(1, currents))
    solution.read(circuit, (1, 1, 1, 1, 0, 0), trace, rows, (FREQUENCIES, currents), readings, 0)


def _chain() -> None:
    cans = chain.Capacitors("capacitor", Bank(generic_electrolytic(1e-3, 450.0)))
    switches = chain.Switches("switch", generic_igbt(600, 50), 6, 1.0)
    hardware = chain.Hardware((cans,), (), (switches,), chain.Cooling(Heatsink("heatsink", 0.3, 1.0), 0.1))
    idle: dict[str, Any] = {
        "capacitor": chain.Ripple(300.0, 300.0, np.zeros(len(FREQUENCIES))),
        "switch": chain.Switching(300.0, 300.0, 1.0, 0.02, np.zeros((_solver.ANGLES, 5, 2))),
    }
    chain.assess(hardware, lambda load, speed: chain.Stress(idle, 1.0), chain.Service())


if __name__ == "__main__":
    if sys.argv[1] == _solver.__name__:
        _measurements()
    _chain()
