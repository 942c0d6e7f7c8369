"""The operating points that a profile needs, and each of its rows as a mix of them."""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from circuits.mission import Profile, grid_of

GRID, MOST_EXACT = (13, 13, 13, 7, 5, 3, 3), 48  # operating points: along each of so many axes, and without a grid


class Point(NamedTuple):
    load: float
    speed: float
    settings: Sequence[float] = ()  # of the profile's further columns


def _axis(values: np.ndarray, most: int, is_load: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Values that vary little get no closer nodes than those that go from zero."""
    if len(np.unique(values)) > most:
        most = min(most, 1 + math.ceil((most - 1) * np.ptp(values) / np.abs(values).max()))
    return grid_of(values, most, is_load)


def numbered(values: np.ndarray) -> np.ndarray:
    """Each value's place among the distinct ones. Only the first of each run is sorted."""
    starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    return np.repeat(np.unique(values[starts], return_inverse=True)[1], np.diff(starts, append=len(values)))


def one_of_each(numbers: np.ndarray) -> np.ndarray:
    """For each number, a place where it stands."""
    places = np.empty(numbers.max() + 1, np.int64)
    places[numbers] = np.arange(len(numbers))
    return places


def mixes_of(profile: Profile) -> tuple[list[np.ndarray], np.ndarray]:
    """The distinct rows, as columns of load, speed and the further ones; and each sample's place among them."""
    columns, mixes = [profile.load, profile.speed, *profile.columns.values()], np.zeros(len(profile.hours), np.int64)
    for places in (numbered(column) for column in columns if column is not None):
        mixes = numbered(mixes * (places.max() + 1) + places) if mixes.any() else places
    sample = one_of_each(mixes)
    return [np.ones(len(sample)) if column is None else column[sample] for column in columns], mixes


def operating_points(profile: Profile, columns: list[np.ndarray]) -> tuple[list[Point], np.ndarray, np.ndarray]:
    """The points to solve for the profile's distinct rows, and each row's nodes and weights among them."""
    if (profile.speed is not None or profile.columns) and (size := len(columns[0])) <= MOST_EXACT:
        points = [Point(row[0], row[1], row[2:]) for row in np.column_stack(columns).tolist()]
        return points, np.arange(size, dtype=np.int64)[:, None], np.ones((size, 1))
    # Points lie closer at low speed, where a junction's swing grows fast.
    columns = [columns[0], np.sqrt(columns[1]), *columns[2:]]
    most = GRID[sum(bool(np.ptp(column)) for column in columns)]
    axes = zip(columns, ("load", "speed", *profile.columns), strict=True)
    grids, belows, shares = zip(*(_axis(column, most, name == "load") for column, name in axes), strict=True)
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
