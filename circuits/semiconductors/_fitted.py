"""A die's power-cycling law, as a test has shown it."""

from dataclasses import dataclass

from .._model.fitted import Fitted
from .._model.parameters import declare, number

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

    @property
    def fault(self) -> str:
        """Why its figures make no law; empty if they do."""
        if self.cycling_B10 is None:
            if idle := [name for name in self.given if name != "cycling_shape"]:
                return f"{idle[0]} belongs to a tested law: give cycling_B10 too, in cycles"
        elif lacking := [name for name in _REFERENCE if name not in self.given]:
            return f"cycling_B10 needs the cycle at which it holds: give {' and '.join(lacking)}"
        return ""
