"""A mission as steps in time, each a blend of a few operating points that the circuit is solved at.

A value over the mission is an array with one entry a step, or a plain number where it never changes.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from circuits.mission import Profile, grid_of

from ._stress import Service

SETTLED = 3599.0  # s; in a sample of an hour or more, every part is taken at its steady temperature
FIRST_STEP, LATER_STEPS = 1.0, 120.0  # s at most after a change of load: a junction moves in the first, a can later
MOST_PIECES, FINE_STEPS, MOST_ADDED_STEPS = 32, 4000, 500_000
GRID, MOST_EXACT = (13, 13, 13, 7, 5, 3, 3), 48  # operating points: along each of so many axes, and without a grid
_FOR_EVER, _ONE, _ONLY_POINT, _ALL_OF_IT = np.array([np.inf]), np.ones(1), np.zeros((1, 1), np.int64), np.ones((1, 1))


class Point(NamedTuple):
    load: float
    speed: float
    settings: Sequence[float] = ()  # of the profile's further columns


_AS_SET = Point(1.0, 1.0)


@dataclass(slots=True)
class Timeline:
    points: Sequence[Point]
    seconds: np.ndarray  # of each step
    shares: np.ndarray  # of the whole mission
    lags: np.ndarray  # the seconds that thermal masses have in each step: infinite where it is settled
    ambient: np.ndarray
    nodes: np.ndarray  # places in `points`, by [step, corner]
    weights: np.ndarray

    @property
    def steady(self) -> bool:
        return len(self.seconds) == 1

    @property
    def converters(self) -> int:
        return 1

    def mission(self, ambient: np.ndarray) -> tuple[np.ndarray, ...]:
        """As the compiled loops take it."""
        return self.lags, ambient, self.nodes, self.weights

    def gather(self, values: Sequence[float]) -> Any:
        """From a value for each point."""
        return values[0] if len(values) == 1 else np.array(values)

    def stack(self, tables: Sequence[Any], axes: int = 0) -> np.ndarray:
        """From a table of so many axes for each point, to one array whose first axis is the point."""
        return np.array(tables, float)

    def spread(self, value: Any) -> Any:
        """Over the mission, from what `gather` gives."""
        return (value[self.nodes] * self.weights).sum(axis=1) if len(self.points) > 1 else float(value)

    def blend(self, values: Sequence[float]) -> Any:
        """Over the mission, from a value for each point."""
        return values[0] if len(values) == 1 else self.spread(np.array(values))

    def plain(self, steps: np.ndarray) -> Any:
        """Numbers in place of a last axis of one step, since arithmetic on them is many times faster."""
        return steps[..., 0].tolist() if steps.shape[-1] == 1 else steps

    def mean(self, value: Any) -> Any:
        """The average over time."""
        return float(value @ self.shares) if isinstance(value, np.ndarray) else value

    def peak(self, value: Any) -> Any:
        return float(value.max()) if isinstance(value, np.ndarray) else value

    def at_most(self, keys: list[Any], values: Sequence[Any]) -> Any:
        """Of one value for each part, that of the part with the greatest key."""
        return values[keys.index(max(keys))]


class SideBySide(Timeline):
    """Each step is another converter, settled at its one operating point. Every value is an array over them.

    There is one stress for all of them, and each of its numbers is either such an array or shared.
    """

    steady = True

    @classmethod
    def at(cls, ambient: np.ndarray) -> "SideBySide":
        ones, own = np.ones(len(ambient)), np.arange(len(ambient), dtype=np.int64).reshape(-1, 1)
        return cls([_AS_SET] * len(ones), ones, ones, np.inf * ones, ambient, own, np.ones((len(ones), 1)))

    @property
    def converters(self) -> int:
        return len(self.seconds)

    def stack(self, tables: Sequence[Any], axes: int = 0) -> np.ndarray:
        (table,) = tables
        is_shared = np.ndim(table) == axes
        return np.full((self.converters, *np.shape(table)), table, float) if is_shared else table

    def blend(self, values: Sequence[float]) -> Any:
        return self.stack(values)

    gather = blend

    def plain(self, steps: Any) -> Any:
        return steps

    def mean(self, value: Any) -> Any:
        return value

    peak = spread = mean

    def at_most(self, keys: list[Any], values: Sequence[Any]) -> Any:
        return np.array(values)[np.argmax(keys, axis=0), np.arange(self.converters)]


def _axis(values: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Values that vary little get no closer nodes than those that go from zero."""
    if len(np.unique(values)) > most:
        most = min(most, 1 + math.ceil((most - 1) * np.ptp(values) / np.abs(values).max()))
    return grid_of(values, most)


def _operating_points(profile: Profile) -> tuple[list[Point], np.ndarray, np.ndarray]:
    """The points to solve, and each sample's nodes and weights among them."""
    load, speed = (np.ones(len(profile.hours)) if x is None else x for x in (profile.load, profile.speed))
    columns = [load, speed, *profile.columns.values()]
    if profile.speed is not None or profile.columns:
        codes = np.zeros(len(load), np.int64)
        for column in columns:
            codes = codes * (MOST_EXACT + 1) + np.minimum(np.unique(column, return_inverse=True)[1], MOST_EXACT)
        distinct, first, which = np.unique(codes, return_index=True, return_inverse=True)
        if len(distinct) <= MOST_EXACT:
            rows = np.column_stack(columns)[first].tolist()
            return [Point(row[0], row[1], row[2:]) for row in rows], which[:, None], np.ones((len(load), 1))
    columns[1] = np.sqrt(speed)  # closer at low speed, where a junction's swing grows fast
    most = GRID[sum(bool(np.ptp(column)) for column in columns)]
    grids, belows, shares = zip(*(_axis(column, most) for column in columns), strict=True)
    shape, corners = [len(grid) + 1 for grid in grids], list(product(*(range(min(2, len(grid))) for grid in grids)))
    cells = np.column_stack([np.ravel_multi_index(tuple(map(np.add, belows, corner)), shape) for corner in corners])
    weights = np.column_stack(
        [math.prod(share if up else 1 - share for share, up in zip(shares, corner, strict=True)) for corner in corners]
    )
    # Only nodes near a sample are solved: full load at a crawl may never happen.
    used = np.flatnonzero(np.bincount(cells.ravel(), weights.ravel()))
    rows = np.column_stack([grid[at] for grid, at in zip(grids, np.unravel_index(used, shape), strict=True)]).tolist()
    points = [Point(row[0], row[1] ** 2, row[2:]) for row in rows]
    return points, np.minimum(np.searchsorted(used, cells), len(used) - 1), weights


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


def timeline_of(service: Service) -> Timeline:
    profile = service.profile
    if profile is None:
        ambient = np.array([service.T_amb + service.T_offset], float)
        return Timeline([_AS_SET], _ONE, _ONE, _FOR_EVER, ambient, _ONLY_POINT, _ALL_OF_IT)
    points, nodes, weights = _operating_points(profile)
    changed = ((nodes != np.roll(nodes, 1, axis=0)) | (weights != np.roll(weights, 1, axis=0))).any(axis=1)
    sample, seconds = _steps(3600 * profile.hours, changed)
    ambient = np.full(len(sample), float(service.T_amb)) if profile.T_amb is None else profile.T_amb[sample]
    lags = np.where(seconds >= SETTLED, np.inf, seconds)
    return Timeline(
        points, seconds, seconds / seconds.sum(), lags, ambient + service.T_offset, nodes[sample], weights[sample]
    )
