"""A netlist's hardware under some conditions, as a job for the chain."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from circuits import chain
from circuits._engine import Trace
from circuits._model import Disturbed, Findings, Infeasible
from circuits._model.records import changed
from circuits._sizing.cooling import cooling_of
from circuits._sizing.service import service_of
from circuits._spice import Element
from circuits._stress.capacitors import ripple_of
from circuits._stress.charts import MOST_PANELS, spectrum_panel
from circuits._stress.coils import flux_of
from circuits._stress.switches import Port
from circuits._stress.wiring import Transformer
from circuits.capacitors import KINDS
from circuits.chain._event import Overcurrent, Overload, Overvoltage, Surges
from circuits.chain._stress import Magnetizing
from circuits.mission import Profile

from . import _power as power
from ._doubts import doubts_of
from ._parts.capacitors import OnCapacitor, capacitors_at, reverses
from ._parts.coils import OnInductor, OnTransformer, WoundAt, bought_at, wound_at
from ._parts.semiconductors import BOARD, OnSemiconductor, semiconductors_at, stresses_of
from ._point import Point, Solution
from ._sizing import Built
from ._state import SteadyState
from ._surges import Surge, surges_of

NO_AGED_STATE = "With aged capacitors the circuit finds no steady state, so service_life may be too long."
NOTABLE_SURGE = 2.0  # an event's peak current over the working one
Keys = TypeVar("Keys", OnCapacitor, OnInductor, OnTransformer, OnSemiconductor)


def _driving(profile: Profile | None, built: Built) -> Profile | None:
    """With its load and speed among the columns, which are by lower-case name."""
    if profile is None:
        return None
    formulas = built.design.p.binding.formulas
    columns = {name: values for name in ("load", "speed") if (values := getattr(profile, name)) is not None}
    columns |= {name.lower(): values for name, values in profile.columns.items()}
    for name in sorted(columns):
        if not (formulas.is_parameter(name) or name in formulas.levels):
            raise ValueError(
                f"{profile.name} has the column {name}, and {formulas.circuit.name} has no such .param for it to "
                f"drive. Add `.param {name}=1` and use it in the circuit, or name the column after a .param."
            )
        if any(loop.parameter.lower() == name for loop in built.design.loops):
            raise ValueError(f"{name} is regulated, so it cannot also be a column of {profile.name}.")
    return replace(profile, load=None, speed=None, columns=columns)


class Operation:
    """`solution` is that of the conditions as they are set."""

    def __init__(self, built: Built, p: Point, solution: Solution, found: Findings) -> None:
        self.built, self.design, self.p, self.as_set, self.found = built, built.design, p, solution, found
        service = service_of(changed(p.whole, diode=None, v_gate=None, R_cs=None), found)  # those are the elements'
        self.service = changed(service, profile=_driving(service.profile, built))
        level, stores = self.design.level, self.design.parts
        cans = {each: self._keys(OnCapacitor, each) for each in stores if each.kind == "c"}
        self.banks = {each: capacitors_at(each, keys, level(each.key), p.whole.prices) for each, keys in cans.items()}
        chokes = {each: self._keys(OnInductor, each) for each in stores if each.kind == "l"}
        self.chokes = {each: keys for each, keys in chokes.items() if not isinstance(keys.choke, str)}
        self.coils = {each: bought_at(each, keys) for each, keys in self.chokes.items()}
        wound: list[Element | Transformer] = [*(each for each in chokes if each not in self.coils), *built.transformers]
        self.wound = {each: self._wound_at(each) for each in wound}
        positions = [each for each in p.binding.positions if each.main in built.pins]
        keys = [self._keys(OnSemiconductor, x.main, x.is_switch) for x in positions]
        self.devices = semiconductors_at(tuple(positions), tuple(keys), p.whole.prices)

    def _keys(self, record: type[Keys], element: Element, inherits: bool = True) -> Keys:
        return changed(self.p.keys(record, element, inherits), **self.built.pins[element])

    def _wound_at(self, place: Element | Transformer) -> WoundAt:
        core, resistors = self.design.core_of(place), {**self.design.parts, **self.built.windings}
        drawn = [sum(self.design.level(x.key) for x in resistors[each] or ()) for each in core.windings]
        if isinstance(place, Transformer):
            return wound_at(place.main, self._keys(OnTransformer, place.main), core, drawn, self.p.whole.prices)
        return wound_at(place, self._keys(OnInductor, place), core, drawn, self.p.whole.prices)

    def _aged(self, solution: Solution) -> Trace | None:
        cans = {each: part.bank.can for each, part in self.banks.items()}
        try:
            return self.design.aged(self.p, solution, cans) if cans else None
        except Disturbed:
            raise
        except (Infeasible, ArithmeticError):
            self.found.warn(True, NO_AGED_STATE)
            return None

    def _on_devices(self, state: SteadyState) -> Mapping[str, chain.Switching | chain.Conduction]:
        devices = tuple(self.devices.items())
        if state.on_devices[0] != devices:
            state.on_devices = devices, stresses_of(state.ports, self.devices)
        return state.on_devices[1]

    def _circuit_loss(self, trace: Trace, watts: Mapping[str, float], loads: set[str], ports: list[Port]) -> float:
        """A part's own loss takes the place of that of the resistors and the switch that the netlist draws for it."""
        sources = {key for key, role in self.built.flow.roles.items() if role == "source"}
        loss = power.lost(self.p.binding.circuit, watts, loads | self.built.drawn | sources)
        for each, part in self.coils.items():
            keys = self.chokes[each]
            ohms = part.choke.R * keys.choke_series / keys.choke_parallel
            loss += ohms * trace.statistics(trace.signals[each.current]).rms ** 2
        return loss + sum(max(trace.mean(x.v * x.i), 0.0) for x in ports if x.position.main not in self.devices)

    def _loads(self, watts: Mapping[str, float]) -> set[str]:
        """Where the load gives power, as a battery can, the output is what takes that."""
        flow, circuit = self.built.flow, self.p.binding.circuit
        if math.fsum(watts[key] for key in flow.loads) >= 0:
            return flow.loads
        inside = {key: role for key, role in flow.roles.items() if circuit.elements[key].kind == "r"}
        loads = power.guessed_loads(circuit, watts, inside)
        names = ", ".join(sorted(circuit.elements[key].name for key in loads)) or "nothing"
        self.found.warn(True, f"The power flows backwards, so p_out is what goes into {names}.")
        return loads

    def _overcurrents(self, surge: Surge) -> dict[str, Overcurrent]:
        found, trace, steady = {}, surge.course.trace, self.as_set.trace
        for each, coils in self.coils.items():
            i_peak = float(np.abs(trace.signals[each.current]).max()) / self.chokes[each].choke_parallel
            found[coils.name] = Overcurrent(i_peak)
            self.found.warn(
                coils.choke.I_peak is None and i_peak > math.sqrt(2) * coils.choke.I_rated,
                f"The {coils.name} passes its rated current in the event. It states no I_peak, so it may saturate.",
            )
        for place, wound in self.wound.items():
            core = self.design.core_of(place, self.as_set)
            found[wound.part.name] = on = wound.overcurrent(trace, core)
            is_open = "winding" in self.built.pins[wound.element]
            self.found.warn(
                is_open and on.i_peak > NOTABLE_SURGE * wound.overcurrent(steady, core).i_peak,
                f"The {wound.part.name} is wound for the event, in which its flux is over twice the working one. "
                "A soft start, a current limit or a bypass would allow a smaller core.",
            )
        return found

    def _remarks(self, surge: Surge) -> list[str]:
        """On what bears the event, and is no part."""
        circuit, flow = self.p.binding.circuit, self.built.flow
        counted = self.built.drawn | flow.loads | flow.roles.keys()
        resistors = [x for x in circuit.of_kind("r") if not (x.owner or x.key in counted or "load" in x.key)]
        pulses = dict(surge.pulses([*resistors, *power.breakdowns(circuit)]))
        names = ", ".join(each.name for each in pulses)
        self.found.warn(
            pulses, f"These take a pulse in the event that is not checked: {names}. The review has its energy."
        )
        for each in (each for each in surge.clamps if each not in self.devices):
            self.found.warn(
                True, f"{each.name} clamps the event. It is not on the bill: fit a part with its breakdown."
            )
        return [*pulses.values(), *(surge.contact_duty(each) for each in surge.contacts if each not in self.devices)]

    @cached_property
    def event(self) -> Surges | None:
        """Of the conditions as they are set. A profile's points have none of their own."""
        surges = self.built.surges if self.as_set in self.built.surges else surges_of(self.p.binding, [self.as_set])
        if not (surge := surges.get(self.as_set)):
            return None
        on: dict[str, Overvoltage | Overcurrent | Overload] = {**self._overcurrents(surge)}
        for each, bank in self.banks.items():
            on[bank.name] = surge.overvoltage(each)
            text = f"The voltage on {each.name} is still rising when the event ends. Lengthen .tran to see its peak."
            self.found.warn(surge.is_rising(each), text)
        parts = {n: self.devices[x.main] for n, x in enumerate(self.p.binding.positions) if x.main in self.devices}
        devices = {n: part.device if isinstance(part, chain.Switches) else part.diode for n, part in parts.items()}
        on |= {parts[place].name: each for place, each in surge.overloads(devices).items()}
        for place in (n for n in parts if surge.is_linear(n)):
            text = "works in its linear region in the event. Its heat is checked, but not its safe operating area."
            self.found.warn(True, f"The {parts[place].name} {text}")
        if names := ", ".join(part.name for place, part in parts.items() if surge.outlasts(place)):
            text = f"The event leaves more current for good in the {names}. Its heat is checked only until .tran ends."
            self.found.warn(True, text)
        return Surges(on, self._remarks(surge))

    def stress_at(self, load: float, speed: float, *settings: float) -> chain.Stress:
        p, solution = self.p, self.as_set
        if settings and self.service.profile:
            row = dict(zip(self.service.profile.columns, settings, strict=True))
            try:
                solution = self.design.solve(replace(p, own={**p.own, **row}), solution.regulated)
            except ValueError as error:
                where = ", ".join(f"{name} = {value:g}" for name, value in row.items())
                error.args = (f"{error} That is where the profile has {where}: change those rows, or the netlist.",)
                raise
        trace, aged = solution.trace, self._aged(solution)
        ports, watts = solution.state.ports, solution.state.watts
        on: dict[str, chain.Ripple | chain.Switching | chain.Conduction | chain.Winding | Magnetizing] = {}
        for each, bank in self.banks.items():
            if KINDS[bank.bank.can.kind].is_polarised and reverses(trace, each):
                raise Infeasible(f"the voltage on {each.name} reverses, which a polarised can cannot stand: use film")
            on[bank.name] = ripple_of(trace, each, aged)
        for each, coils in self.coils.items():
            on[coils.name] = flux_of(trace, each).winding(coils.powder, self.chokes[each].choke_parallel)
        on |= self._on_devices(solution.state)
        loads = self._loads(watts)
        p_out = math.fsum(max(watts[key], 0.0) for key in loads)
        for place, wound in self.wound.items():
            on[wound.part.name] = wound.stress(solution.state, self.design.core_of(place, solution), p_out, self.found)
        for text in doubts_of(self.design, p, solution, self.banks, self.devices, p_out):
            self.found.warn(True, text)
        return chain.Stress(on, p_out, self._circuit_loss(trace, watts, loads, ports), event=self.event)

    def job(self) -> chain.Job:
        sink = self.p.whole.heatsink or self.built.heatsink
        cooling = cooling_of(self.p.whole, sink, 0.0, list(self.devices.values())) if sink and self.devices else None
        if self.devices and all(part.case and part.case.cooling for part in self.devices.values()):
            cooling = BOARD
        banks, wound = tuple(self.banks.values()), [each.part for each in self.wound.values()]
        hardware = chain.Hardware(banks, (*self.coils.values(), *wound), tuple(self.devices.values()), cooling)
        if not hardware.bill:
            raise ValueError(
                f'nothing in {self.p.binding.circuit.name} is a part yet. Set parts = "all", or a key such as C1.V_R.'
            )
        self.found.buy(*hardware.bill)
        if self.banks:
            trace, shown = self.as_set.trace, list(self.banks)[:MOST_PANELS]
            self.found.charts["spectrum"] = lambda: [
                spectrum_panel(trace, trace.signals[each.current], f"Current of {each.name}") for each in shown
            ]
        return chain.Job(hardware, self.stress_at, self.service)
