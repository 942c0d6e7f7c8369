"""What follows from the names of the parameters that are set, whatever their values: the parts and the probes."""

from collections.abc import Collection
from functools import cached_property

from circuits._engine.simulation import Simulation
from circuits._spice import SWITCHES, Circuit, Element, Probe
from circuits._stress.wiring import Position, positions_of

from . import _keys as keys
from ._power import consumers

_COOLING = {"heatsink", "cost_heatsink", "cooling", "heatsink_tau"}


class Binding:
    """`names` are the parameters that are not the netlist's own. Any of them but `engine` puts it on the chain."""

    def __init__(self, circuit: Circuit, names: Collection[str], engine: str) -> None:
        self.circuit, self.engine, self.bound = circuit, engine, keys.bindings(circuit, names)
        self.on_chain = bool(set(names) - {"engine"})
        asked = {keys.KEYS[key][0] for name in names if (key := name.lower().rpartition(".")[2]) in keys.KEYS}
        self.guesses_capacitors = self.on_chain and not self._named("c")
        self.capacitors = keys.takers(circuit, "c") if self.guesses_capacitors else self._named("c")
        self.inductors = self._named("l") or (keys.takers(circuit, "l") if "l" in asked else [])
        self.is_cooled = SWITCHES + "d" in asked or bool(_COOLING & set(names))
        self.positions: list[Position] = list(positions_of(circuit).values()) if self.on_chain else []
        self.consumers = consumers(circuit) if self.on_chain else []

    def _named(self, kind: str) -> list[Element]:
        return [each for each in self.circuit.of_kind(kind) if each.key in self.bound]

    @cached_property
    def simulation(self) -> Simulation:
        probes: list[Probe] = [probe for each in self.circuit.measures for probe in each.probes]
        probes += [probe for each in (*self.capacitors, *self.consumers) for probe in (each.voltage, each.current)]
        probes += [each.current for each in self.inductors]
        return Simulation(
            self.circuit, [*probes, *(probe for each in self.positions for probe in each.probes)], self.engine
        )

    @cached_property
    def aged_simulation(self) -> Simulation:
        return Simulation(self.circuit, [each.current for each in self.capacitors], self.engine)

    @cached_property
    def signals(self) -> dict[str, Probe]:
        """All node voltages and element currents, by the name of their column."""
        elements = [each for each in self.circuit.elements.values() if each.kind != "k" and not each.owner]
        nodes = dict.fromkeys(node for each in elements for node in (*each.terminals, *each.nodes) if "#" not in node)
        voltages = {f"v({node})": Probe("v", node) for node in nodes if node != "0"}
        return voltages | {f"i({each.name})": each.current for each in elements}

    @cached_property
    def full_simulation(self) -> Simulation:
        measured = [probe for each in self.circuit.measures for probe in each.probes]
        return Simulation(self.circuit, [*self.signals.values(), *measured], self.engine)
