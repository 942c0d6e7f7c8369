"""From a channel's values as written to a current, with a note on each assumption."""

import math
import re
from dataclasses import replace

import numpy as np

from circuits.current import Current
from doe.text import fold

from .channels import Trace
from .units import UNSCALED


def _crest(label: str, is_decibel: bool) -> tuple[float, str]:
    """What a spectrum's values are over their RMS, and its name. An analyser's "amplitude" in dB is RMS."""
    label = fold(label)
    if "rms" in label:
        return 1, "RMS"
    if re.search(r"(\b|_|[av])(pp|p-p|pk-?pk)\b|peak.to.peak|peak-peak", label):
        return 2 * math.sqrt(2), "peak to peak"
    is_peak = re.search(r"peak|pk|\b[mu]?[av]p\b", label) or ("amplitude" in label and not is_decibel)
    return (math.sqrt(2), "peak") if is_peak else (1, "RMS")


def _is_smeared(trace: Trace, rms: np.ndarray) -> bool:
    """Whether the strongest line spreads over several points, as a window spreads it in an FFT."""
    rms = rms[trace.x > 0]
    top = int(rms.argmax()) if len(rms) > 100 else 0
    return 0 < top < len(rms) - 1 and min(rms[top - 1], rms[top + 1]) > 0.15 * rms[top]


def _is_sweep(f: np.ndarray) -> bool:
    """Whether the frequencies rise by one ratio, as those of a Bode plot do."""
    return len(f) > 20 and f.min() > 0 and bool(np.ptp(steps := np.diff(np.log(f))) < 0.05 * steps.mean())


def _of_spectrum(trace: Trace, name: str) -> tuple[Current, list[str]]:
    unit, notes = trace.unit, []
    crest, measure = _crest(trace.label, unit.is_decibel)
    if not unit.kind and _is_sweep(trace.x):
        raise ValueError(
            "its frequencies rise by one ratio, like a sweep of gains. If it is a current's spectrum, "
            "give the unit in the header, as in 'I [A]'."
        )
    if unit.is_decibel:
        if (trace.y > 300).any():
            raise ValueError(f"a level of {trace.y.max():g} dB is no current. Check the unit in its header.")
        notes.append(f"0 dB is taken as {unit.scale:.3g} {unit.kind} {measure}")
    elif (trace.y < 0).any():
        raise ValueError(
            "a spectrum needs a current for each frequency, and none of them negative. "
            "If these are decibels, say so in the header, as in 'I [dBµA]'."
        )
    rms = (10 ** (trace.y / 20) if unit.is_decibel else trace.y) * unit.scale / crest
    if _is_smeared(trace, rms):
        notes.append(
            "each point is counted as a line, so an FFT's window makes the current too high. "
            "Give the peaks alone, or the waveform"
        )
    return Current.of_lines(trace.x, rms, name), notes


def current_of(trace: Trace, name: str) -> Current:
    unit = trace.unit
    if unit.is_decibel and math.isnan(unit.scale):
        raise ValueError(
            f"{trace.label!r} is in decibels, but not of a stated current or voltage. "
            "Write dBA, dBmA, dBµA, dBV or dBm in its header, or export it on a linear scale."
        )
    if unit.is_decibel and not trace.is_spectrum:
        raise ValueError(f"{trace.label!r} is in decibels, so it needs a column of frequency, as in 'f [Hz]'.")
    if unit.kind not in ("", "A", "V") and unit.kind.lower() not in UNSCALED:
        raise ValueError(f"{trace.label!r} is in {unit.kind}, which is no current. Give amperes, or a probe's volts.")
    if trace.is_spectrum:
        current, notes = _of_spectrum(trace, name)
    else:
        current, notes = Current.of_samples(trace.x, trace.y * unit.scale, name), []
    notes += [*trace.notes, *filter(None, [unit.doubt])]
    if unit.kind == "V":
        notes.append("its volts are taken as amperes. current_scale gives the probe's A/V")
    elif unit.kind.lower() in UNSCALED:
        notes.append(f"its values in {unit.kind} are taken as amperes. current_scale multiplies them")
    return replace(current, warnings=(*current.warnings, *(f"{name}: {note}." for note in notes)))
