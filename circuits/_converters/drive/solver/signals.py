"""One circuit's steady state as signals, or the reason that it has none."""

import math
from typing import NamedTuple

import numpy as np

from circuits._model import Infeasible

from . import measure, records
from .records import Circuit, Period, Trace
from .shooting import steady_state

STABLE = 1.02  # the most that a period may enlarge a disturbance by
SHORTEST = (0, 0, 0)


class Traced(NamedTuple):
    circuit: Circuit
    period: Period
    trace: Trace
    first_rows: np.ndarray

    @property
    def T(self) -> float:
        return self.period.line_sixths / (6 * self.circuit.f_line)

    def spectrum(self) -> np.ndarray:
        """Mean square capacitor current at 1/T, 2/T, ..., up to at least three times the carrier."""
        counts = self.period.line_sixths, self.period.carrier_halves
        return measure.line_powers(self.trace.lengths, self.trace.samples, self.first_rows, self.T, *counts)

    def waveforms(self) -> dict[str, np.ndarray]:
        """At least one cycle of the supply and of the output."""
        steps = self.first_rows[1]
        lengths, samples = self.trace.lengths[:steps], self.trace.samples[:steps].reshape(-1, records.CHANNELS)
        t = (np.cumsum(lengths)[:, None] + lengths[:, None] * [-1, -0.5, 0]).ravel()
        span = 1 / min(self.circuit.f_line, self.circuit.f_out)
        turns = np.arange(math.ceil(span / self.T - 1e-9))[:, None]

        def phase_a(alpha: int, beta: int, sixths: int) -> np.ndarray:
            vector = samples[:, alpha] + 1j * samples[:, beta]
            return (vector * np.exp(1j * np.pi / 3 * sixths * turns)).real.ravel()

        channels = {"v_dc": records.V_LINK, "i_cap": records.I_CAP, "i_choke": records.I_CHOKE}
        return {
            "t": np.maximum.accumulate((t + self.T * turns).ravel()),
            **{name: np.tile(samples[:, channel], len(turns)) for name, channel in channels.items()},
            "i_out": phase_a(records.I_ALPHA, records.I_BETA, self.period.out_sixths),
            "i_line": phase_a(records.LINE_ALPHA, records.LINE_BETA, self.period.line_sixths),
        }


def settled(values: tuple, wanted: tuple[int, int, int]) -> tuple[tuple, tuple, np.ndarray]:
    """For a Circuit's values: a Period's and a Trace's fields, and the first row of each copy in the trace.

    The period is the SHORTEST that serves, or has the `wanted` line sixths, output sixths and carrier halves.
    """
    status, counts, arrays, first_rows, growth = steady_state(values, wanted, False)
    if status == records.TOO_MANY_STEPS:
        raise Infeasible(
            f"one period needs more than the solver's limit of {records.MAX_STEPS:,} steps: "
            "lower f_PWM, raise f_out, or set an inductance that is nearly zero to 0"
        )
    if status == records.BRIDGE_SHORTED:
        raise Infeasible("the overlap is so long that the bridge shorts the supply: lower L_ac or the load")
    # A passive circuit always settles. A motor held at speed can excite itself through the filter.
    if growth > STABLE and steady_state(values, wanted, True)[-1] > STABLE:
        raise Infeasible("motor and filter oscillate and never settle: raise C or the damping")
    if status == records.IDLE:
        raise Infeasible("the load draws too little for the link to settle at a voltage: raise the load or lower C")
    if status == records.NOT_CONVERGED and Circuit(*values).R_R > 0:
        raise Infeasible(
            "the solver has not converged: motor and filter find no steady state, as when a motor excites itself"
        )
    if status == records.NOT_CONVERGED:
        raise ArithmeticError("the solver has not converged to a periodic steady state")
    return counts, arrays, first_rows


def traced(circuit: Circuit) -> Traced:
    """Of one circuit, or a batch of one."""
    circuit = Circuit(*(np.asarray(value).item() for value in circuit))
    counts, arrays, first_rows = settled(tuple(circuit), SHORTEST)
    return Traced(circuit, Period(*counts), Trace(*arrays), first_rows)
