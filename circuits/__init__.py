"""Physics: the converter models, and the parts, heat and failure laws that they are assembled from.

The shared pieces are the modules capacitors, cost, fault_tree, handbook, magnetics, mission,
semiconductors, thermal and wearout. Each is usable alone, and the package chain strings them together.
"""

from ._converters import MODELS, model, simulate
from ._model import Findings, Infeasible, Model, Panel, Response, Run, Sized
from ._model.quantity import format_quantity, parse_quantity, split_quantity

__all__ = [
    "MODELS", "Findings", "Infeasible", "Model", "Panel", "Response", "Run", "Sized", "format_quantity", "model",
    "parse_quantity", "simulate", "split_quantity",
]  # fmt: skip
