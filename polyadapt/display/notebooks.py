"""Showing in a Jupyter notebook how far a long call has come."""

import contextlib
import contextvars
import functools
import inspect
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, ParamSpec, TypeVar

from polyadapt.display.pace import Pace, duration
from reference.model.runs import Progress

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_SHOWN_AFTER = 2.0  # seconds
_REDRAWN_EVERY = 0.5  # seconds
# A call inside another, such as `simulate` inside `compare`, has no bar of its own.
_INSIDE_A_CALL = contextvars.ContextVar("inside a call", default=False)


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _bar(description: str, pace: Pace, elapsed: float) -> dict[str, str]:
    """The share is unknown while compiling, and in calls that cannot measure it. The bar then only shows activity."""
    left = pace.seconds_left()
    if left is None or pace.share == 1:
        text = f"{description}: {duration(elapsed)} so far"
        bar = "<progress></progress>"
    else:
        text = f"{description}: {pace.share:.0%} done, about {duration(left)} to go"
        bar = f'<progress value="{pace.share}"></progress>'
    return {"text/plain": text, "text/html": f"{bar} {text}"}


@contextlib.contextmanager
def _shown(description: str) -> Iterator[Progress]:
    from IPython.display import DisplayHandle

    pace = Pace()
    started = time.monotonic()
    ended = threading.Event()
    output = DisplayHandle()

    def draw() -> None:
        if ended.wait(_SHOWN_AFTER):
            return
        output.display(_bar(description, pace, time.monotonic() - started), raw=True)
        while not ended.wait(_REDRAWN_EVERY):
            output.update(_bar(description, pace, time.monotonic() - started), raw=True)
        output.update({"text/plain": "", "text/html": ""}, raw=True)

    # The kernel knows from the context which cell the output belongs to.
    drawing = threading.Thread(target=contextvars.copy_context().run, args=[draw], daemon=True)
    token = _INSIDE_A_CALL.set(True)
    drawing.start()
    try:
        yield pace.note
    finally:
        _INSIDE_A_CALL.reset(token)
        ended.set()
        drawing.join()


def shown_in_notebooks(description: str) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """In a notebook, a call that takes over two seconds shows a bar, unless it was given its own `progress`."""

    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        takes_progress = "progress" in inspect.signature(function).parameters

        @functools.wraps(function)
        def shown(*args: Any, **kwargs: Any) -> Result:
            if not _in_notebook() or _INSIDE_A_CALL.get() or kwargs.get("progress") is not None:
                return function(*args, **kwargs)
            with _shown(description) as progress:
                if takes_progress:
                    kwargs["progress"] = progress
                return function(*args, **kwargs)

        return shown

    return decorate
