"""Where a device leaves its piece of curve, and which modes hold after that."""

import numpy as np

from circuits._model.jit import inlined

from .linear import advance, climb, copy_fours, dot, fast_dot, rung_within
from .records import CONTROL, FIRST_STRIDE, HIGH, LOW, SENSED, STRIDES, Plant, Pool
from .topology import rungs_of, slot_of

NO_SOLUTION, NO_REST = -1, -2
DIGITS = 9
ROUNDING, FLOOR = 1e-13, 1e-7  # a port is past its bound by more than this share of its terms, plus these V or A
AT_LEVEL = 1e-9
ALL_AT_ONCE = 8  # tries at settling, before diodes change one at a time, which always ends
MOST_RESTS = 40  # tries after which a switch that would only close again is left closed
MOST_STRIDES = 20_000_000


@inlined
def _side(sense: np.ndarray, bounds: np.ndarray, z: np.ndarray) -> int:
    """+1 above the bounds, -1 below, and 0 within."""
    value = fast_dot(sense, 0, z)
    excess = max(bounds[0] - value, value - bounds[1])
    if not excess > FLOOR:
        return 0
    terms = 0.0
    for place in range(len(z)):
        terms += abs(sense[place] * z[place])
    return 0 if excess <= FLOOR + ROUNDING * terms else 1 if value > bounds[1] else -1


@inlined
def _rests_at(level: float, sense: np.ndarray, rates: np.ndarray, z: np.ndarray, step: float) -> bool:
    """A switch is closed only above its level, so a drive that comes to rest just there opens it."""
    if abs(dot(sense, z) - level) > AT_LEVEL:
        return False
    speed = 0.0
    for place in range(len(z)):
        speed += sense[place] * dot(rates[place], z)
    return abs(speed) * step < FLOOR


@inlined
def _any_outside(senses: np.ndarray, bounds: np.ndarray, z: np.ndarray) -> bool:
    device = 0
    while device < len(senses) and not _side(senses[device], bounds[device], z):
        device += 1
    return device < len(senses)


@inlined
def _next_mode(pieces: np.ndarray, mode: int, value: float, is_careful: bool) -> int:
    """A diode that conducts goes straight to the piece that holds its current. A table may overshoot so."""
    if mode == 0:
        return 1
    if is_careful and pieces[mode, SENSED] == CONTROL:
        return mode - 1 if value < pieces[mode, LOW] else mode + 1
    while mode and value < pieces[mode, LOW]:
        mode -= 1
    while mode and value > pieces[mode, HIGH]:
        mode += 1
    return mode


@inlined
def settle(plant: Plant, pool: Pool, z: np.ndarray, modes: np.ndarray, moved: np.ndarray) -> int:
    """The slot of the modes that agree with z. Those just `moved` stay.

    Diodes settle before a switch looks, and switches before a latch, which would remember their passing states.
    """
    for attempt in range(ALL_AT_ONCE + 40 * plant.watched):
        slot, changed = slot_of(plant, pool, modes), False
        if slot < 0:
            return NO_SOLUTION
        for device in range(plant.watched):
            if changed and (device == plant.diodes or attempt >= ALL_AT_ONCE) and device <= plant.diodes:
                break
            if changed and device == plant.first_latch:
                break
            sense = pool.senses[slot, device]
            may_rest = device >= plant.diodes and modes[device] > 0 and moved[device] == 0 and attempt < MOST_RESTS
            if not moved[device] and _side(sense, pool.bounds[slot, device], z):
                modes[device] = _next_mode(plant.pieces[device], modes[device], dot(sense, z), attempt >= ALL_AT_ONCE)
                changed = True
            elif may_rest and _rests_at(pool.bounds[slot, device, 0], sense, pool.rates[slot], z, plant.step):
                modes[device], changed = 0, True
        if not changed:
            return slot
    return NO_REST


@inlined
def _first_crossing(
    senses: np.ndarray, bounds: np.ndarray, z: np.ndarray, ahead: np.ndarray, moved: np.ndarray
) -> float:
    """The share of the straight line from z to `ahead` at which the first devices cross. They are marked ±1."""
    first = 1.0
    for marking in range(2):
        for device in range(len(senses)):
            side = _side(senses[device], bounds[device], ahead)
            if side:
                before, after = dot(senses[device], z), dot(senses[device], ahead)
                gap = bounds[device, int(side > 0)] - before
                share = gap / (after - before) if gap * side > 0 else 0.0
                first = min(first, share)
                if marking and share <= first + 1e-7:
                    moved[device] = side
    return first


@inlined
def run_to_event(
    plant: Plant, pool: Pool, slot: int, z: np.ndarray, span: float, is_blind: bool, moved: np.ndarray, work: np.ndarray
) -> tuple[float, bool]:
    """Move z on by `span`, or to the first event before that. Gives the time taken, and whether an event ended it.

    Strides start as short as the fastest mode and grow. One that ends past a bound is halved down the ladder.
    """
    ladder, ringing, step = pool.rungs[rungs_of(pool, slot)], pool.ringing[rungs_of(pool, slot)], plant.step
    senses, bounds = pool.senses[slot, : plant.watched], pool.bounds[slot]
    ahead, trial, depth = work[0], work[1], len(ladder) - 1
    level, elapsed = pool.ladders[slot, FIRST_STRIDE], 0.0
    if is_blind or not plant.watched:
        advance(ladder, step, z, span, DIGITS, trial)
        return span, False
    while True:
        while level < depth and ringing[level] > elapsed:
            level += 1
        stride = step / (1 << level)
        is_last = stride >= span - elapsed
        if is_last:
            stride = span - elapsed
            copy_fours(ahead, z)
            advance(ladder, step, ahead, stride, DIGITS, trial)
        else:
            climb(ladder[level], z, 1.0, ahead)
        if _any_outside(senses, bounds, ahead):
            break
        copy_fours(z, ahead)
        pool.used[STRIDES] += 1
        if is_last or pool.used[STRIDES] > MOST_STRIDES:
            return span, False
        elapsed, level = elapsed + stride, max(level - 3, 0)
    level, narrow = rung_within(stride, step), stride / 128
    while level <= depth and (stride > narrow or stride > elapsed / 128):
        half = step / (1 << level)
        if half < stride:
            climb(ladder[level], z, 1.0, trial)
            if _any_outside(senses, bounds, trial):
                copy_fours(ahead, trial)
                stride = half
            else:
                copy_fours(z, trial)
                elapsed, stride = elapsed + half, stride - half
        level += 1
    share = _first_crossing(senses, bounds, z, ahead, moved)
    for place in range(len(z)):
        z[place] += share * (ahead[place] - z[place])
    return elapsed + share * stride, True
