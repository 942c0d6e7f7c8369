"""One period, from event to event, with the derivative of its end by its start.

A diode's curve is continuous, so moving its instant changes nothing to first order. A switch that the state
controls changes dz/dt from f⁻ to f⁺ where its control g·z crosses a level. A disturbance δ moves that instant,
and becomes δ + (f⁺ − f⁻)(g·δ)/(g·f⁻).
"""

from typing import NamedTuple

import numpy as np

from circuits._model.jit import hot_entry, hot_loop, inlined

from .events import MOST_STRIDES, NO_REST, run_to_event, settle
from .linear import add_to, advance_columns, copy_fours, copy_to, dot, in_fours
from .records import (
    CHATTERS,
    DONE,
    ESCAPES,
    FULL,
    HIGH,
    LOW,
    RINGS,
    SINGULAR,
    SLOPE,
    STRIDES,
    TARGET,
    TIME,
    VALUE,
    Log,
    Plant,
    Pool,
    Smooth,
)
from .smooth import JUMPS, LOST, STAYS, Room, aim, close_columns, close_stretch, jump, open_columns
from .topology import build_ladder, rungs_of, slot_of

SIMULTANEOUS = 1e-12  # of the period
DERIVATIVE_DIGITS, MOST_JUMPS = 6, 50
# Devices that find no rest at an instant are held for DWELL of a step, as a real one's delay would hold them. Past
# MOST_BLIND of the period, that is no passing moment but a sliding mode, which has no switching frequency.
DWELL, MOST_BLIND = 1 / 256, 0.005


class Tally(NamedTuple):
    """What a sweep keeps as it goes."""

    disturbances: np.ndarray  # the derivative, padded to fours
    extremes: np.ndarray  # of each store's state
    turns: np.ndarray  # how often each was taken
    earlier: np.ndarray  # how far each disturbance moves the last event
    moved: np.ndarray  # ±1 for each device that crossed a bound there
    before: np.ndarray  # the modes just after that
    work: np.ndarray


def tally_for(states: int, stores: int, size: int, modes: np.ndarray) -> Tally:
    width, devices = in_fours(states), len(modes)
    return Tally(
        np.zeros((states, width)), np.empty((2, stores)), np.zeros(2 * devices, np.int64), np.zeros(width),
        np.zeros(devices, np.int64), modes.copy(), np.empty((4, size)),
    )  # fmt: skip


@inlined
def _obey(timetable: np.ndarray, cursor: int, until: float, z: np.ndarray, modes: np.ndarray) -> int:
    """A target is a device, or past the devices a source's place in z."""
    while cursor < len(timetable) and timetable[cursor, TIME] <= until:
        order, cursor = timetable[cursor], cursor + 1
        place = int(order[TARGET]) - len(modes)
        if place < 0:
            modes[int(order[TARGET])] = int(order[VALUE])
        else:
            z[place], z[place + 1] = order[VALUE], order[SLOPE]
    return cursor


@inlined
def _rates_at(rates: np.ndarray, z: np.ndarray, out: np.ndarray) -> None:
    for place in range(len(z)):
        out[place] = dot(rates[place], z)


@inlined
def _shift(disturbances: np.ndarray, rates: np.ndarray, earlier: np.ndarray, sign: float) -> None:
    for row in range(len(disturbances)):
        add_to(disturbances[row], earlier, sign * rates[row])


@inlined
def _note_extremes(z: np.ndarray, extremes: np.ndarray) -> None:
    for place in range(extremes.shape[1]):
        extremes[0, place], extremes[1, place] = min(extremes[0, place], z[place]), max(extremes[1, place], z[place])


@inlined
def _count_latches(plant: Plant, before: np.ndarray, modes: np.ndarray, turns: np.ndarray) -> None:
    """The turns that devices with hysteresis took at once upon another's."""
    for device in range(plant.diodes, plant.watched):
        if modes[device] != before[device] and plant.pieces[device, 0, HIGH] > plant.pieces[device, 1, LOW]:
            turns[2 * device + modes[device]] += 1


@hot_loop
def _settle_with(
    smooth: Smooth, room: Room, plant: Plant, pool: Pool, slot: int, z: np.ndarray, modes: np.ndarray, moved: np.ndarray
) -> tuple[int, int]:
    """A jump of the smooth functions may change the modes again. Gives the slot, and what the functions did."""
    done = STAYS
    for _ in range(MOST_JUMPS):
        now = jump(smooth, room, pool.drops[slot], z)
        if now != JUMPS:
            return slot, max(now, done)
        slot, done = settle(plant, pool, z, modes, moved), JUMPS
        slot = slot_of(plant, pool, modes) if slot == NO_REST else slot
        if slot < 0:
            break
    return slot, LOST


@hot_entry
def sweep(
    plant_fields: tuple, pool_fields: tuple, smooth_fields: tuple, log_fields: tuple, room_fields: tuple, tally: tuple,
    timetable: np.ndarray, period: float, section: int, derives: bool, z: np.ndarray, modes: np.ndarray,
) -> tuple[int, int, bool]:  # fmt: skip
    """Move z and the modes on by a period, or until a switch takes the turn `section`: 2·device + its new mode.

    Gives how it ended, the log's length, and whether devices had to be held. It fills in a new Tally, whose derivative
    is right only if it `derives`.
    """
    plant, pool, smooth, log = Plant(*plant_fields), Pool(*pool_fields), Smooth(*smooth_fields), Log(*log_fields)
    (disturbances, extremes, turns, earlier, moved, before, work), room, states = (
        tally,
        Room(*room_fields),
        plant.states,
    )
    for place in range(smooth.first):
        disturbances[place, place], extremes[0, place], extremes[1, place] = 1.0, z[place], z[place]
    t, cursor, count, stalled, crossed, ending = 0.0, 0, 0, 0, False, DONE
    pool.used[STRIDES], blind = 0, 0.0
    is_smooth, level, functions = len(smooth.outputs) > 0, 0, STAYS
    while t < period * (1 - SIMULTANEOUS):
        cursor = _obey(timetable, cursor, t + SIMULTANEOUS * period, z, modes)
        slot = settle(plant, pool, z, modes, moved)
        is_blind = slot == NO_REST or stalled > 10 + 2 * plant.watched
        if is_blind:
            slot, blind = slot_of(plant, pool, modes), blind + DWELL * plant.step
        if is_smooth and slot >= 0:
            slot, now = _settle_with(smooth, room, plant, pool, slot, z, modes, moved)
            functions = max(functions, now)
        if slot < 0 or blind > MOST_BLIND * period or functions == LOST:
            ending = SINGULAR if slot < 0 else ESCAPES if functions == LOST else CHATTERS
            break
        if crossed:
            _count_latches(plant, before, modes, turns)
            if section >= 0 and turns[section]:
                break
        if count == len(log.z) or pool.used[STRIDES] > MOST_STRIDES:
            ending = FULL if count == len(log.z) else RINGS
            break
        build_ladder(plant, pool, slot)
        ladder = pool.rungs[rungs_of(pool, slot)]
        stop = timetable[cursor, TIME] if cursor < len(timetable) else period
        stop = min(stop, t + DWELL * plant.step) if is_blind else stop
        if is_smooth:
            holds, level = aim(smooth, room, ladder, plant.step, level, stop - t, z, work[0])
            if not holds:
                ending = ESCAPES
                break
            stop = min(stop, t + holds)
        if crossed:
            _rates_at(pool.rates[slot], z, work[2])
            _shift(disturbances, work[2], earlier, 1.0)
        log.t[count] = t
        copy_fours(log.z[count], z)
        copy_to(log.modes[count], modes)
        moved[:], follows, crossed = 0, crossed, False
        elapsed, is_event = run_to_event(plant, pool, slot, z, stop - t, is_blind, moved, work)
        if elapsed > 0:
            count += 1
            if is_smooth:
                close_stretch(smooth, room, z)
            if derives:
                open_columns(smooth, disturbances, functions == JUMPS)
                advance_columns(ladder, plant.step, disturbances, elapsed, DERIVATIVE_DIGITS, work)
                if is_smooth:
                    close_columns(smooth, room, disturbances, work[0])
            functions = STAYS
        t = t + elapsed if is_event else stop
        stalled = stalled + 1 if elapsed < 1e-7 * plant.step and (is_event or not is_smooth) else 0
        _note_extremes(z, extremes)
        for device in range(plant.watched if is_event else 0):
            modes[device] += moved[device]
            before[device] = modes[device]
            if moved[device] and device >= plant.diodes:
                turns[2 * device + modes[device]] += 1
                if not crossed:
                    control, crossed = pool.senses[slot, device], True
                    _rates_at(pool.rates[slot], z, work[2])
                    speed = dot(control, work[2])
                    if elapsed > 0 or not follows:  # else it moves with the event that it follows at once
                        earlier[:] = 0.0
                    for row in range(states if speed and elapsed > 0 else 0):
                        add_to(earlier, disturbances[row], control[row] / speed)
                    _shift(disturbances, work[2], earlier, -1.0)
        if section >= 0 and turns[section]:
            break
    log.t[count] = t
    return RINGS if pool.used[STRIDES] > MOST_STRIDES else ending, count, blind > 0
