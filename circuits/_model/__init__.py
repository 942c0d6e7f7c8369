"""What all else stands on: models and their runs, parameters, quantities and compilation."""

from .model import (
    HOURS_PER_YEAR,
    Band,
    Disturbed,
    Findings,
    Infeasible,
    Item,
    Model,
    Panel,
    Rating,
    Response,
    Review,
    Run,
)

__all__ = [
    "HOURS_PER_YEAR", "Band", "Disturbed", "Findings", "Infeasible", "Item", "Model", "Panel", "Rating", "Response",
    "Review", "Run",
]  # fmt: skip
