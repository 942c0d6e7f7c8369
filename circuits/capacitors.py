"""Capacitors: ESR against frequency and temperature, the generic families, banks, hot spot and life."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import cost, wearout
from ._arrays import least, many, most, plain, root, stated, trailing
from .thermal import HeatSource

__all__ = ["FREQUENCIES", "Bank", "Capacitor", "esr_table", "generic_electrolytic", "generic_film"]

FREQUENCIES = 2000 * 2.0 ** (np.arange(-40, 37) / 4)  # Hz, 2 Hz to 1 MHz; ESR tables and spectra share these
TEMPERATURES = tuple(float(T) for T in range(-60, 161, 10))
LIFE_LAWS = ("paper", "ten-kelvin")
_FREQUENCIES = FREQUENCIES.tolist()
_T = np.array(TEMPERATURES)[:, None]

# The generic electrolytic's ESR·C at 400 V, in seconds: foil and tabs, an electrolyte that conducts better
# when warm, and a dielectric with tan δ = 0.02 whose share ends at 2 kHz. Assumptions, with the traits of
# Calleja et al. (2012), figures 2 to 4.
_ELECTROLYTIC = 20e-6 + 45e-6 * np.exp((20 - _T) / 35) + 0.02 / (2 * np.pi) * np.maximum(1 / FREQUENCIES - 1 / 2000, 0)
# Their Table I: life in hours at an 85 °C hot spot, by can diameter in m.
_DIAMETERS, _BASE_LIVES = (0.035, 0.05, 0.065, 0.075, 0.09), np.array([20e3, 24e3, 30e3, 40e3, 60e3])
_SURFACE_COOLING = 14.0  # W/(m²·K) from hot spot to still air; an assumption
FILM_COOLING = 10.0  # the same for film, from the heat conductances of TDK's B3277x boxes
# ESR and C at the end of life over their new values: an electrolytic's from the datasheets of EPCOS B43511 and
# B43693, then a film capacitor's, which are assumptions.
_END_OF_LIFE = (3.0, 0.7), (1.5, 0.95)
# Assumptions, for ripple above the rating in cool air: the most self-heating in K of an electrolytic and of a film
# capacitor, and the most current over the rated.
_MOST_RISE, _MOST_MULTIPLIER = (50.0, 20.0), 3.0


def _place(x: Any, nodes: Sequence[float]) -> tuple[Any, Any]:
    """The node below x and the share of the way to the next, held at the ends. np.interp is slow for one number."""
    known: Any = np.array(nodes) if many(x) else nodes
    below = least(most((known.searchsorted(x, "right") if many(x) else bisect_right(known, x)) - 1, 0), len(nodes) - 2)
    return below, least(most((x - known[below]) / (known[below + 1] - known[below]), 0.0), 1.0)


def _between(table: np.ndarray, x: Any, nodes: Sequence[float], axes: int) -> Any:
    """Along the first of a table's so many axes. With one axis more, it holds a table for each of many cans."""
    (below, share), cans = _place(x, nodes), (np.arange(len(table)),) * (table.ndim - axes)
    low, high = table[*cans, below], table[*cans, below + 1]
    return plain(low + trailing(share, axes - 1) * (high - low))


@dataclass(frozen=True, eq=False)
class Capacitor:
    """One can. `esr` is a table from esr_table; `life` holds at the hot spot T_rated and full voltage.

    By then the share `failed_share` of cans has reached the maker's limits, where ESR and C are `esr_end` and
    `C_end` times their new values. `volume` is the bounding box in m³. What is None follows the generic family.
    """

    name: str
    kind: str  # electrolytic or film
    C: float
    V_R: float
    esr: np.ndarray
    R_th: float
    life: float
    T_rated: float
    T_max: float
    price: float
    law: str = "ten-kelvin"
    voltage_exponent: float = 3.0
    I_rated: float = math.inf  # RMS ripple current at f_rated
    f_rated: float = 100.0
    volume: float | None = None
    failed_share: float = 0.01  # as EPCOS quotes the useful life of B43504
    esr_end: float | None = None
    C_end: float | None = None
    rated_rise: float = 0.0  # K by which the rated ripple heats it, if its life was rated with that flowing
    rated_ageing: float = 1.0  # the share of its life as new that ageing leaves it under that ripple
    notes: tuple[str, ...] = ()  # what was assumed in deriving it

    @property
    def ripple_limit(self) -> float:
        """The most RMS current at f_rated, however cool the air is."""
        if not stated(self.rated_rise):
            return self.I_rated
        headroom = root(_MOST_RISE[self.kind == "film"] / self.rated_rise)
        return self.I_rated * least(most(headroom, 1.02), _MOST_MULTIPLIER)

    def aged(self, damage: Any) -> tuple[Any, Any]:
        """ESR and C over their new values, once this share of the life is used.

        That ESR grows exponentially and C falls linearly to the limits is an assumption.
        """
        esr_end, C_end = _END_OF_LIFE[self.kind == "film"]
        esr_end = esr_end if self.esr_end is None else self.esr_end
        C_end = C_end if self.C_end is None else self.C_end
        return esr_end**damage, 1 - (1 - C_end) * damage

    def esr_at(self, f: float, T: float) -> float:
        """Ω at frequency f (Hz) and hot spot T (°C)."""
        return _between(_between(self.esr, T, TEMPERATURES, 2), f, _FREQUENCIES, 1)

    def doubling(self, law: str | None = None, B: float | None = None) -> float:
        """The kelvin that halve or double the life: B if it is given, else the law's own."""
        return B if B is not None else 12.0 if (law or self.law) == "paper" else 10.0

    def life_at(self, T_hot: Any, V: Any, law: str | None = None, B: float | None = None) -> Any:
        """Hours at this hot spot and voltage, by the part's own law unless another is named."""
        B = self.doubling(law, B)
        if (law or self.law) == "paper":
            return wearout.life_linear_voltage(T_hot, V / self.V_R, self.life, self.T_rated, B)
        # Makers give no credit for running below half the rated voltage (an assumption).
        stress = np.maximum(V / self.V_R, 0.5)
        return wearout.life_ten_kelvin(T_hot, stress, self.life, self.T_rated, self.voltage_exponent, B)


def esr_table(points: Mapping[tuple[float, float], float], kind: str = "electrolytic") -> np.ndarray:
    """The table through ESR values known at (frequency in Hz, temperature in °C): one point, a few, or a matrix.

    The points are joined log-linearly. Beyond them, an electrolytic follows the generic family's trend
    and a film capacitor stays constant.
    """
    trend = np.log(_ELECTROLYTIC) if kind == "electrolytic" else np.zeros_like(_ELECTROLYTIC)
    log_f, rows = np.log(FREQUENCIES), {}
    for T in sorted({T for _, T in points}):
        known_f, known = np.log(sorted((f, esr) for (f, at), esr in points.items() if at == T)).T
        trend_here = np.array([np.interp(T, TEMPERATURES, column) for column in trend.T])
        inside = (log_f >= known_f[0]) & (log_f <= known_f[-1])
        offset = np.interp(log_f, known_f, known - np.interp(known_f, log_f, trend_here))
        rows[T] = np.where(inside, np.interp(log_f, known_f, known), trend_here + offset), trend_here
    measured, trends = np.array(list(rows.values())).transpose(1, 2, 0)
    table = np.empty_like(trend)
    for column in range(len(log_f)):
        beyond = trend[:, column] - np.interp(TEMPERATURES, list(rows), trends[column])
        outside = (_T[:, 0] < min(rows)) | (_T[:, 0] > max(rows))
        table[:, column] = np.interp(TEMPERATURES, list(rows), measured[column]) + beyond * outside
    return np.exp(table)


def shared_among_frequencies(frequencies: np.ndarray, squares: np.ndarray) -> np.ndarray:
    """Each line's mean square, shared between the two of FREQUENCIES around it."""
    nodes = np.arange(len(FREQUENCIES))
    below, above = np.divmod(np.minimum(np.interp(frequencies, FREQUENCIES, nodes), nodes[-1] - 1e-9), 1)
    shares = [np.bincount(below.astype(int) + up, squares * (above if up else 1 - above), len(nodes)) for up in (0, 1)]
    return np.asarray(sum(shares), float)


def can_resistance(diameter: float, height: float) -> float:
    """K/W from the hot spot of a can (m) to still air."""
    return 1 / (_SURFACE_COOLING * math.pi * diameter * (height + diameter / 2))


def generic_volume(kind: str, C: float, V_R: float) -> float:
    """The bounding box of a generic family's can, in m³."""
    cylinder = 1.2 * C * (V_R / 700) ** 2 if kind == "film" else 0.136 * C * (V_R / 450) ** 1.5
    return cylinder * 4 / math.pi


def _can(box: float) -> tuple[float, float]:
    """Diameter and thermal resistance of a can 1.7 diameters tall, or taller once it is 90 mm wide."""
    diameter = least((box / 1.7) ** (1 / 3), 0.09)
    return diameter, can_resistance(diameter, box / diameter**2)


def generic_electrolytic(C: float, V_R: float) -> Capacitor:
    """A screw-terminal can of any size. Assumptions: 136 cm³/mF at 450 V, growing as V_R^1.5; vents at 105 °C."""
    diameter, R_th = _can(generic_volume("electrolytic", C, V_R))
    esr = _ELECTROLYTIC * trailing(root(400 / V_R) / C, 2)
    life = _between(_BASE_LIVES, diameter, _DIAMETERS, 1)
    return Capacitor(
        "generic electrolytic", "electrolytic", C, V_R, esr, R_th, life, 85.0, 105.0, cost.electrolytic(C, V_R), "paper"
    )


def generic_film(C: float, V_R: float) -> Capacitor:
    """A polypropylene link capacitor of any size.

    Assumptions: 1.2 cm³/µF at 700 V, growing as V_R²; 1 mΩ plus 0.1 µs/C in series; tan δ = 0.0002;
    100,000 h at a 70 °C hot spot with a voltage exponent of 7; at most 105 °C.
    """
    R_th = _can(generic_volume("film", C, V_R))[1] * _SURFACE_COOLING / FILM_COOLING
    esr = 1e-3 + (1e-7 + 2e-4 / (2 * np.pi * FREQUENCIES)) / trailing(C, 2) + 0 * _T
    return Capacitor(
        "generic film", "film", C, V_R, esr, R_th, 100e3, 70.0, 105.0, cost.film(C, V_R), voltage_exponent=7.0
    )


@dataclass(frozen=True)
class Bank:
    """Strings of `series` cans, `parallel` of them. Cans share voltage and current equally."""

    can: Capacitor
    series: int = 1
    parallel: int = 1

    @property
    def C(self) -> float:
        return self.can.C * self.parallel / self.series

    @property
    def count(self) -> int:
        return self.series * self.parallel

    def heat(self, spectrum: np.ndarray) -> HeatSource:
        """The cans as a heat source, given the bank's mean square current (A²) at each of FREQUENCIES."""
        watts = (self.can.esr @ spectrum / self.parallel**2).tolist()
        return HeatSource("capacitor", self.count, self.can.R_th, TEMPERATURES, watts)

    def equivalent_ripple(self, spectrum: np.ndarray) -> float:
        """The RMS current at the rating's frequency that would heat one can as this spectrum does."""
        esr = _between(self.can.esr, self.can.T_rated, TEMPERATURES, 2)
        watts = (esr * spectrum).sum(axis=-1)
        return root(watts / _between(esr, self.can.f_rated, _FREQUENCIES, 1)) / self.parallel
