"""Telling how far a command has come: by a bar in a terminal, and by a few lines in a log."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

from polyadapt.display.pace import Pace, duration
from reference.model.runs import Progress

_SECONDS_BEFORE_FIRST_LINE = 10.0
_MOST_SECONDS_BETWEEN_LINES = 3600.0
_LEAST_SECONDS_LEFT_WORTH_A_LINE = 10.0


class LogLines:
    """Says how long is left, at intervals that double up to an hour, so that a log stays short."""

    def __init__(self, description: str, clock: Callable[[], float] = time.monotonic) -> None:
        self._description = description
        self._pace = Pace(clock)
        self._next_line_at = _SECONDS_BEFORE_FIRST_LINE

    def __call__(self, share: float) -> None:
        self._pace.note(share)
        seconds_left = self._pace.seconds_left()
        if seconds_left is None:
            return
        elapsed = self._pace.elapsed
        if elapsed < self._next_line_at:
            return
        self._next_line_at = elapsed + min(elapsed, _MOST_SECONDS_BETWEEN_LINES)
        if seconds_left > _LEAST_SECONDS_LEFT_WORTH_A_LINE:
            print(f"{self._description}: {share:.1%} done, about {duration(seconds_left)} to go", file=sys.stderr)


@contextlib.contextmanager
def shown_progress(description: str) -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield LogLines(description)
        return
    from rich import progress
    from rich.console import Console

    columns = (*progress.Progress.get_default_columns(), progress.TimeElapsedColumn())
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(description, total=None)
        yield lambda share: bar.update(task, total=1, completed=share)
