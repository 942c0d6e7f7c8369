"""A study's fixed values and factors, read in the terms of its model."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any

import circuits
from circuits import parse_quantity, split_quantity
from circuits.semiconductors import Device
from doe import Factor
from studies._files.netlists import is_netlist
from studies._files.readings import ratio
from studies._files.text import about

from .inputs import CATALOGUE_OF, Inputs, driven_by_profile, located, model_named
from .operation import read_operation
from .schema import Range, StudyFile, validate
from .subjects import BuiltIn, Subject, UserFunction

RESERVED = ("status", "reason")
TABLES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and bool(abs(value) < 1e300)  # type: ignore[operator]


def _check_measurable(file: StudyFile) -> None:
    for table in ("corners", "regulate", "catalogues"):
        if getattr(file, table):
            raise ValueError(f"[{table}] needs a simulator, and {file.model} holds measured runs.")
    for name in file.margins.vary if file.margins else ():
        if name not in file.factors:
            raise ValueError(f"[margins]: measured runs show only what the factors do, and {name} is none of them.")


def _in_unit(text: str, unit: str) -> float:
    """A bare number is in the unit already, whatever its prefix."""
    with suppress(ValueError):
        return float(text.removesuffix(unit).replace("−", "-"))
    value, written = split_quantity(text)
    scale = 1.0 if written is None else ratio(written, unit) if written else None
    if scale is None:
        raise ValueError(f"{text!r} is in {written or 'percent'}, where {unit} is needed.")
    return float(f"{value * scale:.15g}")


class Settings:
    """`model` is None for a user's function, for the measured runs in `results`, and for a bare design."""

    def __init__(self, file: StudyFile, folder: Path) -> None:
        self._file, self._folder, self._is_netlist = file, folder, is_netlist(file.model or "")
        self.model: circuits.Model | None = None
        self._varied = [*file.factors, *(file.margins.vary if file.margins else ())]
        at_corners = [name for each in file.corners.values() if isinstance(each, Mapping) for name in each]
        names = [*(name for name, value in file.fixed.items() if value is not None), *self._varied, *at_corners]
        names += file.regulate
        self.results: Path | None = None
        if self._is_netlist:
            self.model = model_named(str(file.model), folder, names, file.search_path)
        elif file.model and file.model.strip().lower().endswith(TABLES):
            self.results = located(folder, file.model.strip())
            _check_measurable(file)
        elif not (file.model is None or ":" in file.model or file.model.endswith(".py")):
            self.model = circuits.model(file.model.strip().lower())
        given = [*(name for name, value in file.fixed.items() if value is not None), *file.factors]
        self.unasked = self.model.unasked(given) if self.model else {}
        self.units = {name: unit.strip() for name, unit in file.responses.items()}
        if self.model:
            self.units = {name: each.unit for name, each in self.model.parameters.items()}
            self.units |= {name: self.model.parameter(name).unit for name in names if self._is_netlist}
            self.units |= {name: each.unit for name, each in self.model.responses.items()}
        with about("[catalogues]"):
            self._inputs = Inputs(folder, file.catalogues, driven_by_profile(self.model))
        self.records: dict[str, dict[str, Any]] = {}  # the part, device or profile that a name stands for
        with about("[fixed]"):
            self.fixed = {name: self.level(name, value) for name, value in file.fixed.items()}
        self.operation = read_operation(file.corners, file.regulate, self.model, self.level, self._varied)

    def check_asked(self, responses: Iterable[str]) -> None:
        for name in responses:
            if parameter := self.unasked.get(name):
                raise ValueError(f"{name} is known only with {parameter}: set it in [fixed], or make it a factor.")

    def level(self, name: str, given: object) -> Any:
        """A value as tables show it: a number in base units, or a name."""
        if not self.model:
            try:
                value, unit = split_quantity(given) if isinstance(given, str) else (given, None)
            except ValueError:
                return given
            if unit:
                self.units[name] = unit
            return value if unit is not None else given
        parameter = self.model.parameter(name)
        value = self._inputs.value(parameter, given)
        if not (parameter.record and isinstance(value, parameter.record)):
            return value
        is_file = isinstance(given, str) and parameter.record.__name__ not in CATALOGUE_OF
        is_file |= isinstance(given, str) and isinstance(value, Device) and not value.package
        label = str(given).strip() if is_file else vars(value)["name"]
        self.records.setdefault(name, {})[label] = value
        return label

    def bound(self, text: str, name: str) -> float:
        """A constraint's number, in the unit of what it bounds."""
        name = name.partition("@")[0]
        if (
            (self.results or name in self._file.responses)
            and not self.model
            and (own := self.units.get(name, self.units.get(name.rpartition("_")[0])))
        ):
            return _in_unit(text, own)
        unit = self.units.get(name, self.units.get(name.rpartition("_")[0])) if self.model else None
        if self._is_netlist and not unit:  # what a netlist's expression is in, nobody has said
            with suppress(ValueError):
                return parse_quantity(text, "")
            unit = None
        return parse_quantity(text, unit)

    def _range(self, name: str, given: Mapping[str, object]) -> Factor:
        with about(name):
            span = validate(Range, given)
            low, high = (
                self.level(name, end) if self.model else self._number(name, end) for end in (span.low, span.high)
            )
            if not all(_is_finite(end) and not isinstance(end, bool) for end in (low, high)):
                raise ValueError("low and high must be finite numbers. For names, give a list.")
        integer = span.integer or bool(self.model and self.model.parameter(name).integer)
        return Factor(name, low=float(low), high=float(high), log=span.log, integer=integer)

    def _number(self, name: str, given: object) -> float:
        value = self.level(name, given)
        return parse_quantity(value, "") if isinstance(value, str) else value

    def factor(self, name: str, given: object, may_be_fixed: bool = False) -> Factor:
        """From a range, a list, or "all" for every choice or part."""
        parameter = self.model.parameter(name) if self.model else None
        if name in RESERVED or not name.strip():
            raise ValueError(f"a factor cannot be named {name!r}: the tables use that name.")
        if name in self.fixed and not may_be_fixed:
            raise ValueError(f"{name} is both fixed and a factor: remove one.")
        if isinstance(given, Mapping):
            return self._range(name, given)
        if parameter and isinstance(given, str) and given == "all":
            given = self._inputs.every(parameter)
        if not isinstance(given, list | tuple) or not given:
            raise ValueError(
                f"{name} must be a list of levels or {{ low = ..., high = ... }}. A single value belongs in [fixed]."
            )
        levels = [self.level(name, each) for each in given]
        for level in levels:
            if not (_is_finite(level) or (isinstance(level, str) and level)):
                raise ValueError(
                    f"{name}: the level {str(level)[:40]!r} must be a finite number, a name, true or false."
                )
        if any(isinstance(level, str) for level in levels):
            self.units.pop(name, None)
        return Factor(name, levels)

    def subject(self, factors: Sequence[Factor]) -> Subject:
        """What runs the points."""
        if self.model:
            netlist = self.model if self._is_netlist else None
            subject = BuiltIn(self.model.name, self.fixed, self.records, netlist, self.operation)
            subject.check({each.name: each.levels[0] if each.levels else each.low for each in factors})
            return subject
        if self._file.model is None:
            raise ValueError('to run, a study needs a model, as in model = "drive". `ripplelife design` needs none.')
        arguments = [*(factor.name for factor in factors), *self._varied, *self.operation.regulated]
        with about("model"):
            function = UserFunction.read(self._file.model, self._folder, self._file.files, self.fixed, arguments)
        return replace(function, operation=self.operation)

    def in_stock(self, factor: Factor) -> Factor:
        """A range of a rating, as the sizes in it that are sold."""
        stock = self.model.parameter(factor.name).stock if self.model and not factor.levels else ()
        sizes = [float(size) for size in stock if factor.low <= size <= factor.high]
        return Factor(factor.name, sizes) if len(sizes) > 1 else factor
