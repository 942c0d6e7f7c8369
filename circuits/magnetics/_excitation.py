"""From a coil's waveforms to what they ask of any core and any wire."""

import math
from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
from scipy.special import ive

from circuits._model.arrays import Values, place_among

from ._kernels.bands import band_sums
from ._kernels.loops import steinmetz_sums
from ._kernels.physics import MU_0, PER_KELVIN, RESISTIVITY
from ._kernels.records import Excitation
from ._stock import SOLID, tables

BANDS = 2.0 ** (np.arange(9, 76) / 3)  # Hz, from 8 Hz to 34 MHz


@cache
def _eddies() -> tuple[np.ndarray, np.ndarray]:
    """A round strand of radius r at 100 °C, by [band, strand], with z = (1 + j) r / δ and the Bessel functions I.

    Skin effect: R_ac / R_dc − 1 = Re(z I₀ / 2 I₁) − 1.   In a field of H A/m RMS: 4π ρ Re(z I₁ / I₀) H² in W/m.
    """
    rho = RESISTIVITY * (1 + PER_KELVIN * (100 - 20))
    z = (1 + 1j) * np.outer(np.sqrt(math.pi * MU_0 * BANDS / rho), np.array(SOLID) / 2000)
    ratio = ive(1, z) / ive(0, z)
    return (z / (2 * ratio)).real - 1, 4 * math.pi * rho * (z * ratio).real


def _squared(phasors: np.ndarray) -> np.ndarray:
    return np.asarray(phasors.real**2 + phasors.imag**2)


@lru_cache(maxsize=64)
def _members(windings: int, sections: tuple[tuple[int, ...], ...]) -> tuple[np.ndarray, np.ndarray]:
    """By [section, winding]: 1 where it is in that section, and the same times the section's count."""
    members = np.array([np.eye(windings)[list(each)].sum(axis=0) for each in sections or np.c_[:windings]])
    return members, members * members.sum(axis=1, keepdims=True)


def _fields(lines: np.ndarray) -> np.ndarray:
    """The mean square of the ampere-turns across each winding. They rise evenly through it, from none outside."""

    def across(start: np.ndarray, end: np.ndarray) -> np.ndarray:
        return np.asarray((start * (start + end).conj()).real + (end * end.conj()).real) / 3

    if len(lines) == 1:
        return _squared(lines) / 3
    inward = np.cumsum([0 * lines[0], lines[0] / 2, *lines[:0:-1], lines[0] / 2], axis=0)
    outer, *others, inner = across(inward[:-1], inward[1:])
    return np.array([(outer + inner) / 2, *reversed(others)])


def excitation_of(
    t: np.ndarray,
    linkage: np.ndarray,
    peak: float,
    squares: Sequence[float],
    lines: np.ndarray,
    ratios: np.ndarray,
    sections: Sequence[Sequence[int]] | None = None,
) -> Excitation:
    """Over one period t. `linkage` is the core's flux times the first winding's turns, and `peak` its greatest.

    By winding: the mean square current, its RMS phasors at harmonics 1, 2, ..., and its turns over the first's. The
    n windings of a section share its field, and lose as its parallel wires would under n times their squares.
    """
    members, counted = _members(len(lines), tuple(map(tuple, sections or ())))
    referred, count = (members * ratios) @ lines, len(members)
    rows = counted @ _squared(lines), _fields(referred), _squared(referred.sum(axis=0, keepdims=True))
    spectra, (skin, proximity) = band_sums(BANDS, float(t[-1] - t[0]), np.concatenate(rows)), _eddies()
    eddies = spectra @ proximity
    own, field, fringe = eddies[:count], eddies[count:-1], eddies[-1]
    flux = steinmetz_sums(np.ascontiguousarray(t), np.ascontiguousarray(linkage), tables().terms)
    columns = peak, flux, counted @ squares, spectra[:count] @ skin, own, field, fringe
    return Excitation(*(np.array([each], float) for each in columns))


def sinusoidal(L: Values, i_rms: Values, i_ac: Values, f: Values, i_peak: Values) -> Excitation:
    """Of chokes, one for each design, whose current holds i_ac amperes RMS at f hertz."""
    L, i_rms, i_ac, f, i_peak = np.nan_to_num(np.broadcast_arrays(*np.atleast_1d(L, i_rms, i_ac, f, i_peak)))[..., None]
    terms = tables().terms
    flux = terms["k"] * f ** terms["alpha"] * (math.sqrt(2) * L * i_ac) ** terms["beta"]
    below, up = place_among(f, BANDS)
    skin, own = (i_ac**2 * (table[below[:, 0]] * (1 - up) + table[below[:, 0] + 1] * up) for table in _eddies())
    holds = (terms["f_low"] <= f) & (f < terms["f_high"])
    return Excitation((L * i_peak)[:, 0], flux * holds, i_rms**2, skin[:, None], own[:, None], own[:, None] / 3, own)


def joined(points: Sequence[Excitation]) -> Excitation:
    return Excitation(*map(np.concatenate, zip(*points, strict=True)))


def shared(x: Excitation, count: Values) -> Excitation:
    """On each of so many like parts in parallel."""
    squares = np.square(count, dtype=float)
    if (squares == 1).all():
        return x
    return Excitation(x.peak, x.flux, *(each / squares.reshape(-1, *[1] * (each.ndim - 1)) for each in x[2:]))
