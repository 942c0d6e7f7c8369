"""A steady state, and what is read from it more than once."""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property

from circuits._engine import Trace
from circuits._spice import Element
from circuits._stress.coils import Core, Flux, excitation_on
from circuits._stress.switches import Port
from circuits._stress.wiring import Position
from circuits.magnetics._kernels.records import Excitation
from circuits.magnetics._wound import Sections

from ._power import watts_of


class SteadyState:
    """A trace, and the readings that sizing and each run on its hardware share."""

    def __init__(self, trace: Trace, positions: Sequence[Position], consumers: Sequence[Element]) -> None:
        self.trace, self._positions, self._consumers = trace, positions, consumers
        self.on_devices: tuple[Hashable, dict] = None, {}  # the semiconductors that were last in it, and their stress
        self._excitations: dict[Hashable, tuple[Excitation, Flux]] = {}

    @cached_property
    def ports(self) -> list[Port]:
        return [Port(self.trace, each) for each in self._positions]

    @cached_property
    def watts(self) -> Mapping[str, float]:
        return watts_of(self.trace, self._consumers)

    def excitation(self, core: Core, sections: Sections) -> tuple[Excitation, Flux]:
        key = *core.windings, core.L.tobytes(), core.couplings.tobytes(), sections
        if key not in self._excitations:
            self._excitations[key] = excitation_on(self.trace, core, sections)
        return self._excitations[key]
