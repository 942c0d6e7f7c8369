"""The store: every finished run, in SQLite. docs/running.md gives its format.

A run is filed under a digest of its model, so a changed model finds nothing stale and overwrites
nothing. The connection's exclusive lock keeps a second `run` out, and ends with its process.
"""

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import lru_cache
from pathlib import Path

import pandas as pd
from pydantic_core import from_json, to_json

from .record import Record

FILE, FORMAT, APPLICATION = "store.sqlite", 1, 0x52504C46
# One chunk of a large study changes a thousand pages of the index, after which SQLite would copy its log every time.
_SETTINGS = """
PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = 10000; PRAGMA synchronous = NORMAL; PRAGMA cache_size = -16000;
"""
_SCHEMA = f"""
BEGIN;
CREATE TABLE notes (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE models (id INTEGER PRIMARY KEY, digest TEXT NOT NULL UNIQUE, name TEXT NOT NULL, study TEXT NOT NULL);
CREATE TABLE runs (
    model INTEGER NOT NULL REFERENCES models, point TEXT NOT NULL, status TEXT NOT NULL, reason TEXT NOT NULL,
    responses TEXT NOT NULL, warnings TEXT NOT NULL, UNIQUE (model, point)
);
PRAGMA application_id = {APPLICATION};
PRAGMA user_version = {FORMAT};
COMMIT;
"""

# `bills` and `pins` are made when first needed. Releases that do not know them pass them by, so the format stays.
_OPTIONAL = """CREATE TABLE IF NOT EXISTS {} (
    model INTEGER NOT NULL REFERENCES models, point TEXT NOT NULL, items TEXT NOT NULL, UNIQUE (model, point)
)"""


@lru_cache(maxsize=256)
def _as_json(warnings: tuple[str, ...]) -> str:
    return to_json(warnings).decode()


class Store:
    """In `folder`, or in memory for None. Messages name a copy by its original, `shown`."""

    def __init__(self, folder: Path | None, shown: Path | None = None) -> None:
        self._path = shown or (folder / FILE if folder else None)
        with self._explained():
            self._db = sqlite3.connect(folder / FILE if folder else ":memory:", timeout=0.5)
        try:
            with self._explained():
                self._prepare()
        except BaseException:
            self._db.close()
            raise

    def _prepare(self) -> None:
        self._db.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT;")
        application, version = (
            self._db.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version")
        )
        empty = not self._db.execute("SELECT 1 FROM sqlite_master").fetchone()
        if not empty and application != APPLICATION:
            raise ValueError(f"{self._path} is not a Ripplelife store: choose another folder.")
        if version > FORMAT:
            raise ValueError(
                f"{self._path} has format {version}, and this Ripplelife reads up to {FORMAT}: upgrade Ripplelife."
            )
        self._db.executescript(_SETTINGS + _SCHEMA * empty)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            name = getattr(error, "sqlite_errorname", "")
            if name.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
                raise ValueError(
                    f"{self._path} is in use by another run: wait for that to end, or choose another folder."
                ) from None
            if name.startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT")):
                raise ValueError(
                    f"{self._path} is damaged or not a store, and is left as it is: choose another folder."
                ) from None
            raise OSError(
                f"{self._path} cannot be written ({error}). Finished runs are kept: free some space, and run again."
            ) from None

    def close(self) -> None:
        self._db.close()

    def note(self, name: str) -> str | None:
        with self._explained():
            return next(
                (value for (value,) in self._db.execute("SELECT value FROM notes WHERE name = ?", [name])), None
            )

    def set_notes(self, **notes: str) -> None:
        with self._explained(), self._db:
            self._db.executemany("INSERT OR REPLACE INTO notes VALUES (?, ?)", notes.items())

    def use_model(self, digest: str, name: str, study: str) -> None:
        """File what follows under this model."""
        with self._explained(), self._db:
            self._db.execute(
                "INSERT OR IGNORE INTO models (digest, name, study) VALUES (?, ?, ?)", [digest, name, study]
            )
            (self._model,) = self._db.execute("SELECT id FROM models WHERE digest = ?", [digest]).fetchone()

    def forget_failures(self) -> None:
        with self._explained(), self._db:
            self._db.execute("DELETE FROM runs WHERE model = ? AND status = 'failed'", [self._model])

    def find(self, points: Sequence[str]) -> dict[str, Record]:
        """The stored ones among at most 900 points."""
        with self._explained():
            if not self._db.execute("SELECT 1 FROM runs WHERE model = ? LIMIT 1", [self._model]).fetchone():
                return {}
        query = (
            "SELECT point, status, reason, responses, "
            f"warnings FROM runs WHERE model = ? AND point IN ({','.join('?' * len(points))})"
        )
        with self._explained():
            rows = self._db.execute(query, [self._model, *points]).fetchall()
        return {
            point: Record(status, reason, from_json(responses), from_json(warnings))
            for point, status, reason, responses, warnings in rows
        }

    def add(self, runs: Iterable[tuple[str, Record]]) -> None:
        rows = [
            (self._model, point, r.status, r.reason, to_json(r.responses).decode(), _as_json(tuple(r.warnings)))
            for point, r in runs
            if r.lasting
        ]
        with self._explained(), self._db:
            self._db.executemany("INSERT OR IGNORE INTO runs VALUES (?, ?, ?, ?, ?, ?)", rows)

    def add_bills(self, runs: Iterable[tuple[str, Record]]) -> None:
        good = [(point, {"bills": r.bill, "pins": r.pins}) for point, r in runs if r.status == "ok"]
        with self._explained(), self._db:
            for table in ("bills", "pins"):
                self._db.execute(_OPTIONAL.format(table))
                rows = [(self._model, point, to_json(items[table]).decode()) for point, items in good]
                self._db.executemany(f"INSERT OR IGNORE INTO {table} VALUES (?, ?, ?)", rows)

    def bills(self) -> dict[str, tuple[str, str]]:
        """Each point's bill and pins, as JSON."""
        self.add_bills(())
        query = "SELECT point, bills.items, pins.items FROM bills JOIN pins USING (model, point) WHERE model = ?"
        with self._explained():
            return {point: (bill, pins) for point, bill, pins in self._db.execute(query, [self._model])}

    def everything(self) -> pd.DataFrame:
        query = (
            "SELECT digest, point, status, reason, responses FROM runs JOIN models ON model = id ORDER BY runs.rowid"
        )
        with self._explained():
            rows = self._db.execute(query).fetchall()
        runs = []
        for digest, point, status, reason, responses in rows:
            settings = {"model_digest": digest} | from_json(point)[0] | {"status": status}
            runs.append(settings | from_json(responses) | settings | {"reason": reason})
        return pd.DataFrame(runs)


def read_store(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """Every run in a results folder. `model_digest` tells the versions of its model apart."""
    if not Path(folder, FILE).is_file():
        raise ValueError(f"{folder} holds no {FILE}: name a folder that `ripplelife run` wrote.")
    if all(os.access(path, os.W_OK) and path.stat().st_mode & 0o200 for path in (Path(folder), Path(folder, FILE))):
        with suppress(OSError), closing(Store(Path(folder))) as store:
            return store.everything()
    with tempfile.TemporaryDirectory() as copy:  # SQLite writes beside a database even to read its log
        for path in Path(folder).glob(f"{FILE}*"):
            shutil.copyfile(path, Path(copy, path.name))
        with closing(Store(Path(copy), shown=Path(folder, FILE))) as store:
            return store.everything()
