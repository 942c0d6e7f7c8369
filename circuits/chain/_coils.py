"""Coils whose core is not known: core loss, hot spot, rating and failure rate. They do not wear out."""

from collections.abc import Sequence

import numpy as np

from circuits import handbook
from circuits.magnetics import B_PEAK, B_SATURATION, choke_rise, core_loss, powder_loss

from . import _wound
from ._hardware import Coils
from ._kernels import network
from ._outcome import Outcome, single_mass
from ._stress import Stress, Winding, stresses_on
from ._timeline import Timeline

TAU, T_INSULATION = 1800.0, 155.0  # assumptions: the time constant (s), and class F insulation (°C)
_ANY_TEMPERATURES = np.array([0.0, 100.0])


def hot_spot(rises: np.ndarray, line: Timeline, tau: float = TAU) -> np.ndarray:
    """From the steady rise at each operating point."""
    if line.steady:
        return line.ambient + line.spread(rises)
    scale = 1 + rises.max() / 100  # this loss does not grow with heat, so no temperature is to count as a runaway
    table, mass = np.outer(line.rows(rises), [1 / scale] * 2), single_mass(_ANY_TEMPERATURES, 1.0, tau, line)
    return scale * line.by_step(network.follow(table, mass, line.mission(line.ambient / scale))[0])


def work(part: Coils | _wound.WoundParts, stresses: Sequence[Stress], outcome: Outcome) -> np.ndarray:
    """Returns the highest hot spot."""
    if isinstance(part, _wound.WoundParts):
        return _wound.work(part, stresses, outcome)
    windings: list[Winding] = stresses_on(part.name, stresses)
    choke, line, service, found = part.choke, outcome.line, outcome.service, outcome.found
    i_rms, law = line.gather([each.i_rms for each in windings]), powder_loss if part.powder else core_loss
    core = np.asarray(law(choke, line.gather([x.i_ac for x in windings]), line.gather([x.f for x in windings])))
    T = hot_spot(choke_rise(choke, core + choke.R * i_rms**2), line)
    if not part.generic:
        found.limit(f"the {part.name}'s current", line.highest(i_rms), choke.I_rated, "A")
    if choke.I_peak is not None:
        i_peak = line.highest([each.i_peak for each in windings])
        saturation = choke.I_peak * (B_SATURATION / B_PEAK if part.generic else 1.0)
        found.limit(f"the {part.name}'s peak current (against saturation)", i_peak, saturation, "A")
    outcome.limit_heat(f"the {part.name}'s hot spot", T.max(axis=0), T_INSULATION, part.advisory)
    outcome.losses[part.name] = part.quantity * line.average(core)
    outcome.temperatures[part.name] = T
    outcome.rates[part.name] = part.quantity, line.mean(handbook.inductor(T, service.quality, service.environment))
    return T.max(axis=0)
