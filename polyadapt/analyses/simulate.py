"""The response in replicate Wright-Fisher populations."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import xarray as xr

import fastpath
from polyadapt.analyses.cautions import warn_of_idle_parts
from polyadapt.analyses.long_runs import tell_if_long
from polyadapt.display.notebooks import shown_in_notebooks
from polyadapt.results.datasets import by_generation, is_log_fitness
from polyadapt.results.record import asked_settings, chosen_seed, provenance, run_settings
from polyadapt.settings.conversion import settings_of
from reference.model import AccuracyWarning, Model, Truncation
from reference.model.domains import Generations, check_generations
from reference.model.errors import warn
from reference.model.one_population import Asked, Quantiles, check_asked
from reference.model.population import check_type


def _warn_of_wild_gradient(model: Model, columns: Mapping[str, Any], replicates: int) -> None:
    """Truncation selects as hard on the tiniest difference, so without noise its gradient has no bound."""
    if isinstance(model.fitness, Truncation) and not model.environmental_variance:
        spread = columns["gradient_se"] * math.sqrt(replicates)
        if (spread > 3 * abs(columns["gradient"])).any():
            warn(
                "a few replicates with almost no variance dominate the average gradient, so it and its standard error "
                "are unreliable. Keep the replicates and take their median, or add environmental variance.",
                AccuracyWarning,
            )


def _lateness(column: str, asked: Asked) -> int:
    """Columns that later releases added go last, so that the others keep their places in stored results."""
    if column.removesuffix("_se") in asked.columns:
        return 3
    if is_log_fitness(column):
        return 2
    return 1 if "response" in column else 0


@shown_in_notebooks("simulating")
def simulate(
    model: Model,
    generations: Generations,
    *,
    replicates: int,
    seed: int | None = None,
    threads: int | None = None,
    keep_replicates: bool = False,
    first_sites: int = 0,
    quantiles: Quantiles = (),
    at_least: float | None = None,
    progress: Callable[[float], None] | None = None,
) -> xr.Dataset:
    """The trait's response in simulated Wright-Fisher populations, averaged over replicates (Section 2.4).

    Parameters
    ----------
    model : Model
        The population, with Poisson offspring. With a genome it has real individuals, and else independent sites.
    generations : iterable of int
        The generations to report, counted from 0, in the order given.
    replicates : int
        The number of independent populations.
    seed : int, optional
        The seed of the random numbers, 0 or more. By default one is drawn. The attribute `seed` records it.
    threads : int, optional
        The number of threads; all cores by default. A seed gives the same result on any number.
    keep_replicates : bool
        Whether to return each replicate's own values as well; false by default.
    first_sites : int
        How many of each replicate's first new mutations to follow; 0 by default.
    quantiles : iterable of float
        Probabilities, such as [0.025, 0.5, 0.975], for quantiles of one population's mean.
    at_least : float, optional
        A level, for the chance that one population's mean is at least that.
    progress : callable, optional
        Called with the share of the work that is done, from 0 to 1.

    Returns
    -------
    xarray.Dataset
        By `generation`: the averages of the trait's `mean` and genetic `variance`, and of the numbers of sites that
        are `segregating`, `fixed` and `lost`, and of all `mutations`. Each has a standard error: `mean_se`, and so on.
        `variance_of_mean` and `variance_of_variance` are variances between replicates. `response` is the mean less that
        of generation 0, and `response_from_standing` is the part of it from standing variation and known variants.

        Real individuals add the `genic_variance`, which leaves out linkage disequilibrium, the realised selection
        `gradient` on the phenotype, the `log_fitness_variance`, and `log_fitness`, the logarithm of the mean fitness.

        `quantiles` add `mean_q0.025` and so on, and `at_least` adds `chance_at_least`, each with a standard error.

        `keep_replicates` adds `replicate_mean`, and so on, by `replicate` and `generation`. `first_sites` adds
        `site_frequency` by `replicate`, `generation` and `rank` (from 1), which is NaN until that mutation occurs.

    Examples
    --------
    >>> from polyadapt import Equal, Model, simulate
    >>> model = Model(population_size=1000, selection=0.1, theta=0.5, effects=Equal())
    >>> last = simulate(model, [50, 200], replicates=2000, seed=1).sel(generation=200)
    >>> print(f"{float(last['mean']):.0f} ± {float(last['mean_se']):.1f}")
    13 ± 0.1
    """
    rows = check_generations(generations)
    seed = chosen_seed(seed)
    check_type("model", model)
    asked = check_asked(quantiles, at_least)
    warn_of_idle_parts(model)
    tell_if_long(model, max(rows) + 1, len(rows), replicates, seed, threads)
    columns = fastpath.simulate_trait(
        model,
        rows,
        replicates=replicates,
        seed=seed,
        threads=threads,
        keep_replicates=keep_replicates,
        first_sites=first_sites,
        quantiles=asked.quantiles,
        at_least=asked.at_least,
        progress=progress,
    )
    _warn_of_wild_gradient(model, columns, replicates)
    columns = dict(sorted(columns.items(), key=lambda column: _lateness(column[0], asked)))
    settings = settings_of(model) | run_settings(replicates, seed) | asked_settings(asked)
    return by_generation(columns, rows, provenance("simulation", settings))
