"""The part that stands at an element, from keys that leave nothing open."""

from collections.abc import Sequence
from dataclasses import replace

from circuits import chain, cost
from circuits._engine import Trace
from circuits._sizing import declarations as shared
from circuits._sizing.families import bank_of, generic_choke, label_of
from circuits._spice import Element
from circuits._stress.wiring import Position
from circuits.devices._fitting import fitted
from circuits.magnetics import Choke, winding_resistance
from circuits.semiconductors import Device, generic_igbt, generic_mosfet, generic_schottky

from ._keys import OnCapacitor, OnInductor, OnSemiconductor

SMALL_FILM = 50e-6  # F; the price curve is for large cans, and below this the price falls as C^0.7
SCHOTTKY_PRICE = 0.4  # of a switch's


def reverses(trace: Trace, capacitor: Element) -> bool:
    v = trace.statistics(trace.signals[capacitor.voltage])
    return min(v.max, -v.min) > 1.5  # V; an electrolytic stands about that much


def capacitors_at(element: Element, keys: OnCapacitor, C: float) -> chain.Capacitors:
    part, V_R = keys.capacitor or "film", keys.V_R or 0.0
    bank = bank_of(keys, part, C if isinstance(part, str) else None, V_R)
    if part == "film" and keys.cost_capacitor is None and bank.can.C < SMALL_FILM:
        price = cost.film(SMALL_FILM, V_R) * (bank.can.C / SMALL_FILM) ** 0.7
        bank = replace(bank, can=replace(bank.can, price=price))
    laws = keys.life_law, keys.B, keys.capacitor_law
    return chain.Capacitors(
        f"capacitor {element.name}", bank, keys.coupling, *laws, label_of(bank) if isinstance(part, str) else None
    )


def coils_at(element: Element, keys: OnInductor, L: float, drawn: float) -> chain.Coils:
    """`drawn` is the resistance that the netlist gives its winding."""
    name, powder = f"choke {element.name}", keys.core == "powder"
    if isinstance(keys.choke, Choke):
        choke = replace(keys.choke, price=shared.price(keys.cost_choke, keys.choke.price))
        return chain.Coils(name, choke, keys.choke_series * keys.choke_parallel, powder=powder)
    I_peak, I_rms = shared.pinned(keys.I_choke_peak), shared.pinned(keys.I_choke)
    choke = generic_choke(L, drawn or winding_resistance(L, I_peak, I_rms), I_peak, I_rms, keys.cost_choke)
    return chain.Coils(name, choke, generic=True, powder=powder)


def semiconductor_at(position: Position, keys: OnSemiconductor) -> chain.Switches | chain.Rectifiers:
    element, is_switch = position.main.name, position.is_switch
    name, dies = f"{'switch' if is_switch else 'diode'} {element}", "both" if is_switch else "diode"
    if isinstance(keys.device, Device):
        device, share = fitted(keys.device, keys.diode, keys.v_gate, keys.R_cs), 1.0
    else:
        V, I = shared.pinned(keys.V_rated), shared.pinned(keys.I_rated)  # noqa: E741
        if keys.device == "rectifier":
            return chain.Rectifiers(name, V, I, 1, shared.price(keys.cost_switch, cost.rectifier(I)))
        device = {"igbt": generic_igbt, "mosfet": generic_mosfet, "schottky": generic_schottky}[str(keys.device)](V, I)
        share = SCHOTTKY_PRICE if keys.device == "schottky" else 1.0
    price = shared.price(keys.cost_switch, share * cost.igbt(device.V_rated, device.I_rated))
    return chain.Switches(name, device, 1, price, f"diode across {element}", dies)  # type: ignore[arg-type]


def packaged(parts: Sequence[chain.Switches | chain.Rectifiers]) -> tuple[chain.Switches | chain.Rectifiers, ...]:
    """Like devices are one line of the bill, and one module of half bridges. Rectifiers join the first one."""
    alike: dict[object, list] = {}
    for part in parts:
        kind = part.device if isinstance(part, chain.Switches) else (part.V_rated, part.I_rated)
        alike.setdefault((kind, part.price), []).append(part)
    done, module = [], None
    for group in alike.values():
        first = group[0]
        role = ", ".join([first.name, *(part.name.split()[-1] for part in group[1:])])
        if isinstance(first, chain.Switches):
            case = chain.Case(role, 2 * first.device.R_cs / len(group))
            module = module or (case if first.dies == "both" else None)
        else:
            case = module or chain.Case(role, 2 * generic_igbt(600, first.I_rated).R_cs / len(group))
        done += [replace(part, case=case, role=role) for part in group]
    return tuple(done)
