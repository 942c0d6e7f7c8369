"""Inductors: the link filter's values, and what a winding costs, takes up and loses."""

import math
from dataclasses import dataclass

import numpy as np

from circuits import cost
from circuits._model import Infeasible
from circuits._model.arrays import Values, given_or, plain

__all__ = ["Choke", "choke_price", "core_loss", "loaded_filter", "toroid_price"]

COPPER_RESISTIVITY = 2e-8  # Ω·m, warm; an assumption
# Assumptions: a choke's flux density at its peak current (T), and that peak over its rated current
B_PEAK, CREST = 1.3, 1.5
B_SATURATION = 1.8  # T; an assumption
RATED_RISE = 44.0  # K of a hot spot at the rated current; an assumption
_COPPER_PER_CORE = 0.4 * 5.5 / 7  # by volume


@dataclass(frozen=True)
class Choke:
    """A catalogue's choke: inductance in H, resistance in Ω, rated RMS current in A, and price in USD.

    Where they are known: its bounding volume (m³), and the peak current (A) that its core is made for.
    """

    name: str
    L: float
    R: float
    I_rated: float
    price: float
    volume: float | None = None
    I_peak: float | None = None


def filter_values(f_c: float, Q: float, R_L: float, R_F: float) -> tuple[float, float]:
    """As loaded_filter, with NaN where there is no such filter."""
    k = np.sqrt(1 + R_F / R_L)
    b = k / Q
    with np.errstate(invalid="ignore"):
        Z = 2 * R_F / (b + np.sqrt(b * b - 4 * R_F / R_L))
    omega = 2 * math.pi * f_c
    return plain(k * Z / omega), plain(k / (Z * omega))


def no_such_filter(Q: float, R_L: float, R_F: float) -> str:
    return f"no filter has Q = {Q:.4g}: R_F allows at most {math.sqrt(1 + R_L / R_F) / 2:.4g}"


def loaded_filter(f_c: float, Q: float, R_L: float, R_F: float) -> tuple[float, float]:
    """L (H) and C (F) of an LC filter with a series resistance R_F (Ω), into a load R_L (Ω).

        k = √(1 + R_F/R_L)        b = k/Q        Z = R_L/2 · (b − √(b² − 4 R_F/R_L))
        L = k Z / 2πf_c           C = k / (2πf_c Z)

    f_c is the cut-off (Hz) and Q the quality factor of the loaded filter. This is our reading of Calleja et al.
    (2012), who print no formula. Where there is no such filter, numbers raise Infeasible and arrays give NaN.
    """
    L, C = filter_values(f_c, Q, R_L, R_F)
    if np.ndim(L) == 0 and math.isnan(L):
        raise Infeasible(no_such_filter(Q, R_L, R_F))
    return L, C


def _core_volume(L: float, I_peak: float, I_rms: float) -> float:
    """Seven cubes on the side of the core's section, which follows from the area product."""
    return 7 * (L * I_peak * I_rms / (B_PEAK * 3e6 * 0.4)) ** 0.75


def choke_price(L: float, I_peak: float, I_rms: float) -> float:
    """USD for a gapped E-I choke of L henries, for a peak and an RMS current in A.

        core = 7 · (L · I_peak · I_rms / (B J k))^¾ in m³        price = winding + steel + copper

    All figures are assumptions: B = 1.3 T, J = 3 A/mm², a window k = 40 % full and as large as the core's section,
    steel at 7650 kg/m³ and 6 USD/kg, copper at 8900 kg/m³ and 20 USD/kg, and 5 USD to wind it.
    """
    core_volume = _core_volume(L, I_peak, I_rms)
    copper_volume = core_volume * _COPPER_PER_CORE
    return 5 + 6 * 7650 * core_volume + 20 * 8900 * copper_volume


def _peak(choke: Choke) -> float:
    return CREST * choke.I_rated if choke.I_peak is None else choke.I_peak


def choke_volume(choke: Choke) -> float:
    """Its bounding volume in m³. Where that is unknown, three times the core of choke_price (an assumption)."""
    return given_or(choke.volume, 3 * _core_volume(choke.L, _peak(choke), choke.I_rated))


def choke_rise(choke: Choke, watts: np.ndarray) -> np.ndarray:
    """Kelvin from the air to the hot spot, under this loss in core and copper.

    Assumptions: 44 K under the copper loss of the rated current, or under that of choke_price's winding if it is more.
    """
    copper_volume = _core_volume(choke.L, _peak(choke), choke.I_rated) * _COPPER_PER_CORE
    return RATED_RISE * watts / np.maximum(choke.R * choke.I_rated**2, COPPER_RESISTIVITY * 3e6**2 * copper_volume)


def steel_loss(B: Values, f: Values) -> Values:
    """W/m³ of the steel of core_loss, at this peak flux density (T) and frequency (Hz)."""
    return 3.3 * 7650 * (B / 1.5) ** 2 * (0.75 * f / 50 + 0.25 * (f / 50) ** 2)


def core_loss(choke: Choke, i_ac: Values, f: Values) -> Values:
    """Watts in the core of choke_price, under an alternating current i_ac (A RMS) at f (Hz).

        B = 1.3 T · √2 i_ac / I_peak        loss = 3.3 W/kg · (B / 1.5 T)² · (0.75 f/50 Hz + 0.25 (f/50 Hz)²)

    Assumptions: steel that loses 3.3 W/kg at 1.5 T and 50 Hz, three quarters by hysteresis and the rest by eddy
    currents, both as B². Neither a DC bias nor the gap's fringing field adds to it.
    """
    I_peak = _peak(choke)
    return steel_loss(B_PEAK * math.sqrt(2) * i_ac / I_peak, f) * _core_volume(choke.L, I_peak, choke.I_rated)


def powder_loss(choke: Choke, i_ac: Values, f: Values) -> Values:
    """As core_loss, for a bought choke of a switching converter, whose core is not known.

        loss = 146 · f^1.194 · µ₀ · 60 · L · 2 i_ac²

    It is taken to be of silicon-iron powder like XFlux 60 (an assumption). That loses as B², so its size drops out.
    """
    return 146 * f**1.194 * 4e-7 * math.pi * 60 * choke.L * 2 * i_ac**2


def winding_resistance(L: float, I_peak: float, I_rms: float) -> float:
    """Ω of the winding of choke_price."""
    return COPPER_RESISTIVITY * 3e6**2 * _core_volume(L, I_peak, I_rms) * _COPPER_PER_CORE / I_rms**2


def toroid_price(L: float, I_rms: float, P_cu: float, A_L: float, A_e: float, turn_length: float) -> float:
    """USD for core and wire, by Kwak et al. (2021), equations 16 to 18.

        length = ⌈√(L / A_L)⌉ · turn_length        diameter = 2 I_rms √(ρ · length / (π P_cu))

    L is in H and I_rms in A. P_cu is the copper loss allowed (W), A_L the core's inductance per turn squared (H),
    A_e its section (m²), and turn_length in m. The prices are cost.core and cost.wire.
    """
    length = math.ceil(math.sqrt(L / A_L)) * turn_length
    diameter = 2 * I_rms * math.sqrt(COPPER_RESISTIVITY * length / (math.pi * P_cu))
    return cost.core(A_e) + length * cost.wire(diameter)
