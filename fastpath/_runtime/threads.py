"""Spreading independent pieces of work over the cores."""

import contextlib
import contextvars
import functools
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numba
from threadpoolctl import ThreadpoolController

Result = TypeVar("Result")

_ALLOWED = contextvars.ContextVar("threads", default=0)


def thread_count(threads: int | None = None) -> int:
    """The number of threads to use: `threads` if given, or else the limit set by `on_share_of_cores`.

    Without either it is all cores, or as many as the environment variable NUMBA_NUM_THREADS allows.
    """
    return threads or _ALLOWED.get() or int(numba.config.NUMBA_NUM_THREADS)


@functools.cache
def _libraries() -> Any:
    return ThreadpoolController()


@contextlib.contextmanager
def on_share_of_cores(threads: int) -> Iterator[None]:
    """Limit the block to `threads` threads by default, for work that shares the machine with other work.

    BLAS is held to one thread, so that the result is the same to the last bit whatever the limit is.
    """
    token = _ALLOWED.set(threads)
    try:
        with _libraries().limit(limits=1, user_api="blas"):
            yield
    finally:
        _ALLOWED.reset(token)


def map_on_cores(function: Callable[..., Result], *arguments: Sequence[Any]) -> list[Result]:
    """Like `map`, but spread over threads.

    BLAS is held to one thread, as small matrix products gain little from more, and their rounding would depend on how
    many there are.
    """
    with _libraries().limit(limits=1, user_api="blas"):
        if len(arguments[0]) <= 2:
            return list(map(function, *arguments))
        pool = ThreadPoolExecutor(thread_count())
        try:
            return list(pool.map(function, *arguments))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
