"""Fixation and loss, averaged over the distribution of effects (Appendices B.2 and B.3)."""

from collections.abc import Callable

from mpmath import mp

from reference._effects import average
from reference._precision import Real, formula
from reference.model import Model
from reference.model.methods import check_diffusion_model
from reference.theory.absorption import diffusion_loss_probability, fixation_probability, fixation_time, loss_time

# e^(−e^x) takes mpmath ever longer; from this log fitness on it is below 10^(−10^21).
NEVER_LOST = 51


def switches(model: Model) -> list[Real]:
    """The effects at which (B.4) and (B.7) change their formula."""
    return [mp.log1p(mp.mpf(scaled) / model.gene_copies) / model.selection for scaled in (1.5, 2)]


def _averaged(model: Model, function: Callable[[Real, Real], Real], up_to: Real = mp.inf) -> Real:
    def integrand(effect: Real) -> Real:
        log_fitness = model.selection * effect
        return function(mp.expm1(log_fitness), model.gene_copies) if log_fitness < up_to else 0

    return average(model.effects, integrand, switches(model))


@formula()
def mean_fixation_probability(model: Model, method: str = "integral") -> Real:
    """Pfix averaged over effects: the "integral" of (B.1), or its "closed" form (B.11) for exponential effects."""
    check_diffusion_model("mean_fixation_probability", method, model)
    if method == "integral":
        return _averaged(model, fixation_probability)
    x = mp.mpf(model.selection) * model.effects.mean
    return 2 * x / (1 + 2 * x)


@formula()
def mean_fixation_time(model: Model, method: str = "integral") -> Real:
    """t̄fix: the "integral" (4.8), or for exponential effects "closed" (B.13), "series" (B.14) or "simple" (4.9)."""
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
def mean_loss_time(model: Model, method: str = "integral") -> Real:
    """t̄loss: the "integral" (B.15), or its "series" (B.16) for exponential effects.

    (B.16) is the paper's approximation for Nsᾱ > 1. Its constant 1.42 suits moderate Nsᾱ, and is not the limit.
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
