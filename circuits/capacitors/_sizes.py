"""How large a capacitor of each kind is, and the largest that is sold. docs/parts/capacitors.md gives the fits."""

from functools import cache

import numpy as np

from .._model.arrays import Values, plain

# A chip's length, width and usual thickness in mm, by its code in inches
CHIPS = {
    "0201": (0.6, 0.3, 0.3), "0402": (1.0, 0.5, 0.5), "0603": (1.6, 0.8, 0.8), "0805": (2.0, 1.25, 1.25),
    "1206": (3.2, 1.6, 1.6), "1210": (3.2, 2.5, 2.5), "1812": (4.5, 3.2, 2.5), "2220": (5.7, 5.0, 2.5),
}  # fmt: skip
SMALLEST_CHIP, CHIP_1210, CHIP_2220 = 1.024e-9, 20e-9, 71.25e-9  # m³; the first is an 0603
ASPECT = 1.5  # a can's height over its diameter, in the listings
# An electrolytic's median box in cm³, against µF · (V_R / 100 V)^1.45. The last is the largest can that is listed.
_CAN_LOADS, _CAN_BOXES = (0.7, 6.3, 51, 490, 4900, 11e3, 50e3, 90e3), (0.1, 0.23, 1.0, 6.5, 54, 160, 670, 1250)
# The most µF that are commonly listed in a 1210 chip, by its rating
_X7R = (6.3, 10, 25, 50, 100, 250, 630, 1000, 2000, 3000), (100, 47, 22, 10, 4.7, 0.47, 0.1, 0.047, 0.0068, 0.0022)
_C0G = (100, 250, 630, 1000, 2000, 3000), (0.1, 0.047, 0.033, 0.022, 0.0022, 0.001)
_POLYMER = (6.3, 16, 35, 50, 63, 100), (3300, 1500, 1000, 470, 330, 100)  # the same for a polymer can of any size
THINNEST_FILM = 400.0  # V; a polypropylene part of a lower rating is no smaller and no cheaper
LARGEST_FILM, LARGEST_FILM_BOX = 110e-6, 170.0  # F and cm³


@cache
def _logs(figures: tuple[float, ...]) -> np.ndarray:
    return np.log(figures)


def _between(x: Values, nodes: tuple[float, ...], values: tuple[float, ...]) -> np.ndarray:
    """On logarithmic axes, and constant beyond the ends."""
    return np.asarray(np.exp(np.interp(np.log(x), _logs(nodes), _logs(values))))


def _film_load(V_R: Values) -> Values:
    """For each farad."""
    return 1e6 * (np.maximum(V_R, THINNEST_FILM) / 700) ** 1.58


def _in_a_1210(V_R: Values, is_C0G: bool | np.ndarray) -> np.ndarray:
    return 1e-6 * np.where(is_C0G, _between(V_R, *_C0G), _between(V_R, *_X7R))


def generic_volume(kind: str, C: Values, V_R: Values, is_C0G: bool | np.ndarray = False) -> float:
    """The bounding box of a generic family's can, in m³."""
    if kind == "ceramic":
        return plain(np.maximum(CHIP_1210 * C / _in_a_1210(V_R, is_C0G), SMALLEST_CHIP))
    if kind == "polymer":
        return plain(1e-6 * np.maximum(0.0936 * (1e6 * C) ** 0.515 * (V_R / 100) ** 0.7, 0.1))
    if kind == "film":  # a link capacitor's law, and a pulse capacitor's below it
        load = C * _film_load(V_R)
        return plain(1e-6 * np.maximum(4.09 * load**0.836, np.maximum(3.5 * load ** (1 / 3), 0.25)))
    load = 1e6 * C * (V_R / 100) ** 1.45
    return plain(1e-6 * _between(load, _CAN_LOADS, _CAN_BOXES) * np.maximum(load / _CAN_LOADS[-1], 1))


def sides_of(kind: str, volume: Values) -> tuple[Values, ...]:
    """Of a usual part in a box of this volume: a can's diameter and height, or a box's three sides."""
    if kind in ("film", "ceramic"):
        width = (volume / (1.7 * 2.5)) ** (1 / 3)
        return 2.5 * width, width, 1.7 * width
    diameter = np.minimum((volume / ASPECT) ** (1 / 3), 0.09)
    return diameter, volume / diameter**2


def largest(kind: str, V_R: Values, is_C0G: bool | np.ndarray = False) -> Values:
    """The most farads that one part of this rating is commonly sold with."""
    if kind == "ceramic":
        return _in_a_1210(V_R, is_C0G) * np.where(V_R > 100, CHIP_2220 / CHIP_1210, 1.0)
    if kind == "polymer":
        return 1e-6 * _between(V_R, *_POLYMER)
    if kind == "film":
        return np.minimum((LARGEST_FILM_BOX / 4.09) ** (1 / 0.836) / _film_load(V_R), LARGEST_FILM)
    return np.minimum(1e-6 * _CAN_LOADS[-1] / (V_R / 100) ** 1.45, 0.1)


def half_voltage(C: Values, volume: Values) -> float:
    """The bias at which an X5R or X7R chip of `volume` m³ keeps half of its C farads.

        V_half = 10.4 V / √(µF for each mm³)

    The density tells how thin its layers are, and so their field. Fitted to Würth's models of 115 chips.
    """
    return plain(10.4 / np.sqrt(1e6 * C / (1e9 * volume)))
