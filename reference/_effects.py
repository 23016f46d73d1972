"""Averages over the distribution of effects."""

from collections.abc import Callable, Iterable

from mpmath import mp

from reference._numerics import integrate
from reference._precision import Real, wanted_error
from reference.model import Effects, Equal, Exponential, Gamma, HalfNormal, LogNormal, Mixture, Model, Normal, Table


def density(effects: Exponential | HalfNormal | Gamma | LogNormal, effect: Real) -> Real:
    mean = mp.mpf(effects.mean)
    if isinstance(effects, LogNormal):
        variance = mp.log1p((effects.sd / mean) ** 2)
        return mp.npdf(mp.log(effect), mp.log(mean) - variance / 2, mp.sqrt(variance)) / effect
    if isinstance(effects, Exponential):
        return mp.exp(-effect / mean) / mean
    if isinstance(effects, HalfNormal):
        variance = mp.pi * mean**2 / 2
        return 2 * mp.exp(-(effect**2) / (2 * variance)) / mp.sqrt(2 * mp.pi * variance)
    shape = mp.mpf(effects.shape)
    rate = shape / mean
    return rate**shape * effect ** (shape - 1) * mp.exp(-rate * effect) / mp.gamma(shape)


def average(effects: Effects, function: Callable[[Real], Real], kinks: Iterable[Real] = ()) -> Real:
    """∫ function(α) f(α) dα. `kinks` are the effects at which `function` is not smooth."""
    assert not isinstance(effects, Mixture), "a mixture is averaged class by class"
    if isinstance(effects, Equal):
        return function(mp.mpf(effects.mean))
    if isinstance(effects, Table):
        rows = zip(effects.effects, effects.weights, strict=True)
        return mp.fsum(weight * function(mp.mpf(effect)) for effect, weight in rows) / mp.fsum(effects.weights)
    if isinstance(effects, Normal):
        # Beyond, the density is negligible beside the error allowed, even for a `function` that has grown 10^45-fold.
        reach = int(mp.sqrt(2 * mp.log(1e45 / wanted_error()))) + 1
        edges = [effects.mean + mp.mpf(effects.sd) * z for z in range(-reach, reach + 2, 2)]
        edges += [mp.zero] * (edges[0] < 0 < edges[-1])
        return integrate(lambda effect: mp.npdf(effect, effects.mean, effects.sd) * function(effect), edges)

    def weight(log_effect: Real) -> Real:
        return mp.exp(log_effect) * density(effects, mp.exp(log_effect))

    # As a function of ln α, every density is one smooth hump at the mean. The range of integration grows outwards until
    # the density is negligible even for a `function` that has grown 10^45-fold, as the fourth power of a frequency can
    # from 1/N.
    centre = mp.log(effects.mean)
    breaks = [centre]
    for direction, growth in ((-1, 1e15), (1, 1e45)):
        step = min(1, 1 / weight(centre))
        point = centre
        while weight(point) * growth > wanted_error():
            point += direction * step
            breaks.append(point)
            step *= 1.5 if direction < 0 else 1
    inside = [mp.log(kink) for kink in kinks if kink > 0 and min(breaks) < mp.log(kink) < max(breaks)]
    return integrate(lambda log_effect: weight(log_effect) * function(mp.exp(log_effect)), breaks + inside)


def over_mutations(model: Model, function: Callable[[Real, Real], Real]) -> Real:
    """The mean of function(effect, dominance) over a model's new mutations."""
    return mp.fsum(
        weight * share * average(effects, lambda effect: function(sign * effect, dominance))  # noqa: B023
        for effects, weight, mirrored, dominance in model.components
        for sign, share in ((1, 1 - mp.mpf(mirrored)), (-1, mirrored))
        if share
    )


def moment(effects: Effects, order: int) -> Real:
    """α_n(f), the mean of the effects to the power `order`. For a density it has a closed form."""
    mean = mp.mpf(effects.mean)
    if isinstance(effects, HalfNormal):
        return (mean * mp.sqrt(mp.pi)) ** order * mp.gamma(mp.mpf(order + 1) / 2) / mp.sqrt(mp.pi)
    if isinstance(effects, Exponential):
        return mean**order * mp.factorial(order)
    if isinstance(effects, Gamma):
        return (mean / effects.shape) ** order * mp.rf(effects.shape, order)
    return average(effects, lambda effect: effect**order)
