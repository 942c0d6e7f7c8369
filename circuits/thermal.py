"""Heat: steady temperatures under losses that depend on them, transient networks, and heatsinks."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._model import Infeasible

__all__ = ["Fan", "Foster", "HeatSource", "Heatsink", "Network", "Steady", "cauer", "heatsink_resistance", "steady"]

RUNAWAY = 500.0  # °C; nothing settles above this


@dataclass(frozen=True)
class Heatsink:
    """A heatsink: resistance to the air in K/W, and price in USD.

    Where they are known: its bounding volume (m³), its time constant (s), and whether R_th needs a fan.
    """

    name: str
    R_th: float
    price: float
    volume: float | None = None
    tau: float | None = None
    forced: bool | None = None


@dataclass(frozen=True)
class Fan:
    """A fan: its L10 in hours in air at T_rated (°C), the power that it draws (W), and a spare's price (USD)."""

    L10: float
    T_rated: float
    power: float
    price: float


def heatsink_resistance(length: float, perimeter: float, air_speed: float) -> float:
    """K/W of a forced-air extrusion, from its length (m), profile perimeter (m) and air speed (m/s).

        R_th = 91.6 / (perimeter · √(length · air_speed))

    That is Table 1 and equation 32 of Alavi et al. (2017), in inches and hundreds of feet a minute.
    """
    inch, hundred_fpm = 0.0254, 0.508
    return 91.6 / math.sqrt(length / inch * air_speed / hundred_fpm) / (perimeter / inch)


class HeatSource(NamedTuple):
    """`count` like parts, each with resistance R_th (K/W) to a shared node.

    One part loses `watts` at `temperatures` (°C, rising, at least two), and linearly between and beyond them.
    """

    name: str
    count: int  # type: ignore[assignment]
    R_th: float
    temperatures: Sequence[float]
    watts: Sequence[float]


class Steady(NamedTuple):
    """The shared node's temperature, each source's temperature, and the loss of all parts together."""

    T_shared: float
    T: dict[str, float]
    loss: float


def settle(source: HeatSource, T_base: float) -> tuple[float, float, float]:
    """The lowest T with T = T_base + R_th·P(T). Returns T, P and dP/dT_base."""
    _, _, R_th, nodes, watts = source
    last = len(nodes) - 2
    for i in range(min(max(bisect_right(nodes, T_base) - 1, 0), last), last + 1):
        slope = (watts[i + 1] - watts[i]) / (nodes[i + 1] - nodes[i])
        if R_th * slope < 1:
            P = max((watts[i] + slope * (T_base - nodes[i])) / (1 - R_th * slope), 0.0)
            T = T_base + R_th * P
            if (nodes[i + 1] if i < last else RUNAWAY) >= T:
                return T, P, slope / (1 - R_th * slope) if P else 0.0
    raise Infeasible(f"thermal runaway of the {source.name}: its loss outruns its cooling")


def steady(sources: Sequence[HeatSource], R_shared: float, T_amb: float) -> Steady:
    """Parts on one node that is R_shared (K/W) from ambient. Raises Infeasible on thermal runaway.

        T = T_shared + R_th · P(T) for each part        T_shared = T_amb + R_shared · Σ count · P(T)

    For separate heatsinks, call it once for the parts on each.
    """
    T_shared = T_amb
    for _ in range(100):
        T, loss, slope = {}, 0.0, 0.0
        for source in sources:
            T[source.name], P, dP = settle(source, T_shared)
            loss, slope = loss + source.count * P, slope + source.count * dP
        excess = T_amb + R_shared * loss - T_shared
        if abs(excess) < 1e-6:
            return Steady(T_shared, T, loss)
        T_shared += min(excess / max(1 - R_shared * slope, 0.01), 100.0)
    raise Infeasible("thermal runaway: the heatsink finds no steady temperature")


@dataclass(frozen=True)
class Network:
    """A tree of thermal masses. Node i has capacity C[i] (J/K) and resistance R[i] (K/W) to node
    `towards[i]`, or to ambient where that is -1. Powers are W by [step, node], and results K above ambient.
    """

    R: Sequence[float]
    C: Sequence[float]
    towards: Sequence[int]

    def _modes(self) -> tuple[np.ndarray, np.ndarray]:
        """Decay rates, and the mode shapes by [node, mode]."""
        size = len(self.R)
        if not size == len(self.C) == len(self.towards) or not min(*self.R, *self.C) > 0:
            raise ValueError("a thermal network needs one positive R and C, and one neighbour, for each node")
        branches = np.eye(size) - np.eye(size + 1)[list(self.towards), :size]
        scaled = branches / np.sqrt(np.outer(self.R, self.C))
        rates, vectors = np.linalg.eigh(scaled.T @ scaled)
        return rates, vectors / np.sqrt(self.C)[:, None]

    def transient(self, power: ArrayLike, dt: float) -> np.ndarray:
        """The rise at the end of each step of dt seconds, from a cold start. Exact for power held over a step."""
        rates, shapes = self._modes()
        return _relax(np.asarray(power, float) @ shapes / rates, rates * dt) @ shapes.T

    def periodic(self, power: ArrayLike, dt: float) -> np.ndarray:
        """The rise at the end of each step, once the given cycle of power has repeated for ever."""
        rates, shapes = self._modes()
        targets = np.asarray(power, float) @ shapes / rates
        delay = np.exp(-2j * np.pi * np.fft.rfftfreq(len(targets)))[:, None]
        gain = -np.expm1(-rates * dt) / (1 - np.exp(-rates * dt) * delay)
        return np.fft.irfft(np.fft.rfft(targets, axis=0) * gain, len(targets), axis=0) @ shapes.T


def _relax(targets: np.ndarray, decays: np.ndarray) -> np.ndarray:
    """First-order lags from zero: each column follows its targets, closing 1 - exp(-decay) of the gap a step."""
    from scipy.signal import lfilter  # slow to import, and only transients need it

    lags = [lfilter([-math.expm1(-decay)], [1, -math.exp(-decay)], targets[:, i]) for i, decay in enumerate(decays)]
    return np.column_stack(lags)


def cauer(R: Sequence[float], C: Sequence[float]) -> Network:
    """A ladder from the junction (node 0) to ambient."""
    return Network(R, C, [*range(1, len(R)), -1])


@dataclass(frozen=True)
class Foster:
    """A datasheet's fit of the thermal impedance: resistances in K/W and time constants in s."""

    R: Sequence[float]
    tau: Sequence[float]

    def impedance(self, t: ArrayLike) -> np.ndarray:
        """Z_th(t) = Σ R · (1 − exp(−t / tau)) in K/W, at t seconds."""
        return -np.expm1(-np.asarray(t, float)[..., None] / np.asarray(self.tau)) @ np.asarray(self.R)

    def transient(self, power: ArrayLike, dt: float) -> np.ndarray:
        """The junction's rise at the end of each step of dt seconds, from a cold start."""
        return _relax(np.asarray(power, float)[:, None] * np.asarray(self.R), dt / np.asarray(self.tau)).sum(axis=1)

    def to_cauer(self) -> Network:
        """The ladder with the same impedance. Only a ladder can be continued with a heatsink."""
        from fractions import Fraction  # the continued fraction cancels too many digits for floats

        top, bottom = np.array([Fraction(0)]), np.array([Fraction(1)])
        for tau in sorted(set(self.tau)):
            resistance = sum(Fraction(r) for r, each in zip(self.R, self.tau, strict=True) if each == tau)
            pole = np.array([Fraction(tau), Fraction(1)])
            top = np.convolve(top, pole) + np.append(0, bottom * resistance)
            bottom = np.convolve(bottom, pole)
        top, R, C = top[1:], [], []
        while len(top):
            C.append(bottom[0] / top[0])
            bottom = (bottom - np.append(top * C[-1], 0))[1:]
            R.append(top[0] / bottom[0])
            top = (top - bottom * R[-1])[1:]
        return cauer([float(r) for r in R], [float(c) for c in C])
