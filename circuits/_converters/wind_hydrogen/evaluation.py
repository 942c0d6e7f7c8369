"""Four half-bridge modules on one heatsink, on the chain. Their thermal resistances are the paper's."""

from dataclasses import replace
from typing import Any

import numpy as np

from circuits import chain, handbook, thermal
from circuits._converters.common.papers import papers_can, switch_laws
from circuits._converters.common.solved import Solved
from circuits._model import Findings, Infeasible
from circuits._sizing.banks import as_tested, label_of, priced
from circuits._sizing.chokes import generic_choke
from circuits._sizing.cooling import cooling_of
from circuits._sizing.declarations import pinned
from circuits._sizing.devices import device_price
from circuits._sizing.service import fixed_speed, service_of
from circuits.capacitors import Bank
from circuits.semiconductors import Device, papers_igbt

from .circuit import RECTIFIER, modulation_index, solution_of
from .parameters import DIES, PAPER_V_RATED, Wind
from .transient import Transient, chart_of

R_JC, R_CS = (0.25, 0.46), 0.05  # K/W of the 150 A switch and diode, and of a case
INDUCTOR_RATE = 0.0105
# Table 2: junction temperatures, and the voltage stresses that its π_S of 0.078 and 0.113 mean.
PAPER_T_J = {"buck switch": 63.25, "buck diode": 93.60, "rectifier switch": 85.43, "rectifier diode": 108.34}
PAPER_STRESS = {"buck ": 0.078 ** (1 / 2.43), "rectifier ": 0.113 ** (1 / 2.43)}


def _device(p: Wind) -> Device:
    R_jc = R_JC[0] * 150 / p.I_rated, R_JC[1] * 150 / p.I_rated
    return p.device or papers_igbt(pinned(p.V_rated), p.I_rated, R_jc)


def _sink(p: Wind) -> thermal.Heatsink | float:
    if p.heatsink:
        return p.heatsink
    R_th = thermal.heatsink_resistance(p.sink_length, p.sink_perimeter, p.air_speed)
    # Assumptions: 50 USD for each m² of surface, and a fan whose price grows with the square of the air speed.
    return thermal.Heatsink(
        f"generic with fan, {R_th:.3g} K/W", R_th, 4 + 50 * p.sink_length * p.sink_perimeter + 2 * p.air_speed**2
    )


def _capacitor(p: Wind, name: str, C: float, V_R: float, esr_scale: float, price: float | None) -> chain.Capacitors:
    can = papers_can(C, V_R, p.T_rated, esr_scale)
    bank = Bank(priced(can, p.prices, price))
    bank = as_tested(bank, p) if name == "link capacitor" else bank
    return chain.Capacitors(name, bank, label=label_of(bank), advisory=True)


def _hardware(p: Wind) -> chain.Hardware:
    device, choke = _device(p), generic_choke(p.L, 0.0, pinned(p.I_choke_peak), pinned(p.I_choke), p.cost_choke)
    R_cs = p.device.R_cs if p.device and (p.device.R_cs or p.R_cs == 0) else R_CS
    price = device_price(device, p.prices, p.cost_switch)
    buck, rectifier = chain.Case("buck", R_cs), chain.Case("rectifier", R_cs / 3)
    return chain.Hardware(
        (
            _capacitor(p, "link capacitor", p.C_1, pinned(p.V_R_1), 1.0, p.cost_capacitor),
            _capacitor(p, "output capacitor", p.C_2, pinned(p.V_R_2), p.esr_scale, None),
        ),
        (chain.Coils("inductor", choke, generic=True),),
        (
            chain.Switches("buck switch", device, 1, price, dies="switch", case=buck, role="switch"),
            chain.Switches("buck diode", device, 1, price, dies="diode", case=buck, role="switch"),
            chain.Switches("rectifier switch", device, 6, price, "rectifier diode", case=rectifier, role="switch"),
        ),
        cooling_of(p, _sink(p), 0.0),
    )


def _rate_laws(p: Wind) -> dict[str, chain.RateLaw]:
    device, laws, factors = _device(p), dict[str, chain.RateLaw](), (p.quality, p.environment)
    for stage, quantity in (("buck ", 1), ("rectifier ", 6)):
        if p.stresses == "paper":
            printed = switch_laws(p, device, PAPER_STRESS[stage] * device.V_rated, quantity, stage)
            laws |= {name: each._replace(law=lambda T, law=each.law: law(PAPER_T_J)) for name, each in printed.items()}  # type: ignore[misc]
        else:
            laws |= switch_laws(p, device, p.V_dc, quantity, stage)
    if device.synchronous:  # a second MOSFET stands where the diode was
        laws["buck diode"] = chain.RateLaw(1, lambda T: handbook.mosfet(T["buck diode"], device.P_rated, *factors))

    def can(C: float, stress: float) -> chain.RateLaw:
        rated = stress, C, p.capacitor_law, p.T_rated, *factors
        return chain.RateLaw(1, lambda T: handbook.capacitor(T["ambient"], *rated))

    passives = {
        "link capacitor": can(p.C_1, p.V_dc / pinned(p.V_R_1)),
        "output capacitor": can(p.C_2, p.V_out / pinned(p.V_R_2)),
    }
    return laws | passives | {"inductor": chain.RateLaw(1, lambda T: INDUCTOR_RATE)}


def _stress(p: Wind, load: float) -> chain.Stress:
    solution, device = solution_of(p, load), _device(p)
    parts: dict[str, Any] = {
        "link capacitor": solution.ripple("C1"),
        "output capacitor": solution.ripple("C2"),
        "inductor": solution.winding("L1"),
        "buck switch": solution.switching(device, "Xbuck.Sp"),
        "buck diode": solution.switching(device, "Xbuck.Sn"),
        "rectifier switch": solution.switching(device, *RECTIFIER),
    }
    return chain.Stress(parts, p.P * load)


def _both_waveforms(
    as_set: Solved, circuit: dict[str, np.ndarray], heat: dict[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """The circuit's period is far shorter than the transient, and has a time of its own."""
    rows = np.arange(len(heat["t"]))
    t = (rows + rows * 0.6180339887 % 1) * (as_set.trace.period / len(rows))  # uneven: no beat with the carrier
    return heat | {"t_circuit": t} | {name: np.interp(t, circuit["t"], y) for name, y in circuit.items() if name != "t"}


def evaluate(p: Wind, found: Findings) -> None:
    hardware, device, m = _hardware(p), _device(p), modulation_index(p)
    found.buy(*hardware.bill)
    if m > 1 or p.V_out >= p.V_dc:
        raise Infeasible(f"V_dc must be above V_out, and at least {m * p.V_dc:.4g} V for the rectifier to keep control")
    if p.V_rated == 1200 and not p.device and p.V_dc > PAPER_V_RATED:
        found.warnings.append("The link would overstress the paper's 600 V module, so a 1200 V module is used.")
    as_set, service = solution_of(p), fixed_speed(service_of(p, found, _rate_laws(p)), found)
    service = replace(service, air_speed=0.0)  # here that is the heatsink's air, which does not reach the cans
    as_set.report(found, as_set.v("C1"), as_set.i("C1"), i_line=as_set.i("La"), i_out=as_set.i("L1"))
    R_heatsink, circuit = hardware.coolings[0].heatsink.R_th, found.waveforms
    found.responses.update(R_heatsink=R_heatsink, i_ripple_pp=as_set.trace.statistics(as_set.i("L1")).pp)
    load = 1.0 if service.profile is None or service.profile.load is None else float(service.profile.load.max())
    found.limit("the buck's output current", load * p.P / p.V_out, device.I_rated, "A")
    report = chain.examine(hardware, lambda load, speed: _stress(p, load), service, found)
    found.limit("the capacitors' ambient", report.peak("ambient"), p.T_rated, "°C")
    for name in (*DIES, "heatsink"):  # a MOSFET's diode is its channel
        found.responses["T_" + name.replace(" ", "_")] = report.peak(name if name in report.temperatures else DIES[2])
    transient = Transient(p, hardware, _stress(p, load), report)
    found.responses["T_j_ripple"] = transient.ripple
    found.waveforms = lambda: _both_waveforms(as_set, circuit() if circuit else {}, transient.from_cold())
    found.charts["thermal-transient"] = lambda: chart_of(transient.from_cold())
    if not found.overstress:
        found.responses.update({"rate_" + name.replace(" ", "_"): rate for name, rate in report.rates.items()})
