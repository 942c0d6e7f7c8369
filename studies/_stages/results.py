"""What the stages have found so far."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import moocore
import numpy as np
import pandas as pd

import circuits
import doe
import optimize
from studies._spec.columns import PASS, margin_columns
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
        """With any margins: a search's front, or else the runs that are ok."""
        if self.margins is not None:
            return self.margins.loc[self.search.front.index] if self.search else self.margins
        return self.search.front if self.search else self.runs[self.runs["status"] == "ok"]

    @property
    def awaited(self) -> list[str]:
        """The columns that a search's trial has only once its margins are run. Its own hold only the corners' worst."""
        margins = self.study.margins
        if not (margins and self.search) or margins.in_search:
            return []
        return [*margin_columns([name for name in margins.responses if name in self.search.trials]), PASS]

    def with_margins(self, trials: pd.DataFrame) -> pd.DataFrame:
        """They are empty for a trial whose margins were not run."""
        if self.margins is None:
            return trials
        trials = trials.drop(columns=[*self.awaited, "reason"], errors="ignore")
        return trials.join(self.margins[[name for name in self.margins if name not in trials]])

    @property
    def candidates(self) -> pd.DataFrame:
        """All that `choose` may pick from: a search's feasible trials, on the front or not."""
        return self.with_margins(self.search.feasible) if self.search else self.front

    @property
    def merits(self) -> dict[str, int]:
        """The signs of the objectives, and then of whatever else `choose` goes by."""
        signs, choice = (goal.signs, goal.choice_signs) if (goal := self.study.goal) else ({}, {})
        return signs | {name: sign for name, sign in choice.items() if name not in signs}

    @property
    def contenders(self) -> pd.DataFrame:
        """Of the candidates that meet `where`, those that no other beats in all the merits."""
        rows, merits = self.candidates, self.merits
        for condition in self.study.goal.conditions if self.study.goal else ():
            rows = rows[condition.holds(rows)]
        losses = rows[list(merits)].to_numpy(float) * list(merits.values())
        kept = np.flatnonzero(np.isfinite(losses).all(axis=1))
        if len(kept):
            kept = kept[moocore.is_nondominated(losses[kept]) if len(merits) > 1 else [losses[kept].argmin()]]
        return rows.iloc[kept[np.lexsort(losses[kept].T[::-1])]]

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
