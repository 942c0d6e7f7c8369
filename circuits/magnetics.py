"""Inductors: the link filter's values, and what a winding costs, takes up and loses."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import cost
from ._arrays import first_stated, many, root
from ._model import Infeasible

__all__ = ["Choke", "choke_price", "core_loss", "loaded_filter", "toroid_price"]

COPPER_RESISTIVITY = 2e-8  # Ω·m, warm; an assumption
# Assumptions: a choke's flux density at its peak current (T), and that peak over its rated current
B_PEAK, CREST = 1.3, 1.5
POWDER_LOSS = 500.0  # W/m³ for each Hz·T²; an assumption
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


def loaded_filter(f_c: float, Q: float, R_L: float, R_F: float) -> tuple[float, float]:
    """L and C of a filter with series resistance R_F and load R_L, whose cut-off is f_c and loaded quality Q.

    Where there is no such filter, numbers raise Infeasible and arrays give NaN.
    """
    k = root(1 + R_F / R_L)
    b = k / Q
    discriminant = b * b - 4 * R_F / R_L
    if not many(discriminant) and discriminant < 0:
        raise Infeasible(f"no filter has Q = {Q:.4g}: R_F allows at most {k / 2 * math.sqrt(R_L / R_F):.4g}")
    Z = 2 * R_F / (b + root(discriminant))
    omega = 2 * math.pi * f_c
    return k * Z / omega, k / (Z * omega)


def _core_volume(L: float, I_peak: float, I_rms: float) -> float:
    """Seven cubes on the side of the core's section, which follows from the area product."""
    return 7 * (L * I_peak * I_rms / (B_PEAK * 3e6 * 0.4)) ** 0.75


def choke_price(L: float, I_peak: float, I_rms: float) -> float:
    """USD for a gapped E-I choke of L henries, from the core and copper that its area product calls for.

    All figures are assumptions: 1.3 T, 3 A/mm², a window 40 % full and as large as the core's section,
    steel at 7650 kg/m³ and 6 USD/kg, copper at 8900 kg/m³ and 20 USD/kg, and 5 USD to wind it.
    """
    core_volume = _core_volume(L, I_peak, I_rms)
    copper_volume = core_volume * _COPPER_PER_CORE
    return 5 + 6 * 7650 * core_volume + 20 * 8900 * copper_volume


def _peak(choke: Choke) -> float:
    return CREST * choke.I_rated if choke.I_peak is None else choke.I_peak


def choke_volume(choke: Choke) -> float:
    """Its bounding volume in m³. Where that is unknown, three times the core of choke_price (an assumption)."""
    return first_stated(choke.volume, 3 * _core_volume(choke.L, _peak(choke), choke.I_rated))


def choke_rise(choke: Choke, watts: Any) -> Any:
    """Kelvin from the air to the hot spot, under this loss in core and copper.

    Assumptions: 44 K under the copper loss of the rated current, or under that of choke_price's winding if it is more.
    """
    copper_volume = _core_volume(choke.L, _peak(choke), choke.I_rated) * _COPPER_PER_CORE
    return 44.0 * watts / np.maximum(choke.R * choke.I_rated**2, COPPER_RESISTIVITY * 3e6**2 * copper_volume)


def steel_loss(B: Any, f: Any) -> Any:
    """W/m³ of the steel of core_loss, at this peak flux density (T) and frequency (Hz)."""
    return 3.3 * 7650 * (B / 1.5) ** 2 * (0.75 * f / 50 + 0.25 * (f / 50) ** 2)


def core_loss(choke: Choke, i_ac: Any, f: Any) -> Any:
    """Watts in the core of choke_price, under an alternating current i_ac (A RMS) at f (Hz).

    Assumptions: steel that loses 3.3 W/kg at 1.5 T and 50 Hz, three quarters by hysteresis and the rest by eddy
    currents, both as B². Neither a DC bias nor the gap's fringing field adds to it.
    """
    I_peak = _peak(choke)
    return steel_loss(B_PEAK * math.sqrt(2) * i_ac / I_peak, f) * _core_volume(choke.L, I_peak, choke.I_rated)


def powder_loss(choke: Choke, i_ac: Any, f: Any) -> Any:
    """As core_loss, for a powder core. Assumptions: 500 kW/m³ at 0.1 T and 100 kHz, in proportion to f·B²."""
    I_peak = _peak(choke)
    B = B_PEAK * math.sqrt(2) * i_ac / I_peak
    return POWDER_LOSS * f * B**2 * _core_volume(choke.L, I_peak, choke.I_rated)


def winding_resistance(L: float, I_peak: float, I_rms: float) -> float:
    """Ω of the winding of choke_price."""
    return COPPER_RESISTIVITY * 3e6**2 * _core_volume(L, I_peak, I_rms) * _COPPER_PER_CORE / I_rms**2


def toroid_price(L: float, I_rms: float, P_cu: float, A_L: float, A_e: float, turn_length: float) -> float:
    """USD for core and wire, by Kwak et al. (2021), equations 16 to 18.

    P_cu is the copper loss allowed (W), A_L the core's inductance per turn squared (H), A_e its section (m²).
    """
    length = math.ceil(math.sqrt(L / A_L)) * turn_length
    diameter = 2 * I_rms * math.sqrt(COPPER_RESISTIVITY * length / (math.pi * P_cu))
    return cost.core(A_e) + length * cost.wire(diameter)
