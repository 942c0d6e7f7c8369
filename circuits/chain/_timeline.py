"""A mission as steps in time, each a blend of a few operating points that the circuit is solved at.

A value over the mission is an array by [step, design]. Where it never changes, it has one step.
Steps that share their load, speed and further columns share a mix of points, and what needs no temperature is found
once for each mix. A mission that is the same cycle over and over is followed through that cycle alone. Where
every sample settles, their order does not bear on any temperature, and those with the same air and mix are one step.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from circuits._model.arrays import Values

from ._points import Point, mixes_of, numbered, one_of_each, operating_points
from ._stress import Service

SETTLED = 3599.0  # s; in a sample of an hour or more, every part is taken at its steady temperature
FIRST_STEP, LATER_STEPS = 1.0, 120.0  # s at most after a change of load: a junction moves in the first, a can later
MOST_PIECES, FINE_STEPS, MOST_ADDED_STEPS = 32, 4000, 500_000


class Samples(NamedTuple):
    """Of a profile, in their order: the step that stands for each, and its own seconds."""

    steps: np.ndarray
    seconds: np.ndarray


@dataclass(frozen=True)
class Timeline:
    """Without a profile it has one point and one settled step. With one, it has one design."""

    points: Sequence[Point]
    seconds: np.ndarray  # of each step
    lags: np.ndarray  # the seconds that thermal masses have in each step: infinite where it is settled
    ambient: np.ndarray
    nodes: np.ndarray  # places in `points`, by [mix, corner]
    weights: np.ndarray
    mixes: np.ndarray  # each step's
    repeats: int = 1  # how often the profile goes through these steps
    is_one_stress: bool = False  # the designs bear the same, so its tables are made for one of them
    merged: Samples | None = None  # where one step stands for several

    @property
    def steady(self) -> bool:
        return len(self.seconds) == 1

    @property
    def designs(self) -> int:
        return int(self.ambient.shape[1])

    @property
    def tabled(self) -> int:
        """The number of designs in what `gather` gives."""
        return 1 if self.is_one_stress else self.designs

    @cached_property
    def shares(self) -> np.ndarray:
        """Each step's, of the whole mission."""
        return (self.seconds / self.seconds.sum())[:, None]

    def gather(self, values: Sequence[Values] | np.ndarray, axes: int = 0) -> np.ndarray:
        """By [point, design, ...], from a value for each point, or from a table of so many axes."""
        shape = np.shape(values[0]) if axes else ()
        table = np.empty((len(values), self.tabled, *shape[len(shape) - axes :]))
        for point, value in enumerate(values):
            table[point] = value
        return table

    @cached_property
    def _mix_shares(self) -> np.ndarray:
        return np.bincount(self.mixes, self.shares[:, 0])[:, None]

    def _by_mix(self, by_point: np.ndarray) -> np.ndarray:
        if len(by_point) == 1 or (by_point == by_point[0]).all():
            return by_point[:1]
        return np.asarray(np.einsum("mcd,mc->md", by_point[self.nodes], self.weights))

    def spread(self, by_point: np.ndarray) -> np.ndarray:
        """Over the mission, from what `gather` gives."""
        by_mix = self._by_mix(by_point)
        return by_mix if len(by_mix) == 1 else by_mix.take(self.mixes, axis=0)

    def highest(self, values: Sequence[Values] | np.ndarray) -> np.ndarray:
        """Each design's maximum over the mission, from a value for each point."""
        by_mix = self._by_mix(self.gather(values))
        return np.asarray(by_mix[0] if len(by_mix) == 1 else by_mix.max(axis=0))

    def average(self, values: Sequence[Values] | np.ndarray) -> np.ndarray:
        """Each design's average over time, from a value for each point."""
        by_mix = self._by_mix(self.gather(values))
        return np.asarray(by_mix[0] if len(by_mix) == 1 else (by_mix * self._mix_shares).sum(axis=0))

    @property
    def durations(self) -> np.ndarray:
        """The seconds of what `in_order` gives."""
        return self.merged.seconds if self.merged else self.seconds

    def in_order(self, values: np.ndarray) -> np.ndarray:
        """Of one design, as they follow each other in one repeat."""
        return values.take(self.merged.steps) if self.merged else values.ravel()

    def unfolded(self, values: np.ndarray) -> np.ndarray:
        """Of one design, through the whole profile, or a number where it never changes."""
        if values.size == 1:
            return values.squeeze()
        return np.tile(self.in_order(values), self.repeats) if self.repeats > 1 else self.in_order(values)

    def blend(self, values: Sequence[Values]) -> np.ndarray:
        """Over the mission, from a value for each point."""
        return self.spread(self.gather(values))

    def mean(self, values: Values) -> np.ndarray:
        """Each design's average over time."""
        by_step = np.atleast_2d(np.asarray(values, float))
        return np.asarray(by_step[0].copy() if len(by_step) == 1 else np.einsum("sd,s->d", by_step, self.shares[:, 0]))

    # The compiled loops take the designs one after another: each with all of its points, or all of its steps.

    def rows(self, by_point: np.ndarray) -> np.ndarray:
        """From what `gather` gives."""
        return np.ascontiguousarray(by_point.swapaxes(0, 1).reshape(-1, *by_point.shape[2:]))

    @cached_property
    def _course(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        nodes, weights = self.nodes.take(self.mixes, axis=0), self.weights.take(self.mixes, axis=0)
        if self.designs == 1:
            return self.lags, nodes, weights
        first_points = len(self.points) * (np.arange(self.designs, dtype=np.int64) % self.tabled)
        nodes = (first_points[:, None, None] + nodes).reshape(-1, nodes.shape[1])
        return np.tile(self.lags, self.designs), nodes, np.tile(weights, (self.designs, 1))

    def mission(self, ambient: np.ndarray) -> tuple[np.ndarray, ...]:
        lags, nodes, weights = self._course
        return lags, ambient.T.ravel(), nodes, weights

    def by_step(self, followed: np.ndarray) -> np.ndarray:
        """Over the mission, from the last axis of a compiled loop's result."""
        return followed.reshape(*followed.shape[:-1], self.designs, -1).swapaxes(-1, -2)


def _changes(mixes: np.ndarray, nodes: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Whether each sample has another blend than the one before. Rows that differ by rounding may have the same."""
    changed = np.zeros(len(mixes), bool)
    for by_mix in (*nodes.T, *weights.T):
        by_sample = by_mix.take(mixes)
        changed |= by_sample != np.roll(by_sample, 1)
    return changed


def _steps(seconds: np.ndarray, changed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Cut the samples in which temperatures are still moving. Returns each step's sample, and its seconds.

    A short mission is cut finely. A long one is cut only where the load has `changed`.
    """
    moving = seconds < SETTLED
    needed = moving & changed & (seconds > 2 * FIRST_STEP)
    longest = max(LATER_STEPS, seconds[needed].sum() / MOST_ADDED_STEPS)
    fine = min(FINE_STEPS // max(moving.sum(), 1), MOST_PIECES)
    later = np.maximum(needed * np.ceil(seconds / longest), moving * fine).astype(np.int64)
    first = np.where(later, np.minimum(seconds / (1 + later), FIRST_STEP), seconds)
    sample = np.repeat(np.arange(len(seconds)), 1 + later)
    lengths = ((seconds - first) / np.maximum(later, 1))[sample]
    lengths[np.cumsum(1 + later) - (1 + later)] = first
    return sample, lengths


def _cycle(*columns: np.ndarray) -> int:
    """The fewest steps, but two or more, of which these columns are whole repeats."""
    size = len(columns[0])
    small = [each for each in range(1, math.isqrt(size) + 1) if size % each == 0]
    for steps in sorted({*small, *(size // each for each in small)} - {1, size}):
        if all(x[steps] == x[0] for x in columns) and all(np.array_equal(x[steps:], x[:-steps]) for x in columns):
            return steps
    return size


def _merged(line: Timeline) -> Timeline:
    """With like steps as one, if all are settled."""
    air = line.ambient[:, 0]
    if line.lags.min() < np.inf or len(np.unique(air)) == len(air):
        return line
    steps = numbered(numbered(air) * len(line.nodes) + line.mixes)
    if steps.max() in (0, len(steps) - 1):  # one step would be taken for no mission; or none are alike
        return line
    one = one_of_each(steps)
    return replace(
        line, seconds=np.bincount(steps, line.seconds), lags=line.lags[one], ambient=line.ambient[one],
        mixes=line.mixes[one], merged=Samples(steps, line.seconds),
    )  # fmt: skip


def timeline_of(service: Service, designs: int) -> Timeline:
    if (profile := service.profile) is None:
        ambient = np.full((1, designs), service.T_amb + service.T_offset, float)
        only_point = np.zeros((1, 1), np.int64), np.ones((1, 1)), np.zeros(1, np.int64)
        return Timeline([Point(1.0, 1.0)], np.ones(1), np.full(1, np.inf), ambient, *only_point)
    distinct, mixes = mixes_of(profile)
    points, nodes, weights = operating_points(profile, distinct)
    sample, seconds = _steps(3600 * profile.hours, _changes(mixes, nodes, weights))
    air = np.full(len(sample), service.T_amb, float) if profile.T_amb is None else profile.T_amb[sample]
    steps = _cycle(seconds, air, mixes[sample])
    seconds, ambient, mixes = seconds[:steps].copy(), air[:steps, None] + service.T_offset, mixes[sample[:steps]]
    lags = np.where(seconds >= SETTLED, np.inf, seconds)
    return _merged(Timeline(points, seconds, lags, ambient, nodes, weights, mixes, len(sample) // steps))
