"""From an event to what a capacitor or a device bears in it. What repeats is never written out."""

import math
from functools import cached_property

import numpy as np

from circuits._engine import Event, Trace
from circuits._spice import Element
from circuits._surge import BRIEF_SURGE, HALF_CYCLE, LONGEST_SURGE, i2t_share
from circuits.chain._event import Overvoltage

from .switches import Port

LEVELS = 4096  # into which a signal's range is cut, to find how long it stays above each
QUANTA, LONGEST_PULSE = 1024, 0.5  # into which ∫i²dt is cut; and s, beyond which a diode's junction decides alone
# A half sine of 1 s has the most ∫i²dt over √w in a window w of 0.57 s. It has as much there as all of one of 1.36 w.
HALF_SINE = 1.361
TAIL = 0.1  # of an event: the last three such shares show where a voltage is going


class Course:
    """An event whose repeats are each followed by a plain lap. In the times of `trace`, each passes once."""

    def __init__(self, event: Event) -> None:
        ends = [event.t[each.first] + each.laps * event.period_of(each) for each in event.repeats]
        self.event = event = event.opened_at(*ends)
        steps = np.diff(event.t)
        steps[[each.last for each in event.repeats]] = 0.0
        self.trace = Event(np.append(0.0, np.cumsum(steps)), event.signals, event.is_on, event.middles).trace

    def count(self, samples: np.ndarray) -> int:
        """How often they pass."""
        again = (
            np.sum((first <= samples) & (samples <= last)) * (laps - 1) for first, last, laps in self.event.repeats
        )
        return len(samples) + int(sum(again))

    def held(self, y: np.ndarray, seconds: float) -> float:
        """The highest level that y is at or above for longer than this in all. It is 0 if the event is no longer."""
        low, high = float(y.min()), float(y.max())
        if self.event.end - self.event.start <= seconds:
            return 0.0
        step = (high - low) / LEVELS or 1.0
        above = np.cumsum(np.bincount(((high - y) / step).astype(int), self.event.seconds))
        return high - step * int((above > seconds).argmax())

    @cached_property
    def _tails(self) -> list[np.ndarray]:
        """The samples in each of the last three shares of the event."""
        event, until = self.event, self.event.t.copy()
        for each in event.repeats:
            until[each.first : each.last + 1] += (each.laps - 1) * event.period_of(each)
        until[:-1] = np.maximum(until[:-1], event.t[1:])
        ends = event.end - TAIL * (event.end - event.start) * np.arange(3, -1, -1)
        return [np.flatnonzero((until > ends[n]) & (event.t <= ends[n + 1])) for n in range(3)]

    def last_peaks(self, y: np.ndarray) -> list[float]:
        return [float(y[samples].max(initial=0.0)) for samples in self._tails]

    def left_after(self, y: np.ndarray, seconds: float) -> float:
        """The peaks of y so long after the end. They stay unless they are falling, and then settle as they began to."""
        first, second, last = self.last_peaks(y)
        fall, shares = second - last, seconds / (TAIL * (self.event.end - self.event.start) or math.inf)
        if fall <= 0:
            return last
        slowing = fall / (first - second) if first - second > fall else 1.0
        return max(last - fall * (shares if slowing == 1 else slowing * (1 - slowing**shares) / (1 - slowing)), 0.0)

    def surge_current(self, i: np.ndarray) -> float:
        """The peak of the half sine of 10 ms that takes as much of a diode's I²t as the worst stretch of i."""
        t, a, b = self.trace.t, i[:-1], i[1:]
        gathered = np.append(0.0, np.cumsum(np.diff(t) * (a * a + a * b + b * b) / 3))
        marks = np.linspace(0.0, gathered[-1], QUANTA + 1)
        times, sums = np.interp(marks, gathered, t), marks.copy()
        for first, last, laps in self.event.repeats:
            period, is_later = t[last] - t[first], marks > gathered[last]
            more = min(laps - 1, math.ceil(0.8 * LONGEST_PULSE / period))
            times[is_later] += more * period
            sums[is_later] += more * (gathered[last] - gathered[first])

        def worst(counts: np.ndarray) -> tuple[float, float]:
            """Of stretches of so many quanta: the largest I²t as over 10 ms, and its count."""
            ends = np.minimum(np.arange(QUANTA) + counts.round().astype(int)[:, None], QUANTA)
            seconds = times[ends] - times[:-1]
            lengths = np.maximum(seconds, np.minimum(HALF_SINE * seconds, HALF_CYCLE))
            i2t = ((sums[ends] - sums[:-1]) * (seconds <= LONGEST_PULSE) / i2t_share(lengths)).max(axis=1)
            return float(i2t.max()), float(counts[i2t.argmax()])

        i2t, count = worst(np.geomspace(1, QUANTA, 21))
        for octaves in (1 / 2, 1 / 8, 1 / 32):
            i2t, count = worst(count * 2 ** np.linspace(-octaves, octaves, 9))
        return math.sqrt(2 * i2t / HALF_CYCLE)


def overvoltage_of(course: Course, working: Trace, final: Trace | None, capacitor: Element) -> Overvoltage:
    """A can is fitted the way round that its working voltage asks, or else its peak in the event.

    `final` is the steady state that the event leads to, where one is known.
    """
    v, bias = course.trace.signals[capacitor.voltage], working.mean(working.signals[capacitor.voltage])
    size, high, low = np.abs(v), float(v.max()), float(v.min())
    is_positive = bias > 0 if abs(bias) > 0.01 * max(high, -low) else high >= -low
    stays = max(abs(bias), float(np.abs(final.signals[capacitor.voltage]).max()) if final else 0.0)
    held, lasting = (max(course.held(size, x), course.left_after(size, x), stays) for x in (BRIEF_SURGE, LONGEST_SURGE))
    return Overvoltage(max(high, -low), held, lasting, max(-low if is_positive else high, 0.0))


class EventPort(Port):
    """On a Course's trace, whose end does not lead back to its start."""

    repeats = False

    @property
    def pulses(self) -> float:
        """While it is at work. One that conducts only once or twice has none."""
        blocks = self.v > self.v_peak / 50
        starts = self.trace.t[:-1][blocks[:-1] & ~blocks[1:]]
        return 1 / max(float(np.median(np.diff(starts))), self.edge) if len(starts) > 2 else 0.0

    @cached_property
    def i_forward(self) -> float:
        return self.peak_of(np.maximum(self.i, 0.0))
