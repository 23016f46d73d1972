"""What happens when a kernel is not in the cache: the user is told, and a second core compiles what comes later.

numba compiles on one core. So a second process compiles into the cache what this one will need last.
"""

import atexit
import contextlib
import logging
import os
import pkgutil
import subprocess
import sys
import threading
import time

from fastpath._runtime.resources import processes_that_fit

_LOG = logging.getLogger("fastpath")
_lock = threading.Lock()
_was_told = False
_expected: list[str] = []
_started: set[str] = set()


def expect(warm_up: str, threads: int) -> None:
    """Name a function, as "module:name", that compiles kernels which will soon be needed."""
    with _lock:
        if threads > 1 and warm_up not in _expected and warm_up not in _started:
            _expected.append(warm_up)


def note_missing_kernel() -> None:
    global _was_told
    with _lock:
        if not _was_told:
            _was_told = True
            _LOG.info(
                "compiling for this machine, which takes up to half a minute. It happens only once for each method."
            )
        if _expected and processes_that_fit(2) == 2:
            # What was expected last is needed first.
            _start(_expected[::-1])
        _started.update(_expected)
        _expected.clear()


def _start(warm_ups: list[str]) -> None:
    program = (
        f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import _serve; _serve({os.getpid()}, {warm_ups})"
    )
    # If that process cannot start, or fails, this one compiles everything itself.
    with contextlib.suppress(OSError, TypeError):
        process = subprocess.Popen(
            [sys.executable, "-c", program, *map(str, sys.path)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        # The thread collects the process as soon as it ends, so that it does not linger as a zombie.
        threading.Thread(target=process.wait, daemon=True).start()
        atexit.register(process.kill)


def _serve(parent: int, warm_ups: list[str]) -> None:
    import gc

    import psutil

    def end_with_parent() -> None:
        while psutil.pid_exists(parent):
            time.sleep(0.2)
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    # Compiling makes many lasting objects, and this process ends before its garbage matters.
    gc.disable()
    for name in warm_ups:
        pkgutil.resolve_name(name)()
    os._exit(0)
