"""Factors, designs, ANOVA, response surfaces and sensitivity. Their figures are in doe.plots."""

from . import _notebook
from ._analysis.anova import anova
from ._analysis.result import Anova
from ._analysis.surface import Surface, surface
from ._analysis.terms import check_terms
from ._design.followup.augment import augment
from ._design.plan import design
from ._design.properties import Design
from ._factors import Factor, check_factors
from ._prediction.predictor import Predictor
from ._process import GaussianProcess
from ._sobol import sobol_indices, sobol_sample

__all__ = [
    "Anova", "Design", "Factor", "GaussianProcess", "Predictor", "Surface", "anova", "augment", "check_factors",
    "check_terms", "design", "sobol_indices", "sobol_sample", "surface",
]  # fmt: skip

_notebook.install()
