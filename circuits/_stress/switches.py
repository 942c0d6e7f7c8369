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

from ._kernels.edges import delayed, lasting_peak
from ._kernels.tables import add_amounts, add_currents
from .wiring import Position

PARTS = 60  # of a device's cycle
EDGE = 1e-7  # s; a real edge's time, and so the shortest that counts. An assumption
SWITCH_CURRENT, DIODE_CURRENT, TURN_ON, TURN_OFF, RECOVERY = range(5)  # the rows of a duty


def _following(y: np.ndarray) -> np.ndarray:
    return np.concatenate((y[1:], y[:1]))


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

    def later(self, y: np.ndarray, samples: np.ndarray, edges: float = 1.0) -> np.ndarray:
        return delayed(self.trace.t, y, samples, edges * self.edge, self.repeats)

    @cached_property
    def i_peak(self) -> float:
        return self.peak_of(np.abs(self.i))

    def peak_of(self, size: np.ndarray) -> float:
        """Without spikes that are over within an edge, such as a snubber's discharge."""
        return float(lasting_peak(self.trace.t, size, int(size.argmax()), self.edge, self.repeats))

    @property
    def pulses(self) -> float:
        """How often in a second it starts to conduct."""
        blocks = self.v > self.v_peak / 50
        return np.count_nonzero(blocks > _following(blocks)) / self.trace.period

    @cached_property
    def turns(self) -> tuple[np.ndarray, np.ndarray]:
        """The last samples before it closes, and before it opens."""
        on = self.trace.is_on(self.position.main.key) if self.position.is_switch else np.zeros(1, bool)
        following = _following(on)
        return (following > on).nonzero()[0], (on > following).nonzero()[0]

    def recovered(self, closings: np.ndarray) -> np.ndarray:
        """The current that a switch's closing takes from its diode, at each of these samples."""
        carried = -self.later(self.i, closings, -1.0)
        return np.asarray(carried * (self.later(self.i, closings) > -0.1 * carried))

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
    (on, off), v, i = port.turns, port.v, port.i
    before = 0.0 if port.position.main.kind in "sd" else -1.0  # a real transistor's edge has begun by then
    taken, v_on = port.later(i, on), port.later(v, on, before) if before else v[on]
    taken = taken if before else np.minimum(taken, i[(on + 1) % len(i)])
    broken = port.later(i, off, before) if before else i[off]
    every = [
        Amounts(TURN_ON, on, taken, v_on),
        Amounts(TURN_OFF, off, broken, port.later(v, off)),
        Amounts(RECOVERY, closings, port.recovered(closings), port.later(v, closings)),
    ]
    hard = [(each.currents > 1e-3 * port.i_rms) & (each.amounts > 0) for each in every]
    return [Amounts(each.row, *(x[kept] for x in each[1:])) for each, kept in zip(every, hard, strict=True)]


def switched_voltage(edges: Sequence[Amounts], otherwise: float) -> float:
    """At which the device's energies are read. Each edge's is then in proportion to its own voltage."""
    volts = np.concatenate([each.amounts for each in edges])
    return float(volts @ volts / volts.sum()) if len(volts) else otherwise


def closings_of(ports: Sequence[Port]) -> np.ndarray:
    """The samples before any of them closes. Those within an edge of each other are one."""
    samples = np.sort(np.concatenate([port.turns[0] for port in ports]))
    return samples[np.diff(ports[0].trace.t[samples], prepend=-np.inf) > ports[0].edge]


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
    trace, cycle, i = port.trace, port.cycle, np.maximum(-port.i, 0.0)
    flows, sums = np.flatnonzero(i), np.zeros((2, PARTS, 2))
    for y, table in zip((i, i * i), sums, strict=True):
        port.tabulate(flows, np.zeros(len(flows)), (y * trace.shares)[flows], table)
    return chain.Conduction(port.v_peak, trace.period / cycle.repeats, sums[0, :, 0], np.sqrt(sums[1, :, 0]))
