"""One circuit and the signals that are wanted of it, on either engine."""

from collections.abc import Iterable, Mapping
from typing import Any

from circuits._spice import Circuit, Probe

from . import ngspice
from .engine import solve
from .network import Network
from .trace import Trace


class Simulation:
    def __init__(self, circuit: Circuit, probes: Iterable[Probe], engine: str = "builtin") -> None:
        self.circuit, self.probes, self._network = circuit, list(dict.fromkeys(probes)), None
        if engine == "ngspice":
            ngspice.program()
            return
        for each in circuit.elements.values():
            if each.foreign:
                raise each.error(f'{each.foreign.remedy}. Or set engine = "ngspice", which runs it as it is.')
        self._network = Network(circuit, self.probes)

    def trace(self, values: Mapping[Any, Any], replaced: Mapping[str, float]) -> Trace:
        """`replaced` gives capacitors and inductors other values than the netlist's, by key."""
        if self._network:
            return solve(self._network, values, replaced)
        return ngspice.solve(self.circuit, self.probes, values, replaced)
