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


STAGES = (
    Stage(design.run_design, ("runs",)),
    Stage(analyse.analyse_variance, ("anova_*",)),
    Stage(analyse.fit_surfaces, ("surface_*",)),
    Stage(analyse.share_variance, ("sensitivity_*",)),
    Stage(search.run_search, ("trials", "pareto", "hypervolume")),
    Stage(margins.run_margins, ("margins",)),
    Stage(choose.choose, ("bom", "confirmation")),
)
