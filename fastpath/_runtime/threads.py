"""Spreading independent pieces of work over the cores."""

import contextlib
import contextvars
import functools
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numba
from threadpoolctl import ThreadpoolController

from fastpath._runtime.resources import usable_cores

Result = TypeVar("Result")

_ALLOWED = contextvars.ContextVar("threads", default=0)


def thread_count(threads: int | None = None) -> int:
    """The number of threads to use: `threads` if given, or else the limit set by `on_share_of_cores`.

    Without either it is all cores that the job may use, or fewer if NUMBA_NUM_THREADS says so.
    """
    return threads or _ALLOWED.get() or min(int(numba.config.NUMBA_NUM_THREADS), usable_cores())


@functools.cache
def _libraries(_with_scipys: bool) -> Any:
    """Those that are loaded now. scipy brings a BLAS of its own, perhaps after the first call."""
    return ThreadpoolController()


def _let_other_threads_limit() -> None:
    """From threadpoolctl 3.8 on, a thread that has set a limit shuts out the others until it leaves a `with` block."""
    with _libraries("scipy.linalg" in sys.modules).select(user_api="none").limit():
        pass


class _OneBlasThread:
    """The limit acts on the whole process, so the first caller sets it and the last one to leave lifts it.

    It does not reach Apple's Accelerate, which heeds only VECLIB_MAXIMUM_THREADS. Commands and local workers set that.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._callers = 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._callers:
                self._limit = _libraries("scipy.linalg" in sys.modules).limit(limits=1, user_api="blas")
                _let_other_threads_limit()
            self._callers += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._callers -= 1
            if not self._callers:
                self._limit.restore_original_limits()
                _let_other_threads_limit()


_ONE_BLAS_THREAD = _OneBlasThread()


@contextlib.contextmanager
def on_share_of_cores(threads: int) -> Iterator[None]:
    """Limit the block to `threads` threads by default, for work that shares the machine with other work.

    BLAS is held to one thread, so that the result is the same to the last bit whatever the limit is.
    """
    token = _ALLOWED.set(threads)
    try:
        with _ONE_BLAS_THREAD:
            yield
    finally:
        _ALLOWED.reset(token)


def map_on_cores(function: Callable[..., Result], *arguments: Sequence[Any]) -> list[Result]:
    """Like `map`, but spread over threads.

    BLAS is held to one thread, as small matrix products gain little from more, and their rounding would depend on how
    many there are.
    """
    with _ONE_BLAS_THREAD:
        if len(arguments[0]) <= 2 or thread_count() == 1:
            return list(map(function, *arguments))
        # Work that is spread from inside this work stays on its thread.
        pool = ThreadPoolExecutor(thread_count(), initializer=_ALLOWED.set, initargs=(1,))
        try:
            return list(pool.map(function, *arguments))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
