"""From the drive's parameters to its parts and its circuit. Generic parts are sized at the rated point."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from circuits import chain, cost
from circuits._arrays import each, first_stated, most, same
from circuits._sizing import declarations as shared
from circuits._sizing.families import bank_of, cooling_of, generic_choke, label_of
from circuits.capacitors import Bank
from circuits.magnetics import CREST, loaded_filter
from circuits.semiconductors import MODULE_CURRENTS, Device, generic_igbt

from .load import LINK_PER_LINE_VOLT, Command, command_of, rated_command
from .parameters import Drive
from .solver import Circuit


class Parts(NamedTuple):
    L: float
    R_F: float
    bank: Bank
    device: Device
    bridges: int
    rated: Command
    I_dc: float  # the link current of the rated power, or what the load draws at its rated point if that is more
    v_rated: float  # the link's voltage at the rated point, behind a stiff choke


@lru_cache(maxsize=256)
def _generic_module(P: float, V_DC: float, I_out: float) -> Device:
    """The smallest with twice the output's rated RMS current, and 2.5 times the link's (assumptions)."""
    needed = max(2 * I_out, 2.5 * P / V_DC)
    I_rated = next((size for size in MODULE_CURRENTS if needed <= size), MODULE_CURRENTS[-1])
    return generic_igbt(next(V for V in (600, 1200, 1700, 3300) if V >= 1.5 * V_DC), I_rated)


def parts_of(p: Drive) -> Parts:
    V_DC = p.V_LL * LINK_PER_LINE_VOLT
    R_L = V_DC**2 / p.P
    L, C, R_F = p.L, p.C, p.R_F
    if p.choke:
        ratio = p.choke_series / p.choke_parallel
        L, R_F = p.choke.L * ratio if L is None else L, first_stated(R_F, p.choke.R * ratio)
    if C is None and not isinstance(p.capacitor, str):
        C = p.capacitor.C * p.n_parallel / p.n_series
    if L is None or C is None:
        sized_L, sized_C = loaded_filter(p.f_c, p.Q, R_L, first_stated(p.R_F, R_L / 100))
        L, C = sized_L if L is None else L, first_stated(C, sized_C)
    R_F, bridges, rated = first_stated(R_F, R_L / 100), 1 if p.front_end == "6-pulse" else 2, rated_command(p)
    I_out = rated.current(V_DC)
    drawn = 3 * I_out**2 * rated.load.impedance(rated.f_out).real / V_DC
    R_source = R_F + 6 * bridges * p.f_line * p.L_ac
    v_rated = 3 * math.sqrt(2) / math.pi * p.V_LL / (1 + R_source * drawn / V_DC)
    device = p.device or same(each(_generic_module, p.P, V_DC, I_out))
    bank = bank_of(p, p.capacitor, C if isinstance(p.capacitor, str) else p.C, p.V_R)
    return Parts(L, R_F, bank, device, bridges, rated, most(p.P / V_DC, drawn), v_rated)


def _coils(p: Drive, parts: Parts) -> list[chain.Coils]:
    """R_F is the resistance of all of them. Each generic one is made to carry it alone."""
    coils, I_dc = [], parts.I_dc
    if p.choke:
        choke = p.choke if p.cost_choke is None else replace(p.choke, price=p.cost_choke)
        coils.append(chain.Coils("choke", choke, p.choke_series * p.choke_parallel))
    elif same(parts.L > 0):
        choke = generic_choke(parts.L, parts.R_F, CREST * I_dc, I_dc, p.cost_choke)
        coils.append(chain.Coils("choke", choke, generic=True))
    if same(p.L_ac > 0):
        reactor = generic_choke(p.L_ac, parts.R_F / (2 * parts.bridges), CREST * I_dc, I_dc * math.sqrt(2 / 3))
        coils.append(chain.Coils("AC reactor", reactor, 3 * parts.bridges, generic=True))
    return coils


@lru_cache(maxsize=256)
def _module(device: Device, bridges: int, price: float | None) -> tuple[chain.Switches, chain.Rectifiers]:
    V, I = device.V_rated, device.I_rated  # noqa: E741
    return (
        chain.Switches("switch", device, 6, shared.price(price, cost.igbt(V, I))),
        chain.Rectifiers("rectifier", V, I, 6 * bridges, cost.rectifier(I)),
    )


def hardware_of(p: Drive, parts: Parts) -> chain.Hardware:
    """Rectifier and inverter are one module, of three half bridges, on one heatsink."""
    label = label_of(parts.bank) if isinstance(p.capacitor, str) else None
    bank = chain.Capacitors("capacitor", parts.bank, p.coupling, p.life_law, p.B, p.capacitor_law, label)
    cooling = cooling_of(p, p.heatsink, parts.device.R_cs / 3)
    module = _module(parts.device, parts.bridges, same(p.cost_switch))
    return chain.Hardware((bank,), tuple(_coils(p, parts)), module, cooling, p.cost_module)


def circuit_of(p: Drive, parts: Parts, loading: float, speed: float = 1.0) -> Circuit:
    """The circuit holds one ESR: the bank's at the carrier frequency, 10 K above ambient."""
    bank, command = parts.bank, command_of(p, loading, speed)
    esr = bank.can.esr_at(p.f_PWM, p.T_amb + 10) * bank.series / bank.parallel
    filter_ = parts.L * p.L_scale, parts.R_F, bank.C * p.C_scale, esr
    inverter = p.f_PWM, command.f_out, command.m, p.modulation == "svpwm"
    return Circuit(p.V_LL, p.f_line, p.unbalance, p.L_ac, parts.bridges, *filter_, *inverter, *command.load)
