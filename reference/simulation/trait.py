"""The infinite-sites Wright-Fisher simulation of Section 2.4, to fixed generations."""

import itertools
import math
import statistics
from collections.abc import Callable
from random import Random
from typing import Any

from reference.model import Model
from reference.model.domains import Generations
from reference.model.one_population import CHANCE, Quantiles, check_asked, least_reaching, rank_of
from reference.model.runs import SITES, check_run, quantities_of, warn_of_unseen_tails
from reference.simulation._draws import each_replicate
from reference.simulation._individuals import new_population
from reference.simulation._population import first


def _censuses(model: Model, generations: list[int], ranks: int, random: Random) -> list[dict[str, Any]]:
    """One replicate's census in each of the generations, with the frequencies of its first `ranks` mutations."""
    population = new_population(model, random)
    wanted = set(generations)
    censuses: dict[int, dict[str, Any]] = {}
    for generation in range(max(generations) + 1):
        if generation > 0:
            population.next_generation()
        if generation in wanted:
            censuses[generation] = {**population.census(), "first": first(population.frequencies(), ranks)}
    return [censuses[generation] for generation in generations]


def _sample_variance(values: list[float]) -> float:
    return statistics.variance(values) if len(values) > 1 else math.nan


def _errors_of_rank(samples: list[list[float]], rank: int) -> list[float]:
    """For each ascending sample, the standard deviation of the value of this rank in a resample with replacement."""
    size = len(samples[0])
    if size == 1:
        return [math.nan] * len(samples)
    log_choices = [math.lgamma(size + 1) - math.lgamma(k + 1) - math.lgamma(size - k + 1) for k in range(size + 1)]

    def at_or_below(place: int) -> float:
        """That value is at or below the one in this place if `rank` or more of the draws are."""
        log_share, log_rest = math.log(place / size), math.log1p(-place / size)
        return math.fsum(
            math.exp(log_choices[k] + k * log_share + (size - k) * log_rest) for k in range(rank, size + 1)
        )

    cumulative = [0.0, *map(at_or_below, range(1, size)), 1.0]
    chances = [max(later - earlier, 0) for earlier, later in itertools.pairwise(cumulative)]
    errors = []
    for sample in samples:
        centre = statistics.fmean(sample, chances)
        errors.append(math.sqrt(statistics.fmean([(value - centre) ** 2 for value in sample], chances)))
    return errors


def simulate_trait(
    model: Model,
    generations: Generations,
    *,
    replicates: int,
    seed: int,
    threads: int | None = None,
    keep_replicates: bool = False,
    first_sites: int = 0,
    quantiles: Quantiles = (),
    at_least: float | None = None,
    progress: Callable[[float], None] | None = None,
) -> dict[str, Any]:
    """Simulates the trait in replicate Wright-Fisher populations, and averages over them (Section 2.4).

    In each generation, the copies at each segregating site are drawn binomially and independently of other sites, with
    the mutant's fitness e^(sα). Then a Poisson number of mutations, with mean Θ in generation 0, arise as single copies
    at new sites. Standing variation is drawn from its equilibrium, and lives through any history before generation 0.
    With k the ploidy and x the mutant's frequency at a site, and without dominance, the census then records

        mean                    k·Σ α·x, the trait's mean, fixed mutations included,
        variance                k·Σ α²·x(1 − x), the genetic variance within the population,
        segregating             the number of sites with 0 < x < 1,
        fixed, lost             the numbers of sites that have been fixed, and lost, since generation 0,
        mutations               the sum of these three numbers,
        response                the mean less that of generation 0,
        response_from_standing  the part of that from standing variation and known variants.

    A model with a genome has real individuals instead, which start in linkage equilibrium. `mean` and `variance` are
    then those of their genotypic values, with the divisor N, and the census adds

        genic_variance          the sum over sites above, which leaves out linkage disequilibrium,
        gradient                the regression of relative fitness on the phenotype, or 0 if that does not vary,
        log_fitness_variance    the variance of ln w, or ln(1 + var(w)/w̄²) if some are sterile, as under truncation,
        log_fitness             ln w̄, the logarithm of the individuals' mean fitness.

    Parameters
    ----------
    model : Model
        The population, with Poisson offspring.
    generations : iterable of int
        The generations to report, each 0 or more, in any order. A single number means that generation alone.
    replicates : int
        The number of independent populations, 1 or more. With one, the standard errors and the variances between
        replicates are NaN, and there is an `AccuracyWarning`.
    seed : int
        The seed of the random numbers, 0 or more. The same seed gives different draws in `reference` and `fastpath`.
    threads : int or None
        The number of threads for `fastpath`, by default all cores; `reference` always uses one. The result does not
        depend on it.
    keep_replicates : bool
        Whether to add each replicate's own values, as `replicate_mean`, `replicate_variance` and so on, indexed by
        replicate and then generation.
    first_sites : int
        How many of the first new mutations to follow, from 0 to 10,000. Above 0 it adds `site_frequency`, indexed by
        replicate, generation and order of occurrence. It is NaN where that mutation has not occurred yet.
    quantiles : iterable of float
        Probabilities p between 0 and 1. Each adds `mean_q0.025` or the like: the least of the replicates' means that a
        share p or more of them are at or below. Its standard error is its standard deviation over all resamples.
    at_least : float or None
        A level. It adds `chance_at_least`, the share of the replicates whose mean is at least that.
    progress : callable or None
        A function that is called with the share of the work that is done, from 0 to 1.

    Returns
    -------
    dict
        The average of each quantity above under its name, and its standard error under `mean_se`, `variance_se` and so
        on. `variance_of_mean` and `variance_of_variance` are sample variances between replicates. Each has an entry for
        each of `generations`, in the order given. The values are lists from `reference` and arrays from `fastpath`.

    Examples
    --------
    >>> from reference import exact_trajectory, simulate_trait
    >>> from reference.model import Equal, Model
    >>> model = Model(population_size=20, selection=0.1, theta=0.5, effects=Equal())
    >>> result = simulate_trait(model, [10, 30], replicates=400, seed=1)
    >>> exact = exact_trajectory(model, 30).mean
    >>> bool(abs(result["mean"][1] - exact) < 4 * result["mean_se"][1])
    True
    """
    rows, replicates, seed, _ = check_run(model, generations, replicates, seed, threads)
    ranks = SITES.integer("first_sites", first_sites)
    asked = check_asked(quantiles, at_least)
    warn_of_unseen_tails(asked, replicates)
    runs = each_replicate(lambda random: _censuses(model, rows, ranks, random), replicates, seed, progress)

    result: dict[str, Any] = {}
    for name in quantities_of(model):
        samples = [[run[row][name] for run in runs] for row in range(len(rows))]
        variances = [_sample_variance(sample) for sample in samples]
        result[name] = [statistics.fmean(sample) for sample in samples]
        result[f"{name}_se"] = [math.sqrt(variance / replicates) for variance in variances]
        if name in ("mean", "variance"):
            result[f"variance_of_{name}"] = variances
        if keep_replicates:
            result[f"replicate_{name}"] = [[census[name] for census in run] for run in runs]
    means = [sorted(run[row]["mean"] for run in runs) for row in range(len(rows))]
    for name, probability in zip(asked.columns, asked.quantiles, strict=False):
        rank = rank_of(probability, replicates)
        result[name] = [sample[rank - 1] for sample in means]
        result[f"{name}_se"] = _errors_of_rank(means, rank)
    if asked.at_least is not None:
        least = least_reaching(model, asked.at_least)
        reached = [[float(mean >= least) for mean in sample] for sample in means]
        result[CHANCE] = [statistics.fmean(sample) for sample in reached]
        result[f"{CHANCE}_se"] = [math.sqrt(_sample_variance(sample) / replicates) for sample in reached]
    if ranks:
        result["site_frequency"] = [[census["first"] for census in run] for run in runs]
    return result
