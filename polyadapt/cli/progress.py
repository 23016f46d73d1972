"""Telling how far a command has come: by a bar in a terminal, and by a few lines in a log."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

from polyadapt.display.pace import Pace, duration
from reference.model.runs import Progress

_FIRST_LINE_AFTER = 10.0
_LONGEST_SILENCE = 3600.0
# A run that will end within this many seconds is not worth a line.
_SOON = 10.0


class LogLines:
    """Says how long is left, at intervals that double up to an hour, so that a log stays short."""

    def __init__(self, description: str, clock: Callable[[], float] = time.monotonic) -> None:
        self._description, self._pace, self._due = description, Pace(clock), _FIRST_LINE_AFTER

    def __call__(self, share: float) -> None:
        self._pace.note(share)
        if (left := self._pace.seconds_left()) is not None and (elapsed := self._pace.elapsed) >= self._due:
            self._due = elapsed + min(elapsed, _LONGEST_SILENCE)
            if left > _SOON:
                print(f"{self._description}: {share:.1%} done, about {duration(left)} to go", file=sys.stderr)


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
