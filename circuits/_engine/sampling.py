"""From the log of a period to its signals."""

from collections.abc import Collection, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from circuits._spice import Probe

from .equations import Swept
from .kernels.products import products
from .kernels.sampler import sample
from .system import System
from .trace import Trace

MOST_SAMPLES = 50_000_000  # over all signals
COARSE = 10.0  # times the usual bend between two samples
ROUNDING = 1e-14  # of the size of a sum's terms
EXACT, OWN = 1e-7, 1e-2  # the most that rounding may move a power: of the largest, and of itself
_THINNED = "The circuit rings so much that its samples are thinned. A peak may be low by 1 % of its signal's swing."


class Metered(NamedTuple):
    """Voltages and currents whose mean product is wanted, and those of them that need no samples besides."""

    pairs: Sequence[tuple[Probe, Probe]] = ()
    only: Collection[Probe] = ()


UNMETERED = Metered()


def unseen(signals: int) -> np.ndarray:
    """The extremes of signals that have no sample yet."""
    return np.array([[np.inf] * signals, [-np.inf] * signals])


def _powers(
    system: System, swept: Swept, probes: Sequence[Probe], rows: np.ndarray, pairs: Sequence[tuple[Probe, Probe]]
) -> dict[tuple[Probe, Probe], float]:
    """But for those that rounding would spoil, as where two chokes' currents differ by that of a teraohm."""
    log, places = swept.log, {probe: place for place, probe in enumerate(probes)}
    order = np.lexsort(log.modes.T) if log.modes.size else np.arange(len(log.z))
    both = rows[[[places[v], places[i]] for v, i in pairs], :]
    watts, sizes = products(*system.fields(), tuple(log), order, both) / log.t[-1]
    is_sound = ROUNDING * sizes <= np.minimum(EXACT * np.abs(watts).max(), OWN * np.abs(watts))
    return dict(compress(zip(pairs, watts.tolist(), strict=True), is_sound))


def trace_of(
    system: System,
    swept: Swept,
    probes: Sequence[Probe],
    rows: np.ndarray,
    notes: Sequence[str] = (),
    metered: Metered = UNMETERED,
) -> Trace:
    network, log = system.network, swept.log
    powers = _powers(system, swept, probes, rows, metered.pairs) if metered.pairs else {}
    if powers:
        spared = {*metered.only} - {probe for pair in metered.pairs if pair not in powers for probe in pair}
        kept = [place for place, probe in enumerate(probes) if probe not in spared]
        probes, rows = [probes[place] for place in kept], rows[kept]
    period, most = log.t[-1], MOST_SAMPLES // (len(probes) + 3)
    longest, room, coarseness = min(2 * system.plant.step, period / 16), min(24 * len(log.z) + 1000, most), 1.0
    while (sampled := sample(*system.fields(), tuple(log), rows, longest, room, coarseness, unseen(len(rows))))[0] < 0:
        if room < most:
            room = min(4 * room, most)
        elif coarseness < COARSE:
            coarseness, notes = COARSE, [*notes, _THINNED]
        else:
            raise ValueError(
                f"{network.circuit.name} needs more than {MOST_SAMPLES:,} samples of its signals in one period. "
                "Damp its ringing, or bring the slowest and the fastest frequency closer together."
            )
    count, (t, weights), signals, stretches = sampled
    # Copies, so that the next trace can use the same room. Fresh memory takes longer than the sampling.
    by_probe = dict(zip(probes, signals[:, :count].copy(), strict=True))
    closed, stretches, places = log.modes.T > 0, stretches[:count].copy(), [each.key for each in network.devices]

    def is_on(key: str) -> np.ndarray:
        return np.asarray(closed[places.index(key)].take(stretches))

    return Trace(t[:count].copy(), weights[:count] / period, by_probe, is_on, notes, powers)
