"""Running a fit's pieces, on threads or on Dask."""

import contextlib
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any, Protocol

from fastpath.simulation.lines import STOP, new_control
from fastpath.simulation.split_runs import thread_count
from polyadapt.fitting import pieces
from polyadapt.fitting.pieces import Array, Piece
from reference.model import InputError
from reference.model.domains import THREADS

_SECONDS_BETWEEN_POLLS = 0.1  # The wait is short, so that Ctrl-C is noticed.


class Workers(Protocol):
    def capacity(self) -> int: ...

    def submit(self, piece: Piece) -> Future[bytes]: ...

    def close(self) -> None: ...


class _Threads:
    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._pool = ThreadPoolExecutor(threads)
        self._control = new_control()

    def capacity(self) -> int:
        return 2 * self._threads

    def submit(self, piece: Piece) -> Future[bytes]:
        return self._pool.submit(lambda: piece.packed(piece.lines(self._control, self._threads)))

    def close(self) -> None:
        self._control[STOP] = 1
        self._pool.shutdown(wait=False, cancel_futures=True)


class _Cluster:
    def __init__(self, scheduler: Any) -> None:
        from polyadapt.studies.cluster import DaskWorkers

        self._workers = DaskWorkers(scheduler, pieces.__name__)

    def capacity(self) -> int:
        return self._workers.capacity()

    def submit(self, piece: Piece) -> Future[bytes]:
        return self._workers.submit(piece.request())

    def close(self) -> None:
        self._workers.close()


def local_threads(threads: int | None, scheduler: Any) -> int:
    if threads is not None and scheduler is not None:
        raise InputError("threads applies only to a local run, as a scheduler has its own. Leave one out.")
    return thread_count(None if threads is None else THREADS.integer("threads", threads))


@contextlib.contextmanager
def started(threads: int, scheduler: Any) -> Iterator[Workers]:
    with contextlib.closing(_Threads(threads) if scheduler is None else _Cluster(scheduler)) as workers:
        yield workers


def run(workers: Workers, wanted: list[Piece], finish: Callable[[Piece, bytes, Array], None]) -> None:
    """Calls `finish` with each piece's answer and lines as soon as they are there, in any order."""
    waiting = wanted[::-1]
    running: dict[Future[bytes], Piece] = {}
    while waiting or running:
        capacity = workers.capacity()
        while waiting and len(running) < capacity:
            piece = waiting.pop()
            running[workers.submit(piece)] = piece
        for future in wait(running, _SECONDS_BETWEEN_POLLS, FIRST_COMPLETED).done:
            piece, answer = running.pop(future), future.result()
            finish(piece, answer, piece.unpacked(answer))
