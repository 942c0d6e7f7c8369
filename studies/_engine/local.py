"""Pools on this machine."""

import queue
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice

from studies._spec.subjects import Subject

from .evaluate import load
from .pool import Chunk, Finished
from .record import Record
from .worker import Worker


class InProcess:
    size = 1

    def __init__(self, subject: Subject) -> None:
        self._run = load(subject)

    def run(self, chunks: Iterator[Chunk]) -> Finished:
        return ((chunk, self._run(chunk.points, chunk.detail)) for chunk in chunks)

    def close(self) -> None:
        """There is nothing to stop."""


class Processes:
    """Each worker process is driven by a thread. Only this process writes to the store."""

    def __init__(self, subject: Subject, jobs: int, timeout: float | None) -> None:
        self.size = jobs
        self._workers = [Worker(subject, timeout, speaks=job == 0) for job in range(jobs)]
        self._idle: queue.LifoQueue[Worker] = queue.LifoQueue()
        for worker in reversed(self._workers):
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(jobs)

    def _run(self, chunk: Chunk) -> list[Record]:
        worker = self._idle.get()
        try:
            return worker.run(chunk.points, chunk.detail)
        finally:
            self._idle.put(worker)

    def run(self, chunks: Iterator[Chunk]) -> Finished:
        under_way: dict[Future[list[Record]], Chunk] = {}
        while True:
            for chunk in islice(chunks, 2 * self.size - len(under_way)):
                under_way[self._threads.submit(self._run, chunk)] = chunk
            if not under_way:
                return
            # Windows notices Ctrl-C only between waits.
            for future in wait(under_way, timeout=0.5, return_when=FIRST_COMPLETED).done:
                yield under_way.pop(future), future.result()

    def close(self) -> None:
        for worker in self._workers:
            worker.cancel()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers:
            worker.close()
