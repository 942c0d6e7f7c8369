"""A can's life while it ages: the integral of d(age) / wear rate(age)."""

import math

import numpy as np

from circuits._model.jit import entry, hot_loop

from .network import Mission, Sources, repeat, steps_of, work_for


@hot_loop
def _hours(
    s: Sources, R_th: float, m: Mission, tables: np.ndarray, wear: np.ndarray, B: float, T_max: float, room: tuple
) -> float:
    """For one can, with the loss tables of evenly spaced ages. If it passes T_max on the way, it ends there."""
    work, T, loss = room
    hours = last_rate = last_hottest = 0.0
    for age in range(len(tables)):
        if not repeat(s, R_th, tables[age], m, work, T, loss):
            break
        rate, hottest, per_kelvin = 0.0, -math.inf, math.log(2) / B
        for step in range(len(wear)):
            rate, hottest = rate + wear[step] * math.exp(T[step, 0] * per_kelvin), max(hottest, T[step, 0])
        if age:
            reached = (T_max - last_hottest) / (hottest - last_hottest) if hottest > T_max else 1.0
            speeding = math.log(rate / last_rate)  # the rate is exponential between two ages
            span = -math.expm1(-speeding * reached) / speeding if abs(speeding) > 1e-9 else reached
            hours += span / (len(tables) - 1) / last_rate
        if hottest > T_max:
            break
        last_rate, last_hottest = rate, hottest
    return hours


@entry
def hours_to_limits(
    watts: np.ndarray,
    growth: np.ndarray,
    rated: np.ndarray,
    source: tuple,
    mission: tuple,
    wear: np.ndarray,
    B: np.ndarray,
    T_max: np.ndarray,
) -> np.ndarray:
    """For each converter. watts[new or aged spectrum, point, temperature] is the loss at the new ESR.

    The ESR grows by growth[age, converter]. The maker's hours already hold the growth of the first `rated` watts.
    `wear` is each step's part of the hourly wear at a hot spot of 0 °C, and doubles every B kelvin.
    """
    s, m = Sources(*source), Mission(*mission)
    (_, points, columns), (ages, converters) = watts.shape, growth.shape
    tables, hours, each = np.empty((ages, points, columns)), np.empty(converters), len(wear) // converters
    for age in range(ages):
        for point in range(points):
            k, share = point * converters // points, age / (ages - 1)
            for column in range(columns):
                new, aged = watts[0, point, column], watts[1, point, column]
                loss = new + (aged - new) * share
                tables[age, point, column] = loss + (growth[age, k] - 1) * max(loss - rated[k], 0.0)
    room = work_for(s), np.empty((each, 2)), np.empty(each)
    for k in range(converters):
        start, stop = k * each, (k + 1) * each
        hours[k] = _hours(s, s.R_mass[k], steps_of(m, start, stop), tables, wear[start:stop], B[k], T_max[k], room)
    return hours
