"""Smooth functions of signals, such as a product or P/V.

Each output y is a source whose value and slope stand in z, so the circuit stays linear and keeps its topologies.
For each step, Newton's method finds the slope that brings y to f(x) at the step's end. The step is halved until y
is close to f(x) in its middle too. Where a switch makes f jump, y jumps with it.
"""

import math
from typing import NamedTuple

import numpy as np

from circuits._model.jit import hot_loop, inlined

from .functions import work_out
from .linear import add_to, climb, dot, eliminate, in_fours, rung_within
from .records import Smooth
from .topology import over_state

TOLERANCE, OF_PEAK, FLOOR = 1e-3, 0.05, 1e-9  # of an output's swing, plus this share of its peak; and in its own unit
BRIEF = 8  # a step this many rungs below the longest may be off by more, in proportion as it is shorter
LARGEST = 1e15
TRIES, TRIES_AT_A_JUMP = 6, 60
STAYS, JUMPS, LOST = range(3)


class Room(NamedTuple):
    """The inputs are x = free + gains·change, where the outputs change by that much."""

    rows: np.ndarray  # the inputs over z, in the present topology
    x: np.ndarray
    free: np.ndarray
    gains: np.ndarray
    change: np.ndarray
    values: np.ndarray  # of the tape's steps
    tangents: np.ndarray
    last: np.ndarray  # f, where the last stretch ended
    extremes: np.ndarray  # of the outputs
    newton: np.ndarray
    corrections: np.ndarray


def room_for(inputs: int, outputs: int, steps: int, size: int, width: int) -> Room:
    extremes = np.empty((2, outputs))
    extremes[0], extremes[1] = np.inf, -np.inf
    return Room(
        np.empty((inputs, size)), np.zeros(inputs), np.zeros(inputs), np.empty((inputs, outputs)), np.zeros(outputs),
        np.zeros(steps), np.zeros((steps, inputs)), np.full(outputs, np.inf), extremes,
        np.zeros((outputs, in_fours(outputs + 1))), np.zeros((outputs, in_fours(outputs + width))),
    )  # fmt: skip


@inlined
def _allowed(room: Room, output: int, value: float) -> float:
    low, high = min(room.extremes[0, output], value), max(room.extremes[1, output], value)
    return TOLERANCE * (high - low + OF_PEAK * max(high, -low)) + FLOOR


@hot_loop
def _look(smooth: Smooth, room: Room, z: np.ndarray) -> None:
    for source in range(len(room.x)):
        room.x[source] = dot(room.rows[source], z)
    work_out(smooth.steps, smooth.weights, room.x, room.values, room.tangents)


@hot_loop
def _meet(smooth: Smooth, room: Room, z: np.ndarray, tries: int) -> bool:
    """Find the change at which y + change = f(free + gains·change)."""
    count, system = len(smooth.outputs), room.newton
    for _ in range(tries):
        for source in range(len(room.x)):
            room.x[source] = room.free[source] + dot(room.gains[source], room.change)
        work_out(smooth.steps, smooth.weights, room.x, room.values, room.tangents)
        for output, step in enumerate(smooth.outputs):
            for other in range(count):
                system[output, other] = output == other
                for source in range(len(room.x)):
                    system[output, other] -= room.tangents[step, source] * room.gains[source, other]
            system[output, count] = room.values[step] - z[smooth.first + 2 * output] - room.change[output]
        if not eliminate(system):
            return False
        has_met = True
        for output in range(count):
            room.change[output] += system[output, count]
            value = z[smooth.first + 2 * output] + room.change[output]
            if not abs(value) < LARGEST:
                return False
            has_met &= abs(system[output, count]) <= 0.01 * _allowed(room, output, value)
        if has_met:
            return True
    return False


@inlined
def _jump_in_part(smooth: Smooth, room: Room, z: np.ndarray) -> int:
    """One function may be out of its range only until another has jumped, and the modes between them have followed."""
    _look(smooth, room, z)
    done = LOST
    for output, step in enumerate(smooth.outputs):
        place, value = smooth.first + 2 * output, room.values[step]
        room.last[output] = np.inf
        if abs(value) < LARGEST and value != z[place]:
            z[place], done = value, JUMPS
    return done


@hot_loop
def jump(smooth: Smooth, room: Room, drops: np.ndarray, z: np.ndarray) -> int:
    """Take up a topology. If f has jumped, y does too."""
    for source in range(len(room.x)):
        over_state(smooth.inputs[source], drops, room.rows[source])
    _look(smooth, room, z)
    stays = True
    for output, step in enumerate(smooth.outputs):
        stays &= abs(room.values[step] - room.last[output]) <= _allowed(room, output, z[smooth.first + 2 * output])
        room.change[output] = 0.0
    if stays:
        return STAYS
    for source in range(len(room.x)):
        room.free[source] = room.x[source]
        for output in range(len(smooth.outputs)):
            room.gains[source, output] = room.rows[source, smooth.first + 2 * output]
    if not _meet(smooth, room, z, TRIES_AT_A_JUMP):
        return _jump_in_part(smooth, room, z)
    for output, step in enumerate(smooth.outputs):
        z[smooth.first + 2 * output] += room.change[output]
        room.last[output] = room.values[step]
    return JUMPS


@hot_loop
def _miss(
    smooth: Smooth, room: Room, ladder: np.ndarray, level: int, span: float, z: np.ndarray, ahead: np.ndarray
) -> float:
    """Set the slopes for a step of this rung. Gives the error in its middle, over what is allowed."""
    first, rung = smooth.first, ladder[level]
    for output in range(len(smooth.outputs)):
        room.change[output], z[first + 2 * output + 1] = 0.0, 0.0
    climb(rung, z, 1.0, ahead)
    for source in range(len(room.x)):
        room.free[source] = dot(room.rows[source], ahead)
        for output in range(len(smooth.outputs)):
            gain = 0.0
            for place in range(first + 2 * len(smooth.outputs)):
                gain += room.rows[source, place] * rung[place, first + 2 * output + 1]
            room.gains[source, output] = gain / span
    if not _meet(smooth, room, z, TRIES):
        return np.inf
    for output in range(len(smooth.outputs)):
        z[first + 2 * output + 1] = room.change[output] / span
    climb(ladder[level + 1], z, 1.0, ahead)
    _look(smooth, room, ahead)
    worst = 0.0
    for output, step in enumerate(smooth.outputs):
        y = ahead[first + 2 * output]
        miss = abs(room.values[step] - y) / _allowed(room, output, y)
        worst = max(worst, miss) if math.isfinite(miss) else np.inf
    return worst / (1 << max(level - BRIEF, 0))


@hot_loop
def aim(
    smooth: Smooth, room: Room, ladder: np.ndarray, step: float, level: int, span: float, z: np.ndarray,
    spare: np.ndarray,
) -> tuple[float, int]:  # fmt: skip
    """Set the slopes. Gives how long they hold, or 0 if none do, and the rung to try next."""
    for output in range(len(smooth.outputs)):
        y = z[smooth.first + 2 * output]
        room.extremes[0, output], room.extremes[1, output] = (
            min(room.extremes[0, output], y),
            max(room.extremes[1, output], y),
        )
    finest = len(ladder) - 2
    tried = start = min(max(level, rung_within(span, step) - 1), finest)
    while True:
        miss = _miss(smooth, room, ladder, tried, step / (1 << tried), z, spare)
        if miss <= 1 or tried == finest:
            break
        tried = min(tried + 1 + int(miss > 16) + int(miss > 256), finest)
    coarser = int(miss < 0.2) + int(miss < 0.05) + 2 * int(miss < 0.003)
    following = min(level, tried - coarser) if tried == start else tried
    return step / (1 << tried) if math.isfinite(miss) else 0.0, max(following, 0)


@inlined
def open_columns(smooth: Smooth, disturbances: np.ndarray, has_jumped: bool) -> None:
    """Each output's own column takes a unit change of its slope, or after a jump of its value."""
    for output in range(len(smooth.outputs)):
        place = smooth.first + 2 * output
        disturbances[place + 1, :] = 0.0
        disturbances[:, place] = 0.0
    for output in range(len(smooth.outputs)):
        place = smooth.first + 2 * output
        disturbances[place + int(not has_jumped), place] = 1.0


@hot_loop
def close_stretch(smooth: Smooth, room: Room, z: np.ndarray) -> None:
    """Note where each function ends, to tell a jump from it."""
    _look(smooth, room, z)
    for output, step in enumerate(smooth.outputs):
        room.last[output] = room.values[step]


@hot_loop
def close_columns(smooth: Smooth, room: Room, disturbances: np.ndarray, spare: np.ndarray) -> None:
    """At a stretch's end, add so much of those columns that each disturbance has δy = f′·δx."""
    first, count, system = smooth.first, len(smooth.outputs), room.corrections
    gap = spare[: disturbances.shape[1]]
    for output, step in enumerate(smooth.outputs):
        gap[:] = 0.0
        for place in range(len(disturbances)):
            weight = -1.0 * (place == first + 2 * output)
            for source in range(len(room.x)):
                weight += room.tangents[step, source] * room.rows[source, place]
            if weight:
                add_to(gap, disturbances[place], weight)
        for other in range(count):
            system[output, other] = -gap[first + 2 * other]
        for column in range(first):
            system[output, count + column] = gap[column]
    if eliminate(system):
        for place in range(len(disturbances)):
            for output in range(count):
                add_to(disturbances[place, :first], system[output, count:], disturbances[place, first + 2 * output])
