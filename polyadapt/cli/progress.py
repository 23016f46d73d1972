"""Telling how far a command has come: by a bar in a terminal, and by a few lines in a log."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

from reference.model.runs import Progress

_FIRST_LINE_AFTER = 10.0
_LONGEST_SILENCE = 3600.0
# A run that will end within this many seconds is not worth a line.
_SOON = 10.0


def duration(seconds: float) -> str:
    units = (("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60), ("seconds", 1))
    unit, length = next((pair for pair in units if seconds >= 2 * pair[1]), units[-1])
    return f"{float(f'{seconds / length:.2g}'):,g} {unit}"


class LogLines:
    """Says how long is left, at intervals that double up to an hour, so that a log stays short."""

    def __init__(self, description: str, clock: Callable[[], float] = time.monotonic) -> None:
        self._description, self._clock = description, clock
        self._start: tuple[float, float] | None = None
        self._due = _FIRST_LINE_AFTER

    def __call__(self, share: float) -> None:
        if self._start is None:
            # The pace is measured from the first work that is done, as the time before it may go into compiling.
            self._start = (self._clock(), share) if share > 0 else None
            return
        elapsed, done = self._clock() - self._start[0], share - self._start[1]
        if elapsed >= self._due and done > 0:
            self._due = elapsed + min(elapsed, _LONGEST_SILENCE)
            if (left := elapsed * (1 - share) / done) > _SOON:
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
