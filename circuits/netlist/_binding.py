"""What follows from the names of the parameters that are set, whatever their values: the parts and the probes."""

from collections.abc import Collection
from functools import cached_property
from itertools import chain

from circuits._engine import Changes, Trace
from circuits._engine.sampling import Metered
from circuits._engine.simulation import Simulation
from circuits._spice import SWITCHES, Element, Probe
from circuits._spice.measures import branches_of
from circuits._stress.wiring import Position, positions_of, transformers_of

from . import _keys as keys
from ._formulas import Formulas
from ._measures import Measures
from ._power import consumers
from ._state import SteadyState

_COOLING = {"heatsink", "cost_heatsink", "cooling", "heatsink_tau", "parts"}


class Binding:
    """`names` are the parameters that are not the netlist's own. Any of them but `engine` puts it on the chain.

    `capacitors`, `inductors` and `transformers` may be parts. Of them, those that are `named` are parts for certain.
    """

    def __init__(self, formulas: Formulas, names: Collection[str], engine: str) -> None:
        circuit = self.circuit = formulas.circuit
        self.formulas, self.engine, self.bound = formulas, engine, keys.bindings(circuit, names)
        self.names = names
        self.on_chain, self.takes_all = bool(set(names) - {"engine"}), "parts" in names
        asked = {found[0] for name in names if (found := keys.key_named(name.rpartition(".")[2]))}
        self.stores = keys.takers(circuit, "cl") if self.on_chain else []
        self.named = [each for each in self.stores if self.bound.get(each.key, {}).keys() - {"role"}]
        self.guesses_capacitors = self.on_chain and not self.takes_all and not self._among(self.named, "c")
        self.capacitors = self._among(self.stores if self.guesses_capacitors or self.takes_all else self.named, "c")
        alone = "".join(keys.KEYS[name.lower()][0] for name in names if name.lower() in keys.KEYS and name != "role")
        every_coil = self.takes_all or ("l" in alone and not self._among(self.named, "l"))
        self.inductors = self._among(self.stores if every_coil else self.named, "l")
        every = transformers_of(circuit) if self.on_chain else []
        for each in every:
            if own := {key: name for x in each.couplings for key, name in self.bound.get(x.key, {}).items()}:
                self.bound[each.main.key] = own
        named = [each for each in every if each.main.key in self.bound]
        self.transformers = every if self.takes_all or ("k" in alone and not named) else named
        self.is_cooled = SWITCHES + "d" in asked or bool(_COOLING & set(names))
        places = list(positions_of(circuit).values()) if self.on_chain else []
        with_role = [x.main for x in places if "role" in self.bound.get(x.main.key, {})]
        self.positions: list[Position] = [each for each in places if each.main not in with_role]
        self.consumers = consumers(circuit) + with_role if self.on_chain else []

    @staticmethod
    def _among(elements: list[Element], kind: str) -> list[Element]:
        return [each for each in elements if each.kind == kind]

    def state_of(self, trace: Trace) -> SteadyState:
        return SteadyState(trace, self.positions, self.consumers)

    @cached_property
    def changes(self) -> Changes:
        return Changes(self.circuit)

    @cached_property
    def measures(self) -> Measures:
        has_window = any(each.start is not None or each.end is not None for each in self.circuit.measures)
        return Measures(self.circuit, self.changes.at(self.circuit.values({})) if has_window else ())

    @property
    def is_only_in_time(self) -> bool:
        """Then nothing needs a steady state, and there may be none."""
        return bool(self.measures.timed) and not (self.on_chain or self.measures.asks_for_steady_state)

    @cached_property
    def simulation(self) -> Simulation:
        probes: list[Probe] = [probe for each in self.circuit.measures for probe in each.probes]
        probes += [each.voltage for each in self._among(self.stores, "c")] + [each.current for each in self.stores]
        probes += [winding.current for each in self.transformers for winding in each.windings]
        probes += [probe for each in self.positions for probe in each.probes]
        pairs = [(each.voltage, each.current) for each in self.consumers]
        has_event = self.changes.may_come or self.measures.timed  # its pulses are judged against the steady samples
        metered = Metered() if has_event else Metered(pairs, {*chain(*pairs)} - {*probes})
        return Simulation(self.circuit, [*probes, *chain(*pairs)], self.engine, metered)

    @cached_property
    def aged_simulation(self) -> Simulation:
        return Simulation(self.circuit, [each.current for each in self.capacitors], self.engine)

    @cached_property
    def signals(self) -> dict[str, dict[Probe, int]]:
        """All node voltages and element currents, by the name of their column, as signed sums."""
        elements = [each for each in self.circuit.elements.values() if each.kind != "k" and not each.owner]
        nodes = dict.fromkeys(node for each in elements for node in (*each.terminals, *each.nodes) if "#" not in node)
        voltages = {f"v({node})": Probe("v", node) for node in nodes if node != "0"}
        probes = voltages | {f"i({each.name})": each.current for each in elements if each.kind != "a"}
        return {name: branches_of(probe, self.circuit.elements) for name, probe in probes.items()}

    @cached_property
    def full_simulation(self) -> Simulation:
        measured = [probe for each in self.circuit.measures for probe in each.probes]
        return Simulation(self.circuit, [*chain(*self.signals.values()), *measured], self.engine)
