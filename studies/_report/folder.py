"""The results folder. Each file appears whole or not at all, and a changed study's files are set aside."""

import hashlib
import io
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import IO

import pandas as pd

from studies._engine.store import Store
from studies._files.export import write_csv
from studies._spec.study import Spec
from studies._stages import STAGES

OUTPUTS = (*(f"{name}.csv" for stage in STAGES for name in stage.tables), "report.html", "figures")


@contextmanager
def whole_file(path: Path) -> Iterator[IO[bytes]]:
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


def write_table(folder: Path, name: str, table: pd.DataFrame) -> None:
    with whole_file(folder / f"{name}.csv") as file, io.TextIOWrapper(file, "utf-8", newline="") as text:
        write_csv(table, text)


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
