"""Harmonics of the supply's and the load's currents, from a trace.

A trace holds whole sixths of a cycle, after which a current's space vector has only turned. Its lines lie at
orders 1 + 6k/sixths, with negative orders for the negative sequence. Where the sixths are no whole half cycles,
the phases take turns and so are alike. A mean over the period's copies keeps the lines that are truly locked.
"""

import math

import numpy as np

from circuits._model.jit import compiled

from .equations import turn, unit
from .parabola import SIMPSON, area, mean, mean_product, mean_square, signal, through
from .period import out_phase_of
from .records import I_ALPHA, I_BETA, LINE_ALPHA, LINE_BETA

HIGHEST_ORDER = 40
BINS = 128  # in a sixth of a line cycle
WIDTH = 16  # orders six apart that are found together
# By order: the turn back over one bin; and that from the last bin's middle, with the bins' smoothing undone
_ANGLES = np.arange(6 * WIDTH) * (math.pi / 3 / BINS)
_BIN_TURNS = np.exp(-1j * _ANGLES)
_SCALES = np.exp(-1j * _ANGLES * (BINS - 0.5)) / (np.sinc(_ANGLES / (2 * math.pi)) * BINS)


@compiled
def _folded_supply(
    lengths: np.ndarray, samples: np.ndarray, first_rows: np.ndarray, T: float, sixths: int, sector: int
) -> np.ndarray:
    """The supply current's mean in each bin of `sector` sixths, with all later sectors turned back onto the first."""
    means, width = np.zeros(sector * BINS, np.complex128), T / (sixths * BINS)
    copies, back = len(first_rows) - 1, unit(-sector * math.pi / 3)
    for copy in range(copies):
        t, charge, counted, edge, slot = 0.0, 0j, 0j, 1, 0
        weight = complex(sector / (sixths * copies * width))
        for row in range(first_rows[copy], first_rows[copy + 1]):
            h, alpha, beta = lengths[row], signal(samples, row, LINE_ALPHA), signal(samples, row, LINE_BETA)
            while edge < sixths * BINS and edge * width < t + h:
                u = (edge * width - t) / h
                reached = charge + complex(h * area(alpha, u), h * area(beta, u))
                means[np.uintp(slot)] += weight * (reached - counted)
                counted, edge, slot = reached, edge + 1, slot + 1
                if slot == len(means):
                    slot, weight = 0, weight * back
            t, charge = t + h, charge + complex(h * mean(alpha), h * mean(beta))
        means[slot] += weight * (charge - counted)
    return means


@compiled
def _add_lines(sixth: np.ndarray, residue: int, lines: np.ndarray) -> None:
    """The lines of the orders residue + 6k, from one sixth's bins. Goertzel's recurrence, for all side by side."""
    lowest = residue - (HIGHEST_ORDER + residue) // 6 * 6
    gain, real, imag = np.zeros(WIDTH), np.zeros(2 * WIDTH), np.zeros(2 * WIDTH)  # the last two values of each
    for k in range(WIDTH):
        gain[k] = 2 * _BIN_TURNS[abs(lowest + 6 * k)].real
    for value in sixth:
        for k in range(WIDTH):
            real[k], real[WIDTH + k] = value.real + gain[k] * real[k] - real[WIDTH + k], real[k]
            imag[k], imag[WIDTH + k] = value.imag + gain[k] * imag[k] - imag[WIDTH + k], imag[k]
    for k, order in enumerate(range(lowest, HIGHEST_ORDER + 1, 6)):
        back, scale = _BIN_TURNS[abs(order)], _SCALES[abs(order)]
        back, scale = (back.conjugate(), scale.conjugate()) if order < 0 else (back, scale)
        lines[order] = (complex(real[k], imag[k]) - back * complex(real[WIDTH + k], imag[WIDTH + k])) * scale


@compiled
def _lines(means: np.ndarray, sector: int) -> np.ndarray:
    """The space vector's lines by order. Negative orders count from the end."""
    lines, sixth = np.zeros(2 * HIGHEST_ORDER + 1, np.complex128), np.empty(BINS, np.complex128)
    for residue in range(1, 7, 6 // sector):  # orders six apart see the sector's sixths turned alike
        weight, back = complex(1 / sector), unit(-residue * math.pi / 3)
        for start in range(0, len(means), BINS):
            for k in range(BINS):
                sixth[k] = (sixth[k] if start else 0j) + weight * means[start + k]
            weight *= back
        _add_lines(sixth, residue, lines)
    return lines


@compiled
def supply(
    lengths: np.ndarray, samples: np.ndarray, first_rows: np.ndarray, T: float, sixths: int
) -> tuple[float, tuple[float, float, float]]:
    """The worst phase's harmonics 2 to 40 over its fundamental, and each phase's RMS current."""
    time = square = 0.0
    uneven = 0j  # the mean of the vector's square
    for row, h in enumerate(lengths):
        alpha, beta = signal(samples, row, LINE_ALPHA), signal(samples, row, LINE_BETA)
        time, square = time + h, square + h * (mean_square(alpha) + mean_square(beta))
        if sixths % 3 == 0:
            uneven += complex(h * (mean_square(alpha) - mean_square(beta)), 2 * h * mean_product(alpha, beta))
    sector = math.gcd(sixths, 6)
    lines = _lines(_folded_supply(lengths, samples, first_rows, T, sixths, sector), sector)
    axes = 1 + 0j, unit(-2 * math.pi / 3), unit(2 * math.pi / 3)
    fundamental, harmonics = np.zeros(3), np.zeros(3)
    for order in range(1, HIGHEST_ORDER + 1):
        for phase, axis in enumerate(axes):
            peak = lines[order] * axis + (lines[-order] * axis).conjugate()
            (fundamental if order == 1 else harmonics)[phase] += peak.real**2 + peak.imag**2
    worst, rms = 0.0, np.zeros(3)
    for phase, axis in enumerate(axes):
        rms[phase] = math.sqrt(max(square + (uneven * axis * axis).real, 0.0) / (2 * time))
        if fundamental[phase] > 1e-12 * square / time:  # under heavy unbalance a phase may never conduct
            worst = max(worst, math.sqrt(harmonics[phase] / fundamental[phase]))
    return worst, (rms[0], rms[1], rms[2])


@compiled
def _output_phasors(lengths: np.ndarray, first_rows: np.ndarray, omega: float, out_shift: int) -> np.ndarray:
    """The output's unit phasor at each step's start, middle and end."""
    phasors, copies = np.empty((len(lengths), 3), np.complex128), len(first_rows) - 1
    for copy in range(copies):
        phasor = unit(out_phase_of(copy, out_shift, copies))
        for row in range(first_rows[copy], first_rows[copy + 1]):
            angle = omega * lengths[row] / 2
            half = turn(1 + 0j, angle) if angle < 0.05 else unit(angle)
            phasors[row, 0], phasors[row, 1] = phasor, phasor * half
            phasor = phasors[row, 2] = phasors[row, 1] * half
    return phasors


@compiled
def output(
    lengths: np.ndarray,
    samples: np.ndarray,
    first_rows: np.ndarray,
    T: float,
    sixths: int,
    out_shift: int,
    phases_differ: bool,
) -> tuple[float, float]:
    """Phase a's distortion, and the phases' mean of the mean square current beside the fundamental.

    The fundamental is taken out before squaring: the difference of two squares would lose a small distortion.
    """
    phasors = _output_phasors(lengths, first_rows, sixths * math.pi / (3 * T), out_shift)
    per_time, forward = 1 / (T * (len(first_rows) - 1)), 0j
    for row, h in enumerate(lengths):
        for at in range(3):
            i_s = complex(samples[row, at, I_ALPHA], samples[row, at, I_BETA])
            forward += i_s * phasors[row, at].conjugate() * (h * per_time * SIMPSON[at])
    alpha, beta, backward = 0.0, 0.0, 0j
    for row, h in enumerate(lengths):
        start = complex(samples[row, 0, I_ALPHA], samples[row, 0, I_BETA]) - forward * phasors[row, 0]
        middle = complex(samples[row, 1, I_ALPHA], samples[row, 1, I_BETA]) - forward * phasors[row, 1]
        end = complex(samples[row, 2, I_ALPHA], samples[row, 2, I_BETA]) - forward * phasors[row, 2]
        alpha += h * per_time * mean_square(through(start.real, middle.real, end.real))
        beta += h * per_time * mean_square(through(start.imag, middle.imag, end.imag))
        if phases_differ:
            turned = start * phasors[row, 0] + 4 * middle * phasors[row, 1] + end * phasors[row, 2]
            backward += turned * (h * per_time / 6)
    rest = max(alpha - abs(backward) ** 2 / 2, 0.0) if phases_differ else (alpha + beta) / 2
    return math.sqrt(2 * rest) / abs(forward + backward.conjugate()), (alpha + beta) / 2
