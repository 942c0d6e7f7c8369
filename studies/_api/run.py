"""Run a study: each stage in turn, through the store, into the results folder."""

import logging
import os
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path

import pandas as pd

from studies._engine.runner import Runner
from studies._engine.store import Store
from studies._report import folder as outputs
from studies._spec.study import Spec
from studies._stages import STAGES
from studies._stages.results import Results

from .progress import progress_bars
from .result import FOUND, StudyResult
from .study import Study, load_study

MAX_JOBS = 256


def _run_stages(study: Spec, runner: Runner, folder: Path | None) -> Results:
    results = Results(study, pd.DataFrame(columns=[*study.columns, "reason"]))
    for stage in STAGES:
        results = stage.run(study, runner, results)
        if folder:
            outputs.write_tables(folder, results.tables)
    return results


def run_study(
    study: Study | str | os.PathLike[str] | Mapping[str, object],
    out: str | os.PathLike[str] | None = None,
    *,
    jobs: int = 1,
    cluster: str | None = None,
    retry_failed: bool = False,
    progress: bool = False,
) -> StudyResult:
    """Do all that the study asks for. With `out`, write the results there, and resume from what it holds."""
    study = study if isinstance(study, Study) else load_study(study)
    if not 1 <= jobs <= MAX_JOBS:
        raise ValueError(f"jobs = {jobs} is outside its limits: 1 to {MAX_JOBS}.")
    spec, folder = study._spec, None if out is None else Path(out)
    spec.check_runnable()  # before the folder is touched
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
    with closing(Store(folder)) as store:
        store.use_model(spec.subject.digest(), spec.subject.name, spec.text)
        if folder:
            outputs.set_aside_if_changed(folder, spec, store)
        if retry_failed:
            store.forget_failures()
        with progress_bars(progress) as bar, closing(Runner(spec, store, jobs, cluster, bar)) as runner:
            results = _run_stages(spec, runner, folder)
        if not spec.measured:
            logging.getLogger("ripplelife").info(
                "%d runs computed, %d taken from the store.", runner.computed, runner.reused
            )
        if folder:
            outputs.write_report(folder, results)
    found = {name: getattr(results, name) for name in FOUND}
    result = StudyResult(study, **found, folder=folder, _no_choice=results.no_choice)
    vars(result)["_example"] = results.example
    return result
