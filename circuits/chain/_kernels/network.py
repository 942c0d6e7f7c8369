"""Heat sources on one thermal mass, through a mission that repeats for ever.

    tau_mass dT_mass/dt = T_amb + R_mass P - T_mass          P is the sum of all sources
    tau_i dx_i/dt = R_i p - x_i                              for each term of a source's Foster network
    T = T_mass + R_case P_case + sum(x_i)                    P_case is of the sources on one case; p depends on T

A step is exact for power that is constant in it. That power is the one at the step's final temperatures.
Several converters may be followed in one call. Each then has its own R_mass, and an equal share of the steps.
"""

import math
from typing import NamedTuple

import numpy as np

from circuits._model.jit import compiled, entry, hot_loop, inlined

from .tables import column_at, ends_of, read, stretch

RUNAWAY = 500.0  # °C, as in `thermal`: compiled code takes nothing from outside its package
# Rows of the work array. For each source, the rise left from earlier steps, the resistance that the step's power meets,
# that power, its slope in T_case, and T. For each case, its power, and the slope of that in T_mass. Then the state,
# that at the start of a pass, and their gap. Last, the seconds of two steps, and a row of `_closing` for each.
PULL, RESISTANCE, POWER, GAIN, TEMPERATURE, CASE_POWER, CASE_GAIN, STATE, START, GAP, SECONDS, CLOSED = range(12)


class Sources(NamedTuple):
    temperatures: np.ndarray  # the sources' rising temperatures, one source after another
    first: np.ndarray  # where each source starts in them
    quantity: np.ndarray
    R: np.ndarray  # by [source, Foster term]
    tau: np.ndarray
    R_mass: np.ndarray  # of each converter
    tau_mass: float
    R_case: np.ndarray
    cases: np.ndarray  # where each case starts in the sources


class Mission(NamedTuple):
    seconds: np.ndarray
    ambient: np.ndarray
    nodes: np.ndarray
    weights: np.ndarray


@inlined
def _balance(
    s: Sources,
    watts: np.ndarray,
    nodes: np.ndarray,
    weights: np.ndarray,
    T_base: float,
    R_base: float,
    work: np.ndarray,
) -> float:
    """Newton's method on T = T_base + R_base·P + R_case·P_case + PULL + RESISTANCE·p(T). Infinite on runaway.

    One step is exact if it leaves each source on the straight stretch of its table that it started from.
    """
    for _ in range(200):
        total, gain, is_exact = 0.0, 0.0, True  # P = total + gain·T_mass
        for case, R_case in enumerate(s.R_case):
            own = own_gain = 0.0  # P_case = own + own_gain·T_case
            for k in range(s.cases[case], s.cases[case + 1]):
                T = work[TEMPERATURE, k]
                p, slope = read(watts, s.temperatures, (s.first[k], s.first[k + 1]), nodes, weights, T)
                if slope * (work[RESISTANCE, k] + (R_base + R_case) * s.quantity[k]) > 0.999:
                    slope, is_exact = 0.0, False  # no balance on this stretch of the table: just let it heat
                is_exact = is_exact and p > 0
                feedback = 1 / (1 - slope * work[RESISTANCE, k])
                work[POWER, k], work[GAIN, k] = (p + slope * (work[PULL, k] - T)) * feedback, slope * feedback
                own, own_gain = own + s.quantity[k] * work[POWER, k], own_gain + s.quantity[k] * work[GAIN, k]
            feedback, is_exact = 1 / max(1 - R_case * own_gain, 1e-3), is_exact and 1 - R_case * own_gain > 1e-3
            work[CASE_POWER, case], work[CASE_GAIN, case] = own * feedback, own_gain * feedback
            total, gain = total + own * feedback, gain + own_gain * feedback
        T_mass = (T_base + R_base * total) / (1 - R_base * gain) if R_base * gain < 1 else RUNAWAY
        moved = 0.0
        for case, R_case in enumerate(s.R_case):
            T_case = T_mass + R_case * (work[CASE_POWER, case] + work[CASE_GAIN, case] * T_mass)
            for k in range(s.cases[case], s.cases[case + 1]):
                work[POWER, k] += work[GAIN, k] * T_case
                change = T_case + work[PULL, k] + work[RESISTANCE, k] * work[POWER, k] - work[TEMPERATURE, k]
                span = s.first[k], s.first[k + 1]
                column = column_at(s.temperatures, span, work[TEMPERATURE, k])
                work[TEMPERATURE, k] += min(change, 100.0)
                stays = column == column_at(s.temperatures, span, work[TEMPERATURE, k]) and work[POWER, k] > 0
                moved, is_exact = max(moved, abs(change)), is_exact and stays
                if not work[TEMPERATURE, k] < RUNAWAY:
                    return math.inf
        if moved < 1e-7 or (is_exact and moved < 100 and R_base * gain < 1):
            return total + gain * T_mass
    return math.inf


@inlined
def _closing(s: Sources, seconds: float, step: int, work: np.ndarray) -> int:
    """The row with the share of its gap that each state closes. Short and long steps take turns, so two are kept."""
    turn = step & 1
    if seconds != work[SECONDS, turn]:
        work[SECONDS, turn], work[CLOSED + turn, -1] = seconds, -math.expm1(-seconds / s.tau_mass)
        for i in range(s.tau.size):
            work[CLOSED + turn, i] = -math.expm1(-seconds / s.tau.flat[i])
    return CLOSED + turn


@hot_loop
def _bare_pass(
    s: Sources,
    R_steady: float,
    watts: np.ndarray,
    mission: Mission,
    x: np.ndarray,
    work: np.ndarray,
    T: np.ndarray,
    loss: np.ndarray,
) -> bool:
    """For a mass that is its own source. Its balance is linear for as long as it stays on one stretch of its table."""
    span, T_mass = (s.first[0], s.first[1]), x[-1]
    column, low, high = span[0], math.inf, -math.inf
    for step in range(len(mission.seconds)):
        closed = work[_closing(s, mission.seconds[step], step, work), -1]
        unheated, R_mass = T_mass + closed * (mission.ambient[step] - T_mass), closed * R_steady
        P_column, slope = stretch(watts, s.temperatures, column, mission.nodes[step], mission.weights[step])
        P = (P_column + slope * (unheated - s.temperatures[column])) * (1 / (1 - R_mass * slope))
        if not (low <= unheated + R_mass * P < high and P >= 0 and R_mass * slope < 0.999):
            work[PULL, 0] = work[RESISTANCE, 0] = 0.0
            P = _balance(s, watts, mission.nodes[step], mission.weights[step], unheated, R_mass, work)
            if math.inf == P:
                return False
            column = column_at(s.temperatures, span, unheated + R_mass * P)
            low, high = ends_of(s.temperatures, span, column)
            high = min(high, RUNAWAY)
        T_mass = work[TEMPERATURE, 0] = T[step, 0] = T[step, 1] = unheated + R_mass * P
        loss[step] = P
    x[-1] = T_mass
    return True


@hot_loop
def _one_pass(
    s: Sources,
    R_steady: float,
    watts: np.ndarray,
    mission: Mission,
    x: np.ndarray,
    work: np.ndarray,
    T: np.ndarray,
    loss: np.ndarray,
) -> bool:
    """Take the state x, which is the Foster terms and then the mass's temperature, through the mission."""
    sources, terms = s.R.shape
    if s.R.size == 1 and s.R[0, 0] == s.R_case[0] == 0 and s.quantity[0] == 1:
        return _bare_pass(s, R_steady, watts, mission, x, work, T, loss)
    for step in range(len(mission.seconds)):
        closed = work[_closing(s, mission.seconds[step], step, work)]
        for k in range(sources):
            pull = resistance = 0.0
            for i in range(terms):
                pull += x[k * terms + i] * (1 - closed[k * terms + i])
                resistance += s.R[k, i] * closed[k * terms + i]
            work[PULL, k], work[RESISTANCE, k] = pull, resistance
        unheated, R_mass = x[-1] + closed[-1] * (mission.ambient[step] - x[-1]), closed[-1] * R_steady
        P = _balance(s, watts, mission.nodes[step], mission.weights[step], unheated, R_mass, work)
        if math.inf == P:
            return False
        x[-1] = T[step, sources] = unheated + R_mass * P
        loss[step] = P
        for k in range(sources):
            T[step, k] = work[TEMPERATURE, k]
            for i in range(terms):
                x[k * terms + i] += closed[k * terms + i] * (s.R[k, i] * work[POWER, k] - x[k * terms + i])
    return True


@compiled
def steps_of(m: Mission, start: int, stop: int) -> Mission:
    return Mission(m.seconds[start:stop], m.ambient[start:stop], m.nodes[start:stop], m.weights[start:stop])


@hot_loop
def _last_remembered(s: Sources, seconds: np.ndarray) -> int:
    """The step from which on the mission decides its final state."""
    left, step = 25 * s.tau_mass, len(seconds)
    for tau in s.tau.flat:  # an array's own max() would load scipy at every start
        left = max(left, 25 * tau)
    while step and left > 0:
        step, left = step - 1, left - seconds[step - 1]
    return step


@compiled
def work_for(s: Sources) -> np.ndarray:
    return np.zeros((CLOSED + 2, s.R.size + 1))


@hot_loop
def repeat(
    s: Sources, R_mass: float, watts: np.ndarray, mission: Mission, work: np.ndarray, T: np.ndarray, loss: np.ndarray
) -> bool:
    """Find the state that the mission returns to. Each pass is extrapolated to its end, with Aitken's relaxation."""
    size, total = s.R.size + 1, 0.0
    for seconds in mission.seconds:
        total += seconds
    x, start, gap = work[STATE], work[START], work[GAP]
    for k in range(size):
        x[k], gap[k], work[TEMPERATURE, k] = 0.0, 0.0, mission.ambient[0]
    x[-1] = mission.ambient[0]
    if mission.seconds[0] == math.inf:  # it settles in its first step, and so forgets its start
        return _one_pass(s, R_mass, watts, mission, x, work, T, loss)
    relaxation, tail, steps = 1.0, _last_remembered(s, mission.seconds), len(mission.seconds)
    if tail > steps // 2:  # its end gives its start, and one whole pass will do
        end = Mission(mission.seconds[tail:], mission.ambient[tail:], mission.nodes[tail:], mission.weights[tail:])
        _one_pass(s, R_mass, watts, end, x, work, T, loss)
    for attempt in range(300):
        for i in range(size):
            start[i] = x[i]
        if not _one_pass(s, R_mass, watts, mission, x, work, T, loss):
            return False
        closes, along, across = True, 0.0, 1e-300
        for i in range(size):
            closed = -math.expm1(-total / (s.tau.flat[i] if i < size - 1 else s.tau_mass))
            last, gap[i] = gap[i], (x[i] - start[i]) / closed
            closes = closes and abs(gap[i]) < 1e-6 + 1e-12 / closed
            along, across = along + last * (gap[i] - last), across + (gap[i] - last) ** 2
        if closes:
            return True
        if attempt:
            relaxation = min(max(-relaxation * along / across, 0.1), 3.0)
        for i in range(size):
            x[i] = start[i] + relaxation * gap[i]
    return False


@compiled
def follow_each(s: Sources, watts: np.ndarray, m: Mission) -> tuple[np.ndarray, np.ndarray]:
    """Temperatures by [step, source or lastly the mass], and each step's whole loss. A runaway is infinite."""
    T, loss = np.empty((len(m.seconds), len(s.quantity) + 1)), np.empty(len(m.seconds))
    each, work = len(m.seconds) // len(s.R_mass), work_for(s)
    for converter, R_mass in enumerate(s.R_mass):
        start, stop = converter * each, (converter + 1) * each
        if not repeat(s, R_mass, watts, steps_of(m, start, stop), work, T[start:stop], loss[start:stop]):
            T[start:stop], loss[start:stop] = math.inf, math.inf
    return T, loss


@entry
def follow(watts: np.ndarray, sources: tuple, mission: tuple) -> tuple[np.ndarray, np.ndarray]:
    """The first source's temperature and the loss, for watts[point, temperature] and the records' fields."""
    T, loss = follow_each(Sources(*sources), watts, Mission(*mission))
    return T[:, 0].copy(), loss
