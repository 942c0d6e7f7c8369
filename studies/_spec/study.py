"""A study, read and checked before anything runs."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

import circuits
import doe
from doe.text import resolve, suggest
from studies._files.netlists import is_netlist
from studies._files.text import about

from .goal import Goal, names_in, read_goal
from .margins import PASS, Margins, base_name, margin_columns, read_margins
from .schema import Analysis, AnovaTable, DesignTable, StudyFile, as_toml, for_netlist, read_toml, validate
from .settings import Settings
from .subjects import Subject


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

    @property
    def model(self) -> circuits.Model | None:
        """None for a user's function."""
        return self.settings.model

    @property
    def names(self) -> list[str]:
        return [factor.name for factor in self.factors]

    @property
    def units(self) -> dict[str, str]:
        units, with_margins = self.settings.units, self.margins.responses if self.margins else []
        return units | {name: units.get(base_name(name), "") for name in margin_columns(with_margins)}

    @property
    def columns(self) -> list[str]:
        """The columns that a table of runs starts with. A user's function names its responses only when it runs."""
        return list(dict.fromkeys([*self.names, "status", *(self.model.responses if self.model else ())]))

    @property
    def has_design(self) -> bool:
        file = self.file
        return bool(file.design or file.anova or file.surface or not (file.optimize or file.sensitivity))

    @property
    def blocks(self) -> str | None:
        """The column of blocks."""
        return "block" if self.file.design and self.file.design.blocks > 1 else None

    @property
    def whole_plot(self) -> str | None:
        """The column of whole plots."""
        return "whole_plot" if self.file.design and self.file.design.hard_to_change else None

    # These take time, or need files that only a run needs, so they are made when first used.

    @cached_property
    def design(self) -> doe.Design:
        with about(f"{self.source}: [design]"):
            return doe.design(self.factors, **dict(self.file.design or DesignTable()))

    @cached_property
    def subject(self) -> Subject:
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
    known = [*study.model.responses] if study.model else [*names]
    if searched:
        margins = [*margin_columns(known), PASS] if study.margins else []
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
        for name in table.continuous or ():
            resolve("factor", name, study.names)


def read_study(source: str | os.PathLike[str] | Mapping[str, object]) -> Spec:
    path = Path("study") if isinstance(source, Mapping) else Path(source)
    with about(path):
        data, text = (source, as_toml(source)) if isinstance(source, Mapping) else read_toml(path)
        file = validate(StudyFile, data)
        if is_netlist(file.model or ""):
            file = for_netlist(file)
        elif file.engine:
            raise ValueError('engine is for a netlist, as in model = "buck.cir".')
        settings = Settings(file, path.absolute().parent)
        with about("[factors]"):
            factors = [settings.factor(name, given) for name, given in file.factors.items()]
            doe.check_factors(factors)
        with about("[optimize]"):
            goal = read_goal(file.optimize, settings) if file.optimize else None
        with about("[margins]"):
            margins = read_margins(file.margins, settings, list(file.factors), goal) if file.margins else None
        study = Spec(file.title or path.stem, str(path), text, file, settings, factors, goal, margins)
        for name, table in {"anova": file.anova, "surface": file.surface, "sensitivity": file.sensitivity}.items():
            with about(f"[{name}]"):
                if table:
                    _check_analysis(study, table)
        with about("[optimize]"):
            if goal:
                _check_names(study, [*goal.names, *goal.choice_signs, *names_in(goal.conditions)], searched=True)
    return study
