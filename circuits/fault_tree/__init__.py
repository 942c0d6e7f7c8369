"""Fault trees of parts that are not repaired. Results are exact, however often an event appears."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from circuits._model.arrays import Values

from ._diagram import Diagram

__all__ = ["FaultTree", "Gate", "Importance", "all_of", "any_of", "at_least"]

MAX_EVENTS = 500
MAX_INPUTS = 10_000
MAX_DEPTH = 100


@dataclass(frozen=True, eq=False)
class Gate:
    """Fails once k of its inputs have. An input is a gate, or the name of a basic event."""

    k: int
    inputs: tuple["Gate | str", ...]

    def __post_init__(self) -> None:
        if not 1 <= self.k <= len(self.inputs):
            raise ValueError(f"a gate with {len(self.inputs)} inputs cannot fail at {self.k} of them.")


def any_of(*inputs: Gate | str) -> Gate:
    """An OR gate."""
    return Gate(1, inputs)


def all_of(*inputs: Gate | str) -> Gate:
    """An AND gate."""
    return Gate(len(inputs), inputs)


def at_least(k: int, *inputs: Gate | str) -> Gate:
    """A k-of-n gate."""
    return Gate(k, inputs)


class Importance(NamedTuple):
    birnbaum: float  # the rise in the top event's probability for a rise in this event's
    criticality: float  # the chance that this event was the decisive one, given that the system has failed


class FaultTree:
    """The tree under a top gate. `rates` are constant, per 10^6 hours, by event; times are in hours."""

    def __init__(self, top: Gate) -> None:
        self._diagram = Diagram()
        self._variables: dict[str, int] = {}
        self._built: dict[Gate, int] = {}
        self._work = 0
        self._root = self._build(top, 0)

    def _build(self, part: Gate | str, depth: int) -> int:
        self._work += 1
        if isinstance(part, str):
            self._variables.setdefault(part, len(self._variables))
        if len(self._variables) > MAX_EVENTS or self._work > MAX_INPUTS or depth > MAX_DEPTH:
            raise ValueError(
                f"the fault tree is past a limit: {MAX_EVENTS} events, {MAX_INPUTS:,} inputs or {MAX_DEPTH} levels."
            )
        if isinstance(part, str):
            return self._diagram.node(self._variables[part], 0, 1)
        if part not in self._built:
            self._built[part] = self._diagram.at_least(part.k, [self._build(each, depth + 1) for each in part.inputs])
        return self._built[part]

    @property
    def events(self) -> tuple[str, ...]:
        return tuple(self._variables)

    def _ordered(self, values: Mapping[str, Values]) -> list[Values]:
        for name in self._variables:
            if name not in values or not np.all(np.asarray(values[name]) >= 0):
                raise ValueError(f"the event {name!r} needs a value of 0 or more.")
        return [values[name] for name in self._variables]

    def _failed(self, rates: Mapping[str, float], t: ArrayLike) -> list[Values]:
        return [-np.expm1(-1e-6 * rate * np.asarray(t, float)) for rate in self._ordered(rates)]

    def probability(self, probabilities: Mapping[str, Values]) -> Values:
        """The top event's probability, given each event's."""
        return self._diagram.probability(self._root, self._ordered(probabilities))

    def reliability(self, rates: Mapping[str, float], t: ArrayLike) -> Values:
        """R(t)."""
        return self._diagram.probability(self._root, self._failed(rates, t), outcome=False)

    def mttf(self, rates: Mapping[str, float]) -> float:
        """The integral of R(t). In log time the integrand is smooth, and the trapezoid rule is exact to 1e-9."""
        ordered = [float(rate) for rate in self._ordered(rates)]
        if not self._diagram.probability(self._root, [float(rate > 0) for rate in ordered]):
            return np.inf
        slowest, step = min(rate for rate in ordered if rate > 0), 0.4 / (2 + np.sqrt(len(ordered)) / 2)
        t = np.exp(np.arange(np.log(1e-4 / sum(ordered)), np.log(5e7 / slowest), step))
        return float(step * np.sum(t * self.reliability(rates, t)))

    def cut_sets(self) -> list[frozenset[str]]:
        """The minimal cut sets, smallest first."""
        names = self.events
        found = sorted(self._diagram.minimal_sets(self._root), key=lambda each: (len(each), sorted(each)))
        return [frozenset(names[variable] for variable in each) for each in found]

    def importance(self, rates: Mapping[str, float], t: float) -> dict[str, Importance]:
        """Each event's importance at time t."""
        failed = np.array(self._failed(rates, t))
        own = np.eye(len(failed), dtype=bool)
        with_it, without = (
            self._diagram.probability(self._root, list(np.where(own, x, failed[:, None]))) for x in (1, 0)
        )
        top = self._diagram.probability(self._root, list(failed))
        rows = zip(self.events, np.subtract(with_it, without), failed, strict=True)
        return {name: Importance(float(rise), float(rise * p / top) if top else 0.0) for name, rise, p in rows}
