"""Signals over one period of the steady state, whichever engine found it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from circuits._spice import Probe

from .kernels.sums import statistics, step_means


class Statistics(NamedTuple):
    avg: float
    rms: float
    min: float
    max: float

    @property
    def pp(self) -> float:
        return self.max - self.min


class Cycle(NamedTuple):
    """A pattern that `repeats` so often in the period, from `start` cycles on."""

    repeats: int
    start: float


@dataclass(frozen=True)
class Trace:
    """A jump is two samples at one time. `shares` weigh the samples in a mean. `is_on` takes a switch's key.

    `powers` holds the exact means of some voltages times currents, which then need not be among the signals.
    `spectra` keeps those that have been taken.
    """

    t: np.ndarray
    shares: np.ndarray
    signals: Mapping[Probe, np.ndarray]
    is_on: Callable[[str], np.ndarray]
    notes: Sequence[str] = ()
    powers: Mapping[tuple[Probe, Probe], float] = field(default_factory=dict)
    spectra: dict[Probe, np.ndarray] = field(default_factory=dict, init=False, repr=False, compare=False)

    @cached_property
    def period(self) -> float:
        return float(self.t[-1] - self.t[0])

    def statistics(self, y: float | np.ndarray) -> Statistics:
        return Statistics(*statistics(np.asarray(y) if np.ndim(y) else np.full(len(self.t), y, float), self.shares))

    def mean(self, y: np.ndarray) -> float:
        return float(y @ self.shares)

    def power(self, v: Probe, i: Probe) -> float:
        exact = self.powers.get((v, i))
        return self.mean(self.signals[v] * self.signals[i]) if exact is None else exact

    def evenly(self, y: np.ndarray, count: int) -> np.ndarray:
        """The means over equal steps, which keep the area of pulses shorter than a step."""
        return step_means(self.t, y, count)
