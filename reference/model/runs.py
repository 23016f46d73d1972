"""What a request for a simulation must look like."""

import math
from collections.abc import Callable
from typing import NamedTuple

from reference.model.domains import (
    BY_NAME,
    DOMINANCE,
    GENE_COPIES,
    GENERATION,
    OFFSPRING_LOG_MEAN,
    REPLICATES,
    SEED,
    THREADS,
    Domain,
    Generations,
    check_generations,
)
from reference.model.errors import AccuracyWarning, InputError, warn
from reference.model.exact import check_covarying, check_locus_history
from reference.model.history import History
from reference.model.offspring import Binomial, Offspring, missing_law_error, require_whole_law
from reference.model.one_population import Asked
from reference.model.population import Model
from reference.model.scopes import SIMULATION, THEORY
from reference.model.targets import check_target, direction_of, is_out_of_reach

Progress = Callable[[float], None]  # called with the share of the work that is done

COUNTS = ("segregating", "fixed", "mutations", "lost")
RESPONSES = ("response", "response_from_standing")
QUANTITIES = ("mean", "variance", *COUNTS, *RESPONSES)
OF_INDIVIDUALS = ("genic_variance", "gradient", "log_fitness_variance", "log_fitness")
SITES = Domain(0, 10_000, whole=True, remedy="It is a number of sites to follow.")
MAX_GENERATIONS = 10**6
# A mean has reached its target at this share of it, so that rounding cannot make 3 × 0.1 fall short of 0.3.
REACHED = 1 - 1e-13

_MUTATION_RATE = Domain(0, 1, remedy="It is the chance that a resident copy mutates in a generation.")
_MOST_DESCENDANTS = 1e10
_LEAST_IN_TAIL = 5


def quantities_of(model: Model) -> tuple[str, ...]:
    if model.genome:
        return QUANTITIES + OF_INDIVIDUALS
    return QUANTITIES


def check_replicates(replicates: int, seed: int, threads: int | None) -> tuple[int, int, int | None]:
    replicates = REPLICATES.integer("replicates", replicates)
    seed = SEED.integer("seed", seed)
    if threads is not None:
        threads = THREADS.integer("threads", threads)
    return replicates, seed, threads


def check_progress(progress: Progress | None) -> None:
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function of the share that is done, such as print; got {progress!r}.")


def check_run(
    model: Model, generations: Generations, replicates: int, seed: int, threads: int | None
) -> tuple[list[int], int, int, int | None]:
    """The generations, replicates, seed and threads, as integers."""
    SIMULATION.check(model)
    rows = check_generations(generations)
    replicates, seed, threads = check_replicates(replicates, seed, threads)
    if replicates == 1:
        warn(
            "one replicate has no spread, so the standard errors and the variances between replicates are NaN.",
            AccuracyWarning,
        )
    return rows, replicates, seed, threads


def warn_of_unseen_tails(asked: Asked, replicates: int) -> None:
    rarest = min((min(probability, 1 - probability) for probability in asked.quantiles), default=1)
    if asked.quantiles and replicates > 1 and rarest * replicates * (1 + 1e-12) < _LEAST_IN_TAIL:
        warn(
            f"fewer than {_LEAST_IN_TAIL} replicates lie beyond a quantile, so it and its standard error are "
            f"unreliable. Use at least {math.ceil(_LEAST_IN_TAIL / rarest * (1 - 1e-12)):,}.",
            AccuracyWarning,
        )


def check_covariance_run(
    model: Model, generations: Generations, replicates: int, seed: int, threads: int | None
) -> tuple[list[int], int, int, int | None]:
    SIMULATION.check(model)
    replicates, seed, threads = check_replicates(replicates, seed, threads)
    if replicates < 3:
        raise InputError(f"a covariance and its standard error need at least 3 replicates; got {replicates}.")
    return check_covarying(generations), replicates, seed, threads


def check_stopping(
    model: Model, target: float, replicates: int, seed: int, threads: int | None, oldest: int, max_generations: int
) -> tuple[float, int, int, int | None, int, int]:
    """The arguments as numbers. The last is the generation in which a replicate ends at the latest."""
    SIMULATION.check(model)
    target = check_target(target)
    oldest = SITES.integer("oldest", oldest)
    cap = GENERATION.integer("max_generations", max_generations)
    if is_out_of_reach(model, target) and not _spends_its_variants(model, target):
        cap = 0
    replicates, seed, threads = check_replicates(replicates, seed, threads)
    return target, replicates, seed, threads, oldest, cap


def _spends_its_variants(model: Model, target: float) -> bool:
    """Whether known variants lead towards the target, and there is no mutation.

    Such a run ends by itself, and shows how near to the target each population can come.
    """
    if model.theta or not model.variants:
        return False
    return any(direction_of(target) * effect > 0 for effect in model.variants.effects)


class Locus(NamedTuple):
    advantage: float
    size: int
    copies: int
    mutation_rate: float
    dominance: float
    history: History | None


def check_locus(
    advantage: float,
    population_size: float,
    copies: int,
    mutation_rate: float,
    dominance: float,
    history: History | None,
) -> Locus:
    size = GENE_COPIES.integer("population_size", population_size)
    mutation_rate = _MUTATION_RATE.real("mutation_rate", mutation_rate)
    advantage = BY_NAME["advantage"].real("advantage", advantage)
    dominance = DOMINANCE.real("dominance", dominance)
    fewest_copies = 0 if mutation_rate else 1
    allowed = Domain(fewest_copies, size, whole=True, remedy="Without mutation there must be a mutant to start from.")
    copies = allowed.integer("copies", copies)
    return Locus(advantage, size, copies, mutation_rate, dominance, check_locus_history(history, size))


def check_branching(
    log_fitness: float, generations: Generations, offspring: Offspring, copies: int
) -> tuple[float, list[int], int]:
    THEORY.check(offspring, "offspring")
    require_whole_law(offspring)
    log_fitness = OFFSPRING_LOG_MEAN.real("log_fitness", log_fitness)
    rows = check_generations(generations)
    copies = BY_NAME["copies"].integer("copies", copies)
    most = _MOST_DESCENDANTS
    if isinstance(offspring, Binomial):
        if math.exp(log_fitness) >= offspring.trials:
            raise missing_law_error(offspring.trials, math.exp(log_fitness))
        # A binomial's trials must fit an integer, with room for a lineage far above the mean.
        most = min(most, 1e15 / offspring.trials)
    digits = (math.log(copies) + log_fitness * max(rows)) / math.log(10)
    if digits > math.log10(most):
        raise InputError(f"the expected descendants must stay below {most:.3g}; got 10^{digits:.1f}. Stop earlier.")
    return log_fitness, rows, copies


def warn_of_cap(stopped: int, replicates: int, cap: int) -> None:
    if stopped:
        warn(
            f"{stopped} of {replicates} replicates were stopped unfinished in generation {cap}, and are marked so. "
            "Raise max_generations, or leave them out of averages knowingly.",
            AccuracyWarning,
        )


def warn_of_unreached(model: Model, target: float, stopped: int, replicates: int, cap: int) -> None:
    if not is_out_of_reach(model, target):
        warn_of_cap(stopped, replicates, cap)
        return
    warn(
        f"a mean of {target:g} is never reached, as this model's effects cannot add up to it. The replicates were "
        f"stopped unfinished in generation {cap}, and are marked so.",
        AccuracyWarning,
    )


def warn_of_start_at_target(model: Model, target: float) -> None:
    """For replicates that end in generation 0. Where only that generation's mutations took them there, all is well."""
    if model.starts_with_variation or target == 0:
        side = "below" if target < 0 else "above"
        warn(
            f"replicates whose mean is at or {side} {target:g} from the start have the time 0. The target is a value "
            "of the mean, and not a response.",
            AccuracyWarning,
        )
