"""Factors, designs, ANOVA, response surfaces, predictions, sensitivity and life tests. Figures are in doe.plots."""

from . import _notebook
from ._analysis.anova import anova
from ._analysis.result import Anova
from ._analysis.surface import Surface, surface
from ._analysis.terms import check_terms
from ._design.followup.augment import Augmentation, augment
from ._design.plan import design
from ._design.properties import Design
from ._factors import Factor, check_factors
from ._life.fit import life
from ._life.result import LifeFit
from ._prediction.predictor import Predictor
from ._process import GaussianProcess
from ._sobol import sobol_indices, sobol_sample

__all__ = [
    "Anova", "Augmentation", "Design", "Factor", "GaussianProcess", "LifeFit", "Predictor", "Surface", "anova",
    "augment", "check_factors", "check_terms", "design", "life", "sobol_indices", "sobol_sample", "surface",
]  # fmt: skip

_notebook.install()
