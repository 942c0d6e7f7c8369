"""Run points on a dask cluster. The model's files travel with the tasks, so no folder need be shared."""

import atexit
import contextlib
import logging
import pickle
import tempfile
import threading
import uuid
from collections.abc import Iterator
from concurrent.futures import CancelledError
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import distributed

from studies._spec.subjects import Point, Subject, UserFunction, physics_digest

from .pool import Chunk, Finished
from .record import Detail, Record
from .worker import Worker

CONNECT_SECONDS = 10


class _Child(NamedTuple):
    token: str  # of its study
    worker: Worker
    stack: contextlib.ExitStack  # ends the process, and removes its copy of the files


_children: dict[int, _Child] = {}  # on a dask worker, by thread


def _unpacked(subject: UserFunction, stack: contextlib.ExitStack) -> UserFunction:
    depth = max(PurePosixPath(name).parts.count("..") for name in subject.files)
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="ripplelife-")), *["study"] * depth)
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in subject.files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return replace(subject, folder=str(folder))


@atexit.register
def _release(token: str | None = None) -> None:
    for thread, child in list(_children.items()):
        if token in (None, child.token):
            _children.pop(thread).stack.close()


def _run(token: str, packed: bytes, points: list[Point], detail: Detail) -> list[Record]:
    """The task. It runs the points in a child, so that a model which hangs or dies cannot take the dask worker."""
    thread = threading.get_ident()
    if thread in _children and _children[thread].token != token:
        _children.pop(thread).stack.close()
    if thread not in _children:
        subject, timeout, digest = pickle.loads(packed)
        if digest != physics_digest():
            raise ValueError("a worker of the cluster has another version of Ripplelife: install this one there.")
        stack = contextlib.ExitStack()
        worker = Worker(_unpacked(subject, stack) if isinstance(subject, UserFunction) else subject, timeout)
        stack.callback(worker.close)
        _children[thread] = _Child(token, worker, stack)
    return _children[thread].worker.run(points, detail)


class Cluster:
    def __init__(self, subject: Subject, address: str, timeout: float | None) -> None:
        try:
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ValueError(
                f"no dask scheduler answers at {address} ({error}). Start one with `dask scheduler`."
            ) from None
        self._token = uuid.uuid4().hex
        # A task, not scattered data: the scheduler can make it again when a worker dies.
        self._packed = self._client.submit(
            bytes, pickle.dumps((subject, timeout, physics_digest())), key=f"study-{self._token}"
        )
        self.size = max(sum(self._client.nthreads().values()), 1)
        if not self._client.nthreads():
            logging.getLogger("ripplelife").warning("The scheduler has no workers yet. Waiting for one.")

    def run(self, chunks: Iterator[Chunk]) -> Finished:
        finished, under_way = distributed.as_completed(loop=self._client.loop), dict[object, Chunk]()
        while True:
            self.size = max(sum(self._client.nthreads().values()), 1)
            while len(under_way) < 2 * self.size and (chunk := next(chunks, None)):
                future = self._client.submit(_run, self._token, self._packed, chunk.points, chunk.detail, pure=False)
                under_way[future.key] = chunk
                finished.add(future)
            if not under_way:
                return
            future = next(finished)
            chunk = under_way.pop(future.key)
            try:
                records = future.result()
            except distributed.KilledWorker:
                lost = Record("failed", "the cluster's workers kept dying on this run", lasting=False)
                records = [lost] * len(chunk.points)
            except (CancelledError, ImportError) as error:
                raise OSError(f"the cluster is lost, or a worker lacks Ripplelife ({error})") from None
            yield chunk, records

    def close(self) -> None:
        if self._client.status == "running":
            with contextlib.suppress(OSError):
                self._client.run(_release, self._token, on_error="ignore")
        self._client.close()
