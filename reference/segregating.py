"""The expected number of segregating sites (Section 5.1 and Appendix E)."""

from collections.abc import Callable
from itertools import islice

from mpmath import mp

from reference._effects import average
from reference._numerics import bisect
from reference._precision import Real, formula
from reference.absorption import diffusion_loss_probability, fixation_probability, fixation_time, loss_time
from reference.branching import extinction_probabilities
from reference.model import Equal, Model, Table
from reference.model.population import require_poisson, require_selection

# e^(−e^x) takes mpmath ever longer; from here on it is below 10^(−10^400).
_NEVER_LOST = 1000


def _effect(model: Model, advantage: Real) -> Real:
    return mp.log1p(advantage) / model.selection


def switches(model: Model) -> list[Real]:
    """The effects at which (B.4) and (B.7) change their formula."""
    return [_effect(model, mp.mpf(scaled) / model.gene_copies) for scaled in (1.5, 2)]


def _crossings(model: Model, duration: Callable[..., Real], level: Real) -> list[Real]:
    """The effects at which `duration` passes `level`; it falls on either side of Ns = 2."""
    size = model.gene_copies
    switch = mp.mpf(2) / size
    found = []
    for low, high in ((switch * mp.eps, switch * (1 - 4 * mp.eps)), (switch * (1 + 4 * mp.eps), 1000)):
        if duration(low, size) > level > duration(mp.mpf(high), size):
            found.append(_effect(model, bisect(lambda s: duration(s, size) > level, low, high)))
    return found


def sojourn_sum(model: Model, cohorts: Real) -> Real:
    """(5.1) with `cohorts` for τ + 1."""
    require_selection(model)
    require_poisson(model, "the number of segregating sites by (5.1)")
    size = model.gene_copies

    def generations_segregating(effect: Real) -> Real:
        log_fitness = model.selection * effect
        advantage = mp.expm1(log_fitness)
        sweeping = min(fixation_time(advantage, size), cohorts)
        if log_fitness > _NEVER_LOST:
            return sweeping
        doomed = min(loss_time(advantage, size), cohorts)
        lost = diffusion_loss_probability(advantage, size)
        return fixation_probability(advantage, size) * sweeping + lost * doomed

    kinks = switches(model) + _crossings(model, fixation_time, cohorts) + _crossings(model, loss_time, cohorts)
    return model.theta * average(model.effects, generations_segregating, kinks)


@formula()
def explicit_segregating(model: Model, time: Real) -> Real:
    """S̄(τ) of (5.1), from (B.1), (B.4) and (B.7) at s̃ = e^(sα) − 1."""
    return sojourn_sum(model, time + 1)


@formula()
def branching_segregating(model: Model, time: Real) -> Real:
    """S̃(τ) of (E.4), which is (5.5) for equal effects."""
    require_selection(model)
    require_poisson(model, "the number of segregating sites by (E.4)")

    def generations_segregating(effect: Real) -> Real:
        log_fitness = model.selection * effect
        oldest = mp.nint(min(fixation_time(mp.expm1(log_fitness), model.gene_copies), time))
        extinction = extinction_probabilities(log_fitness, model.offspring)
        return mp.fsum(1 - extinct for extinct in islice(extinction, int(oldest) + 1))

    jumps = []
    if not isinstance(model.effects, Equal | Table):
        for age in range(min(int(mp.nint(time)), 2 * model.gene_copies)):
            jumps += _crossings(model, fixation_time, age + mp.mpf(0.5))
    return model.theta * average(model.effects, generations_segregating, jumps)
