"""Find the switching instants of naturally sampled PWM."""

import math

import numpy as np

from circuits._model.jit import compiled, inlined

from .equations import turn, unit
from .records import Circuit, Period, Schedule

HALF_ROOT_3 = math.sqrt(3) / 2


@inlined
def phase_values(alpha: float, beta: float) -> tuple[float, float, float]:
    return alpha, -0.5 * alpha + HALF_ROOT_3 * beta, -0.5 * alpha - HALF_ROOT_3 * beta


@inlined
def switch_vector(gates: int) -> complex:
    """The load's voltage vector per volt of link."""
    a, b, c = gates & 1, gates >> 1 & 1, gates >> 2 & 1
    return complex((2 * a - b - c) * (1 / 3), (b - c) * (HALF_ROOT_3 * 2 / 3))


@inlined
def _margins(c: Circuit, phasor: complex, u: float) -> tuple[float, float, float]:
    """Each reference minus the carrier, u carrier halves after a valley. `phasor` is the output's, at that time."""
    a, b, third = phase_values(c.m * phasor.imag, -c.m * phasor.real)
    level = 1 - 2 * abs(u - 2 * math.floor(u / 2) - 1)
    if c.svpwm:
        level += (max(a, b, third) + min(a, b, third)) / 2
    return a - level, b - level, third - level


@inlined
def _crossing(
    c: Circuit, phasor: complex, per_half: float, phase: int, u_0: float, g_0: float, u_1: float, g_1: float
) -> float:
    """Where a phase's margin changes sign between u_0 and u_1, by false position. `phasor` is the one at u_0."""
    u = origin = u_0
    for _ in range(40):
        u = u_0 + (u_1 - u_0) * g_0 / (g_0 - g_1)
        angle = per_half * (u - origin)
        g = _margins(c, turn(phasor, angle) if angle < 0.25 else phasor * unit(angle), u)[phase]
        if (g > 0) == (g_0 > 0):
            u_0, g_0 = u, g
        else:
            u_1, g_1 = u, g
        if abs(g) < 1e-4 * c.m:
            return u_0 + (u_1 - u_0) * g_0 / (g_0 - g_1)
    return u


@compiled
def switching_schedule(c: Circuit, p: Period, T: float, out_phase: float, carrier_phase: float) -> Schedule:
    """One period's intervals. At t = 0 the output has `out_phase` and the carrier `carrier_phase` halves."""
    per_half = math.pi / 3 * p.out_sixths / p.carrier_halves
    angle = out_phase - per_half * carrier_phase
    # A reference steeper than the carrier can cross it more than once in a half.
    pieces = 1 if 1.5 * c.m * per_half < 1.8 else 64
    ends = np.empty(3 * pieces * (p.carrier_halves + 1) + 1)
    gates = np.empty(len(ends), np.int64)
    u, last, n = carrier_phase, carrier_phase + p.carrier_halves, 0
    phasor = unit(angle + per_half * u)
    start = before = _margins(c, phasor, u)
    while u < last:
        u_next = min((math.floor(u * pieces) + 1) / pieces, last)
        next_phasor = unit(angle + per_half * u_next)
        after = _margins(c, next_phasor, u_next)
        first = n
        for phase in range(3):
            if (before[phase] > 0) != (after[phase] > 0):
                instant = _crossing(c, phasor, per_half, phase, u, before[phase], u_next, after[phase])
                t = (instant - carrier_phase) * T / p.carrier_halves
                slot = n
                while slot > first and ends[slot - 1] > t:
                    ends[slot], gates[slot] = ends[slot - 1], gates[slot - 1]
                    slot -= 1
                ends[slot], gates[slot] = t, 1 << phase
                n += 1
        u, before, phasor = u_next, after, next_phasor
    ends[n], gates[n] = T, 0
    # Turn "the switch that changes at this end" into "the positions until this end".
    word = int(start[0] > 0) + 2 * int(start[1] > 0) + 4 * int(start[2] > 0)
    for interval in range(n + 1):
        gates[interval], word = word, word ^ gates[interval]
    return Schedule(ends[: n + 1], gates[: n + 1])
