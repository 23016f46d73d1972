"""Workers of a Dask scheduler."""

import logging
import threading
import time
import warnings
from concurrent.futures import CancelledError, Future
from typing import Any

from polyadapt.studies.archives import failure
from polyadapt.studies.work import answer
from reference.model import InputError

_CONNECT_SECONDS = 10
_COUNT_EVERY = 5.0  # seconds
_SPARE_TASKS = 64  # This many extra tasks are submitted, so that an adaptive cluster sees a queue and grows.


def _answer_on_worker(request: bytes) -> bytes:
    from distributed import get_worker

    return answer(request, get_worker().state.nthreads)


def _connect(scheduler: Any) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a scheduler needs Dask, which is not installed. Install the extra polyadapt[cluster]."
        ) from None
    if isinstance(scheduler, Client):
        return scheduler
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise InputError(f"scheduler must be an address such as 'tcp://host:8786', or a Client; got {scheduler!r}.")
    try:
        return Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"no Dask scheduler answers at {scheduler!r} ({error}). Check the address, and that it runs."
        ) from None


class DaskWorkers:
    def __init__(self, scheduler: Any) -> None:
        self._client = _connect(scheduler)
        self._borrowed = self._client is scheduler
        self._tasks: set[Any] = set()
        self._threads, self._counted, self._idle_counts = 0, -_COUNT_EVERY, 0

    def capacity(self) -> int:
        if self._client.status != "running":
            raise ConnectionError("the Dask scheduler is gone")
        if time.monotonic() > self._counted + _COUNT_EVERY:
            self._threads, self._counted = sum(self._client.nthreads().values()), time.monotonic()
            self._idle_counts = 0 if self._threads else self._idle_counts + 1
            if self._idle_counts == 3:
                warnings.warn("the Dask scheduler has no workers. The study waits for some to join.", stacklevel=2)
        return 4 * self._threads + _SPARE_TASKS

    def submit(self, request: bytes) -> Future[bytes]:
        from distributed import KilledWorker

        outcome: Future[bytes] = Future()

        def finish(task: Any) -> None:
            try:
                outcome.set_result(task.result())
            except KilledWorker:
                outcome.set_result(failure("its workers kept dying, perhaps for want of memory.").packed())
            except CancelledError:
                outcome.set_exception(ConnectionError("the Dask scheduler is gone, or has cancelled the work"))
            except BaseException as error:
                outcome.set_exception(ConnectionError(f"Dask did not finish a piece ({error!r:.300})"))
            self._tasks.discard(task)

        task = self._client.submit(_answer_on_worker, request, pure=False)
        self._tasks.add(task)
        # Fetching a result from a scheduler that has just died never returns. On Dask's own callback thread that would
        # keep Python from exiting, so the result is fetched on a daemon thread.
        task.add_done_callback(lambda done: threading.Thread(target=finish, args=[done], daemon=True).start())
        return outcome

    def close(self) -> None:
        if not self._borrowed:
            # Closing while the client tries to reconnect would log a traceback.
            log = logging.getLogger("distributed.client")
            disabled, log.disabled = log.disabled, True
            try:
                self._client.close()
            finally:
                log.disabled = disabled
        elif self._tasks and self._client.status == "running":
            self._client.cancel(list(self._tasks))
