"""How long a run has left, judged from how it has gone so far."""

import time
from collections.abc import Callable


def duration(seconds: float) -> str:
    units = (("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60), ("seconds", 1))
    unit, length = next((pair for pair in units if seconds >= 2 * pair[1]), units[-1])
    return f"{float(f'{seconds / length:.2g}'):,g} {unit}"


class Pace:
    """It is measured from the first work that is done, as the time before that may go into compiling."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.share, self._clock = 0.0, clock
        self._first_share, self._first_time = 0.0, 0.0

    def note(self, share: float) -> None:
        if not self._first_share:
            self._first_share, self._first_time = share, self._clock()
        self.share = share

    @property
    def elapsed(self) -> float:
        return self._clock() - self._first_time

    def seconds_left(self) -> float | None:
        done = self.share - self._first_share
        return self.elapsed * (1 - self.share) / done if done > 0 else None
