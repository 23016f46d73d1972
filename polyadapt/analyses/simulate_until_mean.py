"""Replicate populations, each stopped when its own mean reaches a value."""

from collections.abc import Callable

import xarray as xr

import fastpath
from polyadapt.analyses.costs.horizon import generations_until
from polyadapt.analyses.long_runs import tell_if_long
from polyadapt.display.notebooks import shown_in_notebooks
from polyadapt.results.datasets import by_replicate
from polyadapt.results.record import chosen_seed, provenance, run_settings
from polyadapt.settings.conversion import settings_of
from reference.model import Model
from reference.model.runs import MAX_GENERATIONS, OF_INDIVIDUALS, RESPONSES, check_stopping, warn_of_start_at_target
from reference.model.spellings import takes_until_mean


@takes_until_mean
@shown_in_notebooks("simulating")
def simulate_until_mean(
    model: Model,
    target: float,
    *,
    replicates: int,
    seed: int | None = None,
    threads: int | None = None,
    oldest: int = 4,
    max_generations: int = MAX_GENERATIONS,
    progress: Callable[[float], None] | None = None,
) -> xr.Dataset:
    """Simulated populations, each in the first generation in which its own mean reaches a value (Section 5.2).

    Parameters
    ----------
    model : Model
        The population, with Poisson offspring.
    target : float
        The mean to rise to, or if it is negative to fall to, in units of the trait. It may also be given as
        `until_mean`.
    replicates : int
        The number of independent populations.
    seed : int, optional
        The seed of the random numbers, 0 or more. By default one is drawn. The attribute `seed` records it.
    threads : int, optional
        The number of threads; all cores by default. A seed gives the same result on any number.
    oldest : int
        How many of the oldest new mutations present, fixed ones included, have their frequency reported; 4 by default.
    max_generations : int
        The generation in which an unfinished replicate is stopped, with a warning; 1,000,000 by default. If the
        model's effects cannot add up to the target, all are stopped in generation 0, unless there is no mutation and
        known variants lead towards it.
    progress : callable, optional
        Called with the share of the work that is done, from 0 to 1.

    Returns
    -------
    xarray.Dataset
        By `replicate`: the `generation` in which it ended, the trait's `mean` and genetic `variance` then, and the
        numbers of sites that are `segregating`, `fixed` and `lost`, and of all `mutations`. `reached` is false for a
        replicate that was stopped short of the target. `frequency_1`, `frequency_2`, ... are the frequencies of the
        `oldest` mutations, and NaN where fewer are present. The two responses, and the four quantities of real
        individuals, are as in `simulate`.

    Examples
    --------
    >>> from polyadapt import Equal, Model, simulate_until_mean
    >>> model = Model(population_size=1000, selection=0.1, theta=0.5, effects=Equal())
    >>> ends = simulate_until_mean(model, 1.0, replicates=2000, seed=1)
    >>> bool(ends["reached"].all()), round(float(ends["segregating"].mean()))
    (True, 8)
    """
    seed = chosen_seed(seed)
    level, *_, latest = check_stopping(model, target, replicates, seed, threads, oldest, max_generations)
    if latest:
        tell_if_long(model, 1 + generations_until(model, level, latest), 1, replicates, seed, threads)
    ends = fastpath.simulate_until_mean(
        model,
        target,
        replicates=replicates,
        seed=seed,
        threads=threads,
        oldest=oldest,
        max_generations=max_generations,
        progress=progress,
    )
    if (ends["reached"] & (ends["generation"] == 0)).any():
        warn_of_start_at_target(model, float(target))
    columns = {
        name: ends[name]
        for name in ("generation", "mean", "segregating", "fixed", "reached", "variance", "mutations", "lost")
    }
    columns |= {f"frequency_{rank}": values for rank, values in enumerate(ends["frequency"].T, start=1)}
    columns |= {name: ends[name] for name in (*RESPONSES, *OF_INDIVIDUALS) if name in ends}
    settings = settings_of(model) | run_settings(replicates, seed)
    settings |= {"oldest": int(oldest), "max_generations": int(max_generations), "until_mean": float(target)}
    return by_replicate(columns, provenance("stopping", settings))
