"""A can's life law, as a test has shown it."""

from dataclasses import dataclass

import numpy as np

from .._model.arrays import Values
from .._model.fitted import MOST_DOUBT, Fitted
from .._model.parameters import number
from ..wearout import arrhenius


@dataclass(frozen=True, kw_only=True)
class FittedLife(Fitted):
    """B10 = tested_B10 · (V / tested_V)^−voltage_exponent · exp(activation_energy / k · (1/T_hot − 1/tested_T))

    It takes the place of the can's life and leaves its ratings alone. Without tested_B10, the laws start from the
    can's rated life.
    """

    tested_B10: float | None = number(None, "h", 0.01, 1e9, "One can's B10 in a life test; unset, its rated life")
    tested_T: float | None = number(None, "°C", -55, 300, "The hot spot at which tested_B10 holds")
    tested_V: float | None = number(None, "V", 0.1, 1e5, "One can's voltage at which it holds; unset, its rating")
    activation_energy: float | None = number(None, "eV", 0.01, 3, "Of a can's life; unset, its doubling rule")
    voltage_exponent: float | None = number(None, "", 0, 20, "A can's life goes as V to minus this; unset, its own law")
    weibull_shape: float | None = number(None, "", 0.2, 100, "Of the cans' lives; unset, 5")
    tested_B10_doubt: float | None = number(None, "", 1, MOST_DOUBT, "The factor from tested_B10 to its bounds")
    activation_energy_doubt: float | None = number(None, "eV", 0, 10, "From activation_energy to its bounds")
    voltage_exponent_doubt: float | None = number(None, "", 0, 100, "From voltage_exponent to its bounds")

    def doubt_at(self, T_hot: Values, T_0: Values, V_share: Values) -> Values:
        """The factor from the life to its bounds, at a share of the voltage at which the law starts."""
        heat = self.activation_energy_doubt, np.log(arrhenius(T_hot, T_0, 1.0))
        return self._widened(self.tested_B10_doubt, heat, (self.voltage_exponent_doubt, np.log(V_share)))

    @property
    def fault(self) -> str:
        """Why its figures make no law; empty if they do."""
        if self.tested_B10 is not None and self.tested_T is None:
            return "tested_B10 needs tested_T: give the can's hot spot in the test, in °C"
        if self.tested_B10 is None and (idle := [name for name in ("tested_T", "tested_V") if name in self.given]):
            return f"{idle[0]} says where tested_B10 holds: give that too, in hours"
        return self.idle_doubt
