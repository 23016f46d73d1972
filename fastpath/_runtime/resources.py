"""The memory and the cores that this job may use, which on a cluster are far fewer than the machine has."""

import functools
import math
import os
import sys

import psutil

from fastpath._runtime import cgroups
from reference.model.errors import TooLargeError

# Each number of a result takes this many bytes at the peak, as a netCDF file is built from two more copies.
BYTES_PER_NUMBER = 26
# Compiling, loading the writers of files and saving take up to this much beyond a request's own arrays.
_RESERVE = 150e6
# A thread's stack and its memory pool take this much address space, though hardly any memory.
_THREAD_ADDRESSES = 80e6
_PROCESS_BYTES = 400e6
# Smaller requests are not worth the millisecond that reading the limits takes.
_SMALLEST_CHECKED = 20e6


def _addresses_left() -> float:
    """What `ulimit -v` and `ulimit -d` still allow. They hold for each process alone."""
    if sys.platform != "linux":  # Elsewhere these limits are absent or not enforced.
        return math.inf
    import resource

    used = psutil.Process().memory_info()
    left = math.inf
    for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.data)):
        soft_limit, _ = resource.getrlimit(kind)
        if soft_limit != resource.RLIM_INFINITY:
            left = min(left, soft_limit - taken)
    return left


@functools.cache
def _most_threads() -> float:
    """The limit from a quota of processor time, and from leaving most of a limited address space to the arrays."""
    return max(min(cgroups.core_quota(), _addresses_left() / 4 / _THREAD_ADDRESSES), 1)


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return math.ceil(min(cores, _most_threads()))


def processes_that_fit(wanted: int) -> int:
    """Of `wanted` worker processes, as many as the job's memory holds, and at least one."""
    available = min(psutil.virtual_memory().available, cgroups.memory_left())
    fitting = min(wanted, available // _PROCESS_BYTES)
    return int(max(fitting, 1))


def free_memory() -> tuple[float, str]:
    """The bytes that a request may take, and in words what limits them."""
    limits = {
        "that this machine has free": psutil.virtual_memory().available,
        "that the job's memory limit leaves": cgroups.memory_left(),
        "that ulimit leaves": _addresses_left() - usable_cores() * _THREAD_ADDRESSES,
    }
    tightest = min(limits, key=limits.__getitem__)
    return max(limits[tightest] - _RESERVE, 0), tightest


def require_memory(needed: float, remedy: str) -> None:
    """Refuses a request of `needed` bytes that would not fit. That figure must allow for saving the result."""
    if needed < _SMALLEST_CHECKED:
        return
    free, limit = free_memory()
    if needed > free:
        raise TooLargeError(
            f"a request must fit in the {free / 1e9:.3g} GB of memory {limit}; "
            f"this one needs about {needed / 1e9:.3g} GB. {remedy}"
        )
