"""From the parameters that converters and netlists share to the chain's records: generic parts, and the service."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol, cast

import numpy as np

from circuits import chain, cost, mission
from circuits._model import Findings
from circuits._model.arrays import Values, given_or
from circuits._model.batch import Batch
from circuits._model.quantity import format_quantity
from circuits.capacitors import Bank, Capacitor, generic_electrolytic, generic_film
from circuits.magnetics import Choke, choke_price
from circuits.thermal import Fan, Heatsink

from . import declarations as shared

# Assumptions. An extrusion's volume times its resistance, in m³·K/W, with a fan and without; J/K for each m³ of it;
# the fan's watts for each W/K of the heatsink; and a spare fan's price in USD.
FORCED_SIZE, NATURAL_SIZE, HEAT_CAPACITY, FAN_POWER, FAN_PRICE = 300e-6, 650e-6, 0.9e6, 1.0, 10.0


class BankKeys(Protocol):
    """The parameters that shape a bank, in any model."""

    @property
    def n_series(self) -> int: ...

    @property
    def n_parallel(self) -> int: ...

    @property
    def esr(self) -> float | None: ...

    @property
    def esr_scale(self) -> float: ...

    @property
    def cost_capacitor(self) -> float | None: ...


def next_up(needed: Values, sizes: Sequence[float]) -> np.ndarray:
    """The smallest of these rising sizes that is enough, or else the largest."""
    return np.asarray(np.take(sizes, np.searchsorted(sizes, needed), mode="clip"))


def _named(words: Callable[..., str], *values: Values) -> str:
    """Each design's name for a part."""
    return cast(str, np.frompyfunc(words, len(values), 1)(*values))


def bank_of(keys: BankKeys, part: str | Capacitor, C: float | None, V_R: float) -> Bank:
    """Of a generic family or a catalogue's part, with C farads in all."""
    if isinstance(part, str):
        assert C is not None
        can = (generic_film if part == "film" else generic_electrolytic)(C * keys.n_series / keys.n_parallel, V_R)
    else:
        can = part if C is None else replace(part, C=C * keys.n_series / keys.n_parallel)
    esr = can.esr
    if keys.esr is not None:
        esr = np.multiply.outer(np.maximum(keys.esr, 1e-12) * keys.n_parallel / keys.n_series, np.ones(esr.shape[-2:]))
    if np.any(keys.esr_scale != 1):
        esr = esr * np.asarray(keys.esr_scale)[..., None, None]
    can = replace(can, esr=esr, price=shared.price(keys.cost_capacitor, can.price))
    return Bank(can, keys.n_series, keys.n_parallel)


def label_of(bank: Bank) -> str:
    """For generic cans."""
    name = bank.can.name
    return _named(lambda C, V_R: f"{name}, {format_quantity(C, 'F')}, {V_R:.4g} V", bank.can.C, bank.can.V_R)


def _choke_name(L: float, I_rms: float, I_peak: float) -> str:
    return f"generic, {format_quantity(L, 'H')}, {_at_least(I_rms):g} A RMS, {_at_least(I_peak):g} A peak"


def _at_least(value: float) -> float:
    """To two digits."""
    step = 10.0 ** (math.floor(math.log10(value)) - 1) if 0 < value < math.inf else math.nan
    return math.ceil(value / step - 1e-9) * step if step > 0 else value


def generic_choke(
    L: float, R: float, I_peak: float, I_rms: float, price: float | None = None, named: bool = True
) -> Choke:
    name = _named(_choke_name, L, I_rms, I_peak) if named else "generic"
    return Choke(name, L, R, I_rms, shared.price(price, choke_price(L, I_peak, I_rms)), I_peak=I_peak)


def cooling_of(p: shared.Chained, sink: Heatsink | float | str, R_case: float) -> chain.Cooling:
    """For a catalogue's heatsink, or a generic one of this resistance or size."""
    size, sink = (sink, shared.HEATSINKS[sink]) if isinstance(sink, str) else ("generic", sink)
    has_fan = sink.forced if isinstance(sink, Heatsink) else None
    forced = p.cooling == "forced" if p.cooling else has_fan is not False
    typical = FORCED_SIZE if forced else NATURAL_SIZE
    if not isinstance(sink, Heatsink):
        name = _named(lambda R_th: f"{size}, {R_th:.3g} K/W, {'with a fan' if forced else 'no fan'}", sink)
        sink = Heatsink(name, sink, cost.heatsink(sink * (FORCED_SIZE / typical)))
    volume = given_or(sink.volume, typical / np.maximum(sink.R_th, 1e-12))
    tau = given_or(p.heatsink_tau, given_or(sink.tau, sink.R_th * HEAT_CAPACITY * volume))
    fan = Fan(p.fan_L10, p.fan_T_rated, FAN_POWER / sink.R_th, FAN_PRICE) if forced else None
    price = shared.price(p.cost_heatsink, sink.price)
    return chain.Cooling(Heatsink(sink.name, sink.R_th * p.heatsink_scale, price, volume, tau, forced), R_case, fan)


def service_of(p: Any, found: Findings | Batch, rate_laws: Mapping[str, chain.RateLaw] | None = None) -> chain.Service:
    """From any record with the shared parameters of time, place and the handbook."""
    if profile := mission.hot_desert() if isinstance(p.profile, str) else p.profile:
        for text in profile.warnings:
            found.warn(True, text)
        is_unused = (profile.T_amb is not None) & (p.T_amb != type(p).T_amb)
        found.warn(is_unused, "T_amb is not used, because the profile gives the ambient. T_offset shifts it.")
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
