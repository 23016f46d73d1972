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
    """All cores by default, or as many as the environment variable NUMBA_NUM_THREADS allows."""
    return threads or _ALLOWED.get() or int(numba.config.NUMBA_NUM_THREADS)


@functools.cache
def _libraries() -> Any:
    return ThreadpoolController()


@contextlib.contextmanager
def on_share_of_cores(threads: int) -> Iterator[None]:
    """For work that runs beside other work, and must give the same bits on any share."""
    token = _ALLOWED.set(threads)
    try:
        with _libraries().limit(limits=1, user_api="blas"):
            yield
    finally:
        _ALLOWED.reset(token)


def map_on_cores(function: Callable[..., Result], *arguments: Sequence[Any]) -> list[Result]:
    """`map`, with BLAS held to one thread: small products gain little from more, and their rounding would
    depend on how many."""
    with _libraries().limit(limits=1, user_api="blas"):
        if len(arguments[0]) <= 2:
            return list(map(function, *arguments))
        pool = ThreadPoolExecutor(thread_count())
        try:
            return list(pool.map(function, *arguments))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
