"""Pools on this machine."""

from collections.abc import Iterator
from itertools import islice
from queue import Empty, SimpleQueue
from threading import Thread

from studies._spec.subjects import Subject

from .evaluate import load
from .pool import Chunk, Finished
from .record import Record
from .worker import Worker

_Outcomes = SimpleQueue[tuple[Chunk, list[Record] | BaseException]]


class InProcess:
    size = 1

    def __init__(self, subject: Subject) -> None:
        self._run = load(subject)

    def run(self, chunks: Iterator[Chunk]) -> Finished:
        return ((chunk, self._run(chunk.points, chunk.detail)) for chunk in chunks)

    def close(self) -> None:
        """There is nothing to stop."""


class Processes:
    """Each worker process is driven by a thread. Only this process writes to the store.

    The threads are fed through simple queues. Ctrl-C can land in the midst of an executor's or a future's locking,
    and then leaves a lock held that the threads wait on for ever.
    """

    def __init__(self, subject: Subject, jobs: int, timeout: float | None) -> None:
        self.size = jobs
        self._workers = [Worker(subject, timeout, speaks=job == 0) for job in range(jobs)]
        self._idle = self._workers[::-1]  # a stack, so that no process starts while one that has started is free
        self._waiting: SimpleQueue[tuple[Chunk, _Outcomes] | None] = SimpleQueue()
        for _ in range(jobs):
            Thread(target=self._drive, daemon=True).start()

    def _drive(self) -> None:
        for chunk, outcomes in iter(self._waiting.get, None):
            worker = self._idle.pop()
            try:
                outcome: list[Record] | BaseException = worker.run(chunk.points, chunk.detail)
            except BaseException as error:
                outcome = error
            self._idle.append(worker)
            outcomes.put((chunk, outcome))

    def run(self, chunks: Iterator[Chunk]) -> Finished:
        outcomes, under_way = _Outcomes(), 0
        while True:
            for chunk in islice(chunks, 2 * self.size - under_way):
                self._waiting.put((chunk, outcomes))
                under_way += 1
            if not under_way:
                return
            try:
                chunk, outcome = outcomes.get(timeout=0.5)  # Windows notices Ctrl-C only between waits
            except Empty:
                continue
            if isinstance(outcome, BaseException):
                raise outcome
            under_way -= 1
            yield chunk, outcome

    def close(self) -> None:
        for worker in self._workers:
            worker.cancel()
            self._waiting.put(None)
        for worker in self._workers:
            worker.close()
