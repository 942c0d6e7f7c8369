"""Prices in USD.

The curves are from Kwak et al. (2021), equations 8 to 18. Between their voltages a price is interpolated, and beyond
them it is in proportion to the voltage. That, and every figure called an assumption, is ours.
"""

import math
from collections.abc import Sequence

import numpy as np

from ._model.arrays import plain

__all__ = ["core", "electrolytic", "film", "heatsink", "igbt", "wire"]


def _by_voltage(V: float, voltages: Sequence[float], prices: Sequence[float]) -> float:
    shares = (np.interp(V, (0, *voltages), own) for own in np.eye(len(voltages) + 1)[1:])
    between = sum(share * price for share, price in zip(shares, prices, strict=True))
    return plain(between * np.maximum(V / voltages[-1], 1.0))


def electrolytic(C: float, V_R: float) -> float:
    """An aluminium electrolytic can of C farads, rated V_R volts. By Kwak et al., with C in mF:

    9.956 C + 15.023 at 300 V        12.153 C + 19.921 at 400 V        21.109 C + 22.168 at 500 V
    """
    mF = C * 1e3
    return _by_voltage(V_R, (300, 400, 500), (9.956 * mF + 15.023, 12.153 * mF + 19.921, 21.109 * mF + 22.168))


def film(C: float, V_R: float) -> float:
    """A film capacitor of C farads, rated V_R volts. By Kwak et al., with C in µF:

        0.1952 C + 41.399 at 480 V        0.3902 C + 39.721 at 550 V        0.5346 C + 51.968 at 780 V

    The second, their equation 14, is labelled 455 V, but they use it for 550 V.
    """
    uF = C * 1e6
    return _by_voltage(V_R, (480, 550, 780), (0.1952 * uF + 41.399, 0.3902 * uF + 39.721, 0.5346 * uF + 51.968))


def igbt(V_rated: float, I_rated: float) -> float:
    """One IGBT with its diode, rated V_rated volts and I_rated amperes. By Kwak et al.:

        102.9 ln(I_rated) − 493.35 at 600 V        84 ln(I_rated) − 327.44 at 1200 V

    The curves go negative at small currents. They are taken as valid from 200 A (600 V) and 100 A (1200 V),
    and a smaller part costs the same for each ampere (assumptions).
    """
    at_600 = (102.9 * np.log(np.maximum(I_rated, 200)) - 493.35) * np.minimum(I_rated / 200, 1)
    at_1200 = (84 * np.log(np.maximum(I_rated, 100)) - 327.44) * np.minimum(I_rated / 100, 1)
    return _by_voltage(V_rated, (600, 1200), (at_600, at_1200))


def rectifier(I_rated: float) -> float:
    """One line-frequency diode; an assumption."""
    return 0.04 * I_rated


def core(A_e: float) -> float:
    """A ferrite toroid of cross-section A_e (m²): 5.6424 · exp(0.007 A_e), with A_e in mm², by Kwak et al.

    The curve is exponential, so keep to about 1000 mm² or less.
    """
    return 5.6424 * math.exp(0.007 * A_e * 1e6)


def wire(diameter: float) -> float:
    """One metre of copper wire of this diameter (m): 2.0277 · exp(−0.23 AWG), by Kwak et al."""
    awg = 36 - 39 * math.log(diameter / 0.127e-3, 92)  # the definition of the gauge
    return 2.0277 * math.exp(-0.23 * awg)


def heatsink(R_th: float) -> float:
    """An extrusion of R_th K/W. Assumptions: 300 cm³ / R_th of volume at 0.02 USD/cm³, and 4 USD to mount it."""
    return 4 + 0.02 * 300 / R_th
