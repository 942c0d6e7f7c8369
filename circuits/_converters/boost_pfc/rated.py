"""A stage is judged at its rated power in its hottest air, whatever load its profile has.

The circuit is solved there only if an estimate comes near a rating.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from circuits import chain
from circuits._converters.common.solved import IDLE_LOAD
from circuits._model import Findings, Infeasible
from circuits.mission import Profile

from .circuit import Stage
from .dies import KINDS, T_NEAR, junction_rise
from .hold_up import draws_a_sine
from .parameters import Boost
from .sizing import air_of

NEAR = 0.85  # of a rated current, or of the rise that a part may have
REMEDIES = {
    "switch": "lower heatsink or f_PWM, or take a larger switch with I_rated or device",
    "diode": "raise I_diode, or lower sink_diode",
    "rectifier": "raise I_bridge, or lower sink_bridge",
    "capacitor": "take more or larger cans, with n_parallel, C or V_R",
    "inductor": "change L, or take a larger choke",
}


def _hot_dies(p: Boost, stage: Stage) -> list[str]:
    air = air_of(p).max()
    return [part for part in KINDS if air + junction_rise(p, stage.L, part) > T_NEAR]


def _nears_a_rating(p: Boost, stage: Stage, profile: Profile, report: chain.Report, found: Findings) -> bool:
    """From the profile's results. No current grows faster than the load, and no passive's loss than its square."""
    loads, air, T = np.clip(np.asarray(profile.load), IDLE_LOAD, None), air_of(p).max(), report.temperatures
    squared = np.average(np.minimum(loads, 1.0) ** 2, weights=profile.hours)
    rises = {
        f"the {part}'s hot spot": report.mean(T[part] - T["ambient"]) / squared for part in ("capacitor", "inductor")
    }
    return any(
        (what in rises and rises[what] > NEAR * (limit - air))
        or (unit.startswith("A") and value / min(loads.max(), 1.0) > NEAR * limit)
        or (unit == "V" and value + stage.swing(p.P) > limit)
        for what, value, limit, unit in found.ratings
    )


def is_in_doubt(p: Boost, stage: Stage, service: chain.Service, report: chain.Report, found: Findings) -> bool:
    """The estimates hold for generic dies and electrolytic cans, under a sine."""
    assert service.profile
    if np.min(np.asarray(service.profile.load)) >= 1:
        return False
    is_estimated = not p.device and p.capacitor in ("paper", "electrolytic") and draws_a_sine(p, stage)
    return not is_estimated or bool(_hot_dies(p, stage)) or _nears_a_rating(p, stage, service.profile, report, found)


def check_rated_power(
    p: Boost,
    stage: Stage,
    hardware: chain.Hardware,
    stress_at: Callable[..., chain.Stress],
    service: chain.Service,
    found: Findings,
) -> None:
    there, steady = Findings(), replace(service, profile=None, T_amb=float(air_of(p).max()), T_offset=0.0)
    try:
        chain.assess(hardware, stress_at, steady, there)
    except Infeasible as error:
        there.end(error)
    there.let_go()  # its review refers back to it, and would keep the stresses
    found.ratings += [each._replace(what=f"{each.what} at the rated power") for each in there.ratings]
    if not (reasons := "; ".join(there.overstress)):
        return
    running_away = _hot_dies(p, stage) if "the semiconductors" in reasons else []
    parts = [part for part in REMEDIES if f"the {part}" in reasons or part in running_away]
    if p.must_deliver:
        remedies = "".join(f"For the {part}, {REMEDIES[part]}. " for part in parts)
        found.overstress.append(f"at the rated power, {reasons}. {remedies}{'Or lower' if parts else 'Lower'} P")
        return
    for part in parts:
        found.warn(True, f"At the rated power P, the {part} is beyond its ratings: {REMEDIES[part]}, or lower P.")
    found.warn(not parts, "The stage cannot deliver its rated power P. Lower P; loading = 1 shows the cause.")
