"""A device's tables, and its loss for a duty."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from circuits.thermal import Foster, HeatSource

from ._charges import SLOWEST_FAST, Charges
from ._fitted import FittedCycling
from ._packages import Package

ANGLES = (np.arange(120) + 0.5) * (2 * np.pi / 120)  # samples of one cycle, for averaged converters


def along(table: np.ndarray, axis: int, known: Sequence[float], wanted: ArrayLike) -> np.ndarray:
    """The table at other values of one axis: straight between the known ones, and on beyond them."""
    if len(known) == 1:
        return table.take([0] * np.size(wanted), axis)
    nodes, x = np.asarray(known, float), np.asarray(wanted, float)
    below = nodes[1:-1].searchsorted(x)
    above, start = below + 1, nodes[below]
    share = ((x - start) / (nodes[above] - start)).reshape([-1 if n == axis else 1 for n in range(table.ndim)])
    return np.asarray(table.take(below, axis) * (1 - share) + table.take(above, axis) * share)


class Die(NamedTuple):
    """The switch or the diode. A diode's recovery energy is its e_off."""

    v_on: np.ndarray  # V, by [temperature, current]
    e_on: np.ndarray  # J, by [voltage, temperature, current]
    e_off: np.ndarray
    Z_th: Foster  # junction to case
    T_max: float

    @property
    def R_jc(self) -> float:
        return sum(self.Z_th.R)


@dataclass(frozen=True, eq=False)
class Device:
    """A switch with its antiparallel diode. A `synchronous` one, a MOSFET, conducts both ways in its channel."""

    name: str
    V_rated: float
    I_rated: float
    I_peak: float
    currents: np.ndarray  # evenly spaced from 0
    voltages: Sequence[float]  # rising from 0
    temperatures: Sequence[float]
    switch: Die
    diode: Die
    R_cs: float = 0.0  # case to heatsink, of a package that holds a half bridge
    synchronous: bool = False
    v_on_by_gate: Mapping[float, np.ndarray] = field(default_factory=dict)  # the switch's, by gate voltage
    notes: Mapping[str, str] = field(default_factory=dict)  # what was assumed, by topic
    lacks: str | None = None  # "switch" or "diode", if its file describes only the other
    material: str = "Si"  # or "SiC" or "GaN"
    charges: Charges = field(default_factory=Charges)
    package: Package | None = None  # a file and a generic module have none
    rectifier: "Device | None" = None  # one diode of the three-phase bridge that its package also holds
    I_FSM: float | None = field(default=None, kw_only=True)  # its diode's surge current, in a half sine of 10 ms
    cycling: FittedCycling | None = field(default=None, kw_only=True)  # its own power-cycling law

    @property
    def is_slow(self) -> bool:
        """Whether it is a diode for the line frequency."""
        return self.lacks == "switch" and self.charges.stored > SLOWEST_FAST

    @property
    def P_rated(self) -> float:
        """The dissipation that a 25 °C case allows."""
        return (self.switch.T_max - 25) / self.switch.R_jc

    @cached_property
    def _table(self) -> np.ndarray:
        """Loss for a unit of duty, by [voltage, die, temperature, duty]."""
        table = np.zeros((len(self.voltages), 2, len(self.temperatures), 5, len(self.currents)))
        carrier = 0 if self.synchronous else 1
        table[:, 0, :, 0] = self.switch.v_on
        table[:, carrier, :, 1] = (self.switch if self.synchronous else self.diode).v_on
        table[:, 0, :, 2], table[:, 0, :, 3] = self.switch.e_on, self.switch.e_off
        table[:, carrier, :, 4] = self.diode.e_off
        return table.reshape(*table.shape[:3], -1)

    def duty(
        self, i: ArrayLike, in_switch: ArrayLike, in_diode: ArrayLike, switched: ArrayLike, recovered: ArrayLike
    ) -> np.ndarray:
        """The duty for equally likely currents i (A), each carried for these shares of the time, and switched
        on and off, or recovered from, so many times a second."""
        amounts, shares = self._on_grid(i, in_switch, in_diode, switched, recovered)
        return amounts @ shares / len(shares)

    def _on_grid(
        self, i: ArrayLike, in_switch: ArrayLike, in_diode: ArrayLike, switched: ArrayLike, recovered: ArrayLike
    ) -> tuple[np.ndarray, np.ndarray]:
        """Amounts by [row of the duty, sample], and how each sample is shared among the grid's currents."""
        i = np.abs(np.atleast_1d(np.asarray(i, float)))
        position = i / self.currents[1]
        node = np.minimum(position.astype(int), len(self.currents) - 2)
        shares = np.zeros((len(i), len(self.currents)))
        shares[np.arange(len(i)), node], shares[np.arange(len(i)), node + 1] = (node + 1 - position, position - node)
        return np.array(np.broadcast_arrays(i * in_switch, i * in_diode, switched, switched, recovered)), shares

    def _table_at(self, V: float) -> np.ndarray:
        return np.asarray(along(self._table, 0, self.voltages, [V])[0])

    def instant_loss(
        self,
        i: ArrayLike,
        in_switch: ArrayLike,
        in_diode: ArrayLike,
        switched: ArrayLike,
        recovered: ArrayLike,
        V: float,
        T_j: tuple[float, float],
    ) -> np.ndarray:
        """Watts by [sample, die] for the arguments of `duty`, with switch and diode at these temperatures."""
        amounts, shares = self._on_grid(i, in_switch, in_diode, switched, recovered)
        duties = (amounts.T[:, :, None] * shares[:, None, :]).reshape(len(shares), -1)
        weights = [[np.interp(T, self.temperatures, node) for node in np.eye(len(self.temperatures))] for T in T_j]
        return duties @ np.einsum("dt,dtk->kd", weights, self._table_at(V))

    def loss(self, duties: np.ndarray, V: float) -> np.ndarray:
        """Watts by [die, temperature, duty] for a stack of duties, when switching V volts."""
        return self._table_at(V) @ duties.reshape(len(duties), -1).T

    def losses(self, duties: np.ndarray, V: ArrayLike) -> np.ndarray:
        """As `loss`, for many stacks that each have their own voltage."""
        tables = along(self._table, 0, self.voltages, V)
        return np.asarray(tables @ duties.reshape(*duties.shape[:2], -1).swapaxes(1, 2)[:, None])

    def heat(self, duty: np.ndarray, V: float, count: int = 1, prefix: str = "") -> tuple[HeatSource, HeatSource]:
        """Switch and diode as heat sources on their case, `count` of each, when they switch V volts."""
        switch, diode = (self._table_at(V) @ duty.ravel()).tolist()
        return (
            HeatSource(prefix + "switch", count, self.switch.R_jc, self.temperatures, switch),
            HeatSource(prefix + "diode", count, self.diode.R_jc, self.temperatures, diode),
        )


def sinusoidal_duty(device: Device, I_peak: float, m: float, cos_phi: float, f_PWM: float) -> np.ndarray:
    """One switch position of a sine-modulated leg, averaged over the angle θ of its output.

        i = I_peak · sin(θ − φ)        on for (1 + m · sin θ) / 2 of the time, and switched at f_PWM

    I_peak is in A and f_PWM in Hz. A negative power factor cos_phi makes the leg a rectifier.
    """
    i = I_peak * np.sin(ANGLES - math.acos(cos_phi))
    on = (1 + m * np.sin(ANGLES)) / 2
    return device.duty(i, on * (i > 0), on * (i < 0), f_PWM * (i > 0), f_PWM * (i < 0))


def linear_device(
    name: str,
    V_rated: float,
    I_rated: float,
    *,
    switch_v_0: tuple[float, float],
    switch_r: tuple[float, float],
    diode_v_0: tuple[float, float],
    diode_r: tuple[float, float],
    E_switch: tuple[float, float],
    E_recovery: tuple[float, float],
    R_jc: tuple[float, float],
    tau: float = 0.045,
    T_max: float = 175.0,
    R_cs: float = 0.0,
) -> Device:
    """A device from thresholds (V) and slopes (Ω), each at 25 °C and 125 °C.

    E_switch (on plus off) and E_recovery are joules at I_rated and half of V_rated, at the same two
    temperatures, and in proportion to current and voltage. R_jc is the switch's and the diode's, in K/W,
    and tau their time constant in s. The peak current is twice the rating.
    """

    def die(v_0: Sequence[float], r: Sequence[float], on: ArrayLike, off: ArrayLike, R: float) -> Die:
        energies = np.zeros((2, 2, 2, 2))
        energies[0, 1, :, 1], energies[1, 1, :, 1] = on, off
        return Die(
            np.array(v_0)[:, None] + np.outer(r, [0, I_rated]), energies[0], energies[1], Foster([R], [tau]), T_max
        )

    half = np.array(E_switch) / 2
    switch = die(switch_v_0, switch_r, half, half, R_jc[0])
    diode = die(diode_v_0, diode_r, (0, 0), E_recovery, R_jc[1])
    return Device(
        name, V_rated, I_rated, 2 * I_rated, np.array([0, I_rated]), (0, V_rated / 2), (25, 125), switch, diode, R_cs
    )
