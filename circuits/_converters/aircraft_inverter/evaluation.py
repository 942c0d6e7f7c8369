"""The bridge's parts on the chain, with the paper's conventions for their rates."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from circuits import chain, handbook
from circuits._converters.common.papers import papers_can, sweep, switch_laws
from circuits._model import Findings, Infeasible, Model, Panel
from circuits._model.model import Settings
from circuits._sizing import declarations as shared
from circuits._sizing.banks import as_tested, generic_bank, label_of, priced
from circuits._sizing.chokes import generic_choke
from circuits._sizing.cooling import cooling_of
from circuits._sizing.declarations import pinned
from circuits._sizing.devices import device_price
from circuits._sizing.service import fixed_speed, service_of
from circuits.capacitors import Bank
from circuits.semiconductors import papers_igbt

from .circuit import SWITCHES, distortion, modulation_index, rated_current, solution_of
from .parameters import PACKAGES, Aircraft

WINDING = ("I_choke", "I_choke_peak", "R_choke")
INDUCTOR_LOSS = 0.003  # of P, in the three cores and windings at full load, ripple included; an assumption


def _check_control(p: Aircraft) -> None:
    if (m := modulation_index(p)) > 1:
        raise Infeasible(f"V_LL needs a modulation index of {m:.3g}, and SPWM ends at 1: lower V_LL or raise V_dc")
    if p.f_PWM < 3 * p.f_out:
        raise Infeasible("f_PWM is below three times f_out, too low to shape a sine")


def _inductor(p: Aircraft) -> dict[str, float]:
    """For the current with its ripple, where the circuit has one."""
    I_rms, I_peak = rated_current(p), math.sqrt(2) * rated_current(p)
    with suppress(Infeasible, ArithmeticError):
        _check_control(p)
        winding = solution_of(p).winding("La")
        I_rms, I_peak = winding.i_rms, winding.i_peak
    return {"I_choke": I_rms, "I_choke_peak": I_peak, "R_choke": INDUCTOR_LOSS * p.P / (3 * I_rms**2)}


def pins_of(p: Aircraft, corners: Sequence[Settings]) -> dict[str, float]:
    """The winding is that of the corner with the most current."""
    if not (open_ := [name for name in WINDING if getattr(p, name) is None]):
        return {}
    every = [_inductor(replace(p, **corner)) for corner in ({}, *corners)]  # type: ignore[arg-type]
    pins = max(every, key=lambda each: each["I_choke"]) | {"I_choke_peak": max(x["I_choke_peak"] for x in every)}
    return {name: pins[name] for name in open_}


def _bank(p: Aircraft) -> Bank:
    if p.capacitor == "film":
        bank = generic_bank("film", p.C * p.n_parallel, p.V_R, 1, p.n_parallel, p.prices)
        return replace(bank, can=replace(bank.can, price=shared.price(p.cost_capacitor, bank.can.price)))
    return Bank(priced(papers_can(p.C, p.V_R, p.T_rated, p.esr_scale), p.prices, p.cost_capacitor), 1, p.n_parallel)


def _hardware(p: Aircraft) -> chain.Hardware:
    package, bank = PACKAGES[p.packaging], as_tested(_bank(p), p)
    device = p.device or papers_igbt(1200, p.I_rated, (28 * package.R_jc / p.I_rated, 55 * package.R_jc / p.I_rated))
    price = device_price(device, p.prices, p.cost_switch, package.price)
    choke = generic_choke(p.L, pinned(p.R_choke), pinned(p.I_choke_peak), pinned(p.I_choke), p.cost_choke)
    cooling = cooling_of(p, p.heatsink, device.R_cs / 3 if p.device else package.R_cs / package.quantity)
    return chain.Hardware(
        (chain.Capacitors("capacitor", bank, label=label_of(bank), advisory=True),),
        (chain.Coils("inductor", choke, 3, generic=True, advisory=True),),
        (chain.Switches("switch", device, 6, price),),
        replace(cooling, quantity=package.quantity if p.mounting == "separate" else 1, advisory=True),
    )


def _rate_laws(p: Aircraft) -> dict[str, chain.RateLaw]:
    """The die is the same in every package. The inductor has π_Q = 3, as in the paper's Table I."""
    can = p.V_dc / p.V_R, p.C, p.capacitor_law, p.T_rated, p.quality, p.environment
    return switch_laws(p, p.device or papers_igbt(1200, p.I_rated), p.V_dc, 6) | {
        "capacitor": chain.RateLaw(p.n_parallel, lambda T: handbook.capacitor(T["ambient"], *can)),
        "inductor": chain.RateLaw(3, lambda T: handbook.inductor(T["inductor"], "commercial", p.environment)),
    }


def _examine(p: Aircraft, found: Findings) -> chain.Report:
    hardware = _hardware(p)

    def stress_at(load: float, speed: float) -> chain.Stress:
        solution = solution_of(p, load)
        coil, device = solution.winding("La"), hardware.semiconductors[0].device
        assert device
        parts = {"capacitor": solution.ripple("C1"), "inductor": coil, "switch": solution.switching(device, *SWITCHES)}
        return chain.Stress(parts, p.P * load, 3 * pinned(p.R_choke) * coil.i_rms**2)  # type: ignore[arg-type]

    return chain.examine(hardware, stress_at, fixed_speed(service_of(p, found, _rate_laws(p)), found), found)


def _what_would_work(p: Aircraft) -> str:
    def cool(**changes: object) -> bool:
        with suppress(Infeasible):
            _examine(replace(p, **changes), tried := Findings())  # type: ignore[arg-type]
            return not any("junction" in reason for reason in tried.overstress)
        return False

    remedies = ["separate heatsinks"] if p.mounting == "common" and cool(mounting="separate") else []
    R_th = p.heatsink if isinstance(p.heatsink, float) else p.heatsink.R_th
    for name, now, unit in (("heatsink", R_th, "K/W"), ("P", p.P, "W")):
        values = [float(f"{now * 0.85**step:.2g}") for step in range(1, 25)]
        if (place := bisect_left(values, True, key=lambda value: cool(**{name: value}))) < len(values):
            remedies.append(f"{name} = {values[place]:g} {unit}")
    return "the junctions would stay within their limit with " + (
        " or ".join(remedies) or "a larger device or a cooler ambient"
    )


def _frequency_chart(p: Aircraft, model: Model) -> list[Panel]:
    f = np.linspace(10e3, 50e3, 17).tolist()
    swept = {name: sweep(model, p, "f_PWM", f, packaging=name, **dict.fromkeys(WINDING)) for name in PACKAGES}

    def by_packaging(response: str, scale: float) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        lines = {name: series(response) for name, series in swept.items()}
        return {name: (x / 1e3, y * scale) for name, (x, y) in lines.items() if np.isfinite(y).any()}

    label = "Switching frequency [kHz]"
    thd = np.array(f) / 1e3, [100 * distortion(p, solution_of(replace(p, f_PWM=each)))[1] for each in f]
    return [
        Panel(label, "Failure rate [per 10⁶ h]", by_packaging("failure_rate", 1)),
        Panel(label, "Efficiency [%]", by_packaging("efficiency", 100)),
        Panel(label, "Hottest junction [°C]", by_packaging("T_j", 1)),
        Panel(label, "Current THD [%]", {"": thd}),
    ]


def evaluate(p: Aircraft, found: Findings, model: Model) -> None:
    found.buy(*_hardware(p).bill)
    _check_control(p)
    as_set = solution_of(p)
    as_set.report(found, as_set.v("C1"), as_set.i("C1"), i_out=as_set.i("La"))
    found.responses.update(zip(("i_out_rms", "thd"), distortion(p, as_set), strict=True))
    found.charts["against-frequency"] = lambda: _frequency_chart(p, model)
    try:
        report = _examine(p, found)
    except Infeasible as runaway:
        raise Infeasible(f"{runaway}; {_what_would_work(p)}" if "semiconductors" in str(runaway) else runaway) from None
    # P is what comes in, where the chain takes it for what goes out.
    efficiency = max(2 - 1 / found.responses["efficiency"], 0.0) if found.responses["efficiency"] else 0.0
    found.responses.update(loss=report.losses["heatsink"] + report.losses["circuit"], efficiency=efficiency)
    found.responses.update(p_in=(p_in := found.responses["p_out"]), p_out=efficiency * p_in)
    if any("junction" in reason for reason in found.overstress):
        found.overstress.append(_what_would_work(p))
    found.limit("the capacitor's ambient", report.peak("ambient"), p.T_rated, "°C")
    if not found.overstress:
        found.responses.update({f"rate_{name}": rate for name, rate in report.rates.items()})
    rise = (report.peak("capacitor") - report.peak("ambient")) / min(p.esr_scale, 1)
    if p.capacitor == "electrolytic" and report.peak("ambient") + rise > p.T_rated:
        found.warnings.append(
            "Ordinary electrolytics (esr_scale = 1) would overheat under this ripple. "
            'Raise n_parallel, or set capacitor = "film".'
        )
