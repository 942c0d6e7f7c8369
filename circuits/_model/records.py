"""Frozen records with many fields, of which each point needs dozens of copies."""

from typing import TypeVar

R = TypeVar("R")


def changed(record: R, **values: object) -> R:
    """As `dataclasses.replace`, but several times as fast. It runs no __post_init__, and keeps cached properties."""
    if not values.keys() <= vars(record).keys():
        raise TypeError(f"{type(record).__name__} has no field {min(values.keys() - vars(record).keys())}")
    copy = object.__new__(type(record))
    vars(copy).update(vars(record), **values)
    return copy
