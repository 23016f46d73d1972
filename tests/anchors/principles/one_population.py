"""One population's mean from the definition: dense matrices, and a plain transform on one very fine lattice."""

import numpy as np

from tests.anchors.principles import wider

POINTS = 2**19


def contributions(model, generation, effect, dominance):
    x = np.linspace(0, 1, wider.copies_in(model, generation) + 1)
    return wider.terms(model, effect, dominance, x)["mean"]


def law(model, generation, step=None):
    """The values of the mean and their chances. Every contribution is rounded to the `step`, and effects are tables."""
    mean = wider.cumulant(model, generation, "mean")
    step = step or 200 * max(wider.cumulant(model, generation, "mean", 2), 1e-20) ** 0.5 / POINTS

    def transform(effect, dominance, masses):
        places = np.rint(contributions(model, generation, effect, dominance) / step).astype(np.int64)
        return np.fft.rfft(np.bincount(places % POINTS, masses, POINTS))

    def exponent(effect, dominance):
        sites = wider.sites_of_effect(model, generation, effect, dominance).sum(axis=0)
        return transform(effect, dominance, sites) - sites.sum()

    whole = np.exp(wider.over_classes(model, exponent))
    for effect, chances in wider.variant_laws(model, generation):
        whole = whole * transform(effect, model.dominance, chances)
    multiples = round(mean / step) - POINTS // 2 + np.arange(POINTS)
    return multiples * step, np.fft.irfft(whole)[multiples % POINTS]


def covariance(model, earlier, later):
    def of_both(effect, dominance, masses):
        onwards = wider.from_each_generation(model, earlier, later, effect, dominance)[earlier]
        then, now = (contributions(model, generation, effect, dominance) for generation in (earlier, later))
        return (masses * then) @ onwards @ now, (masses @ then) * (masses @ onwards @ now)

    def of_effect(*site):
        return of_both(*site, wider.sites_of_effect(model, earlier, *site).sum(axis=0))[0]

    of_variants = [of_both(effect, model.dominance, chances) for effect, chances in wider.variant_laws(model, earlier)]
    return wider.over_classes(model, of_effect) + sum(product - of_means for product, of_means in of_variants)
