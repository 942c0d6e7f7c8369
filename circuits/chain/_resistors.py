"""Resistors that burn what a braking load gives back. They stand in the ambient air, and warm no other part."""

from collections.abc import Sequence

import numpy as np

from circuits._model.arrays import Values

from ._coils import hot_spot
from ._hardware import Resistor
from ._outcome import Outcome
from ._stress import Stress, stresses_on
from ._timeline import Timeline

# Assumptions, for wire in an aluminium case. Its rated power heats it to T_MAX in air at T_RATED (°C), with the time
# constant TAU (s). For however short a time, it takes OVERLOAD times that power at most.
T_RATED, T_MAX, TAU, OVERLOAD = 40.0, 300.0, 60.0, 20.0
ASSUMPTION = (
    f"is one mass with a time constant of {TAU:g} s. It stands in free air, warms no other part and never fails"
)


def rating_needed(watts: np.ndarray, line: Timeline) -> np.ndarray:
    """The least rated power that stands the heat of these watts, by [point, design], through the repeating mission."""
    lagged = hot_spot(watts, line, TAU) - line.ambient  # as the rise of a part that has 1 K/W
    derated = lagged * (T_MAX - T_RATED) / (T_MAX - np.clip(line.ambient, T_RATED, T_MAX - 1))
    return np.asarray(derated.max(axis=0))


def _burnt(part: Resistor, stresses: Sequence[Stress], outcome: Outcome) -> Values:
    line, found = outcome.line, outcome.found
    burning = stresses_on(part.name, stresses)
    watts, pulses = line.gather([each.watts for each in burning]), line.gather([each.pulse for each in burning])
    found.limit(f"the {part.name}'s worst heating (as a steady power)", rating_needed(watts, line), part.P_rated, "W")
    what = f"the {part.name}'s power in a pulse (against {OVERLOAD:g} times its rating)"
    found.limit(what, pulses.max(axis=0), OVERLOAD * part.P_rated, "W")
    found.report(p_brake=line.average(watts))
    return found.responses["p_brake"]


def brake(part: Resistor | None, stresses: Sequence[Stress], outcome: Outcome) -> None:
    """Checks the resistor, and takes the loss that a braking load pays for out of the power from the supply.

    A converter that only brakes has no output, so its efficiency is the share that it passes on to the resistor.
    """
    line, found = outcome.line, outcome.found
    burnt = _burnt(part, stresses, outcome) if part else 0.0
    if any(np.count_nonzero(stress.p_returned) for stress in stresses):
        returned = line.average([stress.p_returned for stress in stresses])
        p_out, p_in = found.responses["p_out"], found.responses["p_in"]
        p_in = np.maximum(p_in - (returned - burnt), p_out)
        found.report(p_in=p_in, efficiency=np.where(p_out > 0, p_out / p_in, np.nan_to_num(burnt / returned)))
