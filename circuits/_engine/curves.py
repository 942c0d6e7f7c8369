"""Switches and diodes as straight pieces of curve. A diode's pieces join, so that its mode is never in doubt."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from .kernels.records import CONTROL, CURRENT, VOLTAGE

THERMAL_VOLTAGE = 0.025865  # V; kT/q at SPICE's nominal 27 °C
LEAST_ON, LEAST_OFF, LEAKAGE = 1e-6, 1e-12, 1e-9  # Ω when on, and S when off; S of a diode that states none
CHORD_ERROR = 0.016  # V; the chords are lifted by two thirds of it, their mean error
LOWEST, HIGHEST, TYPICAL = 1e-3, 1e4, 3.0  # A; the ends of the chords, and where a nearly ideal diode is matched
MOST_PIECES = 16


class Piece(NamedTuple):
    per_volt: float
    per_amp: float
    offset: float
    low: float
    high: float
    sensed: int


def _resistance(ohms: float, volts: float, low: float, high: float, sensed: int) -> Piece:
    """v = volts + ohms·i, scaled so that neither weight exceeds 1."""
    scale = 1 / max(1.0, ohms)
    return Piece(scale, -ohms * scale, volts * scale, low, high, sensed)


def levels_of(values: Mapping[str, float]) -> tuple[float, float]:
    """Where a switch opens and closes. LTspice's negative Vh is a smooth change about Vt."""
    width = max(values["vh"], 0.0)
    return values["vt"] - width, values["vt"] + width


def switch_pieces(values: Mapping[str, float]) -> list[Piece]:
    opens, closes = levels_of(values)
    off, on = (min(max(values[key], LEAST_ON), 1 / LEAST_OFF) for key in ("roff", "ron"))
    return [_resistance(off, 0.0, -math.inf, closes, CONTROL), _resistance(on, 0.0, opens, math.inf, CONTROL)]


def _chords(saturation: float, slope: float, series: float) -> list[tuple[float, float]]:
    """(i, v) along v = slope·ln(1 + i/saturation) + series·i."""
    if slope < CHORD_ERROR / 5:
        knee = slope * math.log1p(TYPICAL / saturation)
        return [(0.0, knee), (1.0, knee + series + slope / (10 * TYPICAL))]
    span = math.log(HIGHEST / LOWEST)
    count = min(math.ceil(span / math.sqrt(8 * CHORD_ERROR / slope)), MOST_PIECES - 1)
    lift = slope * (span / count) ** 2 / 12
    currents = [LOWEST * math.exp(span * place / count) for place in range(count + 1)]
    return [(i, slope * math.log1p(i / saturation) + lift + series * i) for i in currents]


def diode_pieces(values: Mapping[str, float]) -> list[Piece]:
    area = values.get("area", 1.0)
    if "vfwd" in values:
        points = [(0.0, values["vfwd"]), (1.0, values["vfwd"] + values["ron"] / area)]
    else:
        points = _chords(values["is"] * area, values["n"] * THERMAL_VOLTAGE, values["rs"] / area)
    leakage = max(1 / values["roff"], LEAST_OFF) if "roff" in values else LEAKAGE
    slopes = [max((v1 - v0) / (i1 - i0), LEAST_ON) for (i0, v0), (i1, v1) in pairwise(points)]
    knee = points[0][1] - slopes[0] * points[0][0]
    pieces, i, v = [_resistance(1 / leakage, 0.0, -math.inf, knee, VOLTAGE)], leakage * knee, knee
    for slope, end in zip(slopes, [*(point[0] for point in points[1:-1]), math.inf], strict=True):
        pieces.append(_resistance(slope, v - slope * i, i, end, CURRENT))
        i, v = end, v + slope * (end - i)
    return pieces
