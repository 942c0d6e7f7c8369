"""A study, as users hold it."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import doe
from studies._spec.study import Spec, read_study


@dataclass(frozen=True, eq=False)
class Study:
    """Made by load_study."""

    name: str
    factors: list[doe.Factor]
    _spec: Spec = field(repr=False)

    def __post_init__(self) -> None:  # dataclasses.replace may have changed them
        object.__setattr__(self, "_spec", replace(self._spec, name=self.name, factors=self.factors))

    @property
    def units(self) -> dict[str, str]:
        """The unit of each factor and response that has one."""
        return self._spec.units

    @property
    def design(self) -> doe.Design:
        """The run sheet; a full factorial where the file names no design."""
        return self._spec.design


def load_study(source: str | os.PathLike[str] | Mapping[str, object]) -> Study:
    """Read a study file, or take a dict with the same tables. Paths in it are relative to the file, or to here."""
    spec = read_study(source)
    return Study(spec.name, spec.factors, spec)
