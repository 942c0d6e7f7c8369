"""The current in a capacitor bank, from a spectrum or from samples."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .capacitors import FREQUENCIES, shared_among_frequencies

__all__ = ["Current"]

FEWEST_SAMPLES, MOST_SAMPLES = 2**14, 2**21  # that uneven steps are resampled to
MISMATCH = 0.25  # of the variance: a stretch that differs more from the start is no repetition of it


@dataclass(frozen=True, eq=False)
class Current:
    """`spectrum` is its mean square (A²) at each of capacitors.FREQUENCIES, and `charge_pp` the charge's swing in C.

    `lines` are the frequencies and RMS values of its strongest lines.
    """

    name: str
    spectrum: np.ndarray
    charge_pp: float
    lines: tuple[np.ndarray, np.ndarray]
    warnings: Sequence[str] = ()

    @property
    def rms(self) -> float:
        return math.sqrt(self.spectrum.sum())

    @classmethod
    def of_lines(cls, frequencies: ArrayLike, rms: ArrayLike, name: str = "spectrum") -> "Current":
        """From RMS amperes at each frequency. The phases are unknown, so the swing is the most that they allow."""
        f, amperes = np.atleast_1d(np.asarray(frequencies, float)), np.atleast_1d(np.asarray(rms, float))
        if f.shape != amperes.shape or not (np.isfinite(f + amperes) & (f >= 0) & (amperes >= 0)).all():
            raise ValueError("a spectrum needs a current for each frequency, and none of them negative.")
        notes = ["its line at 0 Hz is left out, because a capacitor carries no direct current"] * bool(
            amperes[f == 0].any()
        )
        f, amperes = f[f > 0], amperes[f > 0]
        swing = float(np.sum(math.sqrt(2) * amperes / (math.pi * f)))
        return cls(
            name,
            shared_among_frequencies(f, amperes**2),
            swing,
            _strongest(f, amperes),
            tuple(f"{name}: {note}." for note in notes),
        )

    @classmethod
    def of_samples(cls, t: ArrayLike, i: ArrayLike, name: str = "waveform") -> "Current":
        """From amperes at times in seconds, at any steps. Only whole cycles are used, and their mean is taken off."""
        t, i = np.asarray(t, float), np.asarray(i, float)
        _check(t, i)
        t, notes = _unrounded(t)
        step, even = _evenly(t, i)
        lag = _repetition(even - even.mean())
        whole = lag and len(even) // lag * lag
        used = even[-(whole or len(even)) :]
        offset, alternating = used.mean(), used - used.mean()
        powers = np.abs(np.fft.rfft(alternating)[1:]) ** 2
        powers *= alternating.var() / max(powers.sum(), 1e-300)
        if abs(offset) > 0.01 * alternating.std():
            notes.append(f"its mean of {offset:.3g} A is taken as a probe's offset, and left out")
        if not whole and powers[:3].sum() > 0.05 * powers.sum():
            notes.append("it does not repeat, so all of it is taken as one cycle")
        early, late = (half.std() for half in np.array_split(used, 2))
        if not whole and abs(early - late) > 0.2 * max(early, late):
            notes.append(f"its halves have {early:.3g} A and {late:.3g} A RMS. Cut off a start-up, if that is one")
        first, last = even[: -lag or None].std(), even[lag:].std()
        if abs(first - last) > 0.15 * max(first, last):
            notes.append(f"it starts at {first:.3g} A RMS and ends at {last:.3g} A. Cut off a start-up, if that is one")
        frequencies = np.arange(1, len(powers) + 1) / (len(used) * step)
        if powers[(frequencies < FREQUENCIES[0]) | (frequencies > FREQUENCIES[-1])].sum() > 0.5 * powers.sum():
            notes.append("most of it is outside 2 Hz to 1 MHz. Check the unit of its time")
        spectrum, swing = shared_among_frequencies(frequencies, powers), float(np.ptp(np.cumsum(alternating)) * step)
        return cls(
            name, spectrum, swing, _strongest(frequencies, np.sqrt(powers)), tuple(f"{name}: {note}." for note in notes)
        )


def _strongest(frequencies: np.ndarray, rms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    kept = np.argsort(-rms, kind="stable")[:200]
    kept = kept[rms[kept] >= 0.01 * rms.max(initial=0)]
    return frequencies[kept], rms[kept]


def _check(t: np.ndarray, i: np.ndarray) -> None:
    if t.shape != i.shape or t.size < 8 or not (np.isfinite(t) & np.isfinite(i)).all():
        raise ValueError("a waveform needs at least 8 samples, each with a time and a current.")
    if max(np.abs(t).max(), np.abs(i).max()) > 1e30:
        raise ValueError("a sample is beyond 1e30, so it is no time or current. Capture it again.")
    if (np.diff(t) < 0).any() or t[-1] - t[0] < 1e-30:
        raise ValueError("its time must rise from row to row: keep one sweep or one step of the simulation.")


def _is_even(t: np.ndarray) -> bool:
    steps, line = np.diff(t), np.linspace(t[0], t[-1], len(t))
    return bool(np.abs(t - line).max() < 1e-4 * (t[-1] - t[0]) and np.ptp(steps) < 0.5 * steps.mean())


def _last_digit(t: np.ndarray) -> np.ndarray:
    """What each stamp's last digit is worth, whether they were written to so many decimals or to so many digits."""
    t = np.where(np.abs(t) < 1e-40, 0, t)  # the digits of what is all but zero tell nothing

    def coarsest(first: np.ndarray) -> np.ndarray:
        for digits in range(1, 12):
            counts = t / (worth := first / 10 ** (digits - 1))
            if np.abs(counts - np.round(counts)).max() < 1e-3:
                return worth
        return np.zeros(len(t))

    first = 10 ** np.floor(np.log10(np.maximum(np.abs(t), 1e-40)) + 1e-12)
    return np.maximum(coarsest(first), coarsest(np.full(len(t), first.max())))


def _unrounded(t: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """The times that stamps of too few digits stand for, and a note. A simulator's two points at an edge stay."""
    changes = np.flatnonzero(np.diff(t))
    runs, n = np.diff(np.r_[0, changes + 1, len(t)]), np.arange(len(t))
    if _is_even(t) or (runs.max() == 1 and len(t) < 200):
        return t, []
    if len(changes) < 2:
        raise ValueError("its time stamps have too few digits to tell the step. Save it with more.")
    if (runs == 2).all() and _is_even(t[::2]):
        note = "each time stamp has two samples, as in peak detection, which overstates noise. Both are used"
        return t[0] + n * (t[-1] - t[0]) / (len(t) - 2), [note]
    digit, gaps = _last_digit(t), t[changes + 1] - t[changes]
    # Where a rounded stamp changes, the true time is half-way between its two values.
    weights = 1 / np.maximum(digit[changes], 0.01 * (t[-1] - t[0]) / len(t))
    line = np.polynomial.Polynomial.fit(changes + 0.5, t[changes] + gaps / 2 - t[0], 1, w=weights)(n) + t[0]
    step = line[1] - line[0]
    if (np.abs(t - line) <= 0.55 * digit + 0.05 * step + (runs.max() > 2) * np.minimum(step, digit) / 2).all():
        return line, [f"its time stamps are rounded, so its samples are taken as evenly spaced, {step:.4g} s apart"]
    length = np.repeat(runs, runs)
    share = (n - np.repeat(np.r_[0, changes + 1], runs) + 0.5) / length - 0.5
    room = np.repeat(np.minimum(np.r_[gaps[0], gaps], np.r_[gaps, gaps[-1]]), runs)
    spread = t + (length > 2) * share * np.minimum(np.maximum(digit, gaps.min()), room)
    note = "many of its time stamps repeat, and their samples are spread evenly. Save it with more digits"
    return spread, [note] * bool((length > 2).mean() > 0.1)


def _evenly(t: np.ndarray, i: np.ndarray) -> tuple[float, np.ndarray]:
    """The step, and the samples at it. A simulator's points are joined by straight lines."""
    steps, span = np.diff(t), t[-1] - t[0]
    if _is_even(t):
        return float(steps.mean()), i
    short = max(np.percentile(steps[steps > 0], 10), span / MOST_SAMPLES)
    count = int(min(max(span / short, 8 * len(t), FEWEST_SAMPLES), MOST_SAMPLES))
    return span / count, np.interp(t[0] + (np.arange(count) + 0.5) * span / count, t, i)


def _repetition(x: np.ndarray) -> int:
    """The lag at which its end matches its start, and whose multiples cover most of it; 0 if it does not repeat."""
    n, energy = len(x), np.append(0, np.cumsum(x**2))
    size = 1 << (2 * n).bit_length()
    lags = np.arange(n // 3, n - max(n // 12, 2))
    products = np.fft.irfft(np.abs(np.fft.rfft(x, size)) ** 2, size)[lags]
    overlap, running = n - lags, np.append(0, np.cumsum(x))
    both = energy[overlap] + energy[n] - energy[lags]
    varying = both - (running[overlap] ** 2 + (running[n] - running[lags]) ** 2) / overlap
    is_telling = varying > 0.02 * overlap * x.var()  # two flat stretches match at any lag
    mismatch = np.where(is_telling, (both - 2 * products) / np.maximum(varying, 1e-300), np.inf)
    inner = np.arange(1, len(lags) - 1)
    dips = inner[(mismatch[inner] <= mismatch[inner - 1]) & (mismatch[inner] <= mismatch[inner + 1])]
    if not len(dips) or mismatch[dips].min() > MISMATCH:
        return 0
    best = lags[dips[mismatch[dips] <= 1.1 * max(mismatch[dips].min(), 0) + 1e-3]]
    return int(best[(n // best * best).argmax()])
