"""A capacitor's ESR as a table over frequency and temperature, and a current's spectrum on the same frequencies."""

from collections.abc import Mapping

import numpy as np

from .._model.arrays import Values, place_among, shared_among

FREQUENCIES = 2000 * 2.0 ** (np.arange(-40, 37) / 4)  # Hz, 2 Hz to 1 MHz; ESR tables and spectra share these
TEMPERATURES = tuple(float(T) for T in range(-60, 161, 10))
_T = np.array(TEMPERATURES)[:, None]

# An electrolytic's ESR·C at 400 V, in seconds: foil and tabs with an electrolyte that conducts better when warm, and
# a dielectric with tan δ = 0.02 whose share ends at 2 kHz. Assumptions, with the traits of Calleja et al. (2012),
# figures 2 to 4.
ELECTROLYTE = 20e-6 + 45e-6 * np.exp((20 - _T) / 35)
OXIDE = 0.02 / (2 * np.pi) * np.maximum(1 / FREQUENCIES - 1 / 2000, 0)
_ELECTROLYTIC = ELECTROLYTE + OXIDE


def at_temperature(esr: np.ndarray, T: Values) -> np.ndarray:
    """An ESR table's row, or that of each table in a batch."""
    (row, up), cans = place_among(T, _T[:, 0]), tuple(map(np.arange, esr.shape[:-2]))
    return np.asarray(esr[*cans, row] + up[..., None] * (esr[*cans, row + 1] - esr[*cans, row]))


def at_frequency(esr: np.ndarray, f: Values) -> np.ndarray:
    """From what at_temperature gives."""
    (column, up), cans = place_among(f, FREQUENCIES), tuple(map(np.arange, esr.shape[:-1]))
    return np.asarray(esr[*cans, column] + up * (esr[*cans, column + 1] - esr[*cans, column]))


def esr_table(points: Mapping[tuple[float, float], float], kind: str = "electrolytic") -> np.ndarray:
    """The table through ESR values known at (frequency in Hz, temperature in °C): one point, a few, or a matrix.

    The points are joined log-linearly. Beyond them, an electrolytic follows the generic family's trend
    and any other kind stays constant.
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


def dry_esr(metal: Values, tan_delta: Values, C: Values, below: float = np.inf) -> np.ndarray:
    """The table of a capacitor with no liquid in it: `metal` ohms, and the dielectric's loss below a frequency.

    ESR = metal + tan δ / 2πC · max(1/f − 1/below, 0)
    """
    dielectric = np.multiply.outer(tan_delta / (2 * np.pi * C), np.maximum(1 / FREQUENCIES - 1 / below, 0))
    return np.asarray(np.asarray(metal)[..., None] + dielectric)[..., None, :].repeat(len(_T), axis=-2)


def shared_among_frequencies(frequencies: np.ndarray, squares: np.ndarray) -> np.ndarray:
    """Each line's mean square, shared between the two of FREQUENCIES around it."""
    return shared_among(FREQUENCIES, frequencies, squares)
