"""Workers on this machine: processes that answer requests over pipes.

The pools of multiprocessing and concurrent.futures do not serve here. One death breaks a whole pool and hides
which task caused it, workers outlive a killed parent, and a user's script is run again in each of them.
"""

import contextlib
import errno
import os
import queue
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from typing import IO, Any

from polyadapt.results.archives import failure
from polyadapt.support.startup import ONE_BLAS_THREAD, shorten_start_and_end

_ATTEMPTS = 3
_PREFIX_BYTES = 8  # Each message follows a prefix that gives its length.
_STDIN, _STDOUT, _STDERR = 0, 1, 2


def _send(pipe: IO[bytes], message: bytes) -> None:
    try:
        pipe.write(len(message).to_bytes(_PREFIX_BYTES) + message)
        pipe.flush()
    except OSError as error:
        if error.errno == errno.EINVAL:  # This is how Windows says that the reader is gone.
            raise BrokenPipeError from error
        raise


def _receive(pipe: IO[bytes]) -> bytes:
    prefix = pipe.read(_PREFIX_BYTES)
    if len(prefix) != _PREFIX_BYTES:
        raise EOFError
    length = int.from_bytes(prefix)
    message = pipe.read(length)
    if len(message) != length:
        raise EOFError
    return message


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Move the pipes of requests and answers off the standard streams, where any library may touch them.

    On Windows, loading a library such as scipy's BLAS inspects standard input, and hangs while another thread waits to
    read from it (numpy issue 24290). Libraries are loaded in the middle of a piece too.
    """
    # This comes first and stays open, so that it takes the place of a standard error that is closed.
    nothing = os.open(os.devnull, os.O_RDWR)
    requests, answers = os.dup(_STDIN), os.dup(_STDOUT)
    os.dup2(nothing, _STDIN)
    os.dup2(_STDERR, _STDOUT)
    return os.fdopen(requests, "rb"), os.fdopen(answers, "wb")


def serve(threads: int) -> None:
    """Run as a worker: answer the parent's requests, and exit as soon as it closes their pipe or dies."""
    from_parent, to_parent = _take_pipes()
    shorten_start_and_end(uses_dask=False)
    from polyadapt.studies.work import answer

    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        with contextlib.suppress(EOFError, OSError):
            while True:
                requests.put(_receive(from_parent))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    with contextlib.suppress(BrokenPipeError):
        _send(to_parent, b"ready")
        while True:
            _send(to_parent, answer(requests.get(), threads))
    os._exit(0)


def _stop(process: Any) -> None:
    process.kill()
    process.wait()
    for pipe in (process.stdin, process.stdout):
        with contextlib.suppress(OSError):
            pipe.close()


class LocalWorkers:
    def __init__(self, processes: int, threads: int) -> None:
        self._count, self._threads = processes, threads
        self._waiting_threads = ThreadPoolExecutor(processes)
        self._processes: dict[int, Any] = {}  # Each is keyed by the thread that waits for its answers.
        self._lock = threading.Lock()
        self._closed = False

    def capacity(self) -> int:
        return 2 * self._count

    def submit(self, request: bytes) -> Future[bytes]:
        return self._waiting_threads.submit(self._ask, request)

    def _start(self) -> Any:
        program = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve({self._threads})"
        with self._lock:
            if self._closed:
                raise OSError("the workers were stopped")
            process = subprocess.Popen(
                [sys.executable, "-c", program, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                # Ctrl-C must reach only the parent, which stops the workers itself. That takes a new session on POSIX,
                # and a new process group on Windows.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
                env=os.environ | ONE_BLAS_THREAD,
            )
            self._processes[threading.get_ident()] = process
        return process

    def _ask(self, request: bytes) -> bytes:
        for _ in range(_ATTEMPTS):
            process = self._processes.get(threading.get_ident())
            ready = process is not None
            try:
                if process is None:
                    process = self._start()
                    ready = bool(_receive(process.stdout))
                _send(process.stdin, request)
                return _receive(process.stdout)
            except (EOFError, BrokenPipeError):
                with self._lock:
                    process = self._processes.pop(threading.get_ident())
                _stop(process)
        if not ready:
            raise OSError(f"a worker process cannot start (exit status {process.returncode})")  # type: ignore[union-attr]
        return failure(f"its worker died {_ATTEMPTS} times, perhaps for want of memory.").packed()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for process in self._processes.values():
                process.kill()
        self._waiting_threads.shutdown(cancel_futures=True)
        for process in self._processes.values():
            _stop(process)
