"""Prices in USD.

The curves are equations 8 to 18 of Kwak et al. (2021). Between their voltages a price is interpolated;
beyond them it is in proportion to the voltage. That, and every figure called an assumption, is ours.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

from ._arrays import either

__all__ = ["core", "electrolytic", "film", "heatsink", "igbt", "wire"]


def _by_voltage(V: float, voltages: Sequence[float], prices: Sequence[float]) -> float:
    price = prices[-1] * V / voltages[-1]
    for (high, dearer), (low, cheaper) in pairwise(zip([*voltages[::-1], 0], [*prices[::-1], 0], strict=True)):
        price = either(high >= V, cheaper + (V - low) / (high - low) * (dearer - cheaper), price)
    return price


def electrolytic(C: float, V_R: float) -> float:
    """An aluminium electrolytic can of C farads, rated V_R volts."""
    mF = C * 1e3
    return _by_voltage(V_R, (300, 400, 500), (9.956 * mF + 15.023, 12.153 * mF + 19.921, 21.109 * mF + 22.168))


def film(C: float, V_R: float) -> float:
    """A film capacitor. Equation 14 is labelled 455 V, but the paper uses it for 550 V."""
    uF = C * 1e6
    return _by_voltage(V_R, (480, 550, 780), (0.1952 * uF + 41.399, 0.3902 * uF + 39.721, 0.5346 * uF + 51.968))


def igbt(V_rated: float, I_rated: float) -> float:
    """One IGBT with its diode.

    The curves go negative at small currents. They are taken as valid from 200 A (600 V) and 100 A (1200 V),
    and a smaller part costs the same for each ampere (assumptions).
    """
    at_600 = (102.9 * math.log(max(I_rated, 200)) - 493.35) * min(I_rated / 200, 1)
    at_1200 = (84 * math.log(max(I_rated, 100)) - 327.44) * min(I_rated / 100, 1)
    return _by_voltage(V_rated, (600, 1200), (at_600, at_1200))


def rectifier(I_rated: float) -> float:
    """One line-frequency diode; an assumption."""
    return 0.04 * I_rated


def core(A_e: float) -> float:
    """A ferrite toroid of cross-section A_e (m²). The curve is exponential: keep to about 1000 mm² or less."""
    return 5.6424 * math.exp(0.007 * A_e * 1e6)


def wire(diameter: float) -> float:
    """One metre of copper wire of this diameter (m)."""
    awg = 36 - 39 * math.log(diameter / 0.127e-3, 92)  # the definition of the gauge
    return 2.0277 * math.exp(-0.23 * awg)


def heatsink(R_th: float) -> float:
    """An extrusion, from its size. Assumptions: 300 cm³·K/W of volume, 0.02 USD/cm³, and 4 USD to mount it."""
    return 4 + 0.02 * 300 / R_th
