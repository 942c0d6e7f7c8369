"""Chokes and transformers that are wound on real cores, for a batch of designs. One design is a batch of one."""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from circuits._model.arrays import Values

from ._excitation import shared
from ._kernels import physics
from ._kernels.records import Excitation
from ._kernels.search import cheapest
from ._stock import cores, tables

KINDS = ("steel", "powder", "ferrite")
PARALLEL = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32)  # like parts that share a current for which no one core is enough
DEAR, WORTH_SPLITTING = 60.0, 0.8  # assumptions: above so many USD, several are taken if they cost this share
Sections = tuple[tuple[int, ...], ...]  # the windings in each
TEMPERATURES = np.arange(0.0, 181.0, 20.0)


@dataclass(frozen=True, eq=False)
class Wound:
    """By design: `count` like parts in parallel, which together have L henries in their first winding.

    `core` is a place among the cores, or -1 where there is no such part. `coils` is by [design, Coil's field, section].
    A section holds one winding, or like ones that are wound together, whose wires it counts as parallel.
    """

    L: np.ndarray
    count: np.ndarray
    core: np.ndarray
    coils: np.ndarray
    sections: Sections = ((0,),)

    @cached_property
    def _figures(self) -> np.ndarray:
        return physics.figures(tuple(tables()), self.core, self.coils, self.L * self.count)

    @cached_property
    def shape(self) -> np.ndarray:
        """Its core's record."""
        return tables().cores[self.core]

    @property
    def material(self) -> np.ndarray:
        return tables().materials[self.shape["material"]]

    # The rest are of one part.

    @property
    def gap(self) -> np.ndarray:
        """Of all that the flux crosses, in m."""
        return self._figures[:, physics.GAP].clip(0)

    @property
    def price(self) -> np.ndarray:
        return self._figures[:, physics.PRICE]

    @property
    def I_sat(self) -> np.ndarray:
        """In the first winding alone, at 100 °C."""
        return self._figures[:, physics.I_SAT]

    @property
    def unbiased(self) -> np.ndarray:
        """The inductance with no current."""
        return self._figures[:, physics.UNBIASED]

    @property
    def bias(self) -> np.ndarray:
        """The current at which a powder core has fallen to its share of L."""
        return self._figures[:, physics.BIAS]

    @property
    def leakage(self) -> np.ndarray:
        """A transformer's, seen from its first winding."""
        return self._figures[:, physics.LEAKAGE]

    @property
    def build(self) -> np.ndarray:
        return self._figures[:, physics.BUILD]

    @property
    def ohms(self) -> np.ndarray:
        """Of each winding in a section, by [design, section], at 20 °C."""
        return self._figures[:, physics.FIGURES :] * list(map(len, self.sections))

    def density(self, x: Excitation) -> np.ndarray:
        """In A/mm² RMS, of the winding where it is highest."""
        areas = tables().wires["area"][self.coils[:, 1]] * self.coils[:, 2]
        return np.asarray((np.sqrt(x.squares) / areas).max(axis=1) / self.count / 1e6)

    def inductance(self, current: Values) -> np.ndarray:
        """To a small ripple on this current. Short of saturation, only powder's falls."""
        return physics.inductances(
            tuple(tables()), self.core, self.coils, self.unbiased, np.full(len(self.L), current, float)
        )

    def losses(self, x: Excitation) -> np.ndarray:
        """Watts by [core or copper, design, TEMPERATURES], from what each design asks of all its parts together."""
        return physics.losses(
            tuple(tables()), self.core, self.coils, self.gap, tuple(shared(x, self.count)), TEMPERATURES
        )


def apart(windings: int) -> Sections:
    return tuple((each,) for each in range(windings))


@cache
def _order(kinds: tuple[str, ...]) -> np.ndarray:
    return np.array([place for place, each in enumerate(cores()) if each.kind in kinds], np.int64)


def wind(
    L: Values,
    x: Excitation,
    T_air: Values,
    rise: Values,
    among: tuple[str, ...] = KINDS,
    ratios: Values = 1.0,
    sections: Sections | None = None,
) -> Wound:
    """The cheapest on cores of these kinds, whose hot spot is at most `rise` kelvin above the air.

    Each design has equally many operating points in `x` and T_air, one design after another.
    """
    L, rise = np.broadcast_arrays(np.atleast_1d(L).astype(float), rise)
    air, designs, sections = np.full(len(x.peak), T_air, float), len(L), sections or apart(np.size(ratios))
    ratios, twins = np.atleast_1d(ratios)[[each[0] for each in sections]], np.array(list(map(len, sections)), np.int64)
    best = Wound(L, np.ones(designs), np.full(designs, -1), np.ones((designs, 3, len(sections)), np.int64), sections)
    price, is_open, wanted = np.full(designs, math.inf), L > 0, np.empty((designs, 3))
    for parts in PARALLEL:
        wanted[:, 0], wanted[:, 1], wanted[:, 2] = L * parts * is_open, rise, price * (WORTH_SPLITTING / parts)
        core, coils, each = cheapest(
            tuple(tables()), _order(among), wanted, ratios, twins, tuple(shared(x, parts)), air
        )
        if len(better := np.flatnonzero(core >= 0)):
            best.count[better], best.core[better], best.coils[better] = parts, core[better], coils[better]
            price[better] = parts * each[better]
            is_open &= np.isinf(price) if among == ("steel",) else price > DEAR  # laminations come in all sizes
        if not is_open.any():
            break
    return best
