"""One operating point, with its files and part numbers."""

import os
from collections.abc import Mapping
from pathlib import Path

import circuits
from studies._spec.inputs import Inputs, driven_by_profile, model_named


def run_point(
    model: circuits.Model, catalogues: Mapping[str, str | os.PathLike[str]], parameters: Mapping[str, object]
) -> circuits.Run:
    inputs = Inputs(Path(), catalogues, driven_by_profile(model))
    return model(**{name: inputs.value(model.parameter(name), value) for name, value in parameters.items()})


def simulate(
    model: str | os.PathLike[str],
    /,
    *,
    catalogues: Mapping[str, str | os.PathLike[str]] | None = None,
    **parameters: object,
) -> circuits.Run:
    """As circuits.simulate, but the model can be a netlist, `device` and `profile` files, and parts part numbers."""
    return run_point(model_named(model), catalogues or {}, parameters)
