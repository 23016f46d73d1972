"""The initial phase (Section 4.6), while every mutant is still rare."""

from mpmath import mp

from reference._effects import distribution_of, moment
from reference._precision import Real, formula
from reference.model import Model
from reference.model.methods import check_method
from reference.model.population import require_selection


def _growth(model: Model, time: Real, power: int, method: str) -> Real:
    """(Θ/N)·E[α^power·∫ e^(sαt) dt], as in (D.60), or its first four terms in sτ."""
    require_selection(model)
    effects = model.effects
    rate = model.selection * time
    inflow = mp.mpf(model.theta) / model.population_size
    if method == "series":
        return inflow * time * mp.fsum(moment(effects, power + k) * rate**k / mp.factorial(k + 1) for k in range(4))
    return inflow / model.selection * distribution_of(effects).initial_growth(model.selection, time, power - 1)


@formula()
def initial_mean(model: Model, time: Real, method: str = "closed", *, digits: int | None = None) -> Real:
    """The trait's expected mean Ḡ(τ) in the first generations, while every mutant is rare: (4.37) and (4.41).

    Ḡ(τ) = Θ/(Ns)·E[e^(sατ) − 1], averaged over the effects α. It lets every mutant grow exponentially, and is meant for
    τ up to about 1/(4sᾱ), where ᾱ is the mean effect.

    Parameters
    ----------
    model : Model
        The population, with selection above 0 and any distribution of effects. N is in individuals at either ploidy,
        and the offspring law does not enter.
    time : float
        τ, in generations, 0 or more. For exponential and gamma effects "closed" diverges at τ = shape/(sᾱ), with shape
        1 for the exponential, and refuses that time and later ones.
    method : str
        "closed" is the formula above: (4.37), Θᾱτ/(N(1 − sᾱτ)), for exponential effects, and (4.41) for equal effects.
        "series" is its first four terms in τ, which are (4.39) for exponential effects.

    Returns
    -------
    float
        The mean, in units of the trait. It is 0 at τ = 0.

    Examples
    --------
    >>> from reference import initial_mean
    >>> from reference.model import Effects, Model
    >>> model = Model(population_size=10_000, selection=0.01, theta=0.5)
    >>> [round(float(initial_mean(model, 20, method)), 7) for method in ("closed", "series")]
    [0.00125, 0.001248]
    """
    check_method("initial_mean", method)
    return _growth(model, time, 1, method)


@formula()
def initial_variance(model: Model, time: Real, method: str = "closed", *, digits: int | None = None) -> Real:
    """The expected genetic variance V_G(τ) in the first generations, while every mutant is rare: (4.38) and (4.41).

    V_G(τ) = Θ/(Ns)·E[α·(e^(sατ) − 1)], averaged over the effects α. It lets every mutant grow exponentially, and is
    meant for τ up to about 1/(4sᾱ), where ᾱ is the mean effect.

    Parameters
    ----------
    model : Model
        The population, with selection above 0 and any distribution of effects. N is in individuals at either ploidy,
        and the offspring law does not enter.
    time : float
        τ, in generations, 0 or more. For exponential and gamma effects "closed" diverges at τ = shape/(sᾱ), with shape
        1 for the exponential, and refuses that time and later ones.
    method : str
        "closed" is the formula above: (4.38), Θᾱ²τ(2 − sᾱτ)/(N(1 − sᾱτ)²), for exponential effects, and (4.41) for
        equal effects. "series" is its first four terms in τ, which are (4.40) for exponential effects.

    Returns
    -------
    float
        The variance within a population, in squared units of the trait. It is 0 at τ = 0.

    Examples
    --------
    >>> from reference import initial_variance
    >>> from reference.model import Effects, Model
    >>> model = Model(population_size=10_000, selection=0.01, theta=0.5)
    >>> [round(float(initial_variance(model, 20, method)), 7) for method in ("closed", "series")]
    [0.0028125, 0.0028]
    """
    check_method("initial_variance", method)
    return _growth(model, time, 2, method)
