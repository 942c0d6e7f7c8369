"""A netlist with parts on its elements, as a job for the chain. Losses do not change the currents."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from circuits import chain
from circuits._engine import Trace
from circuits._model import Disturbed, Findings, Infeasible
from circuits._sizing.families import cooling_of, service_of
from circuits._spice import Element, at
from circuits._stress.charts import MOST_PANELS, spectrum_panel
from circuits._stress.parts import Port, closings_of, conduction_of, flux_of, ripple_of, switching_of
from circuits._stress.wiring import series_resistors
from circuits.capacitors import Capacitor
from circuits.magnetics import Choke
from circuits.mission import Profile

from . import _parts as parts
from . import _power as power
from ._keys import OnCapacitor, OnInductor, OnLoad, OnSemiconductor, keys_of
from ._point import Point, solve_as_set

SIGNAL_LEVEL = 1e-4  # of the largest peak voltage times RMS current: a device below that is part of the control
NO_AGED_STATE = "With aged capacitors the circuit finds no steady state, so service_life may be too long."


def _driving(profile: Profile | None, p: Point) -> Profile | None:
    """With its load and speed among the columns, which are by lower-case name."""
    if profile is None:
        return None
    columns = {name: values for name in ("load", "speed") if (values := getattr(profile, name)) is not None}
    columns |= {name.lower(): values for name, values in profile.columns.items()}
    for name in sorted(columns.keys() - {key for key, each in p.binding.circuit.definitions.items() if each.public}):
        raise ValueError(
            f"{profile.name} has the column {name}, and {p.binding.circuit.name} has no such .param for it to drive. "
            f"Add `.param {name}=1` and use it in the circuit, or name the column after a .param."
        )
    return replace(profile, load=None, speed=None, columns=columns)


class Assembly:
    def __init__(self, p: Point, found: Findings) -> None:
        self.p, self.binding, self.found = p, p.binding, found
        self.service = service_of(
            replace(p.whole, diode=None, v_gate=None, R_cs=None), found
        )  # those are the elements'
        self.service = replace(self.service, profile=_driving(self.service.profile, p))
        self.cans = {each: self._keys(OnCapacitor, each) for each in self.binding.capacitors}
        self.chokes = {each: self._keys(OnInductor, each) for each in self.binding.inductors}
        self.nominal = {each: self._nominal(each, keys) for each, keys in (self.cans | self.chokes).items()}
        if self.binding.guesses_capacitors:
            self._guess_capacitors()
        scales = {each: keys.C_scale for each, keys in self.cans.items()}
        scales |= {each: keys.L_scale for each, keys in self.chokes.items()}
        self.replaced = {each.key: self.nominal[each] * scale for each, scale in scales.items()}
        self.as_set = trace = solve_as_set(p, self.replaced, found)
        given = {each.key: role for each in self.binding.consumers if (role := self._keys(OnLoad, each).role)}
        self.roles = power.inside_sources(self.binding.circuit, watts := self._watts(trace)) | given
        self.loads = power.loads_among(watts, self.roles)
        self.drawn = {each: series_resistors(self.binding.circuit, each, self.loads) for each in scales}
        self.banks = {e: parts.capacitors_at(e, keys, self.nominal[e], trace) for e, keys in self.cans.items()}
        self.coils = {each: self._coils(each, keys) for each, keys in self.chokes.items()}
        self.ports = [Port(trace, each) for each in self.binding.positions]
        self.devices = self._semiconductors()

    def _keys(self, record: type, element: Element) -> Any:
        return keys_of(record, self.binding.bound.get(element.key, {}), self.p.given)

    def _nominal(self, element: Element, keys: Any) -> float:
        """A catalogue's part sets the value."""
        if element.kind == "c" and isinstance(keys.capacitor, Capacitor):
            return float(keys.capacitor.C * keys.n_parallel / keys.n_series)
        if element.kind == "l" and isinstance(keys.choke, Choke):
            return float(keys.choke.L * keys.choke_series / keys.choke_parallel)
        value = float(at(element.values["value"], self.p.values))
        if not value > 0 and (element.key in self.binding.bound or value != 0):
            raise element.error(f"is a part, so it cannot have the value {value:g}.")
        return value

    def _guess_capacitors(self) -> None:
        values = {each: at(each.values["value"], self.p.values) for each in self.cans}
        self.cans = {each: keys for each, keys in self.cans.items() if values[each] >= parts.SMALLEST_ELECTROLYTIC}
        if names := ", ".join(each.name for each in self.cans):
            self.found.warnings.append(
                f"No capacitor is named as a part, so those of 10 µF or more are taken: {names}. "
                f'To choose, set a key such as "{next(iter(self.cans)).name}.V_R".'
            )

    def _coils(self, element: Element, keys: OnInductor) -> chain.Coils:
        ohms = sum(at(each.values["value"], self.p.values) for each in self.drawn[element])
        return parts.coils_at(element, keys, max(self.nominal[element], 1e-12), ohms, flux_of(self.as_set, element))

    def _semiconductors(self) -> dict[Element, chain.Switches | chain.Rectifiers]:
        """Once any is a part, all that carry power are: they warm the same heatsink."""
        floor = SIGNAL_LEVEL * max((each.v_peak * each.i_rms for each in self.ports), default=0.0)
        chosen, module = {}, 0.0
        for port in self.ports if self.binding.is_cooled else ():
            bound, is_switch = self.binding.bound.get(port.position.main.key, {}), port.position.is_switch
            if bound or port.v_peak * port.i_rms > floor:
                part = parts.semiconductor_at(port, keys_of(OnSemiconductor, bound, self.p.given, is_switch), module)
                if is_switch and isinstance(part, chain.Switches):
                    module = max(module, part.device.I_rated)
                chosen[port.position.main] = part
        packaged = {part.name: part for part in parts.packaged(list(chosen.values()))}
        return {element: packaged[part.name] for element, part in chosen.items()}

    def _watts(self, trace: Trace) -> dict[str, float]:
        return {each.key: power.watts_into(trace, each) for each in self.binding.consumers}

    def _aged(self, values: Mapping[str, float]) -> Trace | None:
        shrunk = {each.key: self.replaced[each.key] * part.bank.can.aged(1.0)[1] for each, part in self.banks.items()}
        try:
            return self.binding.aged_simulation.trace(values, self.replaced | shrunk) if shrunk else None
        except Disturbed:
            raise
        except (Infeasible, ArithmeticError):
            self.found.warn(True, NO_AGED_STATE)
            return None

    def _circuit_loss(self, trace: Trace, watts: Mapping[str, float], ports: list[Port]) -> float:
        """A part's own loss takes the place of that of the resistors and the switch that the netlist draws for it."""
        drawn = {resistor.key for resistors in self.drawn.values() for resistor in resistors}
        sources = {key for key, role in self.roles.items() if role == "source"}
        loss = power.lost(watts, self.loads | drawn | sources)
        for each, part in self.coils.items():
            keys = self.chokes[each]
            ohms = part.choke.R * (1 if part.generic else keys.choke_series / keys.choke_parallel)
            loss += ohms * trace.statistics(trace.signals[each.current]).rms ** 2
        return loss + sum(max(trace.mean(x.v * x.i), 0.0) for x in ports if x.position.main not in self.devices)

    def stress_at(self, load: float, speed: float, *settings: float) -> chain.Stress:
        p, trace, ports, values = self.p, self.as_set, self.ports, self.p.values
        if settings and self.service.profile:
            values = self.binding.circuit.values(
                {**p.own, **dict(zip(self.service.profile.columns, settings, strict=True))}
            )
            trace = self.binding.simulation.trace(values, self.replaced)
            ports = [Port(trace, each) for each in self.binding.positions]
        aged, watts, on = self._aged(values), self._watts(trace), dict[str, Any]()
        for each, bank in self.banks.items():
            if bank.bank.can.kind == "electrolytic" and parts.reverses(trace, each):
                raise Infeasible(f"the voltage on {each.name} reverses, which an electrolytic cannot stand: use film")
            on[bank.name] = ripple_of(trace, each, aged)
        for each, coils in self.coils.items():
            parallel = 1 if coils.generic else self.chokes[each].choke_parallel
            on[coils.name] = flux_of(trace, each).winding(coils.powder, parallel)
        closings = closings_of(ports) if self.devices else None
        for port in ports:
            part = self.devices.get(port.position.main)
            if isinstance(part, chain.Switches) and closings is not None:
                on[part.name] = switching_of([port], part.device, closings)
            elif part:
                on[part.name] = conduction_of(port)
                self.found.limit(f"the {part.name}'s voltage", port.v_peak, part.V_rated, "V")  # type: ignore[union-attr]
        return chain.Stress(on, sum(watts[key] for key in self.loads), self._circuit_loss(trace, watts, ports))

    def job(self) -> chain.Job:
        cooling = cooling_of(self.p.whole, self.p.whole.heatsink, 0.0) if self.devices else None
        banks, coils = tuple(self.banks.values()), tuple(self.coils.values())
        hardware = chain.Hardware(banks, coils, tuple(self.devices.values()), cooling)
        if not hardware.bill:
            raise ValueError(
                f"nothing in {self.binding.circuit.name} is a part yet. Set a key such as C1.capacitor, or a heatsink."
            )
        self.found.buy(*hardware.bill)
        if self.banks:
            trace, shown = self.as_set, list(self.banks)[:MOST_PANELS]
            self.found.charts["spectrum"] = lambda: [
                spectrum_panel(trace, trace.signals[each.current], f"Current of {each.name}") for each in shown
            ]
        return chain.Job(hardware, self.stress_at, self.service)
