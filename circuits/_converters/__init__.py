"""The built-in models. Each is imported when it is first used."""

import importlib
from typing import Any

from circuits._model import Model, Run
from circuits._model.parameters import unknown_name

MODELS = ("drive", "aircraft-inverter", "leg-inverter", "wind-hydrogen", "boost-pfc", "capacitor")


def model(name: str) -> Model:
    """The built-in model of that name."""
    if "." in name:
        raise ValueError(f"{name[:100]!r} is no built-in model. A netlist (.cir) is read by studies.simulate.")
    if name not in MODELS:
        raise unknown_name("model", name, MODELS)
    found: Model = importlib.import_module(f"circuits._converters.{name.replace('-', '_')}").MODEL
    return found


def simulate(name: str, /, **parameters: Any) -> Run:
    """Run one operating point of a built-in model."""
    return model(name)(**parameters)
