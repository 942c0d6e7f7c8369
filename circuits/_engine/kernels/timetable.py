"""What is known beforehand: the sources' corners, and the instants of switches that only sources control.

A control is a row of weights over the signals (1, the sine and cosine of each frequency, each train of corners).
"""

import math

import numpy as np

from circuits._model.jit import entry, inlined

from .linear import copy_to, dot
from .records import SLOPE, TARGET, TIME, VALUE

FIRST_CORNER, CORNERS, LENGTH, DELAY, PLACE = range(5)  # of a train; DELAY is in cycles, and PLACE a target or -1
SINCE, LEVEL, RISE, UNTIL, CORNER = range(5)  # of the straight line that a train is on; CORNER counts through cycles
LOOKS = 64  # in a cycle of the fastest sine


@inlined
def _take_line(train: np.ndarray, corners: np.ndarray, corner: int, line: np.ndarray) -> None:
    """`corners` holds (share of the cycle, value), from share 0 to share 1."""
    cycle, place = divmod(corner, int(train[CORNERS]) - 1)
    start, end = corners[int(train[FIRST_CORNER]) + place], corners[int(train[FIRST_CORNER]) + place + 1]
    length = train[LENGTH]
    line[SINCE] = (cycle + train[DELAY] + start[0]) * length
    line[UNTIL] = (cycle + train[DELAY] + end[0]) * length
    line[LEVEL], line[RISE], line[CORNER] = start[1], (end[1] - start[1]) / ((end[0] - start[0]) * length), corner


@inlined
def _signals(t: float, omegas: np.ndarray, lines: np.ndarray, out: np.ndarray) -> None:
    out[0] = 1.0
    for sine in range(len(omegas)):
        out[1 + 2 * sine], out[2 + 2 * sine] = math.sin(omegas[sine] * t), math.cos(omegas[sine] * t)
    for train in range(len(lines)):
        out[1 + 2 * len(omegas) + train] = lines[train, LEVEL] + lines[train, RISE] * (t - lines[train, SINCE])


@inlined
def _order(orders: np.ndarray, count: int, t: float, target: float, value: float, slope: float) -> int:
    if count < len(orders):
        order = orders[count]
        order[TIME], order[TARGET], order[VALUE], order[SLOPE] = t, target, value, slope
    return count + 1


@inlined
def _crossing(
    control: np.ndarray, level: float, start: float, end: float, omegas: np.ndarray, lines: np.ndarray, work: np.ndarray
) -> float:
    """By false position. `work` holds the signals at the start and the end, and room for more."""
    before, after = dot(control, work[0]) - level, dot(control, work[1]) - level
    t = start
    for _ in range(4 if len(omegas) else 1):
        if before * after >= 0:
            break
        t = start + (end - start) * before / (before - after)
        _signals(t, omegas, lines, work[2])
        there = dot(control, work[2]) - level
        if there * after > 0:
            end, after = t, there
        else:
            start, before = t, there
    return t


@inlined
def _is_opposite(control: np.ndarray, level: float, other: np.ndarray, other_level: float) -> bool:
    """Then they cross at one instant, as the two switches of a leg do."""
    is_opposite = level == -other_level
    for place in range(len(control)):
        is_opposite &= control[place] == -other[place]
    return is_opposite


@entry
def timetable(
    start: float, stop: float, omegas: np.ndarray, trains: np.ndarray, corners: np.ndarray, controls: np.ndarray,
    levels: np.ndarray, first_device: int, is_period: bool, room: int,
) -> tuple[int, np.ndarray]:  # fmt: skip
    """The count of orders, which may exceed the room, and the orders, unsorted. Their times count from the start.

    `levels` are (opens, closes, is on).
    """
    orders, lines, work = np.empty((room, 4)), np.empty((len(trains), 5)), np.empty((3, controls.shape[1]))
    closed, at_start, look, count = np.zeros(len(controls), np.int64), np.zeros(len(controls), np.int64), stop, 0
    for switch in range(len(controls)):
        closed[switch] = int(levels[switch, 2])
    for omega in omegas:
        look = min(look, 2 * math.pi / omega / LOOKS)
    for _ in range(1 + is_period):  # within its hysteresis, a switch starts as the period leaves it
        t, count = start, 0
        for train in range(len(trains)):
            cycle = math.floor(start / trains[train, LENGTH] - trains[train, DELAY])
            _take_line(trains[train], corners, cycle * (int(trains[train, CORNERS]) - 1), lines[train])
        while t < stop:
            end = min(t + look, stop)
            for train in range(len(trains)):
                line, is_new = lines[train], t == start
                while line[UNTIL] <= t:
                    _take_line(trains[train], corners, int(line[CORNER]) + 1, line)
                    is_new = True
                if is_new and trains[train, PLACE] >= 0:
                    value = line[LEVEL] + line[RISE] * (t - line[SINCE])
                    count = _order(orders, count, t - start, trains[train, PLACE], value, line[RISE])
                end = min(end, line[UNTIL])
            if t == start:
                _signals(t, omegas, lines, work[0])
                for switch in range(len(controls)):
                    closed[switch] = at_start[switch] = (
                        dot(controls[switch], work[0]) > levels[switch, 1 - closed[switch]]
                    )
                    count = _order(orders, count, 0.0, first_device + switch, closed[switch], 0.0)
            _signals(end, omegas, lines, work[1])
            last, last_level, instant = -1, 0.0, 0.0
            for switch in range(len(controls)):
                level = levels[switch, 1 - closed[switch]]
                if (dot(controls[switch], work[1]) > level) != closed[switch]:
                    closed[switch] = 1 - closed[switch]
                    if last < 0 or not _is_opposite(controls[switch], level, controls[last], last_level):
                        instant = _crossing(controls[switch], level, t, end, omegas, lines, work)
                    last, last_level = switch, level
                    count = _order(orders, count, instant - start, first_device + switch, closed[switch], 0.0)
            copy_to(work[0], work[1])
            t = end
        changed = 0
        for switch in range(len(controls)):
            changed += closed[switch] != at_start[switch]
        if not changed:
            break
    return count, orders
