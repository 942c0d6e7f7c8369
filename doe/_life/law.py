"""The stress law: life ∝ exp(Ea / kT) · ∏ stress^−n, which is a straight line in 1/kT and each −ln(stress)."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from doe.text import resolve

from .units import convert, convert_temperature, kelvin, quantity, temperature_scale, with_unit

BOLTZMANN = 1.380649e-23 / 1.602176634e-19  # eV/K: both are exact in the SI
COLDEST = 200  # a bare number below this is not meant as kelvin
At = Mapping[str, float | str]


@dataclass(frozen=True)
class Law:
    """`stresses` has a column for each stress, in its own unit, and a row for each row of the lives."""

    stresses: pd.DataFrame
    arrhenius: str | None
    units: Mapping[str, str]

    @property
    def names(self) -> list[str]:
        return list(self.stresses.columns)

    def straightened(self, name: str, values: np.ndarray) -> np.ndarray:
        """The stress on the scale whose coefficient is the activation energy or the exponent."""
        return 1 / (BOLTZMANN * kelvin(values, self.units[name])) if name == self.arrhenius else -np.log(values)

    @cached_property
    def spreads(self) -> dict[str, tuple[float, float]]:
        """The mean and the standard deviation of each straightened stress."""
        tested = {name: self.straightened(name, self.stresses[name].to_numpy()) for name in self.names}
        return {name: (values.mean(), values.std()) for name, values in tested.items()}

    def matrix(self, points: pd.DataFrame) -> np.ndarray:
        """A column of ones, then each straightened stress, centred and scaled."""
        spreads = self.spreads.items()
        coded = [(self.straightened(name, points[name].to_numpy()) - mean) / sd for name, (mean, sd) in spreads]
        return np.column_stack([np.ones(len(points)), *coded])

    def row(self, point: Mapping[str, float]) -> np.ndarray:
        return self.matrix(pd.DataFrame(dict(point), index=[0]))[0]

    @cached_property
    def x(self) -> np.ndarray:
        return self.matrix(self.stresses)

    @cached_property
    def cells(self) -> list[tuple[dict[str, float], np.ndarray]]:
        """Each tested combination of stresses, and its rows."""
        if not self.names:
            return [({}, np.arange(len(self.stresses)))]
        points, cell = np.unique(self.stresses.to_numpy(), axis=0, return_inverse=True)
        rows = np.split(np.argsort(cell.ravel(), kind="stable"), np.cumsum(np.bincount(cell.ravel()))[:-1])
        return [(dict(zip(self.names, p, strict=True)), r) for p, r in zip(points.tolist(), rows, strict=True)]

    def is_possible(self, name: str, values: np.ndarray) -> np.ndarray:
        return (kelvin(values, self.units[name]) if name == self.arrhenius else values) > 0

    def _value(self, name: str, typed: float | str, warnings: list[str]) -> float:
        (number, unit), own = quantity(typed), self.units.get(name, "")
        if name != self.arrhenius:
            return convert(number, unit, own, name)
        if not unit and own == "K" and number < COLDEST:
            warnings.append(f"{name} = {number:g} is taken to be in °C, though the column is in kelvin.")
            unit = "°C"
        if not (scale := temperature_scale(unit or own)):
            raise ValueError(f"{name} is a temperature: give it in °C, K or °F, not in {unit}.")
        return convert_temperature(number, scale, own)

    def point(self, at: At, warnings: list[str]) -> dict[str, float]:
        """A value for each stress, in its column's unit."""
        if at and not self.names:
            raise ValueError(
                f"the fit has no stress law, so it holds only for the test's own conditions. Leave out "
                f"{', '.join(at)}, or name the stresses (--arrhenius, --power)."
            )
        given = {resolve("stress", name, self.names): value for name, value in at.items()}
        if len(given) < len(at):
            raise ValueError(f"{', '.join(at)} name one stress twice: give each once.")
        if missing := [name for name in self.names if name not in given]:
            raise ValueError(f"the life depends on {', '.join(missing)} too: give a value for each stress (--at).")
        point = {name: self._value(name, given[name], warnings) for name in self.names}
        for name, value in point.items():
            if not self.is_possible(name, np.array(value)):
                raise ValueError(f"the law has no life at {self.text({name: value})}: {self.least(name)}.")
        return point

    def least(self, name: str) -> str:
        return "a temperature is above absolute zero" if name == self.arrhenius else "a power law needs values above 0"

    def text(self, point: Mapping[str, float]) -> str:
        return ", ".join(f"{name} = {with_unit(value, self.units.get(name))}" for name, value in point.items())
