"""One operating point of a netlist: its measures, its waveforms and its plots."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from circuits._engine import Trace
from circuits._model import Findings, Panel
from circuits._spice import Circuit, at
from circuits._stress.charts import time_panels

from ._binding import Binding
from ._keys import Whole


@dataclass(frozen=True, eq=False)
class Point:
    """`own` are the `.param`s that are set, by lower-case name, and `given` all else that is."""

    binding: Binding
    own: Mapping[str, float]
    given: Mapping[str, Any]
    whole: Whole
    values: Mapping[Any, Any]  # of all `.param`s
    measured: dict[str, float]


def _measures(circuit: Circuit, values: Mapping[Any, Any], trace: Trace) -> dict[str, float]:
    known, found = {**values, **trace.signals}, {}
    with np.errstate(all="ignore"):
        for each in circuit.measures:
            y = at(each.value, known)
            value = y if each.statistic == "param" else getattr(trace.statistics(y), each.statistic)
            found[each.name] = known["meas", each.name.lower()] = float(value)
    return found


def _measured_signals(p: Point, trace: Trace) -> dict[tuple[str, str], np.ndarray]:
    """By their text and unit."""
    known = {**p.values, **trace.signals} | {("meas", name.lower()): value for name, value in p.measured.items()}
    with np.errstate(all="ignore"):
        return {(each.text, each.unit): at(each.value, known) for each in p.binding.circuit.measures if each.probes}


def _waveforms(p: Point, replaced: Mapping[str, float]) -> dict[str, np.ndarray]:
    trace = p.binding.full_simulation.trace(p.values, replaced)
    columns = {name: trace.signals[probe] for name, probe in p.binding.signals.items()}
    taken = {name.lower() for name in columns}
    others = {text: y for (text, _), y in _measured_signals(p, trace).items() if text.lower() not in taken}
    return {"t": np.maximum.accumulate(trace.t), **columns, **others}


def _chart(p: Point, trace: Trace) -> list[Panel]:
    signals = _measured_signals(p, trace).items()
    return time_panels(trace.t, {text[:40] + (f" [{unit}]" if unit else ""): y for (text, unit), y in signals})


def solve_as_set(p: Point, replaced: Mapping[str, float], found: Findings) -> Trace:
    trace = p.binding.simulation.trace(p.values, replaced)
    p.measured.update(_measures(p.binding.circuit, p.values, trace))
    found.warnings += trace.notes
    found.waveforms = lambda: _waveforms(p, replaced)
    if any(each.probes for each in p.binding.circuit.measures):
        found.charts["waveforms"] = lambda: _chart(p, trace)
    return trace
