"""Simulation of a single mutant's descendants: at one Wright-Fisher locus, or as a Galton-Watson process."""

from collections.abc import Callable

import numpy as np
import xarray as xr

import fastpath
from polyadapt.analyses.locus_settings import locus_settings
from polyadapt.display.notebooks import shown_in_notebooks
from polyadapt.results.datasets import by_generation, by_replicate
from polyadapt.results.record import chosen_seed, provenance, run_settings
from polyadapt.settings.conversion import part_settings
from reference.model import POISSON, History, InputError, Offspring
from reference.model.domains import Generations, check_generations
from reference.model.runs import MAX_GENERATIONS


@shown_in_notebooks("simulating")
def simulate_locus(
    advantage: float,
    generations: Generations,
    *,
    population_size: float | None = None,
    replicates: int,
    copies: int = 1,
    ploidy: int = 1,
    dominance: float = 0.5,
    history: History | None = None,
    mutation_rate: float = 0.0,
    seed: int | None = None,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> xr.Dataset:
    """The number of copies of a mutant through time, simulated at one Wright-Fisher locus.

    Parameters
    ----------
    advantage : float
        The fitness of a mutant copy minus 1, which is e^(sα) − 1. It is above −1, and 0 for a neutral mutant.
    generations : iterable of int
        The generations to report, counted from 0, in the order given.
    population_size : int
        The number of individuals. The population has `ploidy` times as many gene copies.
    replicates : int
        The number of independent populations.
    copies : int
        The number of mutant gene copies in generation 0; 1 by default. It may be 0 if `mutation_rate` is above 0.
    ploidy : int
        1 for haploids, the default, or 2 for diploids.
    dominance : float
        H, from 0 to 1, for diploids. The genotypes have the fitnesses 1, (1 + advantage)^(2H) and (1 + advantage)², so
        the default, 0.5, is no dominance.
    history : History, optional
        The population's sizes through time, in place of `population_size`. It must have no selection.
    mutation_rate : float
        The probability that a resident copy becomes a mutant after each round of reproduction; 0 by default.
    seed : int, optional
        The seed of the random numbers, 0 or more. By default one is drawn. The attribute `seed` records it.
    threads : int, optional
        The number of threads; all cores by default. A seed gives the same result on any number.
    progress : callable, optional
        Called with the share of the work that is done, from 0 to 1.

    Returns
    -------
    xarray.Dataset
        The mutant's gene `copies`, by `replicate` and `generation`.

    Examples
    --------
    >>> from polyadapt import simulate_locus
    >>> result = simulate_locus(0.15, [0, 50], population_size=1000, replicates=100_000, seed=1)
    >>> (result["copies"] > 0).mean("replicate").values.round(2).tolist()  # the share that survives
    [1.0, 0.25]
    """
    settings, size = locus_settings(advantage, population_size, copies, ploidy, dominance, history)
    rows = check_generations(generations)
    seed = chosen_seed(seed)
    counts = fastpath.simulate_locus(
        advantage,
        size,
        rows,
        replicates=replicates,
        seed=seed,
        copies=copies,
        mutation_rate=mutation_rate,
        dominance=dominance,
        history=history,
        threads=threads,
        progress=progress,
    )
    settings |= {"mutation_rate": float(mutation_rate)} | run_settings(replicates, seed)
    return by_generation({"copies": counts}, rows, provenance("locus", settings))


@shown_in_notebooks("simulating")
def simulate_absorption(
    advantage: float,
    *,
    population_size: float | None = None,
    replicates: int,
    copies: int = 1,
    ploidy: int = 1,
    dominance: float = 0.5,
    history: History | None = None,
    mutation_rate: float = 0.0,
    max_generations: int = MAX_GENERATIONS,
    seed: int | None = None,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> xr.Dataset:
    """Whether a mutant is fixed or lost, and when, simulated at one Wright-Fisher locus.

    Parameters
    ----------
    advantage : float
        The fitness of a mutant copy minus 1, which is e^(sα) − 1. It is above −1, and 0 for a neutral mutant.
    population_size : int
        The number of individuals. The population has `ploidy` times as many gene copies.
    replicates : int
        The number of independent populations.
    copies : int
        The number of mutant gene copies in generation 0, below the population's total; 1 by default. It may be 0 if
        `mutation_rate` is above 0.
    ploidy : int
        1 for haploids, the default, or 2 for diploids.
    dominance : float
        H, from 0 to 1, for diploids. The genotypes have the fitnesses 1, (1 + advantage)^(2H) and (1 + advantage)², so
        the default, 0.5, is no dominance.
    history : History, optional
        The population's sizes through time, in place of `population_size`. It must have no selection.
    mutation_rate : float
        The probability that a resident copy becomes a mutant after each round of reproduction; 0 by default.
        Above 0, no loss is final.
    max_generations : int
        The generation in which an undecided replicate is stopped, with a warning; 1,000,000 by default.
    seed : int, optional
        The seed of the random numbers, 0 or more. By default one is drawn. The attribute `seed` records it.
    threads : int, optional
        The number of threads; all cores by default. A seed gives the same result on any number.
    progress : callable, optional
        Called with the share of the work that is done, from 0 to 1.

    Returns
    -------
    xarray.Dataset
        By `replicate`: its `fate`, which is "fixed", "lost", or "undecided" at `max_generations`, and the
        `generation` in which it ended.

    Examples
    --------
    >>> from polyadapt import simulate_absorption
    >>> result = simulate_absorption(0.15, population_size=1000, replicates=100_000, seed=1)
    >>> round(float((result["fate"] == "fixed").mean()), 2)
    0.25
    """
    settings, size = locus_settings(advantage, population_size, copies, ploidy, dominance, history)
    seed = chosen_seed(seed)
    fates = fastpath.simulate_absorption(
        advantage,
        size,
        replicates=replicates,
        seed=seed,
        copies=copies,
        mutation_rate=mutation_rate,
        max_generations=max_generations,
        dominance=dominance,
        history=history,
        threads=threads,
        progress=progress,
    )
    settings |= {"mutation_rate": float(mutation_rate)} | run_settings(replicates, seed)
    return by_replicate(fates, provenance("fates", settings | {"max_generations": int(max_generations)}))


@shown_in_notebooks("simulating")
def simulate_branching(
    log_fitness: float,
    generations: Generations,
    *,
    replicates: int,
    offspring: Offspring = POISSON,
    copies: int = 1,
    seed: int | None = None,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> xr.Dataset:
    """The descendants of a mutant through time, simulated as a Galton-Watson process (Section 2.2).

    Parameters
    ----------
    log_fitness : float
        sα, which is 0 or more. Each copy has e^(sα) offspring on average.
    generations : iterable of int
        The generations to report, counted from 0, in the order given.
    replicates : int
        The number of independent processes.
    offspring : offspring law
        The distribution of a copy's number of offspring; `Poisson()` by default. `Haldane` is refused, as it gives
        only a survival probability.
    copies : int
        The number of mutant copies in generation 0; 1 by default.
    seed : int, optional
        The seed of the random numbers, 0 or more. By default one is drawn. The attribute `seed` records it.
    threads : int, optional
        The number of threads; all cores by default. A seed gives the same result on any number.
    progress : callable, optional
        Called with the share of the work that is done, from 0 to 1.

    Returns
    -------
    xarray.Dataset
        The mutant's `copies`, by `replicate` and `generation`.

    Examples
    --------
    >>> from polyadapt import simulate_branching
    >>> result = simulate_branching(0.1, [0, 10], replicates=100_000, seed=1)
    >>> result["copies"].mean("replicate").values.round(1).tolist()  # about e^(0.1·generation)
    [1.0, 2.7]
    """
    rows = check_generations(generations)
    seed = chosen_seed(seed)
    counts = fastpath.simulate_branching(
        log_fitness,
        rows,
        offspring,
        replicates=replicates,
        seed=seed,
        copies=copies,
        threads=threads,
        progress=progress,
    )
    settings = {"log_fitness": float(log_fitness), "copies": int(copies)} | part_settings("offspring", offspring)
    return by_generation({"copies": counts}, rows, provenance("branching", settings | run_settings(replicates, seed)))


def surviving_distribution(result: xr.Dataset, generation: int | None = None) -> xr.Dataset:
    """The distribution of a mutant's number of copies, among the simulated replicates in which it survives.

    Parameters
    ----------
    result : xarray.Dataset
        A result of `simulate_locus` or `simulate_branching`.
    generation : int, optional
        One of the generations that `result` records; the last by default.

    Returns
    -------
    xarray.Dataset
        By `copies`, for each number above 0 that occurs: how many `replicates` have it, and their `share` among those
        that survive to that generation. The attribute `survivors` counts these.

    Examples
    --------
    >>> from polyadapt import simulate_branching, surviving_distribution
    >>> result = simulate_branching(0.1, [1], replicates=1_000_000, seed=1)
    >>> surviving_distribution(result)["share"].sel(copies=[1, 2, 3]).values.round(2).tolist()
    [0.55, 0.3, 0.11]
    """
    if getattr(result, "attrs", {}).get("kind") not in ("locus", "branching"):
        raise InputError("surviving_distribution takes a result of simulate_locus or simulate_branching; got another.")
    if "generation" not in result.coords or "copies" not in result:
        raise InputError("surviving_distribution needs the result's generation and copies; got a part without them.")
    if "generation" not in result.dims:
        result = result.expand_dims("generation")
    recorded = result["generation"].values.tolist()
    if generation is None:
        generation = max(recorded)
    if generation not in recorded:
        raise InputError(f"the generation must be one that was recorded; got {generation}.")
    sample = result["copies"].isel(generation=recorded.index(generation)).values
    copies, counts = np.unique(sample[sample > 0], return_counts=True)
    settings = result.attrs | {"kind": "distribution", "generation": int(generation), "survivors": int(counts.sum())}
    return xr.Dataset(
        {"replicates": ("copies", counts), "share": ("copies", counts / counts.sum())}, {"copies": copies}, settings
    )
