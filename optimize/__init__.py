"""Constrained multi-objective search with optuna, fronts, and choosing a design. Figures are in optimize.plots."""

from . import _notebook
from ._constraints import Constraint
from ._front import choose, directions, front, knee
from ._propose import propose
from ._result import Search
from ._search import SAMPLERS, search

__all__ = ["SAMPLERS", "Constraint", "Search", "choose", "directions", "front", "knee", "propose", "search"]

_notebook.install()
