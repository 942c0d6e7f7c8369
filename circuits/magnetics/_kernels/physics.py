"""One wound part: its gap or its bias, how its wire lies in the window, and what it loses.

A transformer's first winding lies in two halves, inside and outside the others.
"""

import math
from typing import Any

import numpy as np

from circuits._model.jit import entry, hot_loop, inlined

from .records import Coil, Excitation, Tables

MU_0 = 4e-7 * math.pi
RESISTIVITY, PER_KELVIN = 1.724e-8, 0.00393  # of annealed copper at 20 °C
# Assumptions. What is left between a core's ground faces, as a share of its path. In m: the tape on each side of a
# transformer's later windings, and what triple insulation adds to their wire.
MATING, TAPE, JACKET = 1.5e-4, 0.15e-3, 0.2e-3
LEADS = 20e-9  # H of the leads of the winding with the fewest turns
WIDEST_GAP = 0.2  # of the square root of the core's section
SATURATED = 0.7  # the share of its stated inductance at which powder counts as saturated
LABOUR, PER_TURN = 0.25, 0.002  # USD for each winding, and for each turn of one wire
GAP, PRICE, I_SAT, UNBIASED, BIAS, LEAKAGE, BUILD, FIGURES = range(8)  # the columns of `figures`


@hot_loop
def fringing(core: Any, gap: float) -> float:
    """What the flux beside a gap adds to its permeance, by Zhang et al. (2020). `gap` is all of them together."""
    each = gap / core.gaps
    return 1 + each * core.rim / (math.pi * core.A_min) * math.log(core.window / each) if each > 0 else 1.0


@hot_loop
def reluctance(core: Any, material: Any, gap: float) -> float:
    if not core.gaps:
        return core.l_e / (MU_0 * material.mu_r * core.A_e)
    return (core.l_e / (material.mu_r * core.A_e) + (MATING * core.l_e + gap / fringing(core, gap)) / core.A_min) / MU_0


@hot_loop
def widest_gap(core: Any) -> float:
    return core.gaps * min(WIDEST_GAP * math.sqrt(core.A_e), core.window / 4)


@hot_loop
def gap_for(core: Any, material: Any, L: float, turns: float) -> float:
    """It is negative where the turns are too few for L."""
    ideal = gap = (turns * turns / L - reluctance(core, material, 0.0)) * MU_0 * core.A_min if core.gaps else 0.0
    for _ in range(8 if ideal > 0 else 0):
        gap = ideal * fringing(core, min(gap, core.window / 3))
    return gap


@hot_loop
def _kept(core: Any, material: Any, turns: float, current: float) -> float:
    return 1 / (1 + material.roll_off * (turns * current / core.l_e) ** material.roll_power)


@hot_loop
def biased(core: Any, material: Any, turns: float, current: float) -> float:
    """A powder core's inductance to a small ripple on this current."""
    return _kept(core, material, turns, current) * turns * turns / reluctance(core, material, 0.0)


@hot_loop
def bias_for(core: Any, material: Any, L: float, turns: float) -> float:
    """The current at which a powder core has fallen to L."""
    excess = max(biased(core, material, turns, 0.0) / L - 1, 0.0)
    return (excess / material.roll_off) ** (1 / material.roll_power) * core.l_e / turns


@hot_loop
def saturation(core: Any, material: Any, L: float, turns: float) -> float:
    """The current in the first winding alone that saturates it at 100 °C."""
    return material.B_sat * turns * core.A_min / L if core.gaps else bias_for(core, material, SATURATED * L, turns)


@inlined
def core_loss(t: Tables, core: Any, turns: float, gap: float, flux: np.ndarray, T: float) -> float:
    watts, log_area = 0.0, math.log(turns * core.A_e)
    for k in range(len(t.terms)):
        term = t.terms[k]
        if term.material == core.material and flux[k] > 0:
            size = core.leg * max(gap, 0.0) if term.per_gap else core.A_e * core.l_e
            watts += size * flux[k] * math.exp(-term.beta * log_area) * (term.c_0 - term.c_1 * T + term.c_2 * T * T)
    return watts


@hot_loop
def warmer(T: float) -> float:
    """Copper's resistance over that at 20 °C."""
    return 1 + PER_KELVIN * (T - 20)


@hot_loop
def outer_diameter(wire: Any, winding: int) -> float:
    return wire.D + JACKET if winding else wire.D


@hot_loop
def sections(windings: int, winding: int) -> int:
    return 2 if windings > 1 and winding == 0 else 1


@inlined
def thickness(t: Tables, core: Any, coil: Coil, j: int) -> float:
    """Of one section of a winding, in whole layers."""
    D = outer_diameter(t.wires[coil.wires[j]], j)
    wires = math.ceil(coil.turns[j] / sections(len(coil.turns), j)) * coil.parallels[j]
    return D * math.ceil(wires / math.floor(core.height / D)) if core.height >= D else math.inf


@inlined
def lay(t: Tables, core: Any, coil: Coil, edges: np.ndarray) -> float:
    """Fills in where each section starts and ends, from the former. Returns the whole build."""
    windings, at = len(coil.turns), 0.0
    for section in range(windings + (windings > 1)):
        edges[section, 0] = at = at + TAPE * (section > 0)
        edges[section, 1] = at = at + thickness(t, core, coil, section % windings)
    return at


@inlined
def _turn_length(core: Any, edges: np.ndarray, section: int) -> float:
    return core.perimeter + math.pi * (edges[section, 0] + edges[section, 1])


@inlined
def length_of(core: Any, coil: Coil, edges: np.ndarray, j: int) -> float:
    windings = len(coil.turns)
    outer = windings if sections(windings, j) == 2 else j
    return coil.turns[j] * (_turn_length(core, edges, j) + _turn_length(core, edges, outer)) / 2


@inlined
def resistance(t: Tables, core: Any, coil: Coil, edges: np.ndarray, j: int) -> float:
    """At 20 °C."""
    return RESISTIVITY * length_of(core, coil, edges, j) / (coil.parallels[j] * t.wires[coil.wires[j]].area)


@inlined
def price_of(t: Tables, core: Any, coil: Coil, edges: np.ndarray) -> float:
    price = core.price
    for j in range(len(coil.turns)):
        copper = length_of(core, coil, edges, j) * coil.parallels[j] * t.wires[coil.wires[j]].price
        price += LABOUR + PER_TURN * coil.turns[j] * math.sqrt(coil.parallels[j]) + copper
    return price


@hot_loop
def _near_gap(core: Any, gap: float, edges: np.ndarray, section: int) -> float:
    """The mean square of a gap's field over a section, as a multiple of (N i / window)².

    It sums the field's harmonics along the leg, each of which decays across the window. Between an E and an I the gaps
    lie at the window's end, which mirrors them into one on each side of a window of twice the height.
    """
    if gap <= 0:
        return 0.0
    period = core.window * core.gaps
    near = math.hypot(core.wall + edges[section, 0], 0.11 * gap)  # a gap's width softens its field as distance does
    across = edges[section, 1] - edges[section, 0]
    decay = 4 * math.pi / period
    return (
        4 / (decay * across * core.gaps**2) * math.log(math.expm1(-decay * (near + across)) / math.expm1(-decay * near))
    )


@inlined
def copper_loss(t: Tables, core: Any, coil: Coil, gap: float, edges: np.ndarray, x: Excitation, point: int) -> tuple:
    """The loss in the DC resistance at 20 °C, and that of eddy currents, which is taken at 100 °C."""
    direct = eddy = 0.0
    windings, per_ampere = len(coil.turns), (coil.turns[0] / core.window) ** 2
    for j in range(windings):
        wire, ohms = t.wires[coil.wires[j]], resistance(t, core, coil, edges, j)
        fringe = _near_gap(core, gap, edges, j)
        if sections(windings, j) == 2:
            fringe = (fringe + _near_gap(core, gap, edges, windings)) / 2
        per_metre = per_ampere * (x.field[point, j, wire.strand] + fringe * x.fringe[point, wire.strand])
        if wire.strands > 1:
            per_metre += x.own[point, j, wire.strand] / (2 * (math.pi * wire.D * coil.parallels[j]) ** 2)
        direct += ohms * x.squares[point, j]
        eddy += ohms * warmer(100.0) * x.skin[point, j, wire.strand]
        eddy += per_metre * length_of(core, coil, edges, j) * coil.parallels[j] * wire.strands
    return direct, eddy


@entry
def figures(tables: tuple, cores: np.ndarray, coils: np.ndarray, L: np.ndarray) -> np.ndarray:
    """By design: the columns named above, and then each winding's resistance. `coils` is by [design, Coil, winding]."""
    t, windings = Tables(*tables), coils.shape[2]
    found, edges = np.zeros((len(cores), FIGURES + windings)), np.empty((windings + 1, 2))
    for design in range(len(cores)):
        core, coil, row = (
            t.cores[cores[design]],
            Coil(coils[design, 0], coils[design, 1], coils[design, 2]),
            found[design],
        )
        material, turns = t.materials[core.material], float(coil.turns[0])
        row[BUILD], row[GAP] = lay(t, core, coil, edges), gap_for(core, material, L[design], turns)
        row[PRICE], row[I_SAT] = price_of(t, core, coil, edges), saturation(core, material, L[design], turns)
        row[UNBIASED] = turns**2 / reluctance(core, material, min(max(row[GAP], 0.0), 1.001 * widest_gap(core)))
        row[BIAS] = 0.0 if core.gaps else bias_for(core, material, L[design], turns)
        between = (row[BUILD] + 4 * TAPE) / 3
        row[LEAKAGE] = MU_0 * turns * length_of(core, coil, edges, 0) * between / (4 * core.height)
        row[LEAKAGE] += LEADS * (turns / coil.turns.min()) ** 2
        for j in range(windings):
            row[FIGURES + j] = resistance(t, core, coil, edges, j)
    return found


@entry
def inductances(
    tables: tuple, cores: np.ndarray, coils: np.ndarray, unbiased: np.ndarray, currents: np.ndarray
) -> np.ndarray:
    t, found = Tables(*tables), unbiased.copy()
    for design in range(len(cores)):
        core = t.cores[cores[design]]
        found[design] *= _kept(core, t.materials[core.material], float(coils[design, 0, 0]), currents[design])
    return found


@entry
def losses(
    tables: tuple, cores: np.ndarray, coils: np.ndarray, gaps: np.ndarray, excitation: tuple, temperatures: np.ndarray
) -> np.ndarray:
    """Watts by [core or copper, design, temperature]. Each design has one operating point."""
    t, x = Tables(*tables), Excitation(*excitation)
    watts, edges = np.empty((2, len(cores), len(temperatures))), np.empty((coils.shape[2] + 1, 2))
    for design in range(len(cores)):
        core, coil = t.cores[cores[design]], Coil(coils[design, 0], coils[design, 1], coils[design, 2])
        lay(t, core, coil, edges)
        direct, eddy = copper_loss(t, core, coil, gaps[design], edges, x, design)
        for k, T in enumerate(temperatures):
            watts[0, design, k] = core_loss(t, core, float(coil.turns[0]), gaps[design], x.flux[design], T)
            watts[1, design, k] = direct * warmer(T) + eddy
    return watts
