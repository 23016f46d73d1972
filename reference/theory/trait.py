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
    # Under extreme selection the sweep ends early in the first generation, where quadrature needs breaks to find it.
    sweep = [2**k / log_fitness for k in range(9)]
    return integrate(integrand, [0, time] + [age for age in jumps + sweep if age < time])


@formula()
def branching_mean(model: Model, time: Real, *, digits: int | None = None) -> Real:
    """The trait's expected mean at a given time, from the branching process, by (4.14).

    It adds up the surviving mutations of every age t from 0 to τ:

        Ḡ(τ) = k·Θ·∫ α·f(α)·∫ (1 − Pext([t]))·γ1(a(t)) dt dα,
        with a(t) = N·(1 − Pext([t]))·e^(−sαt).

    Here k is the ploidy, N the number of gene copies and f the distribution of effects. γ1 is `frequency_mean`, and
    Pext(n) is `extinction_by_generation` at log fitness sα. [t] is the whole number nearest to t. The value starts at
    0, and lags the exact Wright-Fisher mean by about a generation.

    Parameters
    ----------
    model : Model
        The population, with selection above 0 and any offspring law but `Haldane`.
    time : float
        τ, in generations since mutations began to arise, 0 or more. It need not be whole.

    Returns
    -------
    float
        The mean, in units of the trait, averaged over replicate populations. Fixed mutations are included.

    Examples
    --------
    >>> from reference import branching_mean
    >>> from reference.model import Equal, Model
    >>> model = Model(population_size=1000, selection=0.2, theta=0.5, effects=Equal())
    >>> round(float(branching_mean(model, time=20)), 6)
    0.117226
    """
    return sum_over_mutations(model, lambda effect, x: effect * over_ages(model, time, x, frequency_mean))


@formula()
def branching_variance(model: Model, time: Real, *, digits: int | None = None) -> Real:
    """The trait's expected genetic variance at a given time, from the branching process, by (4.15).

    It adds up the surviving mutations of every age t from 0 to τ:

        V_G(τ) = k·Θ·∫ α²·f(α)·∫ (1 − Pext([t]))·γ(a(t)) dt dα,
        with a(t) = N·(1 − Pext([t]))·e^(−sαt).

    Here k is the ploidy, N the number of gene copies and f the distribution of effects. γ is `allelic_variance`, and
    Pext(n) is `extinction_by_generation` at log fitness sα. [t] is the whole number nearest to t.

    Parameters
    ----------
    model : Model
        The population, with selection above 0 and any offspring law but `Haldane`.
    time : float
        τ, in generations since mutations began to arise, 0 or more. It need not be whole.

    Returns
    -------
    float
        The expected genetic variance within a population, in squared units of the trait.

    Examples
    --------
    >>> from reference import branching_variance
    >>> from reference.model import Equal, Model
    >>> model = Model(population_size=1000, selection=0.2, theta=0.5, effects=Equal())
    >>> round(float(branching_variance(model, time=20)), 6)
    0.103902
    """
    return sum_over_mutations(model, lambda effect, x: effect**2 * over_ages(model, time, x, allelic_variance))


@formula()
def explicit_mean(model: Model, time: Real, *, digits: int | None = None) -> Real:
    """The trait's expected mean at a given time, by the explicit approximation (4.33).

    It is `branching_mean` with the long-term survival probability Psur in the place of that at each age:

        Ḡ(τ) = k·(Θ/s)·∫ Psur·(e^a·E1(a) − e^ν·E1(ν))·f(α) dα,
        with ν = N·Psur and a = ν·e^(−sατ).

    For equal effects this is (4.35). Here k is the ploidy, N the number of gene copies, f the distribution of effects,
    E1 the exponential integral, and Psur is `survival_probability` at log fitness sα. The value starts at 0, and lags
    the exact Wright-Fisher mean by about a generation.

    Parameters
    ----------
    model : Model
        The population, with selection above 0 and any offspring law, `Haldane` included.
    time : float
        τ, in generations since mutations began to arise, 0 or more. It need not be whole.

    Returns
    -------
    float
        The mean, in units of the trait, averaged over replicate populations. Fixed mutations are included.

    Examples
    --------
    >>> from reference import explicit_mean
    >>> from reference.model import Equal, Model
    >>> model = Model(population_size=1000, selection=0.2, theta=0.5, effects=Equal())
    >>> round(float(explicit_mean(model, time=20)), 6)
    0.116953
    """

    def contribution(effect: Real, log_fitness: Real) -> Real:
        survival = survival_probability(log_fitness, model.offspring)
        nu = model.gene_copies * survival
        with cancelling(min(log_fitness * time, 1)):
            change = scaled_exp1(nu * mp.exp(-log_fitness * time)) - scaled_exp1(nu)
        return survival * change / model.selection

    return sum_over_mutations(model, contribution)


@formula()
def explicit_variance(model: Model, time: Real, *, digits: int | None = None) -> Real:
    """The trait's expected genetic variance at a given time, by the explicit approximation (4.34).

    It is `branching_variance` with the long-term survival probability Psur in the place of that at each age:

        V_G(τ) = k·(Θ/s)·∫ α·Psur·(ν·e^ν·E1(ν) − a·e^a·E1(a))·f(α) dα,
        with ν = N·Psur and a = ν·e^(−sατ).

    For equal effects this is (4.36). Here k is the ploidy, N the number of gene copies, f the distribution of effects,
    E1 the exponential integral, and Psur is `survival_probability` at log fitness sα.

    Parameters
    ----------
    model : Model
        The population, with selection above 0 and any offspring law, `Haldane` included.
    time : float
        τ, in generations since mutations began to arise, 0 or more. It need not be whole.

    Returns
    -------
    float
        The expected genetic variance within a population, in squared units of the trait.

    Examples
    --------
    >>> from reference import explicit_variance
    >>> from reference.model import Equal, Model
    >>> model = Model(population_size=1000, selection=0.2, theta=0.5, effects=Equal())
    >>> round(float(explicit_variance(model, time=20)), 6)
    0.103433
    """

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
    # Ages are computed in doubles, where 3/1.2 is exactly the tie 2.5. More digits would expose the error in 1.2.
    ages = [round(i / rate) for i in range(round(rate * float(time)))]

    def contribution(effect: Real, log_fitness: Real) -> Real:
        extinct = list(islice(extinction_probabilities(log_fitness, model.offspring), max(ages, default=0) + 1))
        terms = []
        for i, age in enumerate(ages):
            alive = 1 - extinct[age]
            terms.append(alive * moment(model.gene_copies * alive * mp.exp(-log_fitness * i / rate)))
        return effect**power * mp.fsum(terms)

    return sum_over_mutations(model, contribution) / rate


@formula()
def summed_mean(model: Model, time: Real, *, digits: int | None = None) -> Real:
    """The trait's expected mean at a given time, as if mutations arose at regular intervals, by (4.16).

    It approximates `branching_mean` by a sum over the ages t = i/Θ, for i from 0 to [Θτ] − 1, averaged over effects:

        Ḡ(τ) = k·∫ α·f(α)·Σ (1 − Pext([t]))·γ1(a(t)) dα,
        with a(t) = N·(1 − Pext([t]))·e^(−sαt).

    Here k is the ploidy, N the number of gene copies and f the distribution of effects. γ1 is `frequency_mean`, and
    Pext(n) is `extinction_by_generation` at log fitness sα. [t] is the whole number nearest to t, with ties to even.
    For Θ below 1 the result is Θ times the value at Θ = 1 (Appendix C).

    Parameters
    ----------
    model : Model
        The population, with selection above 0 and any offspring law but `Haldane`.
    time : float
        τ, in generations since mutations began to arise, 0 or more. It need not be whole.

    Returns
    -------
    float
        The mean, in units of the trait, averaged over replicate populations. Fixed mutations are included.

    Examples
    --------
    >>> from reference import summed_mean
    >>> from reference.model import Equal, Model
    >>> model = Model(population_size=1000, selection=0.2, theta=0.5, effects=Equal())
    >>> round(float(summed_mean(model, time=20)), 6)
    0.107137
    """
    return _at_mean_waiting_times(model, time, 1, frequency_mean)


@formula()
def summed_variance(model: Model, time: Real, *, digits: int | None = None) -> Real:
    """The trait's expected genetic variance at a given time, as if mutations arose at regular intervals, by (4.17).

    It approximates `branching_variance` by a sum over the ages t = i/Θ, for i from 0 to [Θτ] − 1, averaged over
    effects:

        V_G(τ) = k·∫ α²·f(α)·Σ (1 − Pext([t]))·γ(a(t)) dα,
        with a(t) = N·(1 − Pext([t]))·e^(−sαt).

    Here k is the ploidy, N the number of gene copies and f the distribution of effects. γ is `allelic_variance`, and
    Pext(n) is `extinction_by_generation` at log fitness sα. [t] is the whole number nearest to t, with ties to even.
    For Θ below 1 the result is Θ times the value at Θ = 1 (Appendix C).

    Parameters
    ----------
    model : Model
        The population, with selection above 0 and any offspring law but `Haldane`.
    time : float
        τ, in generations since mutations began to arise, 0 or more. It need not be whole.

    Returns
    -------
    float
        The expected genetic variance within a population, in squared units of the trait.

    Examples
    --------
    >>> from reference import summed_variance
    >>> from reference.model import Equal, Model
    >>> model = Model(population_size=1000, selection=0.2, theta=0.5, effects=Equal())
    >>> round(float(summed_variance(model, time=20)), 6)
    0.095885
    """
    return _at_mean_waiting_times(model, time, 2, allelic_variance)
