"""Calls that overlap in time leave BLAS as they found it."""

import os
import subprocess
import sys

from threadpoolctl import threadpool_info, threadpool_limits

from fastpath._runtime import threads
from tests.folders import ROOT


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


def test_any_thread_can_set_the_limit_after_another_has():
    program = """
import threading, numpy, threadpoolctl
from fastpath._runtime.threads import on_share_of_cores
def report():
    with on_share_of_cores(1):
        print(*{library["num_threads"] for library in threadpoolctl.threadpool_info() if library["user_api"] == "blas"})
report()
import scipy.linalg
other = threading.Thread(target=report)
other.start()
other.join()
"""
    variables = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    printed = subprocess.run([sys.executable, "-c", program], cwd=ROOT, env=variables, capture_output=True, check=True)
    assert printed.stdout.split() == [b"1", b"1"]
