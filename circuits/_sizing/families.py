"""From the parameters that converters on the chain share to the chain's records."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from circuits import chain, cost
from circuits._arrays import first_stated, many, most, stated, trailing, worded
from circuits._model import Findings
from circuits._model.quantity import format_quantity
from circuits.capacitors import Bank, Capacitor, generic_electrolytic, generic_film
from circuits.magnetics import Choke, choke_price
from circuits.thermal import Fan, Heatsink

from . import declarations as shared

# Assumptions. An extrusion's volume times its resistance, in m³·K/W, with a fan and without; J/K for each m³ of it;
# the fan's watts for each W/K of the heatsink; and a spare fan's price in USD.
FORCED_SIZE, NATURAL_SIZE, HEAT_CAPACITY, FAN_POWER, FAN_PRICE = 300e-6, 650e-6, 0.9e6, 1.0, 10.0


def bank_of(keys: Any, part: str | Capacitor, C: float | None, V_R: float) -> Bank:
    """Of a generic family or a catalogue's part. `keys` has the drive's counts, `esr`, `esr_scale` and price."""
    if isinstance(part, str):
        assert C is not None
        can = (generic_film if part == "film" else generic_electrolytic)(C * keys.n_series / keys.n_parallel, V_R)
    else:
        can = part if C is None else replace(part, C=C * keys.n_series / keys.n_parallel)
    esr = can.esr
    if keys.esr is not None:
        esr = np.ones(esr.shape[-2:]) * trailing(most(keys.esr, 1e-12) * keys.n_parallel / keys.n_series, 2)
    if many(keys.esr_scale) or keys.esr_scale != 1:
        esr = esr * trailing(keys.esr_scale, 2)
    if esr is not can.esr or keys.cost_capacitor is not None:
        can = replace(can, esr=esr, price=shared.price(keys.cost_capacitor, can.price))
    return Bank(can, keys.n_series, keys.n_parallel)


def label_of(bank: Bank) -> str:
    """For generic cans."""
    name = bank.can.name
    return worded(lambda C, V_R: f"{name}, {format_quantity(C, 'F')}, {V_R:.4g} V", bank.can.C, bank.can.V_R)


def generic_choke(L: float, R: float, I_peak: float, I_rms: float, price: float | None = None) -> Choke:
    name = worded(lambda L: f"generic, {format_quantity(L, 'H')}", L)
    return Choke(name, L, R, I_rms, shared.price(price, choke_price(L, I_peak, I_rms)), I_peak=I_peak)


def cooling_of(p: shared.Chained, sink: Heatsink | float | str, R_case: float) -> chain.Cooling:
    """For a catalogue's heatsink, or a generic one of this resistance or size."""
    size, sink = (sink, shared.HEATSINKS[sink]) if isinstance(sink, str) else ("generic", sink)
    has_fan = sink.forced if isinstance(sink, Heatsink) else None
    forced = p.cooling == "forced" if p.cooling else has_fan is not False
    typical = FORCED_SIZE if forced else NATURAL_SIZE
    if not isinstance(sink, Heatsink):
        name = worded(lambda R_th: f"{size}, {R_th:.3g} K/W, {'with a fan' if forced else 'no fan'}", sink)
        sink = Heatsink(name, sink, cost.heatsink(sink * (FORCED_SIZE / typical)))
    volume: Any = sink.volume if stated(sink.volume) else typical / sink.R_th
    tau = first_stated(p.heatsink_tau, sink.tau, sink.R_th * HEAT_CAPACITY * volume)
    fan = Fan(p.fan_L10, p.fan_T_rated, FAN_POWER / sink.R_th, FAN_PRICE) if forced else None
    price = shared.price(p.cost_heatsink, sink.price)
    return chain.Cooling(Heatsink(sink.name, sink.R_th, price, volume, tau, forced), R_case, fan)


def service_of(p: Any, found: Findings, rate_laws: Mapping[str, chain.RateLaw] | None = None) -> chain.Service:
    if profile := shared.profile_of(p):
        shared.note_profile(p, found, profile, p.T_amb)
    is_idle = any(vars(p).get(name) is not None for name in ("diode", "v_gate", "R_cs")) and not p.device
    found.warn(is_idle, "diode, v_gate and R_cs adjust the file in device. Without one, they are not used.")
    lifetime = p.life_cap, p.years, p.energy_price, p.cycling_scale
    return chain.Service(p.T_amb, p.T_offset, profile, *lifetime, p.quality, p.environment, p.igbt_model, rate_laws)


def fixed_speed(service: chain.Service, found: Findings) -> chain.Service:
    """For a converter that has no speed to follow."""
    if not (profile := service.profile) or (profile.speed is None and not profile.columns):
        return service
    found.warnings.append("The profile's speed is not used, because this converter has none.")
    return replace(service, profile=replace(profile, speed=None, columns={}))
