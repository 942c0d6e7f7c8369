"""Which heatsink a converter's semiconductors need, by trying each of a series under them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from circuits._model import Findings
from circuits._model.batch import Batch
from circuits.thermal import Heatsink

from ._air import most_extrusions
from ._dies import WorkingDies
from ._hardware import Cooling, Hardware, Rectifiers, Switches
from ._outcome import Outcome
from ._stress import Service, Stress
from ._surges import heated
from ._timeline import timeline_of

# Assumptions: the heatsink's most rise in K, and the share of the way from the air to its limit that a junction may go
MOST_RISE, MOST_SHARE = 40.0, 2 / 3
HEADROOM = 10.0  # K that a junction stays under its limit in an event; an assumption


def judged(
    resistances: np.ndarray, semiconductors: Sequence[Switches | Rectifiers], stress: Stress, service: Service
) -> tuple[np.ndarray, int]:
    """Says of each heatsink (K/W) whether it keeps itself and the junctions cool, in steady service.

    Junctions that would go over half the way on a perfect heatsink may have a third of what is left. Those that no
    heatsink can save ask for nothing. It also says over how many extrusions their heat can be spread.
    """
    R_th = np.append(0.0, resistances)
    hardware = Hardware(semiconductors=tuple(semiconductors), cooling=Cooling(Heatsink("", R_th, 0.0)))  # type: ignore[arg-type]
    line = replace(timeline_of(service := replace(service, profile=None), len(R_th)), is_one_stress=True)
    outcome = Outcome(line, service, Batch([Findings()] * len(R_th)))
    with np.errstate(all="ignore"):
        dies = WorkingDies(hardware, [stress], outcome, is_rated=False)
        junctions, air = dies.junctions, line.ambient[0]
        peaks, T_max = np.concatenate([x.mean + x.up for x in junctions]), np.array([[x.die.T_max] for x in junctions])
        share = ((peaks - air) / np.maximum(T_max - air, 1e-9)).max(axis=0)
        allowed = max(MOST_SHARE, 1 - MOST_SHARE * (1 - share[0])) if share[0] < 1 else np.inf
        is_cool = outcome.temperatures.get("heatsink", line.ambient)[0] - air <= MOST_RISE
        return np.asarray(is_cool & (share <= allowed) & outcome.found.live)[1:], int(most_extrusions(dies, None)[0])


def overheated(hardware: Hardware, stress: Stress, service: Service) -> set[str]:
    """The names of the semiconductors that are cool enough at work, and too hot in the event."""
    assert stress.event
    line = timeline_of(service := replace(service, profile=None), 1)
    with np.errstate(all="ignore"):
        dies = WorkingDies(hardware, [stress], Outcome(line, service, Batch([Findings()])))
        return {
            each.part
            for each in heated(hardware.semiconductors, dies.junctions, stress.event, line)
            if (each.junction.mean + each.junction.up).max() < each.junction.die.T_max - HEADROOM < each.judged[0]
        }
