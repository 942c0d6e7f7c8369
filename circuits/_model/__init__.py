"""What all else stands on: models and their runs, parameters, quantities and compilation."""

from .findings import HOURS_PER_YEAR, Band, Disturbed, Findings, Infeasible, Item, Panel, Rating, Response, Review
from .model import Model, Sized
from .run import Run

__all__ = [
    "HOURS_PER_YEAR", "Band", "Disturbed", "Findings", "Infeasible", "Item", "Model", "Panel", "Rating", "Response",
    "Review", "Run", "Sized",
]  # fmt: skip
