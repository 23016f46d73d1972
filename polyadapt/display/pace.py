"""How long a run has left, judged from how it has gone so far."""

import time
from collections.abc import Callable

_SECONDS_IN = {"years": 31_557_600, "days": 86_400, "hours": 3600, "minutes": 60, "seconds": 1}


def duration(seconds: float) -> str:
    """The time to two significant digits, in the largest unit of which it has at least two."""
    unit = next((unit for unit, length in _SECONDS_IN.items() if seconds >= 2 * length), "seconds")
    rounded = float(f"{seconds / _SECONDS_IN[unit]:.2g}")
    return f"{rounded:,g} {unit}"


class Pace:
    """The speed of a run. It is measured from the first work done, as the time before that may go into compiling."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.share = 0.0
        self._clock = clock
        self._first_share = 0.0
        self._first_time = 0.0

    def note(self, share: float) -> None:
        if not self._first_share:
            self._first_share = share
            self._first_time = self._clock()
        self.share = share

    @property
    def elapsed(self) -> float:
        return self._clock() - self._first_time

    def seconds_left(self) -> float | None:
        done = self.share - self._first_share
        return self.elapsed * (1 - self.share) / done if done > 0 else None
