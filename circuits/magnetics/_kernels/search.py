"""The cheapest wound part that holds its flux, its window and its temperature at every operating point.

Cores are tried from the cheapest, until one costs more than the best part so far. On each it tries rising turns, each
family of wire, and several fills of the window.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from circuits._model.jit import entry, inlined

from .physics import (
    LABOUR,
    PER_TURN,
    RESISTIVITY,
    TAPE,
    biased,
    copper_loss,
    core_loss,
    gap_for,
    lay,
    outer_diameter,
    price_of,
    reluctance,
    sections,
    thickness,
    warmer,
    widest_gap,
)  # fmt: skip
from .records import Coil, Excitation, Tables

# Assumptions: the peak flux over saturation; the least share of its permeability that powder keeps at the peak, and how
# far its inductance there may be under and over the stated one; how far a ratio of turns may be from the stated one.
FLUX_SHARE, LEAST_KEPT, UNDER, OVER, RATIO_ERROR = 1.3 / 1.8, 0.5, 0.98, 1.1, 0.02
MOST_PARALLEL, MOST_TURNS = 6, 20_000  # the thickest wire on steel has no limit: it stands for strip
FILLS = (1.0, 0.8, 0.6, 0.4, 0.25, 0.12)  # shares of the window
TURN_STEP, TURN_TRIES = 1.15, 5
DENSEST = 12e6  # A/m² RMS, so that no small winding is far hotter than the rest
HEADROOM = 10.0  # K that a part stays under its material's limit


class Wanted(NamedTuple):
    """Of one design. `points` are its rows of the excitation, at each of which it may be `rise` above `T_air`."""

    L: float
    ratios: np.ndarray  # of each winding's turns to the first's
    twins: np.ndarray  # how many like windings, wound together, each stands for
    rise: float
    points: np.ndarray
    T_air: np.ndarray


class Work(NamedTuple):
    """Room for the coil that is being tried, and for the best: its row of `coils`, and its core and price."""

    coil: Coil
    edges: np.ndarray
    shares: np.ndarray
    room: np.ndarray  # W that the copper may lose, by point
    chosen: np.ndarray
    best: np.ndarray


@inlined
def _hottest(material: Any, want: Wanted, point: int) -> float:
    return max(min(want.T_air[point] + want.rise, material.T_max - HEADROOM), want.T_air[point] + 1)


@inlined
def _fewest_turns(core: Any, material: Any, want: Wanted, x: Excitation) -> int:
    """0 where no number of turns will do."""
    turns, current = math.sqrt(want.L * reluctance(core, material, 0.0)), 0.0
    for point in want.points:
        current = max(current, x.peak[point] / want.L)
        if core.gaps:
            turns = max(turns, x.peak[point] / (FLUX_SHARE * material.B_sat * core.A_min))
    if not turns < MOST_TURNS:
        return 0
    if core.gaps:
        return max(math.ceil(turns), sections(len(want.ratios), 0))
    if biased(core, material, turns / math.sqrt(LEAST_KEPT), current) < want.L:
        return 0
    low, high = int(turns * math.sqrt(UNDER)), math.ceil(turns / math.sqrt(LEAST_KEPT))
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if biased(core, material, middle, current) >= UNDER * want.L else (middle, high)
    return high if biased(core, material, high, current) <= OVER * want.L else 0


@inlined
def _set_turns(coil: Coil, ratios: np.ndarray, first: int) -> int:
    """The fewest turns from `first` on, at which whole turns give every ratio."""
    for turns in range(first, MOST_TURNS):
        error = 0.0
        for j in range(len(ratios)):
            coil.turns[j] = round(turns * ratios[j])
            error = max(error, abs(coil.turns[j] / (turns * ratios[j]) - 1))
        if error <= RATIO_ERROR:
            return turns
    return MOST_TURNS


@inlined
def _thread(t: Tables, core: Any, coil: Coil, j: int, twins: int, family: int, build: float) -> bool:
    """Gives a winding the most copper of a family that fits so deep a section."""
    most, turns = 0.0, math.ceil(coil.turns[j] / sections(len(coil.turns), j))
    for place in range(t.families[family, 0], t.families[family, 1]):
        wire = t.wires[place]
        D = outer_diameter(wire, j)
        if build < D:
            continue
        if most > 0 and MOST_PARALLEL * wire.area < 1.25 * most:
            break
        parallels = int(core.height / D) * int(build / D) // (turns * twins)
        parallels = parallels if core.gaps == 2 and place == 0 else min(parallels, MOST_PARALLEL)
        if parallels * wire.area > 1.25 * most:  # more wires in hand must be worth the trouble
            most, coil.wires[j], coil.parallels[j] = parallels * wire.area, place, parallels * twins
    return most > 0


@inlined
def _fill(t: Tables, core: Any, twins: np.ndarray, work: Work, family: int, fill: float) -> bool:
    """The windings take their shares from the smallest on, so that what whole layers leave goes to the next."""
    windings = len(work.shares)
    left, shares_left, last = fill * (core.build - TAPE * (windings if windings > 1 else 0)), 1.0, -1.0
    for _ in range(windings):
        j = -1
        for other in range(windings):
            if work.shares[other] > last and (j < 0 or work.shares[other] < work.shares[j]):
                j = other
        last, parts = work.shares[j], sections(windings, j)
        if not _thread(t, core, work.coil, j, twins[j], family, left * last / shares_left / parts):
            return False
        left, shares_left = left - parts * thickness(t, core, work.coil, j), shares_left - last
    return True


@inlined
def _heat(t: Tables, core: Any, gap: float, want: Wanted, x: Excitation, work: Work) -> tuple[float, float]:
    """The largest share of its limits that the copper takes: without eddy currents, and with them."""
    material, alone, whole = t.materials[core.material], 0.0, 0.0
    for point in want.points:
        heat = warmer(_hottest(material, want, point))
        direct, eddy = copper_loss(t, core, work.coil, gap, work.edges, x, point)
        alone = max(alone, direct * heat / work.room[point])
        for j in range(len(work.coil.turns)):
            area = work.coil.parallels[j] * t.wires[work.coil.wires[j]].area
            alone = max(alone, math.sqrt(x.squares[point, j]) / (DENSEST * area))
        whole = max(whole, alone, (direct * heat + eddy) / work.room[point])
    return alone, whole


@inlined
def _try_wires(t: Tables, place: int, gap: float, least: float, want: Wanted, x: Excitation, work: Work) -> None:
    """No fill below `least` can stay cool."""
    core, coil = t.cores[place], work.coil
    for family in range(1 if core.gaps == 2 else len(t.families)):
        wire = t.wires[t.families[family, 0]]
        copper = least * math.pi / 4 * core.height * core.build * (core.perimeter + math.pi * least * core.build)
        if core.price + copper * wire.price / wire.area >= work.best[1]:
            continue
        for fill in FILLS:
            if fill < least or not _fill(t, core, want.twins, work, family, fill):
                break
            lay(t, core, coil, work.edges)
            price = price_of(t, core, coil, work.edges)
            if price >= work.best[1]:
                continue
            alone, whole = _heat(t, core, gap, want, x, work)
            if alone > 1:
                break
            if whole <= 1:
                work.best[0], work.best[1] = place, price
                for j in range(len(coil.turns)):
                    work.chosen[0, j], work.chosen[1, j], work.chosen[2, j] = (
                        coil.turns[j],
                        coil.wires[j],
                        coil.parallels[j],
                    )


@inlined
def _one_turn(core: Any) -> float:
    """Ω at 20 °C of a window that is full of round wire, as one turn."""
    return RESISTIVITY * (core.perimeter + 2 * core.build) / (math.pi / 4 * core.height * core.build)


@inlined
def _least_copper_loss(core: Any, coil: Coil, x: Excitation, point: int) -> float:
    """At 20 °C. No winding is better than one that fills the window."""
    amperes = 0.0
    for j in range(len(coil.turns)):
        amperes += coil.turns[j] * math.sqrt(x.squares[point, j])
    return _one_turn(core) * amperes**2


@inlined
def _crowding(core: Any, material: Any, want: Wanted, x: Excitation, coil: Coil) -> float:
    """The share of its allowed rise that a full window would take, with no loss in the core. More turns take more."""
    most = 0.0
    for point in want.points:
        T = _hottest(material, want, point)
        most = max(most, _least_copper_loss(core, coil, x, point) * warmer(T) * core.R_th / (T - want.T_air[point]))
    return most


@inlined
def _least_price(core: Any, wire: Any, coil: Coil, crowding: float) -> float:
    """No coil of these turns or more stays cool for less. `wire` is of the cheapest copper.

    Its turns are at least as long as the former is around. A lone winding's are longer by its own depth.
    """
    depth = crowding * core.build * core.perimeter / (core.perimeter + 2 * core.build)
    turn = core.perimeter + (math.pi * depth if len(coil.turns) == 1 else 0.0)
    copper = math.pi / 4 * core.height * depth * turn * turn / core.perimeter
    return core.price + LABOUR * len(coil.turns) + PER_TURN * coil.turns[0] + copper * wire.price / wire.area


@inlined
def _least_fill(t: Tables, core: Any, gap: float, want: Wanted, x: Excitation, work: Work) -> float:
    """The share of the window that the copper needs at least. Fills in what the core's loss leaves it."""
    least = 0.0
    for point in want.points:
        T = _hottest(t.materials[core.material], want, point)
        in_core = core_loss(t, core, float(work.coil.turns[0]), gap, x.flux[point], T)
        work.room[point] = (T - want.T_air[point]) / core.R_th - in_core
        if not work.room[point] > 0:
            return math.inf
        least = max(least, _least_copper_loss(core, work.coil, x, point) * warmer(T) / work.room[point])
    return least * core.perimeter / (core.perimeter + (1 - min(least, 1.0)) * 2 * core.build)  # its turns are shorter


@inlined
def _try_core(t: Tables, place: int, want: Wanted, x: Excitation, work: Work) -> None:
    core, tries = t.cores[place], 0
    material = t.materials[core.material]
    turns = _fewest_turns(core, material, want, x)
    most = math.sqrt(want.L * reluctance(core, material, widest_gap(core))) if core.gaps else float(turns)
    while 0 < turns <= most and tries < TURN_TRIES:
        turns = _set_turns(work.coil, want.ratios, turns)
        crowding = _crowding(core, material, want, x, work.coil)
        if turns > most or turns >= MOST_TURNS or crowding > 1:
            break
        if _least_price(core, t.wires[0], work.coil, crowding) >= work.best[1]:
            break
        gap = gap_for(core, material, want.L, float(turns))
        least = _least_fill(t, core, gap, want, x, work)
        if least <= 1:
            _try_wires(t, place, gap, least, want, x, work)
            tries += 1
        turns = max(turns + 1, int(turns * TURN_STEP))


@inlined
def _share_window(want: Wanted, x: Excitation, shares: np.ndarray) -> None:
    """By ampere-turns, which loses least. A small winding gets more, and no two get the same."""
    for j in range(len(shares)):
        shares[j] = 1e-30
        for point in want.points:
            shares[j] = max(shares[j], want.ratios[j] * math.sqrt(x.squares[point, j]))
    for floor in (0.15, 0.0):
        total = shares.sum()
        for j in range(len(shares)):
            shares[j] = max(shares[j] / total, floor) * (1 - 1e-9 * j)


@entry
def cheapest(
    tables: tuple,
    order: np.ndarray,
    wanted: np.ndarray,
    ratios: np.ndarray,
    twins: np.ndarray,
    excitation: tuple,
    T_air: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each design's core among those of `order`, or -1, its coil and its price.

    A row of `wanted` holds L, the rise, and a price to beat.
    The designs have equally many rows of the excitation, one design after another.
    """
    t, x, windings, each = Tables(*tables), Excitation(*excitation), len(ratios), len(T_air) // len(wanted)
    cores, coils = np.empty(len(wanted), np.int64), np.ones((len(wanted), 3, windings), np.int64)
    trial, points = np.ones((3, windings), np.int64), np.arange(len(T_air))
    room = Coil(trial[0], trial[1], trial[2]), np.empty((windings + 1, 2)), np.empty(windings), np.empty(len(T_air))
    best, prices = np.empty(2), np.empty(len(wanted))
    for design in range(len(wanted)):
        L, rise, to_beat = wanted[design]
        want = Wanted(L, ratios, twins, rise, points[design * each : (design + 1) * each], T_air)
        work = Work(room[0], room[1], room[2], room[3], coils[design], best)
        best[0], best[1] = -1, to_beat
        _share_window(want, x, work.shares)
        for place in order:
            if t.cores[place].price >= best[1] or not L > 0:
                break
            _try_core(t, place, want, x, work)
        cores[design], prices[design] = int(best[0]), best[1]
    return cores, coils, prices
