"""From a trace to the stress on a switch or a rectifier.

A switch loses energy at each of its own events, by the current and the voltage of that event. So one that closes on
no voltage, or opens on no current, loses none.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from circuits import chain
from circuits._engine import Cycle, Trace
from circuits.semiconductors import Device

from ._kernels.edges import delayed, hard_edges, lasting_peak, recovered_at, turns_of
from ._kernels.tables import add_amounts, add_currents
from .wiring import Position

PARTS = 60  # of a device's cycle
EDGE = 1e-7  # s; a real edge's time, and so the shortest that counts. An assumption
SWITCH_CURRENT, DIODE_CURRENT, TURN_ON, TURN_OFF, RECOVERY = range(5)  # the rows of a duty


class Port:
    """A position's voltage and current, signed so that it blocks a positive voltage. A diode's current is negative."""

    repeats = True  # the trace's end leads back to its start

    def __init__(self, trace: Trace, position: Position) -> None:
        main, self.trace, self.position = position.main, trace, position
        v, i = trace.signals[main.voltage], trace.signals[main.current]
        for diode in position.diodes:
            i = i + trace.signals[diode.current] * (1 if diode.nodes[0] == main.voltage.first else -1)
        is_reversed = not position.is_switch or trace.mean(v) < 0
        self.v, self.i = (-v, -i) if is_reversed else (v, i)
        self.v_peak, self.i_rms = max(float(self.v.max()), 0.0), trace.statistics(i).rms
        self.edge = min(EDGE, trace.period / len(trace.t) / 4)
        self.times = trace.t, self.edge, self.repeats

    def later(self, y: np.ndarray, samples: np.ndarray, edges: float = 1.0) -> np.ndarray:
        return delayed(self.times, y, samples, edges)

    @cached_property
    def i_peak(self) -> float:
        return self.peak_of(np.abs(self.i))

    def peak_of(self, size: np.ndarray) -> float:
        """Without spikes that are over within an edge, such as a snubber's discharge."""
        return lasting_peak(self.times, size, int(size.argmax()))

    @property
    def pulses(self) -> float:
        """How often in a second it starts to conduct."""
        return len(turns_of(self.v > self.v_peak / 50, True)[1]) / self.trace.period

    @cached_property
    def turns(self) -> tuple[np.ndarray, np.ndarray]:
        """The last samples before it closes, and before it opens."""
        on = self.trace.is_on(self.position.main.key) if self.position.is_switch else np.zeros(1, bool)
        return turns_of(on, self.repeats)

    def recovered(self, closings: np.ndarray) -> np.ndarray:
        """The current that a switch's closing takes from its diode, at each of these samples."""
        return recovered_at(self.times, self.i, closings)

    @property
    def recovers(self) -> bool:
        """Whether its diode is ever made to block while it carries a notable current."""
        jumps = np.flatnonzero(np.diff(self.v) > self.v_peak / 4)
        return bool((self.recovered(jumps) > 0.1 * self.i_rms).any())

    @cached_property
    def cycle(self) -> Cycle:
        """Of its heat: the slowest strong harmonic of its current, from its peak."""
        lines = np.fft.rfft(self.trace.evenly(self.i, 512))[1:129]
        count = int((np.abs(lines) / np.arange(1, 129)).argmax()) + 1
        return Cycle(count, -float(np.angle(lines[count - 1])) / math.tau)

    @cached_property
    def clock(self) -> tuple[float, float]:
        """Its cycles in a second, and their phase at t = 0."""
        rate = self.cycle.repeats / self.trace.period
        return rate, -self.cycle.start - rate * float(self.trace.t[0])

    def tabulate(self, samples: np.ndarray, columns: np.ndarray, amounts: np.ndarray, table: np.ndarray) -> None:
        """Add amounts at these samples to a table by [equal part of its cycle, column], as rates within each part."""
        add_amounts(self.trace.t[samples], self.clock, columns, amounts, table)


class Amounts(NamedTuple):
    """In a second of the whole period, at these samples and currents."""

    row: int
    samples: np.ndarray
    currents: np.ndarray
    amounts: np.ndarray


def edges_of(port: Port, closings: np.ndarray) -> list[Amounts]:
    """Each event's amount is its voltage. A diode recovers when any switch's closing takes its current away."""
    is_ideal, least = port.position.main.kind in "sd", 1e-3 * port.i_rms
    return [
        Amounts(row, *hard_edges(port.times, port.v, port.i, samples, row - TURN_ON, is_ideal, least))
        for row, samples in zip((TURN_ON, TURN_OFF, RECOVERY), (*port.turns, closings), strict=True)
    ]


def switched_voltage(edges: Sequence[Amounts], otherwise: float) -> float:
    """At which the device's energies are read. Each edge's is then in proportion to its own voltage."""
    volts = np.concatenate([each.amounts for each in edges])
    return float(volts @ volts / volts.sum()) if len(volts) else otherwise


def closings_of(ports: Sequence[Port]) -> np.ndarray:
    """The samples before any of them closes. Those within an edge of each other are one."""
    samples = np.sort(np.concatenate([port.turns[0] for port in ports]))
    t = ports[0].trace.t[samples]
    return np.concatenate((samples[:1], samples[1:][t[1:] - t[:-1] > ports[0].edge]))


def switching_of(ports: Sequence[Port], device: Device, closings: np.ndarray) -> chain.Switching:
    """The mean of like positions, each with its cycle turned to its own current."""
    trace, v_peak = ports[0].trace, max(port.v_peak for port in ports)
    events, amperes = [edges_of(port, closings) for port in ports], float(device.currents[1])
    v_mean = switched_voltage([each for own in events for each in own], v_peak)
    duties = np.zeros((5, PARTS, len(device.currents)))
    for port, own in zip(ports, events, strict=True):
        add_currents(trace.t, port.clock, port.i, trace.shares, amperes, duties[SWITCH_CURRENT : DIODE_CURRENT + 1])
        for row, samples, currents, volts in (each for each in own if len(each.samples)):
            port.tabulate(samples, currents / amperes, volts / (v_mean * trace.period), duties[row])
    duties /= len(ports)
    return chain.Switching(
        v_mean,
        v_peak,
        max(port.i_peak for port in ports),
        trace.period / ports[0].cycle.repeats,
        duties.swapaxes(0, 1).copy(),
    )


def conduction_of(port: Port) -> chain.Conduction:
    """With columns at 0 A and at some unit, their sum is the mean current, and the second its mean square in units."""
    trace, unit, tables = port.trace, port.i_rms or 1.0, np.zeros((2, PARTS, 2))
    add_currents(trace.t, port.clock, port.i, trace.shares, unit, tables)
    at_zero, at_unit = tables[1].T
    return chain.Conduction(port.v_peak, trace.period / port.cycle.repeats, at_zero + at_unit, np.sqrt(unit * at_unit))
