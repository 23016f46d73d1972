"""Calls that overlap in time leave BLAS as they found it."""

from threadpoolctl import threadpool_info, threadpool_limits

from fastpath._runtime import threads


def blas_threads():
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


def test_the_limit_lasts_until_the_last_of_two_overlapping_calls_ends():
    threads._libraries.cache_clear()
    with threadpool_limits(limits=2, user_api="blas"):
        first, second = threads.on_share_of_cores(0), threads.on_share_of_cores(0)
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        during = blas_threads()
        second.__exit__(None, None, None)
        assert (during, blas_threads()) == ({1}, {2})
