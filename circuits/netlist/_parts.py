"""The part that stands at an element. What its keys leave open is sized for the point as set, by assumed margins."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from circuits import chain, cost
from circuits._engine import Trace
from circuits._sizing import declarations as shared
from circuits._sizing.families import bank_of, generic_choke, label_of, next_up
from circuits._spice import Element
from circuits._stress.parts import Flux, Port, spectrum_of
from circuits.devices._fitting import fitted
from circuits.magnetics import B_PEAK, CREST, POWDER_LOSS, Choke, steel_loss, winding_resistance
from circuits.semiconductors import MODULE_CURRENTS, Device, generic_igbt, generic_mosfet, generic_schottky

from ._keys import OnCapacitor, OnInductor, OnSemiconductor

CAN_VOLTAGES = (6.3, 10, 16, 25, 35, 50, 63, 100, 160, 200, 250, 350, 400, 450, 500, 600, 700, 900, 1100, 1500, 2000)
DEVICE_VOLTAGES = (30, 40, 60, 100, 150, 200, 300, 600, 1200, 1700, 3300)
DEVICE_CURRENTS = (1, 2, 3, 5, *MODULE_CURRENTS)
CAN_MARGIN, DEVICE_MARGIN, CURRENT_MARGIN = 1.2, 1.4, 2 * math.sqrt(2)  # over the peak voltage, and the RMS current
SMALLEST_ELECTROLYTIC, HIGHEST_ELECTROLYTIC = 10e-6, 500  # F and V
HOTTEST_ELECTROLYTIC = 30  # K that its ripple may heat it by
FASTEST_RECTIFIER, FASTEST_IGBT = 900, 30e3  # Hz
CORE_LOSS = 30e3  # W/m³ that a core is sized for: half of its winding's
SMALL_FILM = 50e-6  # F; the price curve is for large cans, and below this the price falls as C^0.7
SCHOTTKY_PRICE = 0.4  # of a switch's


def _next_up(needed: float, sizes: Sequence[float]) -> float:
    return float(next_up(needed, sizes))


def reverses(trace: Trace, capacitor: Element) -> bool:
    v = trace.statistics(trace.signals[capacitor.voltage])
    return min(v.max, -v.min) > 1.5  # V; an electrolytic stands about that much


def _rating(keys: OnCapacitor, v_peak: float) -> float:
    return keys.V_R or _next_up(CAN_MARGIN * v_peak / keys.n_series, CAN_VOLTAGES)


def _with_family(element: Element, keys: OnCapacitor, C: float, v_peak: float, trace: Trace) -> OnCapacitor:
    """The electrolytic, wherever one would serve."""
    if C < SMALLEST_ELECTROLYTIC or reverses(trace, element):
        return replace(keys, capacitor="film")
    if keys.V_R:
        return replace(keys, capacitor="electrolytic")
    needed = math.ceil(CAN_MARGIN * v_peak / HIGHEST_ELECTROLYTIC)
    wet = replace(keys, capacitor="electrolytic", n_series=keys.n_series if keys.n_series > 1 else max(needed, 1))
    cans = bank_of(wet, "electrolytic", C, _rating(wet, v_peak))
    heat = cans.heat(spectrum_of(trace, trace.signals[element.current]))
    rise = heat.R_th * np.interp(cans.can.T_rated, heat.temperatures, heat.watts)
    return wet if rise <= HOTTEST_ELECTROLYTIC else replace(keys, capacitor="film")


def capacitors_at(element: Element, keys: OnCapacitor, C: float, trace: Trace) -> chain.Capacitors:
    v_peak = float(np.abs(trace.signals[element.voltage]).max())
    keys = keys if keys.capacitor else _with_family(element, keys, C, v_peak, trace)
    part, V_R = keys.capacitor or "film", _rating(keys, v_peak)
    bank = bank_of(keys, part, C if isinstance(part, str) else None, V_R)
    if part == "film" and keys.cost_capacitor is None and bank.can.C < SMALL_FILM:
        price = cost.film(SMALL_FILM, V_R) * (bank.can.C / SMALL_FILM) ** 0.7
        bank = replace(bank, can=replace(bank.can, price=price))
    laws = keys.life_law, keys.B, keys.capacitor_law
    return chain.Capacitors(
        f"capacitor {element.name}", bank, keys.coupling, *laws, label_of(bank) if isinstance(part, str) else None
    )


def coils_at(element: Element, keys: OnInductor, L: float, drawn: float, flux: Flux) -> chain.Coils:
    """`drawn` is the resistance in series with it. The core is of powder where steel would lose too much."""
    name, I_rms = f"choke {element.name}", max(flux.i_rms, 1e-3)
    B = B_PEAK * math.sqrt(2) * flux.i_ac / max(CREST * I_rms, flux.i_peak)
    powder = bool(steel_loss(B, flux.f_rms) > CORE_LOSS)
    if isinstance(keys.choke, Choke):
        choke = replace(keys.choke, price=shared.price(keys.cost_choke, keys.choke.price))
        return chain.Coils(name, choke, keys.choke_series * keys.choke_parallel, powder=powder)
    for_loss = powder * B_PEAK * math.sqrt(2 * POWDER_LOSS * flux.f_mean / CORE_LOSS) * flux.i_ac
    I_peak = max(CREST * I_rms, flux.i_peak, for_loss)
    choke = generic_choke(L, drawn or winding_resistance(L, I_peak, I_rms), I_peak, I_rms, keys.cost_choke)
    return chain.Coils(name, choke, generic=True, powder=powder)


def _family(port: Port, keys: OnSemiconductor, V: float) -> str:
    main, is_switch = port.position.main, port.position.is_switch
    if is_switch and keys.device in ("rectifier", "schottky"):
        raise main.error(f"is a switch, so it cannot be a {keys.device} diode. Choose igbt, mosfet or a file.")
    if isinstance(keys.device, str):
        return keys.device
    if is_switch:
        return "igbt" if V >= 600 and port.pulses <= FASTEST_IGBT and main.kind != "m" else "mosfet"
    return "rectifier" if port.pulses <= FASTEST_RECTIFIER else "schottky"


def semiconductor_at(port: Port, keys: OnSemiconductor, module: float) -> chain.Switches | chain.Rectifiers:
    """`module` is the rated current of the switches so far. A rectifier is part of their module, and no smaller."""
    element, is_switch = port.position.main.name, port.position.is_switch
    name, dies = f"{'switch' if is_switch else 'diode'} {element}", "both" if is_switch else "diode"
    if isinstance(keys.device, Device):
        device, share = fitted(keys.device, keys.diode, keys.v_gate, keys.R_cs), 1.0
    else:
        V = keys.V_rated or _next_up(DEVICE_MARGIN * port.v_peak, DEVICE_VOLTAGES)
        family = _family(port, keys, V)
        least = module if family == "rectifier" else port.i_peak / 1.5
        I = keys.I_rated or _next_up(max(CURRENT_MARGIN * port.i_rms, least), DEVICE_CURRENTS)  # noqa: E741
        if family == "rectifier":
            return chain.Rectifiers(name, V, I, 1, shared.price(keys.cost_switch, cost.rectifier(I)))
        device = {"igbt": generic_igbt, "mosfet": generic_mosfet, "schottky": generic_schottky}[family](V, I)
        share = SCHOTTKY_PRICE if family == "schottky" else 1.0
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
