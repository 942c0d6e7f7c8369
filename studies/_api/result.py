"""What a study found, as users hold it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

import circuits
import doe
import optimize
from studies._engine.evaluate import whole_run
from studies._report.answer import answer
from studies._stages.results import Results

from .study import Study

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FOUND = ("runs", "anova", "surfaces", "sensitivity", "search", "chosen", "margins", "warnings")  # as in Results


@dataclass(eq=False)
class StudyResult:
    """What the study did not ask for is empty, or None. The dicts are by response."""

    study: Study
    runs: pd.DataFrame
    anova: dict[str, doe.Anova] = field(default_factory=dict)
    surfaces: dict[str, doe.Surface] = field(default_factory=dict)
    sensitivity: dict[str, pd.DataFrame] = field(default_factory=dict)
    search: optimize.Search | None = None
    chosen: pd.Series | None = None
    margins: pd.DataFrame | None = None
    warnings: list[str] = field(default_factory=list)
    folder: Path | None = None
    _no_choice: str = ""

    @property
    def _found(self) -> Results:
        found = {name: getattr(self, name) for name in FOUND}
        return Results(self.study._spec, **found, fits=self.fits, no_choice=self._no_choice)

    @cached_property
    def _example(self) -> circuits.Run | None:
        point = self._found.example_point
        return whole_run(self.study._spec.subject, point) if point else None

    @property
    def _results(self) -> Results:
        return replace(self._found, example=self._example)

    def __getstate__(self) -> dict[str, object]:
        """The example is large, and is run again when it is needed."""
        return {name: value for name, value in vars(self).items() if name != "_example"}

    @property
    def bill_of_materials(self) -> pd.DataFrame | None:
        """The chosen design's parts, for a built-in model."""
        return self._results.bill

    @property
    def fits(self) -> dict[str, doe.Predictor]:
        """With measured runs: what was fitted to each response of the search."""
        measured = self.study._spec.measured
        return measured.fits if measured else {}

    @property
    def confirmation(self) -> pd.DataFrame | None:
        """With measured runs: each response's `value`, `low` and `high` for one more run at the chosen setting."""
        return self._found.confirmation

    @property
    def answer(self) -> list[str]:
        """In plain words: which factors matter, and which design to build."""
        return answer(self._results)

    def figures(self) -> dict[str, "Figure"]:
        """Every figure, by the name of its file."""
        from studies._report.figures import study_figures  # matplotlib is slow to import

        return {figure.name: figure.draw() for figure in study_figures(self._results)}

    def _repr_html_(self) -> str:
        from doe.style import as_html
        from studies._report.figures import study_figures

        found = self._results
        figures = [
            each.draw() for each in study_figures(found) if each.name.startswith(("pareto", "effects_", "sobol_"))
        ]
        table = found.front.drop(columns=["status", "reason"], errors="ignore") if self.search else self.runs
        warnings = [f"Warning: {each}" for each in self.warnings]
        return as_html([*answer(found), *figures, found.bill, table, *warnings])
