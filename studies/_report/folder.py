"""The results folder. Each file appears whole or not at all, and a changed study's files are set aside."""

import gc
import hashlib
import io
import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import IO

import pandas as pd

from studies._engine.store import Store
from studies._files.export import write_csv
from studies._spec.study import Spec
from studies._stages import STAGES
from studies._stages.results import Results

OUTPUTS = (*(f"{name}.csv" for stage in STAGES for name in stage.tables), "report.html", "figures")


@contextmanager
def _whole_file(path: Path) -> Iterator[IO[bytes]]:
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("wb") as file:
            yield file
        partial.replace(path)
    except OSError as error:
        raise OSError(
            f"{path} cannot be written ({error.strerror}). Free some space or close the file, and run again."
        ) from None
    finally:
        partial.unlink(missing_ok=True)


def write_tables(folder: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    for name, table in tables.items():
        with _whole_file(folder / f"{name}.csv") as file, io.TextIOWrapper(file, "utf-8", newline="") as text:
            write_csv(table, text)


def write_report(folder: Path, results: Results) -> None:
    """Each figure's files, and the page that shows them."""
    from .figures import study_figures  # matplotlib and jinja2 are slow to import
    from .images import files_of
    from .page import picture_of, render

    pictures = []
    for planned in study_figures(results):
        (folder / "figures").mkdir(exist_ok=True)
        files = files_of(planned.draw())
        gc.collect(1)  # a figure and its megabytes of pixels are a ring of references, and all of them young
        for ending, content in files.items():
            with _whole_file(folder / "figures" / f"{planned.name}.{ending}") as file:
                file.write(content)
        pictures.append(picture_of(planned, files["png"]))
    page = render(results, pictures)
    with _whole_file(folder / "report.html") as file:
        file.write(page.encode())


def set_aside_if_changed(folder: Path, study: Spec, store: Store) -> None:
    """Unless this is the same study, perhaps with more trials, move the tables and the report into earlier-N."""
    file = study.file
    asked = file.model_dump(
        exclude={"optimize": {"trials"}, "fixed": True, "factors": True, "catalogues": True, "title": True},
        exclude_defaults=True,
    )
    signature = hashlib.sha256(repr([study.subject.digest(), study.factors, asked]).encode()).hexdigest()
    trials = file.optimize.trials if file.optimize else 0
    found = [path for pattern in OUTPUTS for path in folder.glob(pattern)]
    if found and (store.note("study") != signature or trials < int(store.note("trials") or 0)):
        earlier = next(path for number in count(1) if not (path := folder / f"earlier-{number}").exists())
        earlier.mkdir()
        for path in found:
            path.rename(earlier / path.name)
        logging.getLogger("ripplelife").warning(
            "The study, its model or its files have changed. The earlier results are now in %s.", earlier
        )
    store.set_notes(study=signature, trials=str(trials))
