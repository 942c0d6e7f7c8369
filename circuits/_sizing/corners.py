"""Sizing a converter's open parts for the worst of its corners."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from circuits._model.model import Settings

from .declarations import Chained

P = TypeVar("P", bound=Chained)


def for_the_worst(needs: Callable[[P], Mapping[str, float]]) -> Callable[[P, Sequence[Settings]], dict[str, float]]:
    """A model's `_pins`, from the ratings that one operating point needs. Those that are set stay as they are."""

    def pins(p: P, corners: Sequence[Settings]) -> dict[str, float]:
        every = [needs(replace(p, **corner)) for corner in ({}, *corners)]  # type: ignore[arg-type]
        return {name: max(each[name] for each in every) for name in every[0] if getattr(p, name) is None}

    return pins
