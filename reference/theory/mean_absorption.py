"""Fixation and loss, averaged over the distribution of effects (Appendices B.2 and B.3)."""

from collections.abc import Callable

from mpmath import mp

from reference._effects import average
from reference._precision import Real, formula
from reference.model import Model
from reference.model.methods import check_diffusion_model
from reference.theory.absorption import diffusion_loss_probability, fixation_probability, fixation_time, loss_time

# From this log fitness on the probability of loss is below 10^(−10^21). It is taken as 0, because mpmath needs
# ever longer to evaluate such a double exponential.
NEVER_LOST = 51


def switches(model: Model) -> list[Real]:
    """The effects at which (B.4) and (B.7) change their formula."""
    return [mp.log1p(mp.mpf(scaled) / model.gene_copies) / model.selection for scaled in (1.5, 2)]


def _averaged(model: Model, function: Callable[[Real, Real], Real], up_to: Real = mp.inf) -> Real:
    """The mean of function(advantage, gene copies) over the effects. It counts as 0 from the log fitness `up_to` on."""

    def integrand(effect: Real) -> Real:
        log_fitness = model.selection * effect
        return function(mp.expm1(log_fitness), model.gene_copies) if log_fitness < up_to else 0

    return average(model.effects, integrand, switches(model))


@formula()
def mean_fixation_probability(model: Model, method: str = "integral", *, digits: int | None = None) -> Real:
    """The probability that a new mutation becomes fixed, averaged over its effect: (B.1) and (B.11).

    It is E[Pfix] over the effects α, where Pfix = (1 − e^(−2s̃))/(1 − e^(−2Ns̃)) and s̃ = e^(sα) − 1.

    Parameters
    ----------
    model : Model
        The population, with selection above 0 and Poisson offspring. N is its number of gene copies, and ᾱ its mean
        effect. Its theta does not enter.
    method : str
        "integral" averages (B.1) as above. "closed" is (B.11), 2sᾱ/(1 + 2sᾱ), for exponential effects only. It assumes
        a large Nsᾱ, and takes sα for s̃.

    Returns
    -------
    float
        The probability.

    Examples
    --------
    >>> from reference import mean_fixation_probability
    >>> from reference.model import Model
    >>> model = Model(population_size=10_000, selection=0.1, theta=0.5)
    >>> [round(float(mean_fixation_probability(model, method)), 4) for method in ("integral", "closed")]
    [0.1787, 0.1667]
    """
    check_diffusion_model("mean_fixation_probability", method, model)
    if method == "integral":
        return _averaged(model, fixation_probability)
    x = mp.mpf(model.selection) * model.effects.mean
    return 2 * x / (1 + 2 * x)


@formula()
def mean_fixation_time(model: Model, method: str = "integral", *, digits: int | None = None) -> Real:
    """The mean time t̄fix to fixation of the mutations that become fixed, over all their effects (4.8).

    t̄fix = E[tfix·Pfix]/E[Pfix] over the effects α, where tfix and Pfix are `fixation_time` and `fixation_probability`
    by their default methods, at the advantage e^(sα) − 1. With x = sᾱ, the approximations for a large Nx are

        closed:  t̄fix = (1 + 2x)·ln(1 + 2x)/(2x²)·(2·ln(2Nx) − ln(1 + 2x))
        series:  t̄fix = 2·ln(2Nx)·(1/x + 1 − 2x/3) − 2
        simple:  t̄fix = (2/x)·ln(2Nx)

    Parameters
    ----------
    model : Model
        The population, with selection above 0 and Poisson offspring. N is its number of gene copies, and ᾱ its mean
        effect. Its theta does not enter.
    method : str
        "integral" is (4.8). The others are for exponential effects only, and take sα for the advantage: "closed" is
        (B.13), "series" is its expansion (B.14) for small x, and "simple" is (4.9).

    Returns
    -------
    float
        The time in generations.

    Examples
    --------
    >>> from reference import mean_fixation_time
    >>> from reference.model import Model
    >>> model = Model(population_size=10_000, selection=0.1, theta=0.5)
    >>> [round(float(mean_fixation_time(model, method)), 2) for method in ("integral", "closed", "series", "simple")]
    [152.63, 164.3, 164.21, 152.02]
    """
    check_diffusion_model("mean_fixation_time", method, model)
    if method == "integral":
        weighted = _averaged(model, lambda s, size: fixation_time(s, size) * fixation_probability(s, size))
        return weighted / mean_fixation_probability(model)
    x = mp.mpf(model.selection) * model.effects.mean
    log_scaled = mp.log(2 * model.gene_copies * x)
    if method == "closed":
        return (1 + 2 * x) * mp.log1p(2 * x) / (2 * x**2) * (2 * log_scaled - mp.log1p(2 * x))
    if method == "series":
        return 2 * log_scaled * (1 / x + 1 - 2 * x / 3) - 2
    return 2 / x * log_scaled


@formula()
def mean_loss_time(model: Model, method: str = "integral", *, digits: int | None = None) -> Real:
    """The mean time t̄loss to loss of the mutations that are lost, over all their effects (B.15).

    t̄loss = E[tloss·(1 − Pfix)]/E[1 − Pfix] over the effects α, where tloss and Pfix are `loss_time` and
    `fixation_probability` by their default methods, at the advantage e^(sα) − 1. That tloss is negative for sα above
    about 0.68, and is averaged as it stands. With x = sᾱ, the approximation is

        series:  t̄loss = 2(1 + 2x − ln(2x)) − (1.42 − ln(Nx))/(Nx)

    Parameters
    ----------
    model : Model
        The population, with selection above 0 and Poisson offspring. N is its number of gene copies, and ᾱ its mean
        effect. Its theta does not enter.
    method : str
        "integral" is (B.15). "series" is (B.16), the paper's approximation for exponential effects with Nx > 1 and
        x < 0.2. Its constant 1.42 suits moderate Nx, and is not the limit for large Nx.

    Returns
    -------
    float
        The time in generations.

    Examples
    --------
    >>> from reference import mean_loss_time
    >>> from reference.model import Model
    >>> model = Model(population_size=10_000, selection=0.1, theta=0.5)
    >>> [round(float(mean_loss_time(model, method)), 4) for method in ("integral", "series")]
    [5.9376, 5.6244]
    """
    check_diffusion_model("mean_loss_time", method, model)
    if method == "integral":
        weighted = _averaged(
            model, lambda s, size: loss_time(s, size) * diffusion_loss_probability(s, size), NEVER_LOST
        )
        return weighted / _averaged(model, diffusion_loss_probability, NEVER_LOST)
    x = mp.mpf(model.selection) * model.effects.mean
    scaled = model.gene_copies * x
    return 2 * (-mp.log(2 * x) + 1 + 2 * x) - (mp.mpf("1.42") - mp.log(scaled)) / scaled
