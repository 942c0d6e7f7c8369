"""The worst instant for the supply to return. Each peak has its own."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from circuits._model.jit import compiled, entry

from .charging import Link
from .pulse import MOST_STEPS, crest, pulse, repeat_angle

SPACING = math.radians(7.5)  # of the instants that are tried first, with one bridge
FLAT = 0.001  # a peak that differs by less from its neighbours' is not refined
REFINEMENTS = 2


class Peaks(NamedTuple):
    """By design. The angles are the supply's, at the returns that give the two peaks."""

    i_peak: np.ndarray
    v_peak: np.ndarray
    I2t: np.ndarray  # A²s, in one diode
    i_angle: np.ndarray
    v_angle: np.ndarray


@compiled
def _link(row: np.ndarray) -> Link:
    return Link(row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7], row[8], row[9], row[10], row[11])


@entry
def _search(row: np.ndarray, found: np.ndarray) -> None:
    """Fill in the fields of Peaks for a Link's values: from a scan, and then from halving around its best."""
    k, no_trace, scan = _link(row), np.empty((0, 3)), np.empty((2, 64))
    v_crest, spacing, heats = crest(k), SPACING / k.bridges, np.empty((3 * int(k.bridges), 2))
    instants, found[2] = round(repeat_angle(k) / spacing), 0.0
    for n in range(instants):
        scan[0, n], scan[1, n], I2t = pulse(k, n * spacing, v_crest, heats, no_trace)
        found[2] = max(found[2], I2t)
    for which in range(2):
        n = 0
        for other in range(instants):
            n = other if scan[which, other] > scan[which, n] else n
        best, angle, width = scan[which, n], n * spacing, spacing
        drop = best - min(scan[which, (n - 1) % instants], scan[which, (n + 1) % instants])
        for _ in range(REFINEMENTS):
            if drop < 8 * FLAT * best:  # a parabola's top is at most an eighth of that above the best
                break
            centre, width, drop = angle, width / 2, drop / 4
            for beside in (centre - width, centre + width):
                peak = pulse(k, beside, v_crest, heats, no_trace)[which]
                if peak > best:
                    best, angle = peak, beside
        found[which], found[3 + which] = best, angle
    found[1] = max(found[1], v_crest)


@lru_cache(maxsize=8192)
def _peaks_of(values: tuple[float, ...]) -> np.ndarray:
    """Sizing follows the same returns that the design then meets at its corners."""
    _search(np.array(values), found := np.empty(len(Peaks._fields)))
    return found


@entry
def _follow(row: np.ndarray, angle: float, trace: np.ndarray) -> None:
    k = _link(row)
    pulse(k, angle, crest(k), np.empty((3 * int(k.bridges), 2)), trace)


def _rows(link: Link) -> np.ndarray:
    return np.column_stack(np.broadcast_arrays(*link)).astype(float)


def worst(link: Link, where: np.ndarray | bool = True) -> Peaks:
    """For a Link of arrays. The peaks are NaN but `where` that holds, and for values that are not numbers."""
    rows = _rows(link)
    chosen, peaks = ~np.isnan(rows).any(axis=1) & where, np.full((len(rows), len(Peaks._fields)), np.nan)
    for design in np.flatnonzero(chosen):
        peaks[design] = _peaks_of(tuple(rows[design].tolist()))
    return Peaks(*peaks.T)


def waveforms(link: Link, angle: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Time, the choke's current and the link's voltage, for one design whose supply returns at this angle."""
    row, trace = _rows(link)[0], np.full((MOST_STEPS + 1, 3), np.nan)
    trace[0] = 0.0, 0.0, Link(*row).V_trip
    _follow(row, angle, trace[1:])
    t, i_L, v = trace[~np.isnan(trace[:, 0])].T
    return t, i_L, v
