"""Which runs to do next."""

import os
from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace

import pandas as pd

from studies._engine.runner import Runner
from studies._engine.store import Store
from studies._files.sheets import add_runs
from studies._files.text import about
from studies._spec.measured import Measured
from studies._spec.study import Spec
from studies._stages.design import run_design
from studies._stages.next_runs import NextRuns, after_screening, at_setting, towards_goal
from studies._stages.results import Results

from .run import run_study
from .study import Study, load_study

MAX_RUNS = 100


def _simulated(spec: Spec) -> pd.DataFrame:
    if not spec.file.model:
        raise ValueError(f'{spec.source}: name the table of the runs so far, as in model = "results.csv".')
    if not spec.has_design:
        raise ValueError(
            f'{spec.source}: a simulator needs no proposals. Run it, with sampler = "surrogate" if it is slow.'
        )
    spec.check_runnable()
    with closing(Store(None)) as store:
        store.use_model(spec.subject.digest(), spec.subject.name, spec.text)
        with closing(Runner(spec, store, 1, None, lambda *_: lambda _: None)) as runner:
            return run_design(spec, runner, Results(spec, pd.DataFrame())).runs


def _confirming(study: Study, measured: Measured, count: int) -> NextRuns:
    if not study._spec.goal:
        raise ValueError(f"{study._spec.source}: only a study with [optimize] chooses a setting to confirm.")
    result = run_study(study)._found
    if (point := result.chosen_point) is None:
        raise ValueError(f"{study._spec.source}: there is no setting to confirm. {result.no_choice}")
    return replace(at_setting(measured, point, count), warnings=result.warnings)


def next_runs(
    study: Study | str | os.PathLike[str] | Mapping[str, object],
    runs: int | None = None,
    *,
    augment: bool = False,
    confirm: bool = False,
    add: bool = False,
) -> NextRuns:
    """Propose so many runs. With `add`, append them to the study's table of measured runs.

    With [optimize] they aim at its goal. Without it, or with `augment`, they part aliased effects or show curvature.
    With `confirm`, they are at the setting that the study chooses.
    """
    study = study if isinstance(study, Study) else load_study(study)
    spec = study._spec
    if runs is not None and not 1 <= runs <= MAX_RUNS:
        raise ValueError(f"runs = {runs:,} is outside its limits: 1 to {MAX_RUNS}.")
    if augment and confirm:
        raise ValueError("ask to augment or to confirm, not both.")
    if not (measured := spec.measured):
        if add or confirm:
            raise ValueError(f'{spec.source}: that needs a table of measured runs, as in model = "results.csv".')
        return after_screening(spec, _simulated(spec), None, runs)
    if confirm:
        found = _confirming(study, measured, runs or 1)
    else:
        with about(measured.name):
            if spec.goal and not augment:
                found = towards_goal(spec, spec.goal, measured, runs)
            else:
                found = after_screening(spec, measured.runs, measured.pending, runs)
    if waiting := len(measured.pending):
        warning = f"{measured.name} has runs with no readings yet, {waiting:,} in all. These come on top of those."
        found = replace(found, warnings=[warning, *found.warnings])
    if add and spec.settings.results and len(found.runs):
        is_block = not confirm and (augment or not spec.goal)  # those runs are chosen to measure a shift between days
        add_runs(spec.settings.results, found.runs, spec.factors, spec.units, as_block=is_block)
    return found
