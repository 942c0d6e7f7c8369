"""The stages of a study, in order. Each takes the study, a way to evaluate points, and the results so far.

It returns those results with its own added. Its `tables` are written to the results folder.
"""

from collections.abc import Callable
from typing import NamedTuple

from studies._engine.runner import Runner
from studies._spec.study import Spec

from . import analyse, choose, design, margins, search
from .results import Results


class Stage(NamedTuple):
    run: Callable[[Spec, Runner, Results], Results]
    tables: tuple[str, ...]  # the patterns of their names, by which a changed study's files are set aside
    has_figures: bool = False  # that no later stage changes
    runs_points: Callable[[Spec], object] = lambda study: False


STAGES = (
    Stage(design.run_design, ("runs",), runs_points=lambda study: study.has_design),
    Stage(analyse.analyse_variance, ("anova_*",), has_figures=True),
    Stage(analyse.fit_surfaces, ("surface_*",), has_figures=True),
    Stage(
        analyse.share_variance, ("sensitivity_*",), has_figures=True, runs_points=lambda study: study.file.sensitivity
    ),
    Stage(search.run_search, ("trials", "pareto", "hypervolume"), runs_points=lambda study: study.goal),
    Stage(margins.run_margins, ("margins",), runs_points=lambda study: study.margins),
    Stage(choose.choose, ("bom",)),
)
