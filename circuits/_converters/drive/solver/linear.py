"""The period's map while the choke never stops conducting, and no reactor delays a commutation.

The supply alone then decides which diodes conduct, so the map is linear. One pass finds all of it: a lane for each
unknown, and one for the supply, stepped side by side in the processor's vector registers.
"""

import cmath
import math

import numpy as np

from circuits._model.jit import compiled, hot_loop, inlined

from .diodes import source_of
from .equations import step, unit
from .modulator import switch_vector
from .records import Bridge, Diodes, Network, Schedule, Source, State
from .unknowns import I_D, I_L, I_Q, PSI_D, PSI_Q, SIZE, V_C

LANES, STATES = 8, 6
SUPPLIED = STATES  # the lane that starts from nothing and has the supply


@inlined
def is_linear(n: Network) -> bool:
    return n.L_ac == 0 and n.L > 0 and n.per_L_sigma > 0


@compiled
def _first_pair(pairs: tuple[complex, ...]) -> int:
    highest = 0
    for pair in range(6):
        highest = pair if (pairs[pair] * unit(1e-9)).imag > (pairs[highest] * unit(1e-9)).imag else highest
    return highest


@compiled
def _handover(coming: complex, omega: float, t: float) -> float:
    """When the next pair's voltage rises past the present one's."""
    return t + -cmath.phase(coming * unit(omega * t)) % (2 * math.pi) / omega if coming else math.inf


@inlined
def _step_lanes(n: Network, source: Source, s: complex, lanes: np.ndarray, line: complex, h: float) -> None:
    """lanes[state·LANES + lane] moves on by h. What is constant here is spelt out, or the loop is not vectorized."""
    linear = Source(source.emf, source.per_L, 0.0, 0j, 0j, 0j, 0j)
    if n.per_L_sigma > 0:
        for lane in range(LANES):
            i_s = complex(lanes[I_D * LANES + lane], lanes[I_Q * LANES + lane])
            psi_R = complex(lanes[PSI_D * LANES + lane], lanes[PSI_Q * LANES + lane])
            x = State(lanes[I_L * LANES + lane], lanes[V_C * LANES + lane], i_s, psi_R, 0.0, 0.0)
            supply = lanes[STATES * LANES + lane]
            x = step(n, linear, s, x, complex(supply * line.real, supply * line.imag), h)[1]
            lanes[I_L * LANES + lane], lanes[V_C * LANES + lane] = x.i_L, x.v_C
            lanes[I_D * LANES + lane], lanes[I_Q * LANES + lane] = x.i_s.real, x.i_s.imag
            lanes[PSI_D * LANES + lane], lanes[PSI_Q * LANES + lane] = x.psi_R.real, x.psi_R.imag


@hot_loop
def _sweep(n: Network, schedule: Schedule, lanes: np.ndarray) -> None:
    first, second = _first_pair(n.pairs[0]), _first_pair(n.pairs[1])
    t, line, interval = 0.0, 1 + 0j, 0
    while interval < len(schedule.ends):
        source = source_of(n, Diodes(True, Bridge(first, False), Bridge(second, False)))
        t_first, t_second = _handover(source.next_1, n.omega_line, t), _handover(source.next_2, n.omega_line, t)
        handover = min(t_first, t_second)
        while t < handover and interval < len(schedule.ends):
            s, t_end = switch_vector(schedule.gates[interval]), min(schedule.ends[interval], handover, t + n.max_step)
            _step_lanes(n, source, s, lanes, line, t_end - t)
            line, t = step(n, source, s, State(0.0, 0.0, 0j, 0j, 0.0, 0.0), line, t_end - t)[2], t_end
            interval += t >= schedule.ends[interval]
        first, second = first + (t_first <= t_second), second + (t_second <= t_first)


@compiled
def period_map(
    n: Network, schedule: Schedule, frames: tuple[complex, complex], size: np.ndarray, jacobian: np.ndarray
) -> np.ndarray:
    """Fill in the Jacobian, and return the mismatch from nothing. `frames` are the output's at each end."""
    lanes, start, back = np.zeros((STATES + 1) * LANES), frames[0], frames[1].conjugate()
    lanes[I_L * LANES + I_L] = lanes[V_C * LANES + V_C] = lanes[STATES * LANES + SUPPLIED] = 1.0
    for d, q in ((I_D, I_Q), (PSI_D, PSI_Q)):
        lanes[d * LANES + d] = lanes[q * LANES + q] = start.real
        lanes[q * LANES + d], lanes[d * LANES + q] = start.imag, -start.imag
    _sweep(n, schedule, lanes)
    for k in range(LANES):
        for d, q in ((I_D, I_Q), (PSI_D, PSI_Q)):
            turned = complex(lanes[d * LANES + k], lanes[q * LANES + k]) * back
            lanes[d * LANES + k], lanes[q * LANES + k] = turned.real, turned.imag
    from_nothing = np.zeros(SIZE)
    for row in range(SIZE):
        for column in range(SIZE):
            is_there = size[row] > 0 and size[column] > 0
            jacobian[row, column] = (lanes[row * LANES + column] if is_there else 0.0) - (row == column)
        from_nothing[row] = lanes[row * LANES + SUPPLIED] if size[row] > 0 else 0.0
    return from_nothing
