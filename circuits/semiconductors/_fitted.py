"""A die's power-cycling law, as a test has shown it."""

from dataclasses import dataclass

import numpy as np

from .._model.arrays import Values
from .._model.fitted import MOST_DOUBT, Fitted
from .._model.parameters import declare, number
from ..wearout import arrhenius

LONGEST_HEATING = 1000.0  # s; the chain tells no longer times apart
_REFERENCE = "cycling_swing", "cycling_T_mean", "cycling_t_on"


@dataclass(frozen=True, kw_only=True)
class FittedCycling(Fitted):
    """N = cycling_B10 · (ΔT / swing)^−swing_exponent · (t_on / t_on₀)^−t_on_exponent · exp(E/k · (1/T − 1/T_mean))

    A factor whose exponent or energy is not given is that of the model's `cycling_law`.
    """

    cycling_B10: float | None = number(None, "", 1, 1e15, "Cycles until a tenth failed in a power-cycling test")
    cycling_swing: float | None = number(None, "K", 1, 300, "The junction's swing at which cycling_B10 holds")
    cycling_T_mean: float | None = number(None, "°C", -55, 300, "The middle of that swing")
    cycling_t_on: float | None = number(None, "s", 1e-3, LONGEST_HEATING, "Its heating time")
    cycling_dies: int | None = declare(
        "Switches that were cycled in each tested unit; unset, 1", None, low=1, high=100, integer=True
    )
    cycling_swing_exponent: float | None = number(
        None, "", 0.1, 20, "Cycles go as the swing to minus this; unset, as by cycling_law"
    )
    cycling_t_on_exponent: float | None = number(None, "", 0, 3, "The same for the heating time")
    cycling_activation_energy: float | None = number(None, "eV", 0, 2, "Of the cycles; unset, cycling_law's")
    cycling_shape: float | None = number(None, "", 0.2, 100, "Weibull shape of the cycles; unset, cycling_law's")
    cycling_B10_doubt: float | None = number(None, "", 1, MOST_DOUBT, "The factor from cycling_B10 to its bounds")
    cycling_swing_exponent_doubt: float | None = number(None, "", 0, 100, "From cycling_swing_exponent to its bounds")
    cycling_t_on_exponent_doubt: float | None = number(None, "", 0, 100, "From cycling_t_on_exponent to its bounds")
    cycling_activation_energy_doubt: float | None = number(
        None, "eV", 0, 10, "From cycling_activation_energy to its bounds"
    )

    def doubt_at(self, swing: Values, T_mean: Values, t_on: Values) -> Values:
        """The factor from the cycles to their bounds."""
        swing_0, T_0, t_0 = (getattr(self, name) for name in _REFERENCE)
        return self._widened(
            self.cycling_B10_doubt,
            (self.cycling_swing_exponent_doubt, np.log(swing / swing_0)),
            (self.cycling_activation_energy_doubt, np.log(arrhenius(T_mean, T_0, 1.0))),
            (self.cycling_t_on_exponent_doubt, np.log(np.minimum(t_on, LONGEST_HEATING) / t_0)),
        )

    @property
    def fault(self) -> str:
        """Why its figures make no law; empty if they do."""
        if self.cycling_B10 is None:
            if idle := [name for name in self.given if name != "cycling_shape"]:
                return f"{idle[0]} belongs to a tested law: give cycling_B10 too, in cycles"
        elif lacking := [name for name in _REFERENCE if name not in self.given]:
            return f"cycling_B10 needs the cycle at which it holds: give {' and '.join(lacking)}"
        return self.idle_doubt
