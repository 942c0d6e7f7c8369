"""Coils whose core is not known: core loss, hot spot, rating and failure rate. They do not wear out."""

from collections.abc import Sequence

import numpy as np

from circuits import handbook
from circuits._model.arrays import Values
from circuits.magnetics import B_PEAK, B_SATURATION, RATED_RISE, choke_rise, core_loss, powder_loss
from circuits.magnetics._kernels.physics import PER_KELVIN

from . import _wound
from ._hardware import Coils
from ._kernels import network
from ._outcome import Outcome, single_mass
from ._stress import Stress, Winding, stresses_on
from ._timeline import Timeline

TAU, T_INSULATION = 1800.0, 155.0  # assumptions: the time constant (s), and class F insulation (°C)
T_LISTED = 25.0  # °C, of a listed resistance and of the air in the test of a rated current; an assumption
_ANY_TEMPERATURES = np.array([0.0, 100.0])


def hot_spot(rises: np.ndarray, line: Timeline, tau: float = TAU) -> np.ndarray:
    """From the steady rise at each operating point."""
    if line.steady:
        return line.ambient + line.spread(rises)
    scale = 1 + rises.max() / 100  # this loss does not grow with heat, so no temperature is to count as a runaway
    table, mass = np.outer(line.rows(rises), [1 / scale] * 2), single_mass(_ANY_TEMPERATURES, 1.0, tau, line)
    return scale * line.by_step(network.follow(table, mass, line.mission(line.ambient / scale))[0])


def _warmer(T: Values, T_before: float) -> Values:
    """Copper's resistance over what it was. Past its insulation's limit, a coil has failed anyway."""
    return (1 + PER_KELVIN * (np.minimum(T, T_INSULATION) - 20)) / (1 + PER_KELVIN * (T_before - 20))


def _with_warm_copper(by_core: np.ndarray, by_copper: np.ndarray, line: Timeline) -> np.ndarray:
    """The hot spot, from each point's rises with the copper as warm as it is in the test of its rating."""
    base, rise = hot_spot(by_core, line), hot_spot(by_copper, line) - line.ambient
    at_zero, at_limit = (base + rise * _warmer(T, T_LISTED + RATED_RISE) for T in (0.0, T_INSULATION))
    gain = (at_limit - at_zero) / T_INSULATION
    return np.asarray(np.divide(at_zero, 1 - gain, out=at_limit.copy(), where=at_limit < T_INSULATION))


def work(part: Coils | _wound.WoundParts, stresses: Sequence[Stress], outcome: Outcome) -> np.ndarray:
    """Returns the highest hot spot."""
    if isinstance(part, _wound.WoundParts):
        return _wound.work(part, stresses, outcome)
    windings: list[Winding] = stresses_on(part.name, stresses)
    choke, line, service, found = part.choke, outcome.line, outcome.service, outcome.found
    i_rms, law = line.gather([each.i_rms for each in windings]), powder_loss if part.powder else core_loss
    core = np.asarray(law(choke, line.gather([x.i_ac for x in windings]), line.gather([x.f for x in windings])))
    copper = choke.R * i_rms**2
    if part.generic:  # its resistance is a warm one
        T = hot_spot(choke_rise(choke, core + copper), line)
    else:
        T = _with_warm_copper(choke_rise(choke, core), choke_rise(choke, copper), line)
        added = line.spread(copper) * np.maximum(_warmer(T, T_LISTED) - 1, 0.0)  # the circuit has the listed resistance
        outcome.losses[f"{part.name}, warm copper"] = part.quantity * line.mean(added)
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
