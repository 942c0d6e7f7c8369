"""Coils: core loss, hot spot, rating and failure rate. They do not wear out."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from circuits import handbook
from circuits.magnetics import choke_rise, core_loss, powder_loss

from ._hardware import Coils
from ._kernels import network
from ._outcome import Outcome, single_mass
from ._stress import Winding
from ._timeline import Timeline

TAU, T_INSULATION = 1800.0, 155.0  # assumptions: the time constant (s), and class F insulation (°C)
_ANY_TEMPERATURES = np.array([0.0, 100.0])


def _hot_spot(rises: Any, line: Timeline) -> Any:
    """From the steady rise at each operating point."""
    if line.steady:
        return line.plain(line.ambient) + line.spread(rises)
    scale = 1 + np.max(rises) / 100  # this loss does not grow with heat, so no temperature is to count as a runaway
    table, mass = np.outer(rises, [1 / scale] * 2), single_mass(_ANY_TEMPERATURES, 1.0, TAU, line)
    return scale * network.follow(table, mass, line.mission(line.ambient / scale))[0]


def work(part: Coils, windings: Sequence[Winding], outcome: Outcome) -> Any:
    """Returns the highest hot spot."""
    choke, line, service = part.choke, outcome.line, outcome.service
    currents = [each.i_rms for each in windings]
    law = powder_loss if part.powder else core_loss
    core = law(choke, line.gather([each.i_ac for each in windings]), line.gather([each.f for each in windings]))
    T = _hot_spot(choke_rise(choke, core + choke.R * line.gather(currents) ** 2), line)
    if not part.generic:
        outcome.found.limit(f"the {part.name}'s current", line.peak(line.blend(currents)), choke.I_rated, "A")
    outcome.found.warn(
        line.peak(T) > T_INSULATION, f"The {part.name}'s hot spot is above the 155 °C of class F insulation."
    )
    outcome.losses[part.name] = part.quantity * line.mean(line.spread(core))
    outcome.temperatures[part.name] = T
    outcome.rates[part.name] = part.quantity, line.mean(handbook.inductor(T, service.quality, service.environment))
    return line.peak(T)
