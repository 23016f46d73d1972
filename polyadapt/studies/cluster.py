"""Workers of a Dask scheduler."""

import logging
import pkgutil
import threading
import time
import uuid
from concurrent.futures import CancelledError, Future
from typing import Any

from polyadapt._version import __version__
from polyadapt.results.archives import failure
from polyadapt.studies.work import answer
from reference.model import InputError
from reference.model.errors import warn

_CONNECT_SECONDS = 10
_COUNT_EVERY = 5.0  # seconds
_IDLE_COUNTS_UNTIL_WARNING = 3
_TASKS_PER_THREAD = 4
_SPARE_TASKS = 64  # This many extra tasks are submitted, so that an adaptive cluster sees a queue and grows.
# A task that named our function directly could not be unpickled without polyadapt. That would stop a scheduler, and
# kill a worker without a word. This fixed expression needs nothing of the scheduler, and on a worker merely raises.
_TASK = "__import__('importlib').import_module({module!r})._answer_on_worker(request)"
_INSTALL = f"Install polyadapt[cluster] {__version__} in the environment that starts the workers, and restart them"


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


def _check_workers(client: Any) -> None:
    """Workers that join later, or have other code under this version, are found out by their answers."""
    for address, found in client.run(pkgutil.resolve_name, "polyadapt:__version__", on_error="return").items():
        if isinstance(found, ImportError | AttributeError):
            fault = f"cannot import polyadapt ({found})"
        elif isinstance(found, str) and found != __version__:
            fault = f"has polyadapt {found}"
        else:
            continue  # The version is right, or another error shows that the worker has just left.
        raise InputError(f"the Dask worker at {address} {fault}. {_INSTALL}.")


class DaskWorkers:
    def __init__(self, scheduler: Any, module: str = __name__) -> None:
        """The workers call the function `_answer_on_worker` of the `module`."""
        self._task = _TASK.format(module=module)
        self._client = _connect(scheduler)
        self._borrowed = self._client is scheduler
        self._tasks: set[Any] = set()
        self._threads = 0
        self._counted_at = -_COUNT_EVERY
        self._idle_counts = 0
        try:
            _check_workers(self._client)
        except BaseException:
            self.close()
            raise

    def capacity(self) -> int:
        if self._client.status != "running":
            raise ConnectionError("the Dask scheduler is gone")
        if time.monotonic() > self._counted_at + _COUNT_EVERY:
            self._threads = sum(self._client.nthreads().values())
            self._counted_at = time.monotonic()
            self._idle_counts = 0 if self._threads else self._idle_counts + 1
            if self._idle_counts == _IDLE_COUNTS_UNTIL_WARNING:
                warn("the Dask scheduler has no workers. The work waits for some to join.")
        return _TASKS_PER_THREAD * self._threads + _SPARE_TASKS

    def submit(self, request: bytes) -> Future[bytes]:
        from distributed import KilledWorker

        outcome: Future[bytes] = Future()

        def finish(task: Any) -> None:
            try:
                outcome.set_result(task.result())
            except KilledWorker:
                outcome.set_result(failure("its workers kept dying, perhaps for want of memory.").packed())
            except ImportError as error:
                outcome.set_exception(OSError(f"a Dask worker cannot import polyadapt ({error}). {_INSTALL}"))
            except CancelledError:
                outcome.set_exception(ConnectionError("the Dask scheduler is gone, or has cancelled the work"))
            except BaseException as error:
                outcome.set_exception(ConnectionError(f"Dask did not finish a piece ({error!r:.300})"))
            self._tasks.discard(task)

        task = self._client.submit(eval, self._task, {"request": request}, key=f"polyadapt-{uuid.uuid4().hex}")
        self._tasks.add(task)
        # Fetching a result from a scheduler that has just died never returns. On Dask's own callback thread that would
        # keep Python from exiting, so the result is fetched on a daemon thread.
        task.add_done_callback(lambda done: threading.Thread(target=finish, args=[done], daemon=True).start())
        return outcome

    def close(self) -> None:
        if not self._borrowed:
            # Closing while the client tries to reconnect would log a traceback.
            log = logging.getLogger("distributed.client")
            was_disabled = log.disabled
            log.disabled = True
            try:
                self._client.close()
            finally:
                log.disabled = was_disabled
        elif self._tasks and self._client.status == "running":
            self._client.cancel(list(self._tasks))
