"""The device at a switch or a diode."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import NamedTuple

from circuits import chain
from circuits._model import Infeasible
from circuits._model.parameters import declare, number
from circuits._model.records import changed
from circuits._sizing import declarations as shared
from circuits._sizing.devices import device_price, with_dead_time
from circuits._sizing.families import next_up
from circuits._spice import Element
from circuits._stress.commutation import commutations
from circuits._stress.events import EventPort
from circuits._stress.switches import Port, closings_of, conduction_of, switching_of
from circuits._stress.wiring import Position
from circuits._surge import surge_current
from circuits.devices._fitting import fitted
from circuits.semiconductors import (
    MODULE_CURRENTS,
    Device,
    FittedCycling,
    generic_igbt,
    generic_mosfet,
    generic_rectifier,
    generic_schottky,
)
from circuits.semiconductors._generic import HIGHEST_SCHOTTKY
from circuits.thermal import Heatsink

from .pins import Pins, left_open

Semiconductor = chain.Switches | chain.Rectifiers
FAMILIES: dict[str, Callable[[float, float], Device]] = {
    "igbt": generic_igbt,
    "mosfet": generic_mosfet,
    "rectifier": generic_rectifier,
    "schottky": generic_schottky,
    "sic": partial(generic_mosfet, material="SiC"),
}
DEVICE_VOLTAGES = (30, 40, 60, 100, 150, 200, 300, 600, 1200, 1700, 3300)
MOSFET_VOLTAGES = (650, 800, 900)  # silicon ones also come in these
LOWEST_SIC = 600.0  # V; an assumption
DEVICE_CURRENTS = (1, 2, 3, 5, *MODULE_CURRENTS)
DEVICE_MARGIN, CURRENT_MARGIN = 1.4, 2 * math.sqrt(2)  # over the peak voltage, and the RMS current
MOSFET_MARGIN = 5.0  # over the RMS current: a MOSFET is rated at a 25 °C case
SURGE_MARGIN = 1.2  # of a rating over the event's voltage or current
FASTEST_RECTIFIER, FASTEST_IGBT = 900, 30e3  # Hz
FASTEST_STANDARD = 3e3  # Hz, of a real line-frequency diode; an assumption
BOARD = chain.Cooling(Heatsink("none", 1.0, 0.0), quantity=0, name="board")  # its cases lead straight to the air


@dataclass(frozen=True)
class OnSemiconductor(FittedCycling):
    device: str | Device | None = declare(
        "A family, a part or a file; unset, by voltage and frequency", None, choices=tuple(FAMILIES), record=Device
    )
    V_rated: float | None = number(None, "V", 10, 6500, "Of a generic device; unset, from its peak voltage")
    I_rated: float | None = number(None, "A", 0.1, 3600, "Of a generic device; unset, from its current")
    cost_switch: float | None = number(None, "USD", 0, 1e6, "Price of one device")
    diode: Device | None = shared.diode_file()
    v_gate: float | None = shared.gate_voltage()
    R_cs: float | None = shared.case_resistance()
    dead_time: float | None = shared.dead_time()


class InEvent(NamedTuple):
    """A position in one event, and the I_FSM that its diode needs there."""

    port: EventPort
    i_surge: float

    def is_stood_by(self, device: Device) -> bool:
        if device.synchronous:
            return SURGE_MARGIN * self.port.i_peak <= device.I_peak
        shares = self.port.i_forward / device.I_peak, self.i_surge / surge_current(device)
        return SURGE_MARGIN * max(shares) <= 1


def _family(ports: Sequence[Port], keys: OnSemiconductor, V: float, events: Sequence[InEvent]) -> str:
    main, is_switch = ports[0].position.main, ports[0].position.is_switch
    if is_switch and keys.device in ("rectifier", "schottky"):
        raise main.error(f"is a switch, so it cannot be a {keys.device} diode. Choose igbt, mosfet, sic or a part.")
    if isinstance(keys.device, str):
        return keys.device
    pulses = max(port.pulses for port in ports) or max((each.port.pulses for each in events), default=0.0)
    if is_switch and V >= 600 and pulses <= FASTEST_IGBT and main.kind != "m":
        return "igbt"
    if is_switch:
        return "sic" if V > 1000 or (V >= 600 and any(port.recovers for port in ports)) else "mosfet"
    return "rectifier" if pulses <= FASTEST_RECTIFIER else "schottky"


def device_pins(ports: Sequence[Port], keys: OnSemiconductor, module: float, events: Sequence[InEvent] = ()) -> Pins:
    """`module` is the rated current of the switches so far. A rectifier is part of their module, and no smaller."""
    if isinstance(keys.device, Device):
        return {}
    needed = max([*(DEVICE_MARGIN * x.v_peak for x in ports), *(SURGE_MARGIN * x.port.v_peak for x in events)])
    V = keys.V_rated or float(next_up(needed, DEVICE_VOLTAGES))
    if not keys.V_rated and 600 < needed <= MOSFET_VOLTAGES[-1] and _family(ports, keys, needed, events) == "mosfet":
        V = float(next_up(needed, MOSFET_VOLTAGES))
    family = _family(ports, keys, V, events)
    if not keys.V_rated and (family == "sic" or (family == "schottky" and V > HIGHEST_SCHOTTKY)):
        V = max(V, LOWEST_SIC)
    least = module if family == "rectifier" else max(port.i_peak for port in ports) / 1.5
    margin = MOSFET_MARGIN if family in ("mosfet", "sic") else CURRENT_MARGIN
    current = float(next_up(max(least, *(margin * port.i_rms for port in ports)), DEVICE_CURRENTS))
    for larger in (size for size in DEVICE_CURRENTS if events and size > current):
        if all(each.is_stood_by(FAMILIES[family](V, current)) for each in events):
            break
        current = float(larger)
    return left_open(keys, {"device": family, "V_rated": V, "I_rated": current})


def module_current(keys: OnSemiconductor, pins: Pins) -> float:
    """A switch's rating, if it is a module that generic rectifiers can join."""
    if isinstance(keys.device, Device):
        return 0.0 if keys.device.package else keys.device.I_rated
    return float(keys.I_rated or pins["I_rated"]) if pins.get("device", keys.device) == "igbt" else 0.0


def _device(keys: OnSemiconductor) -> Device:
    if isinstance(keys.device, Device):
        return with_dead_time(fitted(keys.device, keys.diode, keys.v_gate, keys.R_cs), keys.dead_time)
    device = FAMILIES[str(keys.device)](shared.pinned(keys.V_rated), shared.pinned(keys.I_rated))
    return with_dead_time(device, keys.dead_time)


def semiconductor_at(position: Position, keys: OnSemiconductor, prices: str) -> Semiconductor:
    """One with no tab or pad cools through the board, unless R_cs says how it reaches the heatsink."""
    element, is_switch, device = position.main.name, position.is_switch, _device(keys)
    name, price = f"{'switch' if is_switch else 'diode'} {element}", device_price(device, prices, keys.cost_switch)
    case = chain.Case(name, 0.0, BOARD) if device.package and device.package.on_board and keys.R_cs is None else None
    cycling = FittedCycling.among(keys)
    if device.is_slow and not is_switch:
        real = device if isinstance(keys.device, Device) else None
        return chain.Rectifiers(name, device.V_rated, device.I_rated, 1, price, case, device=real, cycling=cycling)
    return chain.Switches(
        name, device, 1, price, f"diode across {element}", "both" if is_switch else "diode", case, cycling=cycling
    )


def packaged(parts: Sequence[Semiconductor]) -> tuple[Semiconductor, ...]:
    """Like devices are one line of the bill. Without a package of their own they are one module of half bridges.

    Generic rectifiers join the first such module.
    """
    alike: dict[object, list] = {}
    for part in parts:
        alike.setdefault((part.device or part.item.part, part.price), []).append(part)
    done, module = [], None
    for group in alike.values():
        first = group[0]
        role = ", ".join([first.name, *(part.name.split()[-1] for part in group[1:])])
        device = first.device or first.diode
        if package := device.package:
            pieces = [group[start : start + package.holds] for start in range(0, len(group), package.holds)]
            cooling = first.case and first.case.cooling
            cases = [chain.Case(own[0].name, 2 * device.R_cs / len(own), cooling) for own in pieces for _ in own]
        else:
            case = chain.Case(role, 2 * device.R_cs / len(group))
            module = module or (case if first.device and getattr(first, "dies", None) == "both" else None)
            cases = len(group) * [case if first.device else module or case]
        done += [replace(part, case=case, role=role) for part, case in zip(group, cases, strict=True)]
    return tuple(done)


@lru_cache(maxsize=64)
def semiconductors_at(
    positions: tuple[Position, ...], keys: tuple[OnSemiconductor, ...], prices: str
) -> Mapping[Element, Semiconductor]:
    """In their packages. Most of a study's points have the same."""
    alone = [semiconductor_at(position, own, prices) for position, own in zip(positions, keys, strict=True)]
    by_name = {part.name: part for part in packaged(alone)}
    return {position.main: by_name[part.name] for position, part in zip(positions, alone, strict=True)}


def stresses_of(
    ports: list[Port], parts: Mapping[Element, Semiconductor]
) -> dict[str, chain.Switching | chain.Conduction]:
    """On those of the circuit's positions that are parts, by the part's name."""
    found: dict[str, chain.Switching | chain.Conduction] = {}
    switches: dict[Port, chain.Switches] = {}
    for port in ports:
        if isinstance(part := parts.get(port.position.main), chain.Switches):
            switches[port] = part
        elif part and part.device and port.pulses > FASTEST_STANDARD:
            raise Infeasible(f"{part.device.name} is a line-frequency diode, and too slow to be the {part.name}")
        elif part:
            found[part.name] = conduction_of(port)
    if switches:
        closings, charges = closings_of(ports), {port: part.device.charges for port, part in switches.items()}
        for port, (heat, rate) in commutations(charges, ports).items():
            switching = switching_of([port], switches[port].device, closings)
            found[switches[port].name] = changed(switching, heat=heat, closings=rate)
    return found
