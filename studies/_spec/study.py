"""A study, read and checked before anything runs."""

import os
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

import circuits
import doe
from doe.text import resolve, suggest
from optimize import Constraint
from studies._files.netlists import is_netlist
from studies._files.text import about

from .columns import ENDS, PASS, base_name, margin_columns
from .goal import Goal, read_goal, senses
from .margins import Margins, read_margins
from .measured import Measured, read_measured, response_in
from .operation import Operation
from .schema import Analysis, AnovaTable, DesignTable, StudyFile, as_toml, for_netlist, read_toml, validate
from .settings import Settings
from .steps import with_steps
from .subjects import Subject

NO_CORNERS = "an @ names a corner, and the study has no [corners]."


@dataclass(frozen=True, eq=False)
class Spec:
    """`source` names the study in messages, and `text` is its file."""

    name: str
    source: str
    text: str
    file: StudyFile
    settings: Settings
    factors: list[doe.Factor]
    goal: Goal | None
    margins: Margins | None
    screened: Mapping[str, doe.Factor]  # the factors that the design takes over other levels than the search
    _measured: Measured | None = None  # as it was read with the study, if it could be

    @property
    def model(self) -> circuits.Model | None:
        """None for a user's function, and for measured runs."""
        return self.settings.model

    @property
    def names(self) -> list[str]:
        return [factor.name for factor in self.factors]

    @property
    def units(self) -> dict[str, str]:
        units, with_margins = self.settings.units, self.margins.responses if self.margins else []
        derived = margin_columns(with_margins) + self.responses_of([*units] if self.operation.corners else ())
        ends = {f"{name}_{end}": units[name] for name in units for end in ENDS} if self.settings.results else {}
        return {name: units.get(base_name(name), "") for name in derived} | ends | units

    @property
    def operation(self) -> Operation:
        return self.settings.operation

    @cached_property
    def senses(self) -> dict[str, int]:
        return senses(self.model, self.goal)

    def at_worst(self, response: str) -> str:
        """Its column over the nominal point and any corners."""
        return f"{response}_worst" if self.operation.corners else response

    def responses_of(self, own: Collection[str]) -> list[str]:
        """With those that loops and corners add to these."""
        worst = margin_columns([*own, *self.operation.regulated] if self.operation.corners else [], ["worst"])
        return [*self.operation.columns(own), *worst]

    @property
    def own_responses(self) -> list[str]:
        """The model's, but for those that need a parameter which is not set."""
        return [name for name in self.model.responses if name not in self.settings.unasked] if self.model else []

    @property
    def responses(self) -> list[str]:
        """A user's function names them only when it runs."""
        return self.responses_of(self.own_responses) if self.model else []

    @property
    def columns(self) -> list[str]:
        """The columns that a table of runs starts with."""
        return list(dict.fromkeys([*self.names, "status", *self.responses]))

    @property
    def has_design(self) -> bool:
        file = self.file
        is_asked = file.design or file.anova or file.surface or not (file.optimize or file.sensitivity)
        return bool(is_asked and not self.settings.results)

    @property
    def design_factors(self) -> list[doe.Factor]:
        return [self.screened.get(each.name, each) for each in self.factors]

    @property
    def search_factors(self) -> list[doe.Factor]:
        return self.measured.searched if self.measured else [self.settings.in_stock(each) for each in self.factors]

    @property
    def planned(self) -> doe.Design | None:
        """The design that the runs follow, if that is known."""
        return self.design if self.has_design or self.file.design else None

    @property
    def blocks(self) -> str | None:
        """The column of blocks."""
        if self.measured:
            return self.measured.group("block")
        return "block" if self.file.design and self.file.design.blocks > 1 else None

    @property
    def whole_plot(self) -> str | None:
        """The column of whole plots."""
        if self.measured:
            return self.measured.group("whole_plot")
        return "whole_plot" if self.file.design and self.file.design.hard_to_change else None

    # These take time, or need files that only a run needs, so they are made when first used.

    @cached_property
    def design(self) -> doe.Design:
        with about(f"{self.source}: [design]"):
            table = dict(self.file.design or DesignTable())
            del table["factors"]
            design = doe.design(self.design_factors, **table)
            in_stock = [self.settings.in_stock(each) for each in self.design_factors]
            return doe.design(in_stock, **table) if design.sampled and in_stock != self.design_factors else design

    @cached_property
    def measured(self) -> Measured | None:
        if not (path := self.settings.results):
            return None
        if not path.exists():
            raise ValueError(
                f"{self.source}: there is no file {self.file.model} beside the study. To write one to fill in: "
                f"ripplelife design {self.source} --sheet {self.file.model}"
            )
        if self._measured and self._measured.factors == self.factors:
            return self._measured
        return read_measured(path, self.file, self.factors, self.settings.units)

    def response_in(self, name: str) -> str:
        """The measured response that a column of the trials is about."""
        return response_in(name, self.measured.responses if self.measured else ())

    @property
    def bare_limits(self) -> list[Constraint]:
        """The constraints and conditions, each on the measured response itself and not on an end of its interval."""
        own = self.response_in
        return [
            replace(each, name=own(each.name), bound=own(each.bound) if isinstance(each.bound, str) else each.bound)
            for each in ([*self.goal.constraints, *self.goal.conditions] if self.goal else ())
        ]

    @cached_property
    def subject(self) -> Subject:
        if self.measured:
            with about(self.file.model):
                self.measured.check()
            return self.measured
        with about(self.source):
            return self.settings.subject(self.factors)

    @cached_property
    def sobol_points(self) -> pd.DataFrame | None:
        table = self.file.sensitivity
        with about(f"{self.source}: [sensitivity]"):
            return doe.sobol_sample(self.factors, table.samples, table.seed) if table else None

    def check_runnable(self) -> None:
        """Refuse now whatever can be refused before the first run."""
        _, runs = self.subject, len(self.design.runs) if self.has_design else 0
        if self.margins and (not self.goal or self.margins.in_search):
            with about(self.source):
                self.margins.check_size(runs + (self.goal.table.trials if self.goal else 0))
        _ = self.sobol_points


def _check_names(study: Spec, names: Sequence[str], searched: bool = False) -> None:
    """A user's function names its responses only when it runs. A search may also name factors and margins."""
    own = [*study.model.responses, *study.operation.regulated] if study.model else [*names, *map(base_name, names)]
    known = study.responses_of(own)
    study.settings.check_asked(map(base_name, names))
    for name, _, corner in (each.partition("@") for each in names):
        if name in own and corner and corner not in study.operation.corners and (study.model or study.operation):
            raise ValueError(
                suggest("corner", corner, study.operation.corners) if study.operation.corners else NO_CORNERS
            )
    if searched:
        margins = [*margin_columns(own), PASS] if study.margins else []
        known += [factor.name for factor in study.factors if factor.numeric] + margins
    for name in names:
        if name not in known:
            raise ValueError(suggest("response", name, known))


def _check_analysis(study: Spec, table: Analysis) -> None:
    by_response = table.transform if isinstance(table.transform, dict) else {}
    _check_names(study, [*table.responses, *by_response])
    for transform in by_response.values() if isinstance(table.transform, dict) else [table.transform or "none"]:
        if transform not in ("log", "none"):
            raise ValueError(suggest("transform", str(transform), ["log", "none"]))
    if isinstance(table, AnovaTable):
        doe.check_terms(study.names, table.terms, table.interactions)
        keyed = (each for each in (table.family, table.trials, table.exposure) if isinstance(each, dict))
        _check_names(study, [name for each in keyed for name in each])
        for family in table.family.values() if isinstance(table.family, dict) else [table.family or "normal"]:
            resolve("family", family, ["normal", "binomial", "poisson"])
        for name in table.continuous or ():
            resolve("factor", name, study.names)


def read_study(source: str | os.PathLike[str] | Mapping[str, object]) -> Spec:
    path = Path("study") if isinstance(source, Mapping) else Path(source)
    with about(path):
        data, text = (source, as_toml(source)) if isinstance(source, Mapping) else read_toml(path)
        file = validate(StudyFile, data)
        if is_netlist(file.model or ""):
            file = with_steps(for_netlist(file), path.absolute().parent)
        elif keys := [key for key in ("engine", "parts", "search_path") if getattr(file, key)]:
            raise ValueError(f'{keys[0]} is for a netlist, as in model = "buck.cir".')
        settings = Settings(file, path.absolute().parent)
        with about("[factors]"):
            factors = [settings.factor(name, given) for name, given in file.factors.items()]
            doe.check_factors(factors)
        with about("[design.factors]"):
            narrowed = file.design.factors if file.design else {}
            screened = {resolve("factor", x, list(file.factors)): settings.factor(x, narrowed[x]) for x in narrowed}
        measured = None
        if settings.results:  # its headers may hold the units of the constraints
            with suppress(ValueError):  # a design needs no readings, and a run says what is wrong with them
                measured = read_measured(settings.results, file, factors, settings.units)
                settings.units |= measured.readings.attrs["units"]
        with about("[optimize]"):
            goal = read_goal(file.optimize, settings, file.factors) if file.optimize else None
        with about("[margins]"):
            margins = read_margins(file.margins, settings, list(file.factors), goal) if file.margins else None
        study = Spec(
            file.title or path.stem, str(path), text, file, settings, factors, goal, margins, screened, measured
        )
        for name, table in {"anova": file.anova, "surface": file.surface, "sensitivity": file.sensitivity}.items():
            with about(f"[{name}]"):
                if table:
                    _check_analysis(study, table)
        with about("[optimize]"):
            if goal:
                _check_names(study, [*goal.names, *goal.choice_names], searched=True)
    return study
