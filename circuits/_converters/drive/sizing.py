"""From the drive's parameters to its parts and its circuit. Generic parts are sized at the rated point."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from circuits import chain, cost
from circuits._model.arrays import Values, given_or
from circuits._model.batch import Batch
from circuits._sizing import declarations as shared
from circuits._sizing.families import bank_of, cooling_of, generic_choke, label_of, next_up
from circuits.capacitors import Bank
from circuits.magnetics import CREST, filter_values, no_such_filter
from circuits.semiconductors import MODULE_CURRENTS, Device, generic_igbt

from .load import LINK_PER_LINE_VOLT, Command, command_of, rated_command
from .parameters import Drive
from .solver import Circuit

MODULE_VOLTAGES = (600, 1200, 1700, 3300)


class Parts(NamedTuple):
    L: float
    R_F: float
    bank: Bank
    device: Device
    bridges: int
    rated: Command
    I_dc: float  # the link current of the rated power, or what the load draws at its rated point if that is more
    v_rated: float  # the link's voltage at the rated point, behind a stiff choke


def _link_voltage(p: Drive) -> float:
    return p.V_LL * LINK_PER_LINE_VOLT


def _module_ratings(p: Drive) -> tuple[np.ndarray, np.ndarray]:
    """Assumptions: 1.5 times the link's voltage; twice the output's rated RMS current, and 2.5 times the link's."""
    V_DC = _link_voltage(p)
    current = np.maximum(2 * rated_command(p).current(V_DC), 2.5 * p.P / V_DC)
    return next_up(1.5 * V_DC, MODULE_VOLTAGES), next_up(current, MODULE_CURRENTS)


def _has_coils(p: Drive) -> tuple[bool, bool]:
    """A generic choke, and AC reactors."""
    return p.L is None or p.L > 0, p.L_ac > 0


def hardware_kind(p: Drive) -> tuple[Values, ...]:
    """What the designs of a batch must share, beside their choices by name."""
    return *_has_coils(p), *(() if p.device else _module_ratings(p))


def _filter_resistances(p: Drive) -> tuple[float, float]:
    """The load and the series resistance that f_c and Q are for."""
    R_L = _link_voltage(p) ** 2 / p.P
    return R_L, R_L / 100 if p.R_F is None else p.R_F


def _filter_of(p: Drive) -> tuple[float, float, float]:
    """L, C and R_F: as they are set, or the catalogue's, or from f_c and Q. They are NaN where no filter has that Q."""
    L, C, (R_L, R_F) = p.L, p.C, _filter_resistances(p)
    if p.choke and L is None:
        L = p.choke.L * (p.choke_series / p.choke_parallel)
    if C is None and not isinstance(p.capacitor, str):
        C = p.capacitor.C * p.n_parallel / p.n_series
    if L is None or C is None:
        sized_L, sized_C = filter_values(p.f_c, p.Q, R_L, R_F)
        L, C = sized_L if L is None else L, sized_C if C is None else C
    if p.choke and p.R_F is None:
        R_F = given_or(p.choke.R * (p.choke_series / p.choke_parallel), R_F)
    return L, C, R_F


def check_filter(p: Drive, parts: Parts, found: Batch) -> None:
    found.refuse(np.isnan(parts.L + parts.bank.C), no_such_filter, p.Q, *_filter_resistances(p))


def parts_of(p: Drive) -> Parts:
    V_DC, (L, C, R_F) = _link_voltage(p), _filter_of(p)
    bridges, rated = 1 if p.front_end == "6-pulse" else 2, rated_command(p)
    I_out = rated.current(V_DC)
    drawn = 3 * I_out**2 * rated.load.impedance(rated.f_out).real / V_DC
    R_source = R_F + 6 * bridges * p.f_line * p.L_ac
    v_rated = 3 * math.sqrt(2) / math.pi * p.V_LL / (1 + R_source * drawn / V_DC)
    device = p.device or generic_igbt(*(each.flat[0].item() for each in _module_ratings(p)))
    bank = bank_of(p, p.capacitor, C if isinstance(p.capacitor, str) else p.C, p.V_R)
    return Parts(L, R_F, bank, device, bridges, rated, np.maximum(p.P / V_DC, drawn), v_rated)


def _coils(p: Drive, parts: Parts) -> list[chain.Coils]:
    """R_F is the resistance of all of them. Each generic one is made to carry it alone."""
    coils, I_dc, (has_choke, has_reactors) = [], parts.I_dc, map(np.all, _has_coils(p))
    if p.choke:
        choke = p.choke if p.cost_choke is None else replace(p.choke, price=p.cost_choke)
        coils.append(chain.Coils("choke", choke, p.choke_series * p.choke_parallel))
    elif has_choke:
        choke = generic_choke(parts.L, parts.R_F, CREST * I_dc, I_dc, p.cost_choke)
        coils.append(chain.Coils("choke", choke, generic=True))
    if has_reactors:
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
    module = _module(parts.device, parts.bridges, p.cost_switch)
    return chain.Hardware((bank,), tuple(_coils(p, parts)), module, cooling, p.cost_module)


def circuit_of(p: Drive, parts: Parts, loading: float, speed: float = 1.0) -> Circuit:
    """The circuit holds one ESR: the bank's at the carrier frequency, 10 K above ambient."""
    bank, command = parts.bank, command_of(p, loading, speed)
    esr = bank.can.esr_at(p.f_PWM, p.T_amb + 10) * bank.series / bank.parallel
    filter_ = parts.L * p.L_scale, parts.R_F, bank.C * p.C_scale, esr
    inverter = p.f_PWM, command.f_out, command.m, p.modulation == "svpwm"
    return Circuit(p.V_LL, p.f_line, p.unbalance, p.L_ac, parts.bridges, *filter_, *inverter, *command.load)
