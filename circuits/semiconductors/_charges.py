"""What a device loses at its edges beside the energies in its tables, from the charges that it holds."""

from typing import NamedTuple

import numpy as np

from circuits._model.arrays import Values

OWN_RECOVERY = 0.25  # an assumption: the share of Q_rr · V that heats the diode. The rest heats the switch that closes
SLOWEST_FAST = 500e-9  # s; distributors call a diode that takes longer to recover a standard one


class Charges(NamedTuple):
    """A maker's measured switching energies hold `q_oss` and `stored` already, so a device that has them has none."""

    E_gate: float = 0.0  # J that the driver spends on each closing: Q_g · V_g
    q_oss: float = 0.0  # C on the output capacitance at 1 V. That falls as 1/√v, so the charge grows as √v
    stored: float = 0.0  # s: the diode's recovered charge for each ampere that it carried
    v_body: float = 0.0  # V more than the channel drops, for a reverse current while the gate is off
    dead_time: float = 0.0  # s for which the gate is off at each edge of that current
    v_gate: float = 0.0  # V at which its figures hold

    def step_loss(self, before: Values, after: Values) -> Values:
        """J that a switch burns in stepping this output capacitance from one voltage to another.

            after · ΔQ − ΔE        with Q = q_oss · √v and E = Q · v / 3

        That is E_oss for its own, and Q_oss · V − E_oss for that of the other device of its leg.
        """
        Q_0, Q_1 = self.q_oss * np.sqrt(before), self.q_oss * np.sqrt(after)
        return np.asarray(after * (Q_1 - Q_0) - (Q_1 * after - Q_0 * before) / 3)

    def recovery_loss(self, i: Values, V: Values) -> Values:
        """J that a switch burns in taking the current i from this diode, which then blocks V volts."""
        return (1 - OWN_RECOVERY) * self.stored * i * V
