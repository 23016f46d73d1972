"""The expected number of segregating sites (Section 5.1 and Appendix E)."""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice

from mpmath import mp

from reference._effects import average, moment
from reference._numerics import bisect
from reference._precision import Real, formula
from reference.model import Equal, Model, Table
from reference.model.methods import check_diffusion_model, check_method
from reference.model.offspring import require_whole_law
from reference.model.population import require_poisson, require_selection
from reference.theory._offspring import certain_survival
from reference.theory.absorption import diffusion_loss_probability, fixation_probability, fixation_time, loss_time
from reference.theory.branching import extinction_probabilities
from reference.theory.mean_absorption import NEVER_LOST, switches


def _crossings(model: Model, duration: Callable[..., Real], level: Real) -> list[Real]:
    """The effects at which `duration` passes `level`; it falls on either side of Ns = 2."""
    size = model.gene_copies
    switch = mp.mpf(2) / size
    found = []
    for low, high in ((switch * mp.eps, switch * (1 - 4 * mp.eps)), (switch * (1 + 4 * mp.eps), 1000)):
        if duration(low, size) > level > duration(mp.mpf(high), size):
            found.append(mp.log1p(bisect(lambda s: duration(s, size) > level, low, high)) / model.selection)
    return found


def sojourn_sum(model: Model, sweeping_cap: Real, doomed_cap: Real, early: bool = False) -> Real:
    """(5.1) with its own cap for either time. If `early`, no sweep has ended, whatever tfix."""
    require_selection(model)
    require_poisson(model, "the number of segregating sites by (5.1)")
    size = model.gene_copies

    def generations_segregating(effect: Real) -> Real:
        log_fitness = model.selection * effect
        advantage = mp.expm1(log_fitness)
        sweeping = sweeping_cap if early else min(fixation_time(advantage, size), sweeping_cap)
        if log_fitness > NEVER_LOST:
            return sweeping
        doomed = min(loss_time(advantage, size), doomed_cap)
        lost = diffusion_loss_probability(advantage, size)
        return fixation_probability(advantage, size) * sweeping + lost * doomed

    kinks = _crossings(model, fixation_time, sweeping_cap) + _crossings(model, loss_time, doomed_cap)
    return model.theta * average(model.effects, generations_segregating, switches(model) + kinks)


@formula()
def explicit_segregating(model: Model, time: Real) -> Real:
    """S̄(τ) of (5.1), from (B.1), (B.4) and (B.7) at s̃ = e^(sα) − 1."""
    return sojourn_sum(model, time + 1, time + 1)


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


@formula()
def stationary_segregating(model: Model, method: str = "integral") -> Real:
    """S̄* of (5.2): its "integral", or its "series" for equal or exponential effects."""
    check_diffusion_model("stationary_segregating", method, model, equal=True)
    if method == "integral":
        return sojourn_sum(model, mp.inf, mp.inf)
    size, x = model.gene_copies, mp.mpf(model.selection) * model.effects.mean
    rest = 1 + mp.euler - (mp.euler + 0.5) * x if isinstance(model.effects, Equal) else 1 - 1.5 * x
    return 2 * model.theta * ((1 - x) * (mp.log(size) + mp.log(2 * size * x)) + rest)


@formula()
def early_segregating(model: Model, time: Real, method: str = "branching") -> Real:
    """The number before any sweep ends: "branching" is (5.6); "integral" and "series" are the lines of (5.3)."""
    check_method("early_segregating", method)
    if method == "branching":
        require_selection(model)

        def surviving(effect: Real) -> Real:
            extinction = extinction_probabilities(model.selection * effect, model.offspring)
            return mp.fsum(1 - extinct for extinct in islice(extinction, int(mp.nint(time)) + 1))

        require_whole_law(model.offspring)
        kinks = [log_fitness / model.selection for log_fitness in certain_survival(model.offspring)]
        return model.theta * average(model.effects, surviving, kinks)
    check_diffusion_model("early_segregating", method, model, equal=True)
    if method == "integral":
        return sojourn_sum(model, time + 1, mp.inf, early=True)
    x = mp.mpf(model.selection) * model.effects.mean
    if isinstance(model.effects, Equal):
        return model.theta * (-time * mp.expm1(-2 * x) + 2 * (-(1 - x) * (mp.log(2 * x) + mp.euler) + 1 + x / 2))
    return model.theta * (time * 2 * x / (1 + 2 * x) + 2 * (-(1 - x) * mp.log(2 * x) + 1 + 1.5 * x))


@formula()
def peak_segregating_selection(model: Model, method: str = "lambert") -> Real:
    """s_max of (5.4), at which S̄* is greatest: its "lambert" form, or the "simple" 1/(2ᾱ·ln N).

    For equal effects b is 3/2 + γ, which maximises (5.2), and not the printed 3/2 + 2γ.
    """
    check_diffusion_model("peak_segregating_selection", method, replace(model, selection=1), equal=True)
    size, mean = mp.mpf(model.gene_copies), moment(model.effects, 1)
    if method == "simple":
        return 1 / (2 * mean * mp.log(size))
    b = 1.5 + mp.euler if isinstance(model.effects, Equal) else 2.5
    return 1 / (mean * mp.lambertw(2 * mp.exp(b) * size**2).real)


@formula()
def neutral_segregating(model: Model) -> Real:
    """2Θ·Σ 1/i over i < N: the classical stationary number without selection (Section 5.1)."""
    require_poisson(model, "neutral_segregating")
    return 2 * model.theta * mp.harmonic(model.gene_copies - 1)
