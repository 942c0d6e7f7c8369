"""The statistics that a study asks for. One that the runs cannot support becomes a warning."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

import doe
from doe.text import suggest
from studies._engine.runner import Runner
from studies._files.export import anova_table, file_name
from studies._spec.columns import base_name
from studies._spec.inputs import headline
from studies._spec.schema import Analysis, AnovaTable
from studies._spec.study import Spec

from .results import Results

MOST_COMPARED_RUNS = 4096


@contextmanager
def _or_warn(warnings: list[str], what: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        warnings.append(f"No {what}: {error}")


def _responses(study: Spec, table: Analysis, runs: pd.DataFrame, place: str, warnings: list[str]) -> list[str]:
    """Those named; else a model's headline, and all of a user's function's."""
    known = list(runs.columns[runs.columns.get_loc("status") + 1 : -1])
    if not (runs["status"] == "ok").any():
        warnings.append(f"No [{place}]: no run is ok.")
        return []
    if unknown := [name for name in table.responses if name not in known]:
        raise ValueError(f"{study.source}: [{place}]: {suggest('response', unknown[0], known)}")
    own = [name for name in known if not study.operation.corners or base_name(name) == name]
    own = [name for name in own if not (study.file.anova and name in study.file.anova.sizes)]
    return table.responses or (headline(study.model) if study.model else own)


def _continuous(study: Spec, runs: pd.DataFrame) -> list[str]:
    """Ranges with many settings, and numbers that measured runs set otherwise than a design would."""
    plan = study.planned

    def has_strayed(factor: doe.Factor) -> bool:
        counts = runs[factor.name].value_counts()
        if not (study.measured and factor.numeric and len(counts) > 2):
            return False
        if plan or factor.levels:
            return not counts.index.isin(plan.runs[factor.name] if plan else factor.levels).all()
        return bool(2 * counts.min() < counts.max())

    def is_spread(factor: doe.Factor) -> bool:
        return not factor.levels and (bool(plan and plan.sampled) or runs[factor.name].nunique() > 4)

    return [factor.name for factor in study.design_factors if is_spread(factor) or has_strayed(factor)]


def _arguments(study: Spec, table: Analysis, runs: pd.DataFrame, response: str) -> dict[str, Any]:
    """What an ANOVA and a surface both take. A user's function may be a bench: repeated runs that differ show that."""
    data = runs.set_axis(study.measured.runs.index if study.measured else range(1, len(runs) + 1))
    data.attrs["units"] = study.units
    noisy = not study.model and (runs.groupby(study.names, sort=False)[response].nunique() > 1).any()
    noisy |= bool(study.measured)
    options = {"blocks": study.blocks, "alpha": table.alpha, "transform": table.transform_of(response)}
    options |= table.outcome_of(response) if isinstance(table, AnovaTable) else {}
    if study.whole_plot and not noisy:  # a simulator's whole plots do not differ
        data = data.drop(columns=study.whole_plot)
    if study.measured:  # one warning has named the runs that went wrong
        data = data[data["status"] == "ok"]
        data = data.drop(
            columns=[name for name in ("block", "whole_plot") if name in data and data[name].nunique() < 2]
        )
    return {"data": data, "response": response, "factors": study.design_factors, "simulated": not noisy, **options}


def analyse_variance(study: Spec, runner: Runner, earlier: Results) -> Results:
    table, runs, found, warnings = study.file.anova, earlier.runs, {}, list[str]()
    if table:
        options = table.model_dump(include={"terms", "interactions", "type", "pool"})
        options["continuous"] = _continuous(study, runs) if table.continuous is None else table.continuous
        for response in _responses(study, table, runs, "anova", warnings):
            with _or_warn(warnings, f"ANOVA of {response}"):
                found[response] = doe.anova(**_arguments(study, table, runs, response), **options)
    tables = {f"anova_{file_name(name)}": anova_table(each) for name, each in found.items()}
    return earlier.adding(tables, warnings, anova=found)


def fit_surfaces(study: Spec, runner: Runner, earlier: Results) -> Results:
    curved = study.file.anova and study.planned and study.planned.kind in ("central-composite", "box-behnken")
    found, warnings = {}, list[str]()
    if table := study.file.surface or (study.file.anova if curved else None):
        for response in _responses(study, table, earlier.runs, "surface", warnings):
            with _or_warn(warnings, f"surface of {response}"):
                found[response] = doe.surface(**_arguments(study, table, earlier.runs, response))
    tables = {f"surface_{file_name(name)}": anova_table(each.anova) for name, each in found.items()}
    return earlier.adding(tables, warnings, surfaces=found)


def share_variance(study: Spec, runner: Runner, earlier: Results) -> Results:
    """Sobol indices, beside the main effects' shares in the study's design and in the full factorial."""
    table, factors, found, warnings = study.file.sensitivity, study.factors, {}, list[str]()
    if not table:
        return earlier.adding()
    runs = runner.run(study.sobol_points, "Sobol sample")
    compared = (
        {"design": (earlier.runs, _continuous(study, earlier.runs))} if len(earlier.runs) and not study.screened else {}
    )
    corners = math.prod(len(factor.levels) or 2 for factor in factors)
    if compared and not study.measured and study.design.kind != "full" and corners <= MOST_COMPARED_RUNS:
        compared["full_factorial"] = runner.run(doe.design(factors).runs, "Full factorial"), []
    for response in _responses(study, table, runs, "sensitivity", warnings):
        with _or_warn(warnings, f"Sobol indices of {response}"):
            transform, y = table.transform_of(response), runs[response].to_numpy(float)
            if transform and (y <= 0).any():
                raise ValueError("it is not always above 0, so it has no logarithm.")
            indices = found[response] = doe.sobol_indices(
                factors, np.log(y) if transform else y, table.alpha, table.seed
            )
            if lost := indices.attrs["left_out"]:
                warnings.append(
                    f"{lost} of {table.samples} Sobol samples hold a run that is not ok or has no {response}, "
                    "and are left out, which biases the indices."
                )
            for name, (other, continuous) in compared.items():
                with _or_warn(warnings, f"comparison with the {name.replace('_', ' ')}"):
                    terms = doe.anova(
                        other[[*study.names, response]], response, factors, transform=transform, continuous=continuous
                    ).table
                    indices[name] = indices["factor"].map(terms.set_index("term")["contribution"] / 100)
    tables = {f"sensitivity_{file_name(name)}": each for name, each in found.items()}
    return earlier.adding(tables, warnings, sensitivity=found)
