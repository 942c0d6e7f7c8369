"""What the stages have found so far."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

import circuits
import doe
import optimize
from studies._spec.inputs import headline
from studies._spec.study import Spec
from studies._spec.subjects import Point


@dataclass(frozen=True, eq=False)
class Results:
    """What the study did not ask for is empty, or None. The analyses are by response."""

    study: Spec
    runs: pd.DataFrame
    anova: dict[str, doe.Anova] = field(default_factory=dict)
    surfaces: dict[str, doe.Surface] = field(default_factory=dict)
    sensitivity: dict[str, pd.DataFrame] = field(default_factory=dict)
    fits: dict[str, doe.Predictor] = field(default_factory=dict)  # to measured runs
    search: optimize.Search | None = None
    chosen: pd.Series | None = None
    margins: pd.DataFrame | None = None
    warnings: list[str] = field(default_factory=list)
    no_choice: str = ""  # why a search chose nothing
    example: circuits.Run | None = None  # the whole run of example_point
    bills: Mapping[Any, Any] = field(default_factory=dict)  # with the pins, of a search's trials that are ok
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # the last stage's, by the name of the file

    def adding(
        self, tables: Mapping[str, pd.DataFrame] | None = None, warnings: Sequence[str] = (), **found: Any
    ) -> "Results":
        return replace(self, tables=tables or {}, warnings=[*self.warnings, *warnings], **found)

    @property
    def front(self) -> pd.DataFrame:
        """The designs to choose from, with any margins: a search's front, or else the runs that are ok."""
        if self.margins is not None:
            return self.margins
        return self.search.front if self.search else self.runs[self.runs["status"] == "ok"]

    @property
    def example_point(self) -> Point | None:
        """For a built-in model: the chosen design; else the longest-lived run or trial."""
        model, rows = self.study.model, self.runs if len(self.runs) or not self.search else self.search.trials
        if not model or rows.empty:
            return None
        longest = rows[self.study.at_worst((headline(model) or ["status"])[0])].fillna(-math.inf).argmax()
        row = rows.iloc[longest] if self.chosen is None else self.chosen
        return {name: row[name] for name in self.study.names}

    @property
    def chosen_point(self) -> pd.DataFrame | None:
        """The chosen design's factors, as a table of one row."""
        return None if self.chosen is None else pd.DataFrame([self.chosen[self.study.names]]).infer_objects()

    @property
    def confirmation(self) -> pd.DataFrame | None:
        """With measured runs: what one more run at the chosen setting should read."""
        if not self.fits or (point := self.chosen_point) is None:
            return None
        found = pd.concat([fit.predict(point) for fit in self.fits.values()], ignore_index=True)
        return pd.concat([pd.Series(list(self.fits), name="response"), found.drop(columns="supported")], axis=1)

    @property
    def bill(self) -> pd.DataFrame | None:
        if self.chosen is None or not (self.example and self.example.bill):
            return None
        return pd.DataFrame(self.example.bill).assign(total=lambda bill: bill["quantity"] * bill["unit_price"])
