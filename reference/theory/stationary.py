"""The quasi-stationary phase (Section 4.4)."""

from mpmath import mp

from reference._effects import moment
from reference._precision import Real, cancelling, formula
from reference.model import Effects, Exponential, Haldane, Model
from reference.model.methods import check_method, require_mutation, require_stationary_phase
from reference.model.population import poisson_stand_in, require_poisson, require_selection
from reference.theory.branching import survival_probability
from reference.theory.frequency import scaled_exp1
from reference.theory.mean_absorption import mean_fixation_time
from reference.theory.offspring import offspring_variance
from reference.theory.trait import explicit_mean, sum_over_mutations


@formula()
def effect_moment(order: Real, effects: Effects, *, digits: int | None = None) -> Real:
    """A moment about 0 of the distribution of mutational effects.

    It is α_n = ∫ α^n·f(α) dα, so that α_1 is the mean effect ᾱ.

    Parameters
    ----------
    order : int
        n, from 1 to 20.
    effects : Effects
        f, the distribution of the effect α of one mutant copy on the trait.

    Returns
    -------
    float
        The moment, in units of the trait to the power n.

    Examples
    --------
    >>> from reference import effect_moment
    >>> from reference.model import Exponential
    >>> round(float(effect_moment(2, Exponential(mean=0.5))), 6)
    0.5
    """
    return moment(effects, int(order))


@formula()
def stationary_onset(model: Model, *, digits: int | None = None) -> Real:
    """The time at which the quasi-stationary phase begins, by (4.18).

    It is τ_c = 1/Θ + t̄fix, when the first mutation is expected to be fixed: the mean wait for a mutation, plus
    `mean_fixation_time`. The wait is for any mutation, and not for one that escapes loss.

    Parameters
    ----------
    model : Model
        The population, with selection and theta above 0, and Poisson offspring.

    Returns
    -------
    float
        The time in generations.

    Examples
    --------
    >>> from reference import stationary_onset
    >>> from reference.model import Equal, Model
    >>> model = Model(population_size=10_000, selection=0.1, theta=0.5, effects=Equal())
    >>> round(float(stationary_onset(model)), 4)
    158.4702
    """
    require_mutation(model)
    return 1 / mp.mpf(model.theta) + mean_fixation_time(model)


@formula()
def stationary_response(model: Model, method: str = "integral", *, digits: int | None = None) -> Real:
    """The change of the trait's expected mean per generation in the quasi-stationary phase, by (4.21).

    It is the rate at which mutations that escape loss arise, weighted by their effects:

        ΔḠ* = k·Θ·∫ α·Psur·f(α) dα.

    Here k is the ploidy, f the distribution of effects, and Psur is `survival_probability` at log fitness sα. Below,
    α_n is `effect_moment` of order n.

    Parameters
    ----------
    model : Model
        The population, with selection above 0.
    method : str
        "integral" is (4.21), which is (4.23) for equal effects.
        "series" is 2kΘs·(α_2 − 5s·α_3/6), for small sα and Poisson offspring only. It is (4.25) to (4.27) for any,
        equal and exponential effects, and (4.31) for half-normal ones.
        "simple" is kρΘs·α_2 of (6.4), from Psur ≈ ρsα. Here ρ is the `rho` of `Haldane`, or else 2 over the variance in
        offspring number at sα = 0, which makes it 2 for Poisson offspring.

    Returns
    -------
    float
        The response, in units of the trait per generation.

    Examples
    --------
    >>> from reference import stationary_response
    >>> from reference.model import Equal, Model
    >>> model = Model(population_size=10_000, selection=0.1, theta=0.5, effects=Equal())
    >>> round(float(stationary_response(model)), 6)
    0.092044
    >>> round(float(stationary_response(model, method="series")), 6)
    0.091667
    >>> round(float(stationary_response(model, method="simple")), 6)
    0.1
    """
    check_method("stationary_response", method)
    require_selection(model)
    if method == "integral":
        return sum_over_mutations(model, lambda effect, x: effect * survival_probability(x, model.offspring))
    s = mp.mpf(model.selection)
    supply = model.ploidy * model.theta
    if method == "simple":
        law = model.offspring
        rho = law.rho if isinstance(law, Haldane) else 2 / offspring_variance(mp.zero, law)
        return rho * supply * s * moment(model.effects, 2)
    require_poisson(model, "the series (4.25)")
    return 2 * supply * s * (moment(model.effects, 2) - 5 * s / 6 * moment(model.effects, 3))


def _expanded_variance(model: Model) -> Real:
    size = model.gene_copies
    s = mp.mpf(model.selection)
    y = size * s * model.effects.mean
    if not isinstance(model.effects, Exponential) or 2 * y == 1:
        return sum_over_mutations(
            model, lambda effect, x: 4 * size * s * effect**3 * (1 - 5 * x / 6) * scaled_exp1(2 * size * x)
        )
    with cancelling(min(abs(2 * y - 1), 1) ** 5):
        gap = 2 * y - 1
        log = mp.log(2 * y)
        first = 4 / gap**4 * (gap * (8 * y**2 - 14 * y + 11) - 6 * log)
        second = 20 * y / size / (3 * gap**5) * (gap * (24 * y**3 - 52 * y**2 + 46 * y - 25) + 12 * log)
        return model.ploidy * model.theta * y * mp.mpf(model.effects.mean) ** 2 * (first - second)


@formula()
def stationary_variance(model: Model, method: str = "integral", *, digits: int | None = None) -> Real:
    """The trait's expected genetic variance in the quasi-stationary phase, by (4.22).

    With ν = N·Psur, it is

        V_G* = k·(Θ/s)·∫ α·Psur·ν·e^ν·E1(ν)·f(α) dα.

    Here k is the ploidy, N the number of gene copies, f the distribution of effects with mean ᾱ, E1 the exponential
    integral, and Psur is `survival_probability` at log fitness sα. It assumes that Nsᾱ is well above 1. It is the limit
    of `explicit_variance` at late times; that of `branching_variance` is higher by about kΘᾱ/(Ns).

    Parameters
    ----------
    model : Model
        The population, with selection above 0.
    method : str
        "integral" is (4.22), which is (4.24) for equal effects.
        "series" is ΔḠ*/s − kΘᾱ/(Ns), with the "series" of `stationary_response` for ΔḠ*. It is (4.28) to (4.30) for
        any, equal and exponential effects, and (4.32) for half-normal ones.
        "expanded" is (D.49): the integral with ν = 2Nsα and Psur = 2sα·(1 − 5sα/6).
        The last two are for small sα, and take only Poisson offspring.

    Returns
    -------
    float
        The expected genetic variance within a population, in squared units of the trait.

    Examples
    --------
    >>> from reference import stationary_variance
    >>> from reference.model import Equal, Model
    >>> model = Model(population_size=10_000, selection=0.1, theta=0.5, effects=Equal())
    >>> round(float(stationary_variance(model)), 6)
    0.919938
    >>> round(float(stationary_variance(model, method="series")), 6)
    0.916167
    """
    check_method("stationary_variance", method)
    require_selection(model)
    if method == "integral":

        def contribution(effect: Real, log_fitness: Real) -> Real:
            survival = survival_probability(log_fitness, model.offspring)
            nu = model.gene_copies * survival
            return effect / model.selection * survival * nu * scaled_exp1(nu)

        return sum_over_mutations(model, contribution)
    require_poisson(model, f"method {method!r} of stationary_variance")
    if method == "expanded":
        return _expanded_variance(model)
    mutational = model.theta * moment(model.effects, 1) / model.population_size
    return (stationary_response(model, "series") - mutational) / model.selection


@formula()
def stationary_mean(model: Model, time: Real, *, digits: int | None = None) -> Real:
    """The trait's expected mean at a time in the quasi-stationary phase, by (D.47c).

    It is the straight line Ḡ(τ) = Ḡ(t̄fix) + (τ − t̄fix)·ΔḠ*, where t̄fix is `mean_fixation_time`, Ḡ(t̄fix) is
    `explicit_mean` at that time, and ΔḠ* is `stationary_response`. It holds for τ well beyond t̄fix.

    Parameters
    ----------
    model : Model
        The population, with selection above 0. Offspring must be Poisson, or `Haldane(rho=2)`, for which t̄fix is that
        of Poisson offspring.
    time : float
        τ, in generations since mutations began to arise. A time before t̄fix is refused.

    Returns
    -------
    float
        The mean, in units of the trait, averaged over replicate populations. Fixed mutations are included.

    Examples
    --------
    >>> from reference import stationary_mean
    >>> from reference.model import Equal, Model
    >>> model = Model(population_size=10_000, selection=0.1, theta=0.5, effects=Equal())
    >>> round(float(stationary_mean(model, time=1000)), 4)
    84.5944
    """
    lag = mean_fixation_time(poisson_stand_in(model))
    require_stationary_phase(time, lag)
    return (time - lag) * stationary_response(model) + explicit_mean(model, lag)


@formula()
def neutral_variance(model: Model, *, digits: int | None = None) -> Real:
    """The classical genetic variance at the balance of mutation and drift, without selection (after Remark 4.9).

    It is k·Θ·α_2, where k is the ploidy and α_2 is the mean square of the effects.

    Parameters
    ----------
    model : Model
        The population, with Poisson offspring. Its selection is not used.

    Returns
    -------
    float
        The expected genetic variance within a population, in squared units of the trait.

    Examples
    --------
    >>> from reference import neutral_variance
    >>> from reference.model import Exponential, Model
    >>> model = Model(population_size=10_000, selection=0, theta=0.5, effects=Exponential(mean=0.1))
    >>> round(float(neutral_variance(model)), 6)
    0.01
    """
    require_poisson(model, "neutral_variance")
    return model.ploidy * model.theta * moment(model.effects, 2)
