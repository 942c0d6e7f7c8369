"""Size: the heatsink of a netlist that names none, from its semiconductors' loss at the nominal point and corners."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from circuits._model import Findings
from circuits._model.records import changed
from circuits._sizing.cooling import least_resistance
from circuits.chain._budget import judged

from ._operating import Operation
from ._sizing import Built

_DECADE = 1, 1.2, 1.5, 1.8, 2.2, 2.7, 3.3, 3.9, 4.7, 5.6, 6.8, 8.2
RESISTANCES = np.array([float(f"{x}e{power}") for power in range(-2, 2) for x in _DECADE if x * 10**power < 50])  # K/W


def operations(built: Built) -> Iterator[Operation]:
    """Of the semiconductors alone, at each point that sizing has solved."""
    alone = replace(built, design=replace(built.design, parts={}), transformers=())
    for p, solution in built.solved:
        yield Operation(alone, replace(p, whole=changed(p.whole, profile=None)), solution, Findings())


def with_heatsink(built: Built) -> Built:
    """The smallest that is enough everywhere, or else the largest that can be made."""
    p = built.design.p
    count = sum(position.main in built.pins for position in p.binding.positions)
    if p.whole.heatsink is not None or not count:
        return built
    is_enough, pieces = np.ones(len(RESISTANCES), bool), count
    for each in operations(built):
        scaled = RESISTANCES * each.p.whole.heatsink_scale
        there, most = judged(scaled, list(each.devices.values()), each.stress_at(1.0, 1.0), each.service)
        is_enough, pieces = is_enough & there, min(pieces, most)
    can_be_made = least_resistance(p.whole, pieces) <= RESISTANCES
    return replace(built, heatsink=float(RESISTANCES[is_enough & can_be_made].max(initial=RESISTANCES[can_be_made][0])))
