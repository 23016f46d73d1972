"""What a request for a simulation must look like."""

import warnings
from collections.abc import Iterable

from reference.model.domains import REPLICATES, SEED, THREADS, check_generations
from reference.model.errors import AccuracyWarning
from reference.model.population import Model, check_type, require_poisson

QUANTITIES = ("mean", "variance", "segregating", "fixed")


def check_run(
    model: Model, generations: Iterable[int], replicates: int, seed: int, threads: int | None
) -> tuple[list[int], int, int, int | None]:
    """The generations, replicates, seed and threads, as integers."""
    check_type("model", model)
    require_poisson(model, "the simulation")
    checked = (
        check_generations(generations),
        REPLICATES.integer("replicates", replicates),
        SEED.integer("seed", seed),
        None if threads is None else THREADS.integer("threads", threads),
    )
    if replicates == 1:
        warnings.warn(
            "one replicate has no spread, so the standard errors and variance_of_mean are NaN.",
            AccuracyWarning,
            stacklevel=3,
        )
    return checked
