"""The generations to report, from the last one and a step."""

from reference.model import InputError
from reference.model.domains import GENERATION, MAX_GENERATION_ROWS, Domain

_STEP = Domain(1, 1e15, whole=True, remedy="It is the number of generations between rows.")


def _round_step(last: int, most_steps: int) -> int:
    """The least of 1, 2, 5, 10, 20, ... that reaches `last` in at most `most_steps` steps."""
    power_of_ten = 1
    while True:
        for digit in (1, 2, 5):
            step = digit * power_of_ten
            if step * most_steps >= last:
                return step
        power_of_ten *= 10


def generation_rows(last: float, every: float | None, most_steps: int = 100, dashes: str = "--") -> list[int]:
    """The generations from 0 to `last` in steps of `every`, always ending with `last`.

    Without `every`, the step is the least of 1, 2, 5, 10, 20, ... that takes at most `most_steps` steps. Error messages
    put `dashes` before a setting's name: "--" for a flag, and "" for a key of a study file.
    """
    last = GENERATION.integer(f"{dashes}generations", last)
    if every is None:
        every = _round_step(last, most_steps)
    every = _STEP.integer(f"{dashes}every", every)
    if last // every >= MAX_GENERATION_ROWS:
        raise InputError(
            f"a result has at most {MAX_GENERATION_ROWS} rows; got {last // every + 1}. Raise {dashes}every."
        )
    return [*range(0, last, every), last]
