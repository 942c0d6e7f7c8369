"""Run a study: each stage in turn, through the store, into the results folder."""

import logging
import os
from collections.abc import Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import pandas as pd

from studies._engine.runner import Runner
from studies._engine.store import Store
from studies._report import folder as outputs
from studies._report.painter import Painter
from studies._spec.study import Spec
from studies._stages import STAGES
from studies._stages.results import Results

from .progress import progress_bars
from .result import FOUND, StudyResult
from .study import Study, load_study

MAX_JOBS = 256


def _run_stages(study: Spec, runner: Runner, folder: Path | None, painter: Painter | None) -> Results:
    """A stage's tables are written before the next runs a point. Else they wait until the painter has its work."""
    results, tables = Results(study, pd.DataFrame(columns=[*study.columns, "reason"])), dict[str, pd.DataFrame]()

    def write_tables() -> None:
        while folder and tables:
            outputs.write_table(folder, *tables.popitem())

    try:
        for stage in STAGES:
            if stage.runs_points(study):
                write_tables()
            results = stage.run(study, runner, results)
            tables |= results.tables
            if painter and (stage is STAGES[-1] or (stage.has_figures and results.tables)):
                painter.begin(results, is_last=stage is STAGES[-1])
    finally:
        write_tables()
    return results


def _write_report(folder: Path, results: Results, painter: Painter) -> None:
    from studies._report.page import render  # jinja2 is slow to import

    page = render(results, lambda: painter.finish(results))
    with outputs.whole_file(folder / "report.html") as file:
        file.write(page.encode())


def run_study(
    study: Study | str | os.PathLike[str] | Mapping[str, Any],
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
    with ExitStack() as stack:
        store = stack.enter_context(closing(Store(folder)))
        store.use_model(spec.subject.digest(), spec.subject.name, spec.text)
        painter = None
        if folder:
            outputs.set_aside_if_changed(folder, spec, store)
            painter = stack.enter_context(closing(Painter(folder, beside=jobs > 1 or bool(spec.goal))))
        if retry_failed:
            store.forget_failures()
        with progress_bars(progress) as bar, closing(Runner(spec, store, jobs, cluster, bar)) as runner:
            results = _run_stages(spec, runner, folder, painter)
        logging.getLogger("ripplelife").info(
            "%d runs computed, %d taken from the store.", runner.computed, runner.reused
        )
        if folder and painter:
            _write_report(folder, results, painter)
    found = {name: getattr(results, name) for name in FOUND}
    result = StudyResult(study, **found, folder=folder, _no_choice=results.no_choice)
    vars(result)["_example"] = results.example
    return result
