"""What the laws that are fitted to tests share. Their fields are parameters and a catalogue's columns alike."""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from .arrays import Values
from .parameters import Parameter, declared

# An assumption: a law that gives more than this many times the life at its test's mildest point is extrapolated
NEAR_LIFE = 2.0
MOST_DOUBT = 1e6


@dataclass(frozen=True, kw_only=True)
class Fitted:
    """A figure that is None was not tested, and stays as the product assumes it."""

    @classmethod
    def parameters(cls) -> dict[str, Parameter]:
        return declared(cls)

    @classmethod
    def among(cls, *records: object) -> Self | None:
        """The figures that these records give, of which a later one wins; None if they give none."""
        found: dict[str, Any] = {}
        for record in (each for each in records if each is not None):
            found |= {x.name: value for x in fields(cls) if (value := getattr(record, x.name)) is not None}
        return cls(**found) if found else None

    @property
    def given(self) -> tuple[str, ...]:
        """The designs of a batch must share these."""
        return tuple(name for name, value in vars(self).items() if value is not None)

    @property
    def idle_doubt(self) -> str:
        """The fault of a doubt without its figure; empty if there is none."""
        idle = [name for name in self.given if name.removesuffix("_doubt") not in self.given]
        return f"{idle[0]} is the doubt on {idle[0].removesuffix('_doubt')}: give that too" if idle else ""

    @property
    def lacking_doubts(self) -> list[str]:
        """Those whose figures are given."""
        return [name for x in self.given if getattr(self, name := f"{x}_doubt", 0) is None]

    @staticmethod
    def _widened(factor: Values | None, *slopes: tuple[Values | None, Values]) -> Values:
        """By each slope's doubt times its distance. Their sum is never narrower than the fit's own bounds."""
        further = sum(doubt * np.abs(distance) for doubt, distance in slopes if doubt is not None)
        return np.minimum((1.0 if factor is None else factor) * np.exp(further), MOST_DOUBT)
