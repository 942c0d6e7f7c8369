"""Where points run. A pool takes chunks of points, and gives back each chunk's records as it finishes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

from studies._spec.subjects import Point

from .record import Detail, Record


class Chunk(NamedTuple):
    rows: Sequence[int]  # of the points, in the table that they came from
    points: list[Point]
    detail: Detail


Finished = Iterator[tuple[Chunk, list[Record]]]


class Pool(Protocol):
    size: int

    def run(self, chunks: Iterator[Chunk]) -> Finished: ...

    def close(self) -> None: ...
