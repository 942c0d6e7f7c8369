"""For code that serves one design or many at once. For many, any number may be an array with an entry for each.

Such code branches on a number only through `same`. For one design it stays with Python's floats, which are faster.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import is_dataclass
from functools import partial, reduce
from operator import attrgetter
from typing import Any

import numpy as np


class Apart(Exception):
    """These designs take different branches. Those with equal `labels` can stay together."""

    def __init__(self, labels: Sequence[Hashable]) -> None:
        self.labels = labels


def many(*values: Any) -> bool:
    return np.ndarray in map(type, values)


def same(value: Any) -> Any:
    """The value that all the designs have."""
    if not many(value):
        return value
    labels = value.tolist()
    if labels.count(labels[0]) < len(labels):
        raise Apart(labels)
    return labels[0]


def plain(value: Any) -> Any:
    """Python's number in place of numpy's."""
    return value.item() if isinstance(value, np.generic) else value


def least(*values: Any) -> Any:
    return reduce(np.minimum, values) if many(*values) else min(values)


def most(*values: Any) -> Any:
    return reduce(np.maximum, values) if many(*values) else max(values)


def root(value: Any) -> Any:
    return np.sqrt(value) if many(value) else math.sqrt(value)


def either(condition: Any, then: Any, otherwise: Any) -> Any:
    return np.where(condition, then, otherwise) if many(condition) else then if condition else otherwise


def stated(value: Any) -> bool:
    """Neither None nor zero."""
    return value is not None and bool(same(value != 0))


def first_stated(*values: Any) -> Any:
    """What `or` gives for single numbers."""
    return next(filter(stated, values[:-1]), values[-1])


def trailing(value: Any, axes: int = 1) -> Any:
    """Shaped to multiply a table of so many axes, which each design may have its own of."""
    return value.reshape(-1, *[1] * axes) if many(value) else value


def each(function: Callable[..., Any], *values: Any) -> Any:
    """A function of single numbers, for each design."""
    if not many(*values):
        return function(*values)
    rows = list(zip(*(column.tolist() for column in np.broadcast_arrays(*values)), strict=True))
    results = {row: function(*row) for row in set(rows)}
    return np.array([results[row] for row in rows])


def worded(function: Callable[..., str], *values: Any) -> Any:
    """A text made from these values. For many designs it is made only when `entries` asks for it."""
    return partial(each, function, *values) if many(*values) else function(*values)


def entries(value: Any, size: int) -> list[Any]:
    """A number or a text, for each of so many designs."""
    value = value() if callable(value) else value
    return list(value.tolist()) if many(value) else [value] * size


def stacked(values: Sequence[Any]) -> Any:
    """One record like these, with arrays for its numbers and for texts that differ. All else is the first one's."""
    first = values[0]
    if is_dataclass(first):
        record = object.__new__(type(first))
        vars(record).update({name: stacked(list(map(attrgetter(name), values))) for name in vars(first)})
        return record
    if isinstance(first, dict):
        return {name: stacked([each[name] for each in values]) for name in first}
    if isinstance(first, str) and values.count(first) < len(values):
        return np.array(values, object)
    if isinstance(first, bool) or not isinstance(first, int | float | np.ndarray):
        return first
    return np.array(values, float)
