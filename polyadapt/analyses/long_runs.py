"""Saying at once that a simulation will take long."""

import logging
import math

from fastpath.simulation.split_runs import block_size_for, thread_count
from polyadapt.analyses.costs.simulation import seconds_before_replicates, seconds_of_replicate
from polyadapt.display.pace import duration
from reference.model import Model
from reference.model.runs import check_replicates
from reference.model.scopes import SIMULATION

_LOG = logging.getLogger("polyadapt")
LONG_SECONDS = 30.0


def tell_if_long(model: Model, horizon: float, rows: int, replicates: int, seed: int, threads: int | None) -> None:
    """It is logged as a warning, which Python shows unless the program has set up its own logging."""
    SIMULATION.check(model)
    replicates, _, threads = check_replicates(replicates, seed, threads)
    cores = min(thread_count(threads), math.ceil(replicates / block_size_for(model)))
    each = seconds_of_replicate(model, horizon, rows)
    seconds = seconds_before_replicates(model) + replicates * each / cores
    if seconds > LONG_SECONDS:
        threads_in_words = "one thread" if cores == 1 else f"{cores} threads"
        _LOG.warning("note: this simulation will take roughly %s on %s.", duration(seconds), threads_in_words)
