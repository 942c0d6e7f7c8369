"""A study, as users hold it."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

import doe
from studies._spec.sheet import sheet_responses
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

    def write_sheet(self, path: str | os.PathLike[str], runs: pd.DataFrame | None = None) -> None:
        """Write the design, or these `runs`, as a sheet to fill in: CSV or xlsx. A file with readings is refused."""
        from studies._files.sheets import write_sheet

        spec = self._spec
        units = {name: unit.strip() for name, unit in spec.file.responses.items()} | self.units
        table, order = (self.design.runs, self.design.standard_order) if runs is None else (runs, None)
        write_sheet(path, table, units, sheet_responses(spec), order)


def load_study(source: str | os.PathLike[str] | Mapping[str, object]) -> Study:
    """Read a study file, or take a dict with the same tables. Paths in it are relative to the file, or to here."""
    spec = read_study(source)
    return Study(spec.name, spec.factors, spec)
