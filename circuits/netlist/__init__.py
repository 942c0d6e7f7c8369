"""A SPICE netlist as a model: its `.param`s and elements are the parameters, and its `.meas` the responses."""

import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path

from circuits._model import Findings, Model, Response, Run, Sized
from circuits._model.model import Settings
from circuits._model.parameters import Parameter, unknown_name
from circuits._sizing.declarations import CHAIN_RESPONSES
from circuits._spice import Deck, at, circuit_of, deck_of
from circuits._spice.elements.xspice import carries_power
from circuits._spice.measures import meaning_of
from circuits._spice.schematic import deck_of_schematic
from circuits._spice.search import SearchPath
from circuits._stress.wiring import positions_of
from circuits.regulation import Loop

from . import _keys as keys
from ._binding import Binding
from ._case import Case, Hardware, evaluate, hardware_of
from ._formulas import Formulas
from ._point import Point
from ._sizing import first_guess
from ._units import LEVELS, unit_of

__all__ = ["Netlist", "parse"]

_OF_DIES = ("T_j", "T_j_peak", "dT_j", "life_switch", "life_fan")
_MERITS = re.compile(r"eff(iciency)?|eta|pf|power_factor|(t_?)?(hold_?up|ride_?through)", re.I)  # more is better
_WARM_UP = """A chopper
V1 a 0 SIN(10 1 50)
S1 a b a 0 sw
C1 b 0 1m
R1 b 0 10
.model sw sw(vt=10)
"""
_WARM_EVENT = ".tran 1m 0.4\n.meas tran a max v(b) from=0 to=0.1\n.meas tran b when v(b)=5\n"


def _is_a_merit(measure: Response) -> bool:
    return measure.meaning.startswith("Minimum") or bool(_MERITS.fullmatch(measure.name))


class Netlist(Model):
    """Names are read in any letter case. A `.param` wins over a name of the chain's, and that over an element.

    `responses` holds the chain's too once `bound` names a parameter that binds parts. A run has those that apply.
    """

    def __init__(self, deck: Deck, bound: Collection[str] = (), loops: Sequence[Loop] = ()) -> None:
        self._deck, self._circuit, self._bound, self._loops = deck, circuit_of(deck), tuple(bound), tuple(loops)
        self._nominal, self._formulas = self._circuit.values({}), Formulas(self._circuit)
        self._own = {key: each for key, each in self._circuit.definitions.items() if each.public}
        taken = {*self._own, *keys.WHOLE, *keys.KEYS}
        settable = [self._circuit.elements[key] for key in self._formulas.levels if key not in taken]
        self._settable = {each.key: each for each in settable if not each.owner}
        self._unmetered = ", ".join(each.name for each in self._circuit.elements.values() if carries_power(each))
        self._found: dict[str, Parameter] = {}
        self._bindings: dict[tuple[frozenset[str], str], Binding] = {}
        super().__init__(deck.name, deck.title or "A netlist", keys.Whole, evaluate, self._declared())

    def __reduce__(self) -> tuple:
        return Netlist, (self._deck, self._bound, self._loops)

    @cached_property
    def binders(self) -> list[str]:
        """Those of the names given to `with_parameters` that decide which elements are parts."""
        return [name for name in (self.parameter(each).name for each in self._bound) if self._binds(name)]

    def _declared(self) -> list[Response]:
        measures = [Response(each.name, each.unit, meaning_of(each)) for each in self._circuit.measures]
        measures = [each._replace(better=+1) if _is_a_merit(each) else each for each in measures]
        binding = self._binding(self.binders)
        absent = {*(each.name for each in measures), *(() if binding.is_cooled else _OF_DIES)}
        absent |= {
            *(() if binding.capacitors else ("T_hot", "life")),
            *(() if binding.inductors or binding.transformers else ("T_choke",)),
        }
        return measures + [each for each in CHAIN_RESPONSES if binding.on_chain and each.name not in absent]

    def with_parameters(self, names: Collection[str]) -> "Netlist":
        """The same model, whose `responses` are those of runs that set these parameters."""
        return Netlist(self._deck, names, self._loops)

    def regulated(self, loops: Sequence[Loop]) -> "Netlist":
        """The same model, whose every solution holds these measures, or `p_out`. Its runs' parameters show how."""
        measures = [each.name for each in self._circuit.measures]
        for loop in loops:
            key = self.parameter(loop.parameter).name.lower()
            if self._binds(key) or key in self._formulas.of_stores or key in (x.key for x in self._formulas.stores):
                raise ValueError(f"{loop.parameter} is a part or its value, so no control loop can set it.")
            if loop.hold not in (known := measures + ["p_out"] * ("p_out" in self.responses)):
                raise unknown_name(f"measure of {self.name}", loop.hold, known)
        return Netlist(self._deck, self._bound, [replace(x, parameter=self.parameter(x.parameter).name) for x in loops])

    @property
    def own_parameters(self) -> list[str]:
        """The names of its `.param`s and of its elements that have a value, which a profile's columns can drive."""
        return [each.name for each in self._own.values()] + [each.name for each in self._settable.values()]

    @property
    def text(self) -> str:
        """All that decides its results: its statements and those that it includes, without comments."""
        dialect = [f"* {self._circuit.dialect}"] if self._circuit.dialect else []
        return "\n".join([*dialect, *(card.text for card in (*self._deck.cards, *self._deck.control))])

    @property
    def steps(self) -> dict[str, Sequence[float]]:
        """The levels that its `.step` statements give to parameters."""
        return {self.parameter(each.name).name: each.levels for each in self._circuit.steps}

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
        if element := self._settable.get(key):
            unit, what = LEVELS.get(element.kind, ("", "Gain"))
            what = {"dc": "DC level", "sin": "Amplitude"}.get(element.shape.kind, "Height") if element.shape else what
            level = float(at(self._formulas.levels[key], self._nominal))
            return keys.Param(element.name, f"{what}, line {element.card.line}", level, unit, -1e30, 1e30)
        if "." in key and key not in self._circuit.elements:
            return keys.element_key(self._circuit, name)
        if key in keys.WHOLE or key in keys.KEYS:
            return keys.WHOLE.get(key) or keys.KEYS[key][1]
        if variable := keys.key_named(name.strip()):
            return variable[1]
        known = self.parameters
        if element := self._circuit.elements.get(key):
            raise element.error("has no one value to set. Write what is to vary as {x}, and add `.param x=`.")
        raise unknown_name(f"parameter of {self._deck.name}", name, known)

    def parameter(self, name: str) -> Parameter:
        if name not in self._found:
            self._found[name] = self._declare(name)
        return self._found[name]

    def _binds(self, name: str) -> bool:
        return name.lower() not in self._own and name.lower() not in self._settable

    def _binding(self, names: Collection[str], engine: str = "auto") -> Binding:
        key = frozenset(names), engine
        if key not in self._bindings:
            self._bindings[key] = Binding(self._formulas, *key)
        return self._bindings[key]

    def check(self, **values: object) -> None:
        """Raise ValueError now if the engine cannot take this circuit, or a measure cannot follow a part."""
        p = self._read(self._checked(values), self.binders)
        p.binding.simulation.prepare(in_time=p.binding.is_only_in_time)
        first_guess(p, ())
        for each in p.binding.positions:  # the variables of their files
            p.keys(keys.OnSemiconductor, each.main, each.is_switch)

    def warm_up(self) -> None:
        """Compile or load all that its runs will need, on a circuit that takes no time."""
        binding = self._binding(self.binders)
        has_event = binding.measures.timed or (binding.on_chain and binding.changes.at(self._nominal))
        text = _WARM_UP + _WARM_EVENT * bool(has_event)
        parse(text).tabulate([{"heatsink": 1.0} if "service_life" in self.responses else {}])

    def _checked(self, values: Settings) -> dict[str, object]:
        checked: dict[str, object] = {}
        for name, value in values.items():
            if (parameter := self.parameter(name)).name in checked:
                raise ValueError(f"{parameter.name} is set twice: SPICE reads names in any letter case.")
            checked[parameter.name] = parameter.check(value)
        return {name: value for name, value in checked.items() if value is not None}

    def _read(self, choices: Settings, binders: Collection[str], conditions: Settings | None = None) -> Point:
        """With conditions, the point's `own` holds only theirs."""

        def own(values: Settings) -> dict[str, float]:
            return {name.lower(): x for name, x in values.items() if isinstance(x, float) and not self._binds(name)}

        every = {**choices, **(conditions or {})}
        given = {name: value for name, value in every.items() if self._binds(name)}
        shared = {name: value for name, value in given.items() if name in keys.OF_THE_WHOLE}
        binding = self._binding({*given, *binders}, str(given.get("engine", "auto")))
        if "t_amb" in self._own and binding.on_chain:
            T_amb = self._circuit.values(self._formulas.split(own(every))[0])["t_amb"]
            shared["T_amb"] = keys.WHOLE["t_amb"].check(T_amb)
        return Point(binding, own(choices if conditions is None else conditions), given, self._record(**shared))

    def _hardware(self, choices: Settings, corners: Sequence[Settings], binders: Collection[str]) -> Hardware:
        binders = {*binders, *(name for each in corners for name in each if self._binds(name))}
        at_corners = [self._read(choices, binders, each) for each in corners]
        return hardware_of(choices, corners, self._read(choices, binders), at_corners, self._loops)

    def size(self, points: Sequence[Settings], corners: Sequence[Settings] = ()) -> Iterator[Sized]:
        """Each parameter that `with_parameters` has named counts as set, in deciding which elements are parts."""
        corners = [self._checked(each) for each in corners]
        return (self._hardware(self._checked(point), corners, self.binders) for point in points)

    def _point(self, values: Settings) -> Case:
        hardware = self._hardware(values, (), ())
        return Case(hardware, replace(hardware.p, own={}))

    def _point_on(self, hardware: Sized, conditions: Settings) -> Case:
        hardware = self._resized(hardware, conditions)
        assert isinstance(hardware, Hardware)
        if not conditions:
            return Case(hardware, replace(hardware.p, own={}))
        return Case(hardware, self._read(hardware.choices, hardware.p.binding.names, conditions))

    def _reporter(self, case: Case) -> Callable[[Findings], Run]:
        p = case.p
        shared = vars(p.whole) if p.binding.on_chain else {"engine": p.whole.engine}
        others = {name: value for name, value in shared.items() if self._binds(name) and name.lower() in keys.WHOLE}
        return partial(self._run, p.binding, case.values, {**others, **p.given}, case.measured)

    def _run(
        self,
        binding: Binding,
        values: Mapping[str, float],
        others: Settings,
        measured: Mapping[str, float],
        found: Findings,
    ) -> Run:
        if not any(item.role.startswith(("choke", "transformer")) for item in found.bill):
            found.responses.pop("T_choke", None)
        for name in re.findall(r"runaway of the capacitor (\S+):", "".join(found.overstress)):
            found.warn(True, f'More cans share the heat of {name}: set "{name}.n_parallel".')
        if binding.on_chain and self._unmetered:
            found.warn(True, f"What is lost in {self._unmetered} is not in the efficiency, and heats no part.")
        found.responses.update(measured)
        for name, value in measured.items():
            if not math.isfinite(value):
                found.failed, found.overstress = True, [f"the measure {name} is not a finite number"]
        own = {name: values[name.lower()] for name in self.own_parameters if name.lower() in values}
        order = [*measured, *(each.name for each in CHAIN_RESPONSES if binding.on_chain)]
        return self._outcome({**own, **others}, order, found)


def parse(
    text: str, path: Path = Path("netlist"), read: Callable[[Path], str] | None = None, search_path: Sequence[Path] = ()
) -> Netlist:
    """From a netlist's text, or an LTspice schematic's if `path` ends in .asc.

    `read` gives the text of a file that it needs; without it, none is read. Such a file is looked for beside it, and
    then anywhere below the folders of `search_path`.
    """
    search = SearchPath(search_path)
    if path.suffix.lower() == ".asc":
        return Netlist(deck_of_schematic(text, path, read, search))
    return Netlist(deck_of(text, path, read, search.find))
