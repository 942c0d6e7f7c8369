"""From points to results: out of the store where it has them, else from the pool and into the store."""

import math
import time
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd
from pydantic_core import from_json, to_json

import circuits
from studies._spec.measured import Measured
from studies._spec.study import Spec
from studies._spec.subjects import BuiltIn, Point, Subject

from .evaluate import whole_run
from .lacking import NO_VALUE
from .local import InProcess, Processes
from .operate import Case
from .pool import Chunk, Finished, Pool
from .record import Bill, Detail, Record
from .store import Store

CHUNK_SECONDS, LARGEST_CHUNK, LOOKUP = 0.25, 1024, 900
Advance = Callable[[int], None]
Table = Mapping[str, Sequence[Hashable]]  # by column


def _table(points: pd.DataFrame) -> dict[str, list[Hashable]]:
    return {str(name): column.tolist() for name, column in points.items()}


def _keys(points: Table, replicate: bool) -> list[str]:
    """Each point as JSON, with the number of its replicate. 350 and 350.0 are one point."""
    names, seen = sorted(points), Counter[tuple[Hashable, ...]]()
    columns = [[float(x) if type(x) is int and abs(x) < 2**53 else x for x in points[name]] for name in names]

    def repeat(row: tuple[Hashable, ...]) -> int:
        seen[row] += 1
        return seen[row] - 1

    return [
        to_json([dict(zip(names, row, strict=True)), repeat(row) if replicate else 0]).decode()
        for row in zip(*columns, strict=True)
    ]


class _Columns:
    """Results by column, which takes a tenth of the memory of a record for each run."""

    def __init__(self, size: int, responses: Sequence[str]) -> None:
        self.size, self.status, self.reason = size, [""] * size, [""] * size
        self.values = {name: np.full(size, np.nan) for name in responses}
        # A column's place must not depend on which run finished first.
        self.first_seen = {name: (-1, place) for place, name in enumerate(responses)}

    def put(self, rows: Sequence[int], records: Sequence[Record]) -> None:
        alike: dict[tuple[str, ...], dict[int, list[float]]] = {}  # values by row, for each set of names
        for row, record in zip(rows, records, strict=True):
            self.status[row], self.reason[row] = record.status, record.reason
            alike.setdefault(tuple(record.responses), {})[row] = list(record.responses.values())
        for names, group in alike.items():
            where, block = np.array(list(group)), np.array(list(group.values()))
            for place, name in enumerate(names):
                if name not in self.values:
                    self.values[name] = np.full(self.size, np.nan)
                self.values[name][where] = block[:, place]
                self.first_seen[name] = min(self.first_seen.get(name, (self.size, 0)), (where[0], place))


def _open_pool(subject: Subject, jobs: int, cluster: str | None, timeout: float | None) -> Pool:
    if isinstance(subject, Measured):  # a fit is quicker to use than to send
        return InProcess(subject)
    if cluster:
        try:
            from .cluster import Cluster  # dask is optional
        except ImportError:
            raise ValueError('a cluster needs dask: pip install "dask[distributed]"') from None
        return Cluster(subject, cluster, timeout)
    if isinstance(subject, BuiltIn) and jobs == 1 and not timeout:
        return InProcess(subject)
    return Processes(subject, jobs, timeout)


class Runner:
    """The stages' way to evaluate points. `bar(label, total)` starts a progress bar, and returns what advances it."""

    def __init__(
        self, study: Spec, store: Store, jobs: int, cluster: str | None, bar: Callable[[str, int], Advance]
    ) -> None:
        self.bar, self._store, self._subject = bar, store, study.subject
        self._runs_whole = not (cluster or study.file.timeout)  # in its pool, so that this process loads no solver
        self._open_pool = partial(_open_pool, study.subject, jobs, cluster, study.file.timeout)
        self._own = [*study.own_responses, *study.operation.regulated] if study.model else []
        self._operation, self._senses = study.operation, study.senses
        # A slow run is stored as soon as it ends.
        self._singly = not (study.model or study.measured) or bool(study.file.timeout)
        self._billed = study.names if study.model and study.goal else None  # the columns of a search's points
        self._pool: Pool | None = None
        self._chunk, self._jobs = 1, 1 if cluster or study.measured else jobs
        self.warnings: Counter[str] = Counter()
        self.lacking: set[str] = set()  # those of them that say why a response has no value
        self.computed = self.reused = 0

    @property
    def workers(self) -> int:
        """Those of a cluster are known only once it has run a point."""
        return self._pool.size if self._pool else self._jobs

    def close(self) -> None:
        if self._pool:
            self._pool.close()

    def _chunks(self, points: Table, rows: Sequence[int], workers: int, detail: Detail) -> Iterator[Chunk]:
        start, share = 0, math.ceil(len(rows) / workers)
        while start < len(rows):
            last = max((len(rows) - start) // (2 * workers), 64) if workers > 1 else share  # so that all end together
            part = rows[start : start + min(self._chunk, share, last)]
            start += len(part)
            settings = zip(*([column[row] for row in part] for column in points.values()), strict=True)
            yield Chunk(part, [dict(zip(points, values, strict=True)) for values in settings], detail)

    def _computed(self, points: Table, rows: Sequence[int], detail: Detail) -> Finished:
        self._pool = self._pool or self._open_pool()
        began, done = time.perf_counter(), 0
        for chunk, records in self._pool.run(self._chunks(points, rows, self._pool.size, detail)):
            yield chunk, records
            done += len(records)
            rate = done / (time.perf_counter() - began) / self._pool.size
            least = 8 if self._pool.size == 1 else 1  # slow points in bundles would leave workers waiting
            self._chunk = 1 if self._singly else int(min(max(rate * CHUNK_SECONDS, least), LARGEST_CHUNK))

    def whole_run(self, point: Point) -> circuits.Run | None:
        """Of a built-in model, with its charts. It is not stored."""
        if self._pool and self._runs_whole:
            ((_, (record,)),) = self._pool.run(iter([Chunk([0], [point], "run")]))
            if record.run:
                return record.run
        return whole_run(self._subject, point)

    def bills(self, points: pd.DataFrame) -> dict[Hashable, tuple[Bill, Point]]:
        """With the pins, of points that are ok, by their labels. Those that ran before any search are run again."""
        table, stored = _table(points), self._store.bills()
        keys = _keys(table, False)
        if missing := [row for row, key in enumerate(keys) if key not in stored]:
            for chunk, records in self._computed(table, missing, "bill"):
                self._store.add_bills(zip((keys[row] for row in chunk.rows), records, strict=True))
            stored = self._store.bills()
        return {
            label: (from_json(stored[key][0]), from_json(stored[key][1]))
            for label, key in zip(points.index, keys, strict=True)
            if key in stored
        }

    def run(self, points: pd.DataFrame, progress: str | Advance, replicate: bool = False) -> pd.DataFrame:
        """The points, then status, responses and reason. A repeated point is run again only with `replicate`.

        `progress` is a new bar's label, or advances a bar that is under way.
        """
        advance = self.bar(progress, len(points)) if isinstance(progress, str) else progress
        results = self.columns(_table(points), advance, replicate)
        return pd.concat([points, pd.DataFrame(results, points.index)], axis=1)

    def columns(self, points: Table, advance: Advance, replicate: bool = False) -> dict[str, np.ndarray]:
        """Those that `run` adds. For a few points, pandas would take as long as the model."""
        keys, first = _keys(points, replicate), dict[str, int]()
        source = np.array([first.setdefault(key, row) for row, key in enumerate(keys)], int)
        has_corners = bool(self._operation.corners) and not Case.of(dict.fromkeys(points)).is_scenario
        known = self._operation.columns(self._own) if has_corners and self._own else self._own
        distinct, columns, missing = list(first.values()), _Columns(len(keys), known), list[int]()
        del first

        def keep(rows: Sequence[int], records: Sequence[Record]) -> None:
            columns.put(rows, records)
            self.warnings.update(warnings := [warning for record in records for warning in record.warnings])
            self.lacking.update(each for each in warnings if f" has {NO_VALUE}: " in each)
            advance(len(rows))

        advance(len(keys) - len(distinct))
        for start in range(0, len(distinct), LOOKUP):
            window = distinct[start : start + LOOKUP]
            stored = self._store.find([keys[row] for row in window])
            found = [row for row in window if keys[row] in stored]
            keep(found, [stored[keys[row]] for row in found])
            missing += [row for row in window if keys[row] not in stored]
        self.reused, self.computed = self.reused + len(distinct) - len(missing), self.computed + len(missing)
        detail: Detail = "bill" if list(points) == self._billed else "responses"
        for chunk, records in self._computed(points, missing, detail) if missing else ():
            runs = list(zip((keys[row] for row in chunk.rows), records, strict=True))
            self._store.add(runs)
            if detail == "bill":
                self._store.add_bills(runs)
            keep(chunk.rows, records)

        names = sorted((name for name in columns.values if name not in points), key=columns.first_seen.__getitem__)
        status, reason = (np.array(texts, object)[source] for texts in (columns.status, columns.reason))
        values = {name: columns.values[name][source] for name in names}
        return {"status": status, **values, **(self._worst(values) if has_corners else {}), "reason": reason}

    def _worst(self, values: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        """Of each response, over the nominal point and the corners. It has no value where one of those has none."""
        found = {}
        for name in (name for name in values if "@" not in name):
            none = np.full(len(values[name]), np.nan)
            every = [values.get(column, none) for column in self._operation.everywhere(name)]
            found[f"{name}_worst"] = np.max(every, axis=0) if self._senses.get(name, 1) > 0 else np.min(every, axis=0)
        return found
