"""From a trace to the spectrum of a signal, and to the stress on a capacitor."""

import math
from functools import cache

import numpy as np

from circuits import chain
from circuits._engine import Trace
from circuits._spice import Element
from circuits.capacitors import FREQUENCIES

from ._kernels.lines import shared_lines


@cache
def _gains(bins: int) -> np.ndarray:
    """From the transform of so many steps' means to RMS harmonics. All that there can be take 4 MB."""
    return np.asarray(math.sqrt(2) / bins / np.sinc(np.arange(1, bins // 4 + 1) / bins))


def phasors(trace: Trace, y: np.ndarray) -> np.ndarray:
    """RMS, of harmonics 1, 2, ... of the period, up to a few times the fastest switching."""
    bins = 1 << min(max(math.ceil(math.log2(len(trace.t))) + 1, 8), 20)
    lines = np.fft.rfft(trace.evenly(y, bins))[1 : bins // 4 + 1]
    return np.asarray(lines * _gains(bins))


def harmonics(trace: Trace, y: np.ndarray) -> np.ndarray:
    """The mean square of each of the phasors."""
    lines = phasors(trace, y)
    return np.asarray(lines.real**2 + lines.imag**2)


def _spectrum(trace: Trace, y: np.ndarray) -> np.ndarray:
    """The whole mean square about the mean, shared among FREQUENCIES. What is left goes just past the harmonics."""
    return shared_lines(phasors(trace, y), trace.period, trace.mean((y - trace.mean(y)) ** 2), FREQUENCIES)


def spectrum_of(trace: Trace, y: np.ndarray) -> np.ndarray:
    """That of one of the trace's own signals is taken only once."""
    if (probe := next((probe for probe, own in trace.signals.items() if own is y), None)) is None:
        return _spectrum(trace, y)
    if probe not in trace.spectra:
        trace.spectra[probe] = _spectrum(trace, y)
    return trace.spectra[probe].copy()


def ripple_of(trace: Trace, capacitor: Element, aged: Trace | None = None) -> chain.Ripple:
    """Its RMS voltage stands for the mean, so that an alternating one wears it too."""
    v = trace.statistics(trace.signals[capacitor.voltage])
    old = spectrum_of(aged, aged.signals[capacitor.current]) if aged else None
    return chain.Ripple(v.rms, max(v.max, -v.min), spectrum_of(trace, trace.signals[capacitor.current]), old)
