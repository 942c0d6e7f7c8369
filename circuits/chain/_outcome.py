"""What the kinds of part share: the record that they report to, and the form of a single mass."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from circuits._model.arrays import Values, only
from circuits._model.batch import Batch
from circuits._model.fitted import Fitted
from circuits.wearout import Weibull

from ._stress import Service
from ._timeline import Timeline

NEVER = 1e12  # h; the life of a part that nothing wears
_ONE_PART, _NO_RESISTANCE, _ANY_TIME = np.ones(1), np.zeros((1, 1)), np.ones((1, 1))
_NO_CASE = np.zeros(1), np.array([0, 1], np.int64)


class Wear(NamedTuple):
    """When the first of a group of parts wears out, and the price of replacing the group."""

    first_failure: Weibull
    price: Values


@dataclass
class Outcome:
    """The parts add to it in turn. Keys are the parts' names."""

    line: Timeline
    service: Service
    found: Batch
    losses: dict[str, np.ndarray] = field(default_factory=dict)  # mean W; the semiconductors' by their heatsink
    temperatures: dict[str, np.ndarray] = field(default_factory=dict)
    rates: dict[str, tuple[int, np.ndarray]] = field(default_factory=dict)  # the quantity, and one's failure rate
    wear: dict[str, Wear] = field(default_factory=dict)
    cycled: list[str] = field(default_factory=list)  # the groups in `wear` that are of dies
    # those that wear by a tested law: the law, and the factor from their life to its bounds
    tested: dict[str, tuple[Fitted, Values]] = field(default_factory=dict)

    def limit_heat(self, what: str, T: np.ndarray, T_max: Values, advisory: bool) -> None:
        if advisory:
            self.found.warn(T_max < T, f"{what.capitalize()} is above its limit, so the part would not last.")
        else:
            self.found.limit(what, T, T_max, "°C")


def single_mass(temperatures: np.ndarray, R_th: Values, tau: Values, line: Timeline) -> tuple:
    """A part that is one mass, as the compiled loops take it. Its loss is tabulated at these temperatures."""
    columns, R_mass = np.array([0, len(temperatures)], np.int64), np.full(line.designs, R_th, float)
    return (
        temperatures,
        columns,
        _ONE_PART,
        _NO_RESISTANCE,
        _ANY_TIME,
        R_mass,
        0.0 if line.steady else only(tau),
        *_NO_CASE,
    )
