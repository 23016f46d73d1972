"""The expected mean and variance of the trait through time (Sections 4.3 and 4.5)."""

from collections.abc import Callable
from itertools import islice

from mpmath import mp

from reference._effects import average
from reference._numerics import integrate
from reference._precision import Real, cancelling, formula
from reference.model import Model
from reference.model.offspring import require_whole_law
from reference.model.population import require_selection
from reference.theory._offspring import certain_survival
from reference.theory.branching import extinction_probabilities, survival_probability
from reference.theory.frequency import allelic_variance, frequency_mean, scaled_exp1


def sum_over_mutations(model: Model, contribution: Callable[[Real, Real], Real]) -> Real:
    """ploidy·Θ·∫ contribution(α, sα) f(α) dα, for a contribution that vanishes with α."""
    require_selection(model)
    kinks = [log_fitness / model.selection for log_fitness in certain_survival(model.offspring)]
    total = average(
        model.effects, lambda effect: contribution(effect, model.selection * effect) if effect else 0, kinks
    )
    return model.ploidy * mp.mpf(model.theta) * total


def over_ages(model: Model, time: Real, log_fitness: Real, moment: Callable[[Real], Real]) -> Real:
    """∫ (1 − Pext([t]))·moment(a(t)) dt from 0 to τ, by quadrature between the jumps of [t]."""
    require_whole_law(model.offspring)
    extinction = extinction_probabilities(log_fitness, model.offspring)
    survival = [1 - next(extinction) for _ in range(int(mp.nint(time)) + 1)]

    def integrand(age: Real) -> Real:
        alive = survival[int(mp.nint(age))]
        return alive * moment(model.gene_copies * alive * mp.exp(-log_fitness * age))

    jumps = [n + mp.mpf(0.5) for n in range(len(survival))]
    # Under extreme selection the whole sweep is a sliver of the first generation.
    sweep = [2**k / log_fitness for k in range(9)]
    return integrate(integrand, [0, time] + [age for age in jumps + sweep if age < time])


@formula()
def branching_mean(model: Model, time: Real) -> Real:
    """Ḡ(τ) of (4.14)."""
    return sum_over_mutations(model, lambda effect, x: effect * over_ages(model, time, x, frequency_mean))


@formula()
def branching_variance(model: Model, time: Real) -> Real:
    """V_G(τ) of (4.15)."""
    return sum_over_mutations(model, lambda effect, x: effect**2 * over_ages(model, time, x, allelic_variance))


@formula()
def explicit_mean(model: Model, time: Real) -> Real:
    """Ḡ(τ) of (4.33), which is (4.35) for equal effects."""

    def contribution(effect: Real, log_fitness: Real) -> Real:
        survival = survival_probability(log_fitness, model.offspring)
        nu = model.gene_copies * survival
        with cancelling(min(log_fitness * time, 1)):
            change = scaled_exp1(nu * mp.exp(-log_fitness * time)) - scaled_exp1(nu)
        return survival * change / model.selection

    return sum_over_mutations(model, contribution)


@formula()
def explicit_variance(model: Model, time: Real) -> Real:
    """V_G(τ) of (4.34), which is (4.36) for equal effects."""

    def contribution(effect: Real, log_fitness: Real) -> Real:
        survival = survival_probability(log_fitness, model.offspring)
        nu = model.gene_copies * survival
        with cancelling(min(log_fitness * time, 1) / (1 + nu)):
            late = nu * mp.exp(-log_fitness * time)
            change = nu * scaled_exp1(nu) - late * scaled_exp1(late)
        return effect * survival * change / model.selection

    return sum_over_mutations(model, contribution)


def _at_mean_waiting_times(model: Model, time: Real, power: int, moment: Callable[[Real], Real]) -> Real:
    require_whole_law(model.offspring)
    rate = max(model.theta, 1.0)
    # Products and quotients are rounded as doubles, in which 3/1.2 is the tie that was meant.
    ages = [round(i / rate) for i in range(round(rate * float(time)))]

    def contribution(effect: Real, log_fitness: Real) -> Real:
        extinct = list(islice(extinction_probabilities(log_fitness, model.offspring), max(ages, default=0) + 1))
        return effect**power * mp.fsum(
            (1 - extinct[age]) * moment(model.gene_copies * (1 - extinct[age]) * mp.exp(-log_fitness * i / rate))
            for i, age in enumerate(ages)
        )

    return sum_over_mutations(model, contribution) / rate


@formula()
def summed_mean(model: Model, time: Real) -> Real:
    """Ḡ(τ) of (4.16), averaged over effects; Θ times the value at Θ = 1 if Θ < 1 (Appendix C)."""
    return _at_mean_waiting_times(model, time, 1, frequency_mean)


@formula()
def summed_variance(model: Model, time: Real) -> Real:
    """V_G(τ) of (4.17), in the same way as `summed_mean`."""
    return _at_mean_waiting_times(model, time, 2, allelic_variance)
