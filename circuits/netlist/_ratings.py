"""What a part's keys leave open, sized by assumed margins for the worst of its waveforms. Each rule gives its pins."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from circuits._engine import Trace
from circuits._sizing.families import bank_of, next_up
from circuits._spice import Element
from circuits._stress.parts import Port, flux_of, spectrum_of
from circuits.magnetics import B_PEAK, CREST, POWDER_LOSS, Choke, steel_loss
from circuits.semiconductors import MODULE_CURRENTS, Device

from ._keys import OnCapacitor, OnInductor, OnSemiconductor
from ._parts import reverses

CAN_VOLTAGES = (6.3, 10, 16, 25, 35, 50, 63, 100, 160, 200, 250, 350, 400, 450, 500, 600, 700, 900, 1100, 1500, 2000)
DEVICE_VOLTAGES = (30, 40, 60, 100, 150, 200, 300, 600, 1200, 1700, 3300)
DEVICE_CURRENTS = (1, 2, 3, 5, *MODULE_CURRENTS)
CAN_MARGIN, DEVICE_MARGIN, CURRENT_MARGIN = 1.2, 1.4, 2 * math.sqrt(2)  # over the peak voltage, and the RMS current
SMALLEST_ELECTROLYTIC, HIGHEST_ELECTROLYTIC = 10e-6, 500  # F and V
HOTTEST_ELECTROLYTIC = 30  # K that its ripple may heat it by
FASTEST_RECTIFIER, FASTEST_IGBT = 900, 30e3  # Hz
CORE_LOSS = 30e3  # W/m³ that a core is sized for: half of its winding's
Pins = dict[str, str | float]


def _open(keys: object, pins: Pins) -> Pins:
    return {key: value for key, value in pins.items() if getattr(keys, key) is None}


def capacitor_pins(element: Element, keys: OnCapacitor, C: float, traces: Sequence[Trace]) -> Pins:
    """An electrolytic, wherever one would serve."""
    if not isinstance(keys.capacitor, str | None):
        return {}
    needed = CAN_MARGIN * max(float(np.abs(trace.signals[element.voltage]).max()) for trace in traces)
    pins: Pins = {"capacitor": "film", "V_R": float(next_up(needed / keys.n_series, CAN_VOLTAGES))}
    if keys.capacitor or C < SMALLEST_ELECTROLYTIC or any(reverses(trace, element) for trace in traces):
        return _open(keys, pins)
    if keys.V_R:
        return {"capacitor": "electrolytic"}
    series = keys.n_series if keys.n_series > 1 else max(math.ceil(needed / HIGHEST_ELECTROLYTIC), 1)
    V_R = float(next_up(needed / series, CAN_VOLTAGES))
    cans = bank_of(replace(keys, n_series=series), "electrolytic", C, V_R)
    for trace in traces:
        heat = cans.heat(spectrum_of(trace, trace.signals[element.current]))
        if heat.R_th * np.interp(cans.can.T_rated, heat.temperatures, heat.watts) > HOTTEST_ELECTROLYTIC:
            return pins
    return {"capacitor": "electrolytic", "V_R": V_R, **({} if series == keys.n_series else {"n_series": series})}


def choke_pins(element: Element, keys: OnInductor, traces: Sequence[Trace]) -> Pins:
    """The core is of powder where steel would lose too much."""
    fluxes = [flux_of(trace, element) for trace in traces]
    I_rms = max(1e-3, *(each.i_rms for each in fluxes))
    I_peak = max(CREST * I_rms, *(each.i_peak for each in fluxes))
    in_steel = max(steel_loss(B_PEAK * math.sqrt(2) * each.i_ac / I_peak, each.f_rms) for each in fluxes)
    core = keys.core or ("powder" if in_steel > CORE_LOSS else "steel")
    if core == "powder":
        I_peak = max(I_peak, *(B_PEAK * math.sqrt(2 * POWDER_LOSS * x.f_mean / CORE_LOSS) * x.i_ac for x in fluxes))
    wound: Pins = {} if isinstance(keys.choke, Choke) else {"I_choke": I_rms, "I_choke_peak": float(I_peak)}
    return _open(keys, wound | {"core": core})


def _family(ports: Sequence[Port], keys: OnSemiconductor, V: float) -> str:
    main, is_switch = ports[0].position.main, ports[0].position.is_switch
    if is_switch and keys.device in ("rectifier", "schottky"):
        raise main.error(f"is a switch, so it cannot be a {keys.device} diode. Choose igbt, mosfet or a file.")
    if isinstance(keys.device, str):
        return keys.device
    pulses = max(port.pulses for port in ports)
    if is_switch:
        return "igbt" if V >= 600 and pulses <= FASTEST_IGBT and main.kind != "m" else "mosfet"
    return "rectifier" if pulses <= FASTEST_RECTIFIER else "schottky"


def device_pins(ports: Sequence[Port], keys: OnSemiconductor, module: float) -> Pins:
    """`module` is the rated current of the switches so far. A rectifier is part of their module, and no smaller."""
    if isinstance(keys.device, Device):
        return {}
    V = keys.V_rated or float(next_up(DEVICE_MARGIN * max(port.v_peak for port in ports), DEVICE_VOLTAGES))
    family = _family(ports, keys, V)
    least = module if family == "rectifier" else max(port.i_peak for port in ports) / 1.5
    current = float(next_up(max(least, *(CURRENT_MARGIN * port.i_rms for port in ports)), DEVICE_CURRENTS))
    return _open(keys, {"device": family, "V_rated": V, "I_rated": current})
