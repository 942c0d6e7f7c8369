"""How long the capacitors carry the rated power once the supply is lost, at the valley of their ripple."""

import math
from collections.abc import Callable

import numpy as np

from circuits._converters.common.solved import Solved
from circuits._model import Findings, Infeasible
from circuits._sizing.declarations import pinned
from circuits.capacitors import Bank

from .circuit import Stage, output_of
from .current import rated_current
from .parameters import Boost
from .sizing import air_of

TRIP_SHARE = 320 / 400  # of the output, where the hold-up of the paper's Table I ends
# The supply's current is a sine, and no circuit need be solved, up to these shares: of the supply's voltage across the
# inductor, and of a cell's voltage that it swings by.
SMALL_DROP, SMALL_SWING = 0.05, 0.15


def discharge_time(bank: Bank, R: float, V_start: float, V_end: float, P: float) -> float:
    """Seconds in which a constant power P takes the bank from V_start on its capacitance to V_end behind its ESR R.

        t = ∫ C(v) · u / P dv        v = u + R P / u

    With a constant C and no ESR, that is C (V_start² − V_end²) / 2P. Below u = √(R P), the bank cannot give P.
    """
    first = (V_start + math.sqrt(max(V_start**2 - 4 * R * P, 0.0))) / 2
    last = max(V_end, math.sqrt(R * P))
    if first <= last:
        return 0.0
    u = np.linspace(last, first, 33)
    v = u + R * P / u
    return float(np.trapezoid(bank.C_at(v) * u / P, v))


def draws_a_sine(p: Boost, stage: Stage) -> bool:
    """At the rated power."""
    is_controlled = stage.swing(p.P) < min(SMALL_SWING * stage.V, stage.V - math.sqrt(2) * p.V_in)
    return is_controlled and stage.drop(p.P) < SMALL_DROP and rated_current(p, stage.L).is_continuous


def _valley(p: Boost, stage: Stage, solution_at: Callable[[float], Solved]) -> float:
    """At the rated power. Under a sine, the stored energy swings by P/2ω each way, and a little more for the choke."""
    if draws_a_sine(p, stage):
        energy = p.P * math.hypot(1, stage.drop(p.P)) / (2 * math.tau * p.f_line)
        return math.sqrt(p.V_out**2 - 2 * energy / (stage.C / stage.cells))
    return float(output_of(stage, solution_at(1.0)).min())


def hold_up(p: Boost, stage: Stage, bank: Bank, solution_at: Callable[[float], Solved], found: Findings) -> float:
    """With the ESR of cans in the coldest air.

    A stage that has none is infeasible. With the paper's parts and no V_trip, only its profile is asked of it.
    """
    V_trip = p.V_trip or TRIP_SHARE * pinned(p.V_out_nominal)
    R = bank.can.esr_at(2 * p.f_line, air_of(p).min()) * bank.series / bank.parallel
    try:
        valley = _valley(p, stage, solution_at)
        if seconds := p.C_scale * discharge_time(bank, R, valley, V_trip, p.P):
            return seconds
        reason = (
            f"the output falls to {valley - R * p.P / valley:.4g} V in the valley of its ripple, so the next stage "
            f"would stop at V_trip = {V_trip:.4g} V with the supply present: lower V_trip, or raise C"
        )
    except Infeasible as error:
        reason = str(error)
    if p.must_deliver:
        raise Infeasible(f"at the rated power, {reason}")
    found.warn(True, "hold_up is 0: at the rated power P, the output does not stay above V_trip. Raise C, or lower P.")
    return 0.0
