"""What the circuit asks of each part at one operating point, and the service that the converter gives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from circuits._model.arrays import Values
from circuits.capacitors._records import MOST_MULTIPLIER
from circuits.mission import Profile
from circuits.semiconductors import FittedCycling

from ._event import Surges


@dataclass(frozen=True, eq=False)
class Ripple:
    """On a whole bank: its mean and peak voltage, and the mean square current (A²) at each of capacitors.FREQUENCIES.

    `aged` is that spectrum with the cans at the end of their life, where the circuit then draws another.
    """

    v_mean: float
    v_peak: float
    spectrum: np.ndarray
    aged: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class Switching:
    """On one switch with its diode: the mean and peak voltage that it switches, and its peak current.

    `duties` holds its duty, as semiconductors.Device defines it, in equal parts of its cycle of `period` seconds.
    `heat` is what charges and dead time add in each of those parts (W), and its gate is driven `closings` times a
    second. Without `heat`, both follow from the duty.
    """

    v_mean: float
    v_peak: float
    i_peak: float
    period: float
    duties: np.ndarray
    heat: np.ndarray | None = None
    closings: float = 0.0


@dataclass(frozen=True, eq=False)
class Conduction:
    """On one rectifier: the peak voltage that it blocks, and its mean and RMS current in equal parts of its cycle."""

    v_peak: float
    period: float
    i_mean: np.ndarray
    i_rms: np.ndarray


@dataclass(frozen=True)
class Winding:
    """On one coil: its whole RMS current, the RMS value and frequency of the part that alternates, and its peak."""

    i_rms: float
    i_ac: float
    f: float
    i_peak: float = 0.0


@dataclass(frozen=True, eq=False)
class Magnetizing:
    """On one wound part: its peak magnetizing current, and its watts at each of the wound parts' TEMPERATURES.

    `counted` is what `p_circuit` already holds for the copper of all like parts.
    """

    i_peak: float
    core: np.ndarray
    copper: np.ndarray
    density: float  # A/mm² RMS, in the winding where it is highest
    counted: float = 0.0


@dataclass(frozen=True)
class Burning:
    """On a braking resistor: the mean power, and that during the chopper's pulses."""

    watts: Values
    pulse: Values


@dataclass(frozen=True)
class Stress:
    """The stress on each part by its name, and powers in W.

    `p_circuit` is lost in resistances of the circuit, among them the coils' windings. `p_downstream` is the part
    of `p_out` that the converter's distortion wastes in the load: it costs energy, but not efficiency. `p_returned` is
    what a braking load gives back, and `p_out` is then 0. An `event` is the same at each operating point.
    """

    parts: Mapping[str, Ripple | Switching | Conduction | Winding | Magnetizing | Burning]
    p_out: float
    p_circuit: float = 0.0
    p_downstream: float = 0.0
    p_returned: float = field(default=0.0, kw_only=True)
    event: Surges | None = field(default=None, kw_only=True)


def stresses_on(name: str, stresses: Sequence[Stress]) -> list[Any]:
    """On one part, at each operating point."""
    return [stress.parts[name] for stress in stresses]


class Conventions(Protocol):
    """How MIL-HDBK-217F is read."""

    @property
    def quality(self) -> str: ...

    @property
    def environment(self) -> str: ...

    @property
    def igbt_model(self) -> str: ...


class RateLaw(NamedTuple):
    """One part's failure rate per 10⁶ h, from the temperatures by name, "ambient" among them."""

    quantity: int
    law: Callable[[Mapping[str, Any]], Any]


@dataclass(frozen=True)
class Service:
    """Where and for how long the converter works. The fields are the models' parameters of the same names.

    `rate_laws` take the place of all of the chain's own, for a converter that follows another convention.
    """

    T_amb: float = 40.0
    T_offset: float = 0.0
    profile: Profile | None = None
    life_cap: float = 15 * 8760.0
    years: float = 10.0
    energy_price: float = 0.12
    cycling_scale: float = 1.0
    quality: str = "commercial"
    environment: str = "GB"
    igbt_model: str = "mosfet"
    rate_laws: Mapping[str, RateLaw] | None = None
    cycling_law: str = "baseplate"
    air_speed: float = 0.0
    cycling: FittedCycling | None = field(default=None, kw_only=True)  # of the switches, and the diodes across them
    ripple_allowance: float = field(default=MOST_MULTIPLIER, kw_only=True)


@dataclass(frozen=True, eq=False)
class Report:
    """By name: temperatures in each step of the mission, mean losses in W, and one part's mean failure rate.

    The semiconductors' loss stands under their heatsink's name, and `p_circuit` under "circuit".
    """

    seconds: np.ndarray
    temperatures: Mapping[str, Any]
    losses: Mapping[str, float]
    rates: Mapping[str, float]

    def peak(self, name: str) -> float:
        return float(np.max(self.temperatures[name]))

    def mean(self, value: Values) -> float:
        """The average over time."""
        return float(np.sum(value * self.seconds) / self.seconds.sum())
