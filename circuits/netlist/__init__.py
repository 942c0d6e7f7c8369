"""A SPICE netlist as a model: its `.param`s are the parameters, and its `.meas` the responses."""

import math
from collections.abc import Callable, Collection, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from circuits._model import Findings, Model, Response, Run
from circuits._model.parameters import Parameter, unknown_name
from circuits._sizing.declarations import CHAIN_RESPONSES
from circuits._spice import Deck, circuit_of, deck_of
from circuits._spice.measures import STATISTICS
from circuits._stress.wiring import positions_of

from . import _keys as keys
from ._binding import Binding
from ._point import Point, solve_as_set
from ._units import unit_of

__all__ = ["Netlist", "parse"]

_OF_DIES = ("T_j", "T_j_peak", "dT_j", "life_switch", "life_fan")
_NOTHING = "The netlist has no capacitor, inductor or measure to report. Add a line such as `.meas tran v rms v(out)`."
_WARM_UP = """A chopper
V1 a 0 SIN(10 1 50)
S1 a b a 0 sw
C1 b 0 1m
R1 b 0 10
.model sw sw(vt=10)
"""


def _evaluate(p: Point, found: Findings) -> Any:
    found.warnings += p.binding.circuit.notes
    if not p.binding.on_chain:
        found.warn(not p.binding.circuit.measures, _NOTHING)
        solve_as_set(p, {}, found)
        return None
    from ._operating import Assembly  # the chain loads only when parts are bound

    return Assembly(p, found).job()


class Netlist(Model):
    """Names are read in any letter case. A name of the netlist's own wins over one of the chain's.

    `responses` holds the chain's too once `bound` names a parameter that binds parts. A run has those that apply.
    """

    def __init__(self, deck: Deck, bound: Collection[str] = ()) -> None:
        self._deck, self._circuit, self._bound = deck, circuit_of(deck), tuple(bound)
        self._nominal = self._circuit.values({})
        self._own = {key: each for key, each in self._circuit.definitions.items() if each.public}
        self._found: dict[str, Parameter] = {}
        self._bindings: dict[tuple[frozenset[str], str], Binding] = {}
        super().__init__(deck.name, deck.title or "A netlist", keys.Whole, _evaluate, self._declared())

    def __reduce__(self) -> tuple:
        return Netlist, (self._deck, self._bound)

    def _declared(self) -> list[Response]:
        measures = [
            Response(each.name, each.unit, f"{STATISTICS[each.statistic]} of {each.text}" if each.probes else each.text)
            for each in self._circuit.measures
        ]
        measures = [each._replace(better=+1) if each.meaning.startswith("Minimum") else each for each in measures]
        binding = self._binding(
            [name for name in (self.parameter(each).name for each in self._bound) if self._binds(name)]
        )
        absent = {*(each.name for each in measures), *(() if binding.is_cooled else _OF_DIES)}
        absent |= {*(() if binding.capacitors else ("T_hot", "life")), *(() if binding.inductors else ("T_choke",))}
        return measures + [each for each in CHAIN_RESPONSES if binding.on_chain and each.name not in absent]

    def with_parameters(self, names: Collection[str]) -> "Netlist":
        """The same model, whose `responses` are those of runs that set these parameters."""
        return Netlist(self._deck, names)

    @property
    def own_parameters(self) -> list[str]:
        """The names of its `.param`s, which a profile's columns can drive."""
        return [each.name for each in self._own.values()]

    @property
    def text(self) -> str:
        """All that decides its results: its statements and those that it includes, without comments."""
        return "\n".join(card.text for card in self._deck.cards)

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """Without the `ELEMENT.key` ones, which `parameter` makes as they are asked for."""
        names = [*self.own_parameters, *(each.name for each in keys.WHOLE.values())]
        return {each.name: each for each in map(self.parameter, names)}

    @property
    def elements(self) -> dict[str, list[Parameter]]:
        """The keys that each element takes."""
        across = {diode.key for each in positions_of(self._circuit).values() for diode in each.diodes}
        found: dict[str, list[Parameter]] = {}
        for kinds, parameter in keys.KEYS.values():
            for each in keys.takers(self._circuit, kinds) if parameter.name != "role" else ():
                if each.key not in across:
                    found.setdefault(each.name, []).append(parameter)
        return found

    def _declare(self, name: str) -> Parameter:
        key = name.strip().lower()
        if own := self._own.get(key):
            meaning = f"Line {own.card.line}" + (", from other parameters" if callable(own.value) else "")
            unit = unit_of(self._circuit, self._nominal, key)
            return keys.Param(own.name, meaning, self._nominal[key], unit, -1e30, 1e30)
        if "." in key:
            return keys.element_key(self._circuit, name)
        if key in keys.WHOLE or key in keys.KEYS:
            return keys.WHOLE.get(key) or keys.KEYS[key][1]
        known = self.parameters
        if element := self._circuit.elements.get(key):
            raise element.error(
                "is an element, not a parameter. To vary it, write its value as {x} and add `.param x=`."
            )
        raise unknown_name(f"parameter of {self._deck.name}", name, known)

    def parameter(self, name: str) -> Parameter:
        if name not in self._found:
            self._found[name] = self._declare(name)
        return self._found[name]

    def _binds(self, name: str) -> bool:
        return name.lower() not in self._own

    def _binding(self, names: Collection[str], engine: str = "builtin") -> Binding:
        key = frozenset(names), engine
        if key not in self._bindings:
            self._bindings[key] = Binding(self._circuit, *key)
        return self._bindings[key]

    def check(self, **values: Any) -> None:
        """Raise ValueError now if the engine cannot take this circuit."""
        _ = self._checked(values).binding.simulation

    def warm_up(self) -> None:
        """Compile or load all that its runs will need, on a circuit that takes no time."""
        parse(_WARM_UP).tabulate([{"heatsink": 1.0} if "service_life" in self.responses else {}])

    def _checked(self, values: Mapping[str, Any]) -> Point:
        own, given = dict[str, Any](), dict[str, Any]()
        for name, value in values.items():
            parameter = self.parameter(name)
            where, key = (given, parameter.name) if self._binds(parameter.name) else (own, parameter.name.lower())
            if key in where:
                raise ValueError(f"{parameter.name} is set twice: SPICE reads names in any letter case.")
            where[key] = parameter.check(value)
        given = {name: value for name, value in given.items() if value is not None}
        known = self._circuit.values(own)
        shared = {name: value for name, value in given.items() if name in keys.OF_THE_WHOLE}
        if "t_amb" in self._own:
            shared["T_amb"] = keys.WHOLE["t_amb"].check(known["t_amb"]) if given else 0.0
        whole = keys.Whole(**shared)
        return Point(self._binding(given, whole.engine), own, given, whole, known, {})

    def _run(self, p: Point, found: Findings) -> Run:
        found.responses.update(p.measured)
        if not p.binding.inductors and "T_choke" not in p.measured:
            found.responses.pop("T_choke", None)
        for name, value in p.measured.items():
            if not math.isfinite(value):
                found.failed, found.overstress = True, [f"the measure {name} is not a finite number"]
        parameters: dict[str, Any] = {each.name: p.values[key] for key, each in self._own.items()}
        shared = vars(p.whole) if p.binding.on_chain else {"engine": p.whole.engine}
        parameters |= {
            name: value for name, value in shared.items() if self._binds(name) and name.lower() in keys.WHOLE
        }
        order = [*p.measured, *(each.name for each in CHAIN_RESPONSES if p.binding.on_chain)]
        return self._outcome({**parameters, **p.given}, order, found)


def parse(text: str, path: Path = Path("netlist"), read: Callable[[Path], str] | None = None) -> Netlist:
    """From a netlist's text. `read` gives the text of a file that it includes; without it, none is included."""
    return Netlist(deck_of(text, path, read))
