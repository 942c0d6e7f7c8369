"""The stage's parts on the chain. Each kind of semiconductor has heatsinks of its own, as in the paper's Table I."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from circuits import chain, cost
from circuits._converters.common.solved import IDLE_LOAD, Solved
from circuits._model import Findings, Infeasible
from circuits._sizing.banks import label_of
from circuits._sizing.cooling import cooling_of
from circuits._sizing.declarations import pinned
from circuits._sizing.devices import device_price
from circuits._sizing.service import fixed_speed, service_of
from circuits.capacitors import Bank
from circuits.mission import MAX_LOAD, Profile
from circuits.semiconductors import generic_mosfet, generic_rectifier, generic_schottky
from circuits.thermal import Heatsink

from .bank import bank_in, check_bank
from .circuit import Stage, line_quality, output_of, power_of, solution_of
from .dies import KINDS, RECTIFIER_V, V_RATED, case_resistance, diode_of, size_of, switch_of
from .hold_up import hold_up
from .inductor import Inductor, check_inductor, inductor_of
from .parameters import TOPOLOGIES, Boost, Topology
from .rated import check_rated_power, is_in_doubt
from .sizing import inductance_of
from .wear import report_wear

PAPER_PRICES = {"switch": 8, "diode": 2.5, "rectifier": 0.6}  # USD for a part of the paper's size; assumptions


def _telecom_load(hour: np.ndarray) -> np.ndarray:
    """The paper's 400 to 450 W of 850 W. Its shape, a sine that is lowest at 4:00, is an assumption."""
    return (425 - 25 * np.cos(2 * np.pi * (hour - 4) / 24)) / 850


def _loads(p: Boost, profile: Profile) -> np.ndarray:
    if profile.load is not None:
        if (loads := profile.load * (p.loading or 1)).max() > MAX_LOAD:
            raise Infeasible(f"loading takes the profile's load past {MAX_LOAD:g} times the rated power: raise P")
        return loads
    middles = np.cumsum(profile.hours) - profile.hours / 2
    return _telecom_load(middles) if p.loading is None else np.full(len(middles), p.loading)


def _price(p: Boost, part: str) -> float:
    is_set = part == "switch" and (p.cost_switch is not None or (p.device and p.device.package))
    if p.prices == "paper" and not is_set:
        return PAPER_PRICES[part] * size_of(p, part)
    if part == "switch":
        return device_price(p.device or generic_mosfet(V_RATED, pinned(p.I_rated)), p.prices, p.cost_switch)
    if part == "diode":
        return device_price(generic_schottky(V_RATED, pinned(p.I_diode)), p.prices)
    return device_price(generic_rectifier(RECTIFIER_V, pinned(p.I_bridge)), p.prices)


def _cooling(p: Boost, part: str, quantity: int) -> chain.Cooling:
    """The paper's are small clip-on heatsinks, with no fan unless `cooling` asks for one."""
    sink = getattr(p, KINDS[part].sink)
    if p.prices == "paper" and not isinstance(sink, Heatsink):
        sink = Heatsink(f"generic, {sink:.3g} K/W", sink, cost.heatsink(sink), forced=False)
    cooling = cooling_of(p, sink, case_resistance(p, part) / quantity)
    return replace(cooling, quantity=quantity, name=f"{part} heatsink")


def _case(p: Boost, part: str, quantity: int) -> chain.Case:
    return chain.Case(part, case_resistance(p, part) / quantity, _cooling(p, part, quantity))


def _hardware(p: Boost, t: Topology, bank: Bank, inductor: Inductor) -> chain.Hardware:
    cells, label = t.cells, label_of(bank) if isinstance(p.capacitor, str) else None
    diodes, bridge = _case(p, "diode", cells), _case(p, "rectifier", 1)
    return chain.Hardware(
        (chain.Capacitors("capacitor", bank, life_law=p.life_law, B=p.B, label=label),),
        (inductor.part,),
        (
            chain.Switches("switch", switch_of(p), cells, _price(p, "switch"), dies="switch"),
            chain.Switches("diode", diode_of(p), cells, _price(p, "diode"), dies="diode", case=diodes),
            chain.Rectifiers(
                "rectifier", RECTIFIER_V, pinned(p.I_bridge), t.rectifiers, _price(p, "rectifier"), bridge
            ),
        ),
        _cooling(p, "switch", cells),
    )


def _stress(p: Boost, t: Topology, inductor: Inductor, solution: Solved) -> chain.Stress:
    """IPOS's two cells do the same, half a cycle apart."""
    can, (coil, p_winding) = solution.ripple("C1"), inductor.stress(solution)
    parts: dict[str, Any] = {
        "capacitor": replace(can, v_mean=t.cells * can.v_mean, v_peak=t.cells * can.v_peak),
        "inductor": coil,
        "switch": solution.switching(switch_of(p), "S1"),
        "diode": solution.switching(diode_of(p), "Dboost"),
        "rectifier": solution.conduction("D1"),
    }
    return chain.Stress(parts, power_of(solution), p_winding)


def _stage(p: Boost, t: Topology, bank: Bank) -> Stage:
    L, C = inductance_of(p), t.cells * bank.C_at(p.V_out) * p.C_scale
    return Stage(t.cells, L * p.L_scale, L, C, p.P, p.V_in, p.V_out, p.f_line, p.f_PWM)


def evaluate(p: Boost, found: Findings) -> None:
    t, service = TOPOLOGIES[p.topology], fixed_speed(service_of(p, found), found)
    bank, inductor, profile = bank_in(p), inductor_of(p), service.profile
    hardware, stage = _hardware(p, t, bank, inductor), _stage(p, t, bank)
    found.buy(*hardware.bill)
    if (crest := math.sqrt(2) * p.V_in) >= stage.V:
        raise Infeasible(f"the supply's peak of {crest:.4g} V is above the {stage.V:.4g} V that it is boosted to")
    check_bank(p, bank, found)
    check_inductor(p, found)
    found.warn(p.device and p.I_rated != KINDS["switch"].I_paper, "I_rated is not used, because device is the switch.")
    if found.overstress:  # most of a catalogue ends here, with no circuit solved
        return
    assert profile
    loads = _loads(p, profile)

    most, kept = float(loads.max()), dict[float, Solved]()

    def solution_at(load: float) -> Solved:
        """Those at the highest load and at the rated power are needed twice. The others are large, and are let go."""
        solution = kept.get(load) or solution_of(stage, p.P * max(load, IDLE_LOAD))
        if load in (most, 1.0):
            kept[load] = solution
        return solution

    def stress_at(load: float, speed: float) -> chain.Stress:
        return _stress(p, t, inductor, solution_at(load))

    highest = solution_at(most)
    highest.report(found, output_of(stage, highest), highest.i("C1"), i_choke=highest.i("L1"))
    found.responses.update(line_quality(stage, highest), hold_up=hold_up(p, stage, bank, solution_at, found))
    service = replace(service, profile=replace(profile, load=loads))
    report = chain.examine(hardware, stress_at, service, found)
    if not found.overstress and is_in_doubt(p, stage, service, report, found):
        check_rated_power(p, stage, hardware, stress_at, service, found)
    if not found.overstress:
        report_wear(p, t, report, bank, found)
