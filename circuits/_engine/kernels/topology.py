"""The state equations of one set of modes, derived when it is first met, and their ladder of exponentials."""

import math

import numpy as np

from circuits._model.jit import hot_loop, inlined

from .fours import load, plus, store
from .linear import copy_to, eliminate, multiply
from .records import (
    CURRENT,
    DEEPEST,
    DEPTH,
    FIRST_RUNG,
    FIRST_STRIDE,
    FLUSHES,
    HIGH,
    LOW,
    OFFSET,
    PER_AMP,
    PER_VOLT,
    RUNGS,
    SENSED,
    TOPOLOGIES,
    VOLTAGE,
    Plant,
    Pool,
)  # fmt: skip

SHALLOWEST, TAYLOR_RUNGS = 10, 6  # the series starts this many rungs below the fastest mode
SWUNG, DIED_AWAY = 0.08, 1e-5  # the square of the angle that one stride may take, and of the amplitude that is left


@inlined
def over_state(row: np.ndarray, drops: np.ndarray, out: np.ndarray) -> None:
    """A row over (z, e), as a row over z alone."""
    size = len(out)
    for place in range(0, size, 4):
        total = load(row, place)
        for device in range(len(drops)):
            total = plus(total, row[size + device], load(drops, device * size + place))
        store(out, place, total)


@inlined
def differ(modes: np.ndarray, others: np.ndarray) -> bool:
    differences = 0
    for device in range(len(modes)):
        differences += modes[device] != others[device]
    return differences > 0


@hot_loop
def _derive(plant: Plant, pool: Pool, slot: int, modes: np.ndarray) -> bool:
    copy_to(pool.modes[slot], modes)
    drops, system = pool.drops[slot], pool.system
    devices, size = drops.shape
    for device in range(devices):
        piece, row = plant.pieces[device, modes[device]], system[device]
        v, i = plant.ports[VOLTAGE, device], plant.ports[CURRENT, device]
        a, b = piece[PER_VOLT], piece[PER_AMP]
        for other in range(devices):
            row[other] = a * v[size + other] + b * i[size + other]
        for place in range(size):
            row[devices + place] = -a * v[place] - b * i[place]
        row[devices + size :] = 0.0
        row[devices + plant.states] += piece[OFFSET]
    if not eliminate(system):
        return False
    for device in range(devices):
        copy_to(drops[device], system[device, devices:])
    for place in range(size):
        over_state(plant.rates[place], drops, pool.rates[slot, place])
    for device in range(plant.watched):
        piece = plant.pieces[device, modes[device]]
        over_state(plant.ports[int(piece[SENSED]), device], drops, pool.senses[slot, device])
        pool.bounds[slot, device, 0], pool.bounds[slot, device, 1] = piece[LOW], piece[HIGH]
    for diode, switch in enumerate(plant.bypasses):
        if switch >= 0 and modes[switch] and not modes[diode]:
            pool.bounds[slot, diode, 1] += plant.slack
    pool.ladders[slot, DEPTH] = 0
    return True


@inlined
def slot_of(plant: Plant, pool: Pool, modes: np.ndarray) -> int:
    """-1 if the circuit has no solution in these modes. A full pool is emptied."""
    used, table, key = pool.used, pool.table, 0
    if used[TOPOLOGIES] == len(pool.modes) or used[RUNGS] + DEEPEST >= len(pool.rungs):
        table[:] = 0
        used[TOPOLOGIES], used[RUNGS], used[FLUSHES] = 0, 0, used[FLUSHES] + 1
    for device in range(len(modes)):
        key = (key * 1_000_003 + int(modes[device])) & 0xFFFFFFFFFF
    place = (key ^ (key >> 17)) & (len(table) - 1)
    while table[place]:
        if not differ(pool.modes[table[place] - 1], modes):
            return int(table[place] - 1)
        place = (place + 1) & (len(table) - 1)
    slot = used[TOPOLOGIES]
    if not _derive(plant, pool, slot, modes):
        return -1
    table[place] = used[TOPOLOGIES] = slot + 1
    return int(slot)


@inlined
def _exponential(rates: np.ndarray, duration: float, spare: np.ndarray, out: np.ndarray) -> None:
    """exp(A·duration) − I by Taylor's series to the fourth power, in Horner's form."""
    scaled, size = spare[0], len(rates)
    for i in range(size):
        for j in range(size):
            scaled[i, j] = rates[i, j] * duration
    multiply(scaled, scaled, 1 / 4, 1.0, out)
    multiply(scaled, out, 1 / 3, 1.0, spare[1])
    multiply(scaled, spare[1], 1 / 2, 1.0, out)


@inlined
def _pace(rates: np.ndarray, rung: np.ndarray, c: int, coil: int) -> float:
    """For a ringing pair, −(A·exp(As))_cl·(A·exp(As))_lc is ω²·cos²(ωs)·exp(−2αs)."""
    there, back = rates[c, coil], rates[coil, c]
    for place in range(len(rates)):
        there, back = there + rates[c, place] * rung[place, coil], back + rates[coil, place] * rung[place, c]
    return -there * back


@hot_loop
def _find_ringing(plant: Plant, rates: np.ndarray, ladder: np.ndarray, ringing: np.ndarray) -> None:
    """Up the ladder, for each capacitor and inductor: where strides get too long, then where the ringing ends."""
    ringing[:] = 0.0
    for c in range(plant.capacitors):
        for coil in range(plant.capacitors, plant.states):
            too_long, at_first, quiet = -1, 0.0, 0
            for level in range(len(ladder) - 1, -1, -1):
                if too_long < 0 and -ladder[level, c, coil] * ladder[level, coil, c] < SWUNG / 4:
                    continue
                pace, stride = _pace(rates, ladder[level], c, coil), plant.step / (1 << level)
                if too_long < 0 and pace * stride**2 > SWUNG:
                    too_long, at_first = level, pace
                quiet = quiet + 1 if abs(pace) < DIED_AWAY * at_first else 0
                if too_long >= 0 and (quiet == 2 or level == 0):
                    for coarser in range(too_long + 1):
                        ringing[coarser] = max(ringing[coarser], stride / quiet if quiet else np.inf)
                    too_long = -1


@hot_loop
def _build_ladder(plant: Plant, pool: Pool, slot: int) -> None:
    """Each rung is the square of the one below. Keeping exp − I, not exp, saves slow modes from rounding."""
    rates, fastest = pool.rates[slot], 1 / plant.step
    for i in range(plant.states):
        total = 0.0
        for j in range(plant.states):
            total += abs(rates[i, j])
        fastest = max(fastest, total)
    stiffness = min(max(math.frexp(fastest * plant.step)[1] - 1, 0), DEEPEST - TAYLOR_RUNGS)
    first, depth = pool.used[RUNGS], max(stiffness + TAYLOR_RUNGS, SHALLOWEST)
    ladder = pool.rungs[first : first + depth + 1]
    _exponential(rates, plant.step / (1 << depth), pool.spare, ladder[depth])
    for level in range(depth, 0, -1):
        multiply(ladder[level], ladder[level], 1.0, 2.0, ladder[level - 1])
    _find_ringing(plant, rates, ladder, pool.ringing[first : first + depth + 1])
    pool.ladders[slot, FIRST_RUNG], pool.ladders[slot, DEPTH] = first, depth
    pool.ladders[slot, FIRST_STRIDE] = stiffness
    pool.used[RUNGS] += depth + 1


@inlined
def build_ladder(plant: Plant, pool: Pool, slot: int) -> None:
    if not pool.ladders[slot, DEPTH]:
        _build_ladder(plant, pool, slot)


@inlined
def rungs_of(pool: Pool, slot: int) -> slice:
    first = pool.ladders[slot, FIRST_RUNG]
    return slice(first, first + pool.ladders[slot, DEPTH] + 1)
