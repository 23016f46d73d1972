"""The expected number of segregating sites (Section 5.1 and Appendix E)."""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice

from mpmath import mp

from reference._effects import PositiveDensity, average, distribution_of, moment
from reference._numerics import bisect
from reference._precision import Real, formula
from reference.model import Equal, Model
from reference.model.methods import check_diffusion_model, check_method
from reference.model.offspring import require_whole_law
from reference.model.population import require_poisson, require_selection
from reference.theory._offspring import certain_survival
from reference.theory.absorption import diffusion_loss_probability, fixation_probability, fixation_time, loss_time
from reference.theory.branching import extinction_probabilities
from reference.theory.mean_absorption import NEVER_LOST, switches

# Beyond this advantage, (B.4) is below half a generation and (B.7) is negative, whatever N.
_LARGEST_ADVANTAGE = 1000


def _crossings(model: Model, duration: Callable[..., Real], level: Real) -> list[Real]:
    """The effects at which `duration` passes `level`. It may jump at Ns = 2, so each side is searched on its own."""
    size = model.gene_copies
    switch = mp.mpf(2) / size
    below_switch = switch * mp.eps, switch * (1 - 4 * mp.eps)
    above_switch = switch * (1 + 4 * mp.eps), _LARGEST_ADVANTAGE
    found = []
    for low, high in (below_switch, above_switch):
        if duration(low, size) > level > duration(mp.mpf(high), size):
            advantage = bisect(lambda s: duration(s, size) > level, low, high)
            found.append(mp.log1p(advantage) / model.selection)
    return found


def sojourn_sum(model: Model, fixation_cap: Real, loss_cap: Real, early: bool = False) -> Real:
    """(5.1), with separate caps on the times to fixation and to loss.

    If `early`, no sweep has ended yet, so a sweeping mutation counts for the whole cap even where tfix is shorter.
    """
    require_selection(model)
    require_poisson(model, "the number of segregating sites by (5.1)")
    size = model.gene_copies

    def generations_segregating(effect: Real) -> Real:
        log_fitness = model.selection * effect
        advantage = mp.expm1(log_fitness)
        until_fixed = fixation_cap if early else min(fixation_time(advantage, size), fixation_cap)
        if log_fitness > NEVER_LOST:
            return until_fixed
        until_lost = min(loss_time(advantage, size), loss_cap)
        lost = diffusion_loss_probability(advantage, size)
        return fixation_probability(advantage, size) * until_fixed + lost * until_lost

    kinks = _crossings(model, fixation_time, fixation_cap) + _crossings(model, loss_time, loss_cap)
    return model.theta * average(model.effects, generations_segregating, switches(model) + kinks)


@formula()
def explicit_segregating(model: Model, time: Real, *, digits: int | None = None) -> Real:
    """The expected number of segregating sites at a given time, from mean absorption times, by (5.1).

    Each mutation is taken to segregate for the mean time that its fate takes:

        S̄(τ) = Θ·∫ (Pfix·min(tfix, τ + 1) + (1 − Pfix)·min(tloss, τ + 1))·f(α) dα.

    Here f is the distribution of effects, and Pfix, tfix and tloss are (B.1), (B.4) and (B.7) at the advantage
    s̃ = e^(sα) − 1. The cap is τ + 1 because mutations arise in generation 0 too. In early generations the value is too
    high, and `branching_segregating` is more accurate.

    Parameters
    ----------
    model : Model
        The population, with selection above 0 and Poisson offspring.
    time : float
        τ, in generations since mutations began to arise, 0 or more. It need not be whole.

    Returns
    -------
    float
        The expected number of sites in the whole population at which a mutation is neither lost nor fixed.

    Examples
    --------
    >>> from reference import explicit_segregating
    >>> from reference.model import Equal, Model
    >>> model = Model(population_size=10_000, selection=0.1, theta=0.5, effects=Equal())
    >>> round(float(explicit_segregating(model, time=50)), 4)
    6.6549
    """
    return sojourn_sum(model, time + 1, time + 1)


@formula()
def branching_segregating(model: Model, time: Real, *, digits: int | None = None) -> Real:
    """The expected number of segregating sites at a given time, from the branching process, by (E.4).

    It counts the surviving mutations of each age j, up to the age at which they are taken to be fixed:

        S̃(τ) = Θ·∫ Σ (1 − Pext(j))·f(α) dα, with the sum over j from 0 to [min(tfix, τ)].

    For equal effects this is (5.5). Here f is the distribution of effects, Pext(j) is `extinction_by_generation` at log
    fitness sα, and tfix is `fixation_time` at the advantage e^(sα) − 1. [t] is the whole number nearest to t, with ties
    to even.

    Parameters
    ----------
    model : Model
        The population, with selection above 0 and Poisson offspring.
    time : float
        τ, in generations since mutations began to arise, 0 or more. It need not be whole.

    Returns
    -------
    float
        The expected number of sites in the whole population at which a mutation is neither lost nor fixed.

    Examples
    --------
    >>> from reference import branching_segregating
    >>> from reference.model import Equal, Model
    >>> model = Model(population_size=10_000, selection=0.1, theta=0.5, effects=Equal())
    >>> round(float(branching_segregating(model, time=50)), 4)
    6.3328
    """
    require_selection(model)
    require_poisson(model, "the number of segregating sites by (E.4)")

    def generations_segregating(effect: Real) -> Real:
        log_fitness = model.selection * effect
        oldest = mp.nint(min(fixation_time(mp.expm1(log_fitness), model.gene_copies), time))
        extinction = extinction_probabilities(log_fitness, model.offspring)
        return mp.fsum(1 - extinct for extinct in islice(extinction, int(oldest) + 1))

    jumps = []
    if isinstance(distribution_of(model.effects), PositiveDensity):
        for age in range(min(int(mp.nint(time)), 2 * model.gene_copies)):
            jumps += _crossings(model, fixation_time, age + mp.mpf(0.5))
    return model.theta * average(model.effects, generations_segregating, jumps)


@formula()
def stationary_segregating(model: Model, method: str = "integral", *, digits: int | None = None) -> Real:
    """The expected number of segregating sites in the quasi-stationary phase, by (5.2).

    It is the limit of `explicit_segregating` at late times:

        S̄* = Θ·∫ (Pfix·tfix + (1 − Pfix)·tloss)·f(α) dα.

    Here f is the distribution of effects. Pfix, tfix and tloss are `fixation_probability`, `fixation_time` and
    `loss_time` by their default methods, at the advantage e^(sα) − 1. With N gene copies, the mean effect ᾱ, x = sᾱ and
    Euler's constant γ, the series in x is

        2Θ·((1 − x)·ln(2N²x) + 1 + γ − (γ + 1/2)·x)    for equal effects,
        2Θ·((1 − x)·ln(2N²x) + 1 − 3x/2)               for exponential effects.

    Parameters
    ----------
    model : Model
        The population, with selection above 0 and Poisson offspring.
    method : str
        "integral" is the first form of (5.2), for any effects. "series" is the second, for equal or exponential effects
        only; it assumes that sᾱ is small and Nsᾱ is above 2.

    Returns
    -------
    float
        The expected number of sites in the whole population at which a mutation is neither lost nor fixed.

    Examples
    --------
    >>> from reference import stationary_segregating
    >>> from reference.model import Equal, Model
    >>> model = Model(population_size=10_000, selection=0.1, theta=0.5, effects=Equal())
    >>> round(float(stationary_segregating(model)), 4)
    16.6584
    >>> round(float(stationary_segregating(model, method="series")), 4)
    16.5996
    """
    check_diffusion_model("stationary_segregating", method, model, equal=True)
    if method == "integral":
        return sojourn_sum(model, mp.inf, mp.inf)
    size = model.gene_copies
    x = mp.mpf(model.selection) * model.effects.mean
    rest = 1 + mp.euler - (mp.euler + 0.5) * x if isinstance(model.effects, Equal) else 1 - 1.5 * x
    return 2 * model.theta * ((1 - x) * (mp.log(size) + mp.log(2 * size * x)) + rest)


@formula()
def early_segregating(model: Model, time: Real, method: str = "branching", *, digits: int | None = None) -> Real:
    """The expected number of segregating sites before any sweep has ended, by (5.6) or (5.3).

    It holds for τ well below the mean fixation time. With f the distribution of effects, x = sᾱ for the mean effect ᾱ,
    and Euler's constant γ, the methods give

        "branching"    Θ·∫ Σ (1 − Pext(j))·f(α) dα, with the sum over j from 0 to [τ],
        "integral"     Θ·∫ (Pfix·(τ + 1) + (1 − Pfix)·tloss)·f(α) dα,
        "series"       Θτ·(1 − e^(−2x)) + 2Θ·(1 + x/2 − (1 − x)·(ln(2x) + γ))    for equal effects,
                       Θτ·2x/(1 + 2x) + 2Θ·(1 + 3x/2 − (1 − x)·ln(2x))           for exponential effects.

    Here Pext(j) is `extinction_by_generation` at log fitness sα, and [τ] is the whole number nearest to τ. Pfix and
    tloss are `fixation_probability` and `loss_time` by their default methods, at the advantage e^(sα) − 1.

    Parameters
    ----------
    model : Model
        The population, with selection above 0. "branching" takes any offspring law but `Haldane`, and the other methods
        only Poisson.
    time : float
        τ, in generations since mutations began to arise, 0 or more. It need not be whole.
    method : str
        "branching" is (5.6). "integral" and "series" are the two forms of (5.3), which also assume that τ is above the
        mean time to loss. "series" takes only equal or exponential effects.

    Returns
    -------
    float
        The expected number of sites in the whole population at which a mutation is neither lost nor fixed.

    Examples
    --------
    >>> from reference import early_segregating
    >>> from reference.model import Equal, Model
    >>> model = Model(population_size=10_000, selection=0.1, theta=0.5, effects=Equal())
    >>> round(float(early_segregating(model, time=20)), 4)
    3.4891
    >>> round(float(early_segregating(model, time=20, method="series")), 4)
    3.7917
    """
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
def peak_segregating_selection(model: Model, method: str = "lambert", *, digits: int | None = None) -> Real:
    """The strength of selection at which the most sites segregate in the quasi-stationary phase, by (5.4).

    It is s_max = 1/(ᾱ·W(2·e^b·N²)), where ᾱ is the mean effect, N the number of gene copies and W Lambert's function.
    For exponential effects b is 5/2. For equal effects b is 3/2 + γ, with Euler's constant γ: this maximises the series
    (5.2), which the paper's printed 3/2 + 2γ does not.

    Parameters
    ----------
    model : Model
        The population, with equal or exponential effects and Poisson offspring. Its selection and theta are not used.
    method : str
        "lambert" is the form above, and "simple" is its approximation 1/(2ᾱ·ln N). Both are in (5.4).

    Returns
    -------
    float
        s_max, on the scale of the model's `selection`: log fitness per unit of the trait.

    Examples
    --------
    >>> from reference import peak_segregating_selection
    >>> from reference.model import Equal, Model
    >>> model = Model(population_size=10_000, selection=0.1, theta=0.5, effects=Equal())
    >>> round(float(peak_segregating_selection(model)), 6)
    0.05469
    >>> round(float(peak_segregating_selection(model, method="simple")), 6)
    0.054287
    """
    check_diffusion_model("peak_segregating_selection", method, replace(model, selection=1), equal=True)
    size = mp.mpf(model.gene_copies)
    mean = moment(model.effects, 1)
    if method == "simple":
        return 1 / (2 * mean * mp.log(size))
    b = 1.5 + mp.euler if isinstance(model.effects, Equal) else 2.5
    return 1 / (mean * mp.lambertw(2 * mp.exp(b) * size**2).real)


@formula()
def neutral_segregating(model: Model, *, digits: int | None = None) -> Real:
    """The classical number of segregating sites at equilibrium without selection (Section 5.1).

    It is 2Θ·Σ 1/i, over i from 1 to N − 1, where N is the number of gene copies.

    Parameters
    ----------
    model : Model
        The population, with Poisson offspring. Its selection and effects are not used.

    Returns
    -------
    float
        The expected number of sites in the whole population at which a mutation is neither lost nor fixed.

    Examples
    --------
    >>> from reference import neutral_segregating
    >>> from reference.model import Model
    >>> model = Model(population_size=10_000, selection=0, theta=0.5)
    >>> round(float(neutral_segregating(model)), 4)
    9.7875
    """
    require_poisson(model, "neutral_segregating")
    return 2 * model.theta * mp.harmonic(model.gene_copies - 1)
