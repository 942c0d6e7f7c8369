"""From a network and its parameters to a trace."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from .formulas import with_clock
from .history import Search, check_latches, wound_up
from .levels import anchored, balanced
from .network import Network
from .sampling import UNMETERED, Metered, trace_of
from .shooting import shoot
from .steady import STILL_PERIOD, Steady, clock_division, starting_state, steady_state
from .system import System
from .trace import Trace
from .waves import NUDGE

COMING_UP = 60  # tries that follow the start-up


def _search(system: System, values: Mapping[str, float], start: np.ndarray) -> Steady:
    network = system.network
    search: Search = anchored if system.sines else steady_state
    if network.loops.passives:
        waves = {each.key: wave for each, wave in zip(network.sources, system.waves, strict=True)}
        if loops := network.loops.slow(values, system.period or STILL_PERIOD, waves, network.stores):
            search = partial(balanced, loops=loops)
    try:
        return search(system, start)
    except ArithmeticError:
        if network.blocks and (steady := wound_up(system, start, values, search)):
            return steady
        raise


def _with_flip_flops(system: System, values: Mapping[str, float], start: np.ndarray) -> tuple[System, Steady]:
    """One may divide the clock from the start, or only once the circuit has come up."""
    network = system.network
    if (divided := clock_division(system, start, system.modes)) > 1:
        system = System(network, values, divided)
    try:
        return system, _search(system, values, start)
    except ArithmeticError:
        late, _ = shoot(system, system.sweep(start, system.modes), periods=0.125, patience=COMING_UP)
        if (further := clock_division(system, late.end, late.modes)) == 1:
            raise
    system = System(network, values, divided * further)
    steady = _search(system, values, late.end)
    note = f"The circuit repeats only every {divided * further} periods of its sources."
    return system, steady._replace(notes=[*steady.notes, note])


def solve(network: Network, values: Mapping[str, float], metered: Metered = UNMETERED) -> Trace:
    """Raises ValueError for a value that no circuit can have, Unsuited, and what `steady_state` raises."""
    notes = list(network.notes)
    with np.errstate(all="ignore"):
        values = with_clock(network.circuit, network.drifting, values) if network.blocks else values
        system = System(network, values)
        start = starting_state(network, system.scale, values)
        if network.first_latch < network.watched and system.clocked:
            system, steady = _with_flip_flops(system, values, start)
        else:
            steady = _search(system, values, start)
    check_latches(system, steady.swept)
    if system.common.moved > NUDGE:
        notes.append(f"A frequency was moved by over {100 * NUDGE:g} %, to give all sources a common period.")
    if system.common.is_merged:
        notes.append("Two frequencies that differ by under 0.1 % are taken as one, so their phase does not drift.")
    return trace_of(system, steady.swept, network.probes, system.probes, [*notes, *steady.notes], metered)
