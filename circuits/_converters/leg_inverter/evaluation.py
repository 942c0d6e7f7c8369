"""The inverter's parts on the chain. As in the paper, the junctions are at the ambient unless they have a heatsink."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from circuits import chain, cost
from circuits._converters.common.papers import sweep
from circuits._converters.common.solved import Solved
from circuits._model import Findings, Infeasible, Model, Panel
from circuits._sizing import declarations as shared
from circuits._sizing.banks import as_tested, label_of, priced
from circuits._sizing.cooling import cooling_of
from circuits._sizing.devices import device_price
from circuits._sizing.service import fixed_speed, service_of
from circuits.capacitors import Bank, generic_electrolytic, generic_film
from circuits.magnetics import Choke, toroid_price
from circuits.semiconductors import Device
from circuits.thermal import Foster, Heatsink

from .circuit import INDUCTOR_LOSS, highest_index, needed_index, solution_of
from .parameters import TOPOLOGIES, Legs
from .redundancy import device_of, rate_laws, system_rate

# The T140 × 103 × 25 core of section 4.4: inductance per turn squared, section, and length of a turn.
A_L, A_E, TURN = 1100e-9, 18.5e-3 * 25e-3, 2 * (18.5e-3 + 25e-3)
DEFAULT_HEATSINK = 0.02  # K/W, for a device that is given without one; an assumption
_LEGS = {"switch": "bc", "phase a switch": "a", "neutral switch": "n"}


@lru_cache(maxsize=16)
def _at_ambient(device: Device) -> Device:
    none = Foster([1e-12], [1.0])
    return replace(device, switch=device.switch._replace(Z_th=none), diode=device.diode._replace(Z_th=none))


def _capacitors(p: Legs) -> tuple[chain.Capacitors, ...]:
    """A split link is two banks in series."""
    can = priced(generic_electrolytic(p.C, p.V_R), p.prices, p.cost_capacitor)
    link = Bank(can, p.n_series * (1 + (p.topology == "split-capacitor")), p.n_parallel)
    film = generic_film(p.C_f, math.sqrt(2) * p.V_R_f)
    film = replace(film, price=cost.film(p.C_f, p.V_R_f)) if p.prices == "paper" else film
    return (
        chain.Capacitors("link capacitor", as_tested(link, p), label=label_of(link), advisory=True),
        chain.Capacitors("filter capacitor", Bank(film, 1, 3), advisory=True),
    )


def _coil(p: Legs, name: str, L: float, quantity: int) -> chain.Coils:
    I_rms = shared.pinned(p.I_choke)
    price = shared.price(p.cost_choke, toroid_price(L, I_rms, INDUCTOR_LOSS, A_L, A_E, TURN))
    toroid = Choke("generic toroid", L, INDUCTOR_LOSS / I_rms**2, I_rms, price)
    return chain.Coils(name, toroid, quantity, generic=True, advisory=True)


def _hardware(p: Legs) -> chain.Hardware:
    device, four, is_cooled = device_of(p), p.topology == "4-leg", bool(p.heatsink or p.device)
    price = device_price(device, p.prices, p.cost_switch)
    if is_cooled:
        cooling = cooling_of(p, p.heatsink or DEFAULT_HEATSINK, 0.0)
    else:
        device, cooling = _at_ambient(device), chain.Cooling(Heatsink("none", 1.0, 0.0), quantity=0)
    switches = [
        chain.Switches(
            name, device, 2 * len(legs), price, name.replace("switch", "diode"), role="switch", advisory=not is_cooled,
            case=chain.Case(name, is_cooled * device.R_cs / len(legs)),
        )
        for name, legs in list(_LEGS.items())[: 2 + four]
    ]  # fmt: skip
    coils = _coil(p, "filter inductor", p.L, 3), _coil(p, "neutral inductor", p.L_n, 1)
    return chain.Hardware(_capacitors(p), coils[: 1 + four], tuple(switches), cooling)


def _stress(p: Legs, hardware: chain.Hardware, solution: Solved) -> chain.Stress:
    """The phase that carries the most stands for the filter's three."""
    link, phase = solution.ripple("C1"), max("abc", key=lambda each: solution.rms(solution.i(f"L{each}")))
    if p.topology == "split-capacitor":
        link = replace(link, v_mean=2 * link.v_mean, v_peak=2 * max(link.v_peak, solution.ripple("C2").v_peak))
    film = max((solution.ripple(f"C{each}") for each in "abc"), key=lambda each: each.v_peak)
    parts: dict[str, Any] = {"link capacitor": link, "filter capacitor": replace(film, spectrum=9 * film.spectrum)}
    coils = {"filter inductor": f"L{phase}", "neutral inductor": "Ln"}
    parts |= {each.name: solution.winding(coils[each.name]) for each in hardware.coils}
    for each in hardware.semiconductors:
        names = [f"X{leg}.S{side}" for leg in _LEGS[each.name] for side in "pn"]
        parts[each.name] = solution.switching(device_of(p), *names)
    squares = sum(solution.rms(solution.i(f"L{leg}")) ** 2 for leg in "abcn"[: 2 + len(hardware.coils)])
    p_out = sum(solution.trace.mean(solution.v(f"R{each}") * solution.i(f"R{each}")) for each in "abc")
    return chain.Stress(parts, p_out, INDUCTOR_LOSS / shared.pinned(p.I_choke) ** 2 * squares)


def _report_waveforms(p: Legs, found: Findings) -> None:
    as_set, is_split = solution_of(p), p.topology == "split-capacitor"
    neutral = as_set.i("Rn") if is_split else as_set.i("Ln") if p.topology == "4-leg" else 0 * as_set.i("La")
    v_dc = as_set.v("C1") + as_set.v("C2") if is_split else as_set.v("C1")
    as_set.report(found, v_dc, as_set.i("C1"), i_out=as_set.i("La"), i_out_b=as_set.i("Lb"), i_neutral=neutral)
    found.responses["i_neutral_rms"] = as_set.rms(neutral)


def _temperature_chart(p: Legs, model: Model) -> list[Panel]:
    T, as_in_the_paper = np.linspace(25, 180, 32).tolist(), dict.fromkeys(("profile", "heatsink", "device"))
    rates = {name: sweep(model, p, "T_amb", T, topology=name, **as_in_the_paper)("failure_rate") for name in TOPOLOGIES}
    years = {name: (x, 1e6 / y / shared.HOURS_PER_YEAR) for name, (x, y) in rates.items()}
    return [
        Panel("Temperature of every part [°C]", "Failure rate [per 10⁶ h]", rates),
        Panel("Temperature of every part [°C]", "MTBF [years]", years),
    ]


def evaluate(p: Legs, found: Findings, model: Model) -> None:
    hardware = _hardware(p)
    found.buy(*hardware.bill)
    if (m := p.V_LL * math.sqrt(8 / 3) / p.V_dc) > 2 / math.sqrt(3):
        raise Infeasible(f"V_LL needs a modulation index of {m:.3g}, and SVPWM ends at 1.155: lower V_LL or raise V_dc")
    if needed_index(p) > highest_index(p):
        found.warnings.append("The legs overmodulate, so the output is distorted or short of V_LL: raise V_dc.")
    _report_waveforms(p, found)
    found.limit("the filter capacitor's voltage", p.V_LL, p.V_R_f, "V")
    service = fixed_speed(service_of(p, found, rate_laws(p)), found)
    report = chain.examine(hardware, lambda load, speed: _stress(p, hardware, solution_of(p, load)), service, found)
    if not found.overstress:
        found.responses["rate_sum"] = found.responses["failure_rate"]
        found.report_rate(system_rate(p, report.rates, found))
        found.charts["against-temperature"] = lambda: _temperature_chart(p, model)
