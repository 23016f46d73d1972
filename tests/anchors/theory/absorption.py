"""Fixation and loss at one locus, from the diffusion and from the expansions that are derived from it."""

import numpy as np

from reference.series import absorption, symbols
from tests.anchors.anchor import anchor, at
from tests.anchors.principles import diffusion
from tests.anchors.principles.quadrature import integral

WEAK, STRONG = at(advantage=0.017, population_size=43), at(advantage=0.11, population_size=73)
DELETERIOUS = at(advantage=-0.03, population_size=43)
# Ns is within 1% of 3/2 and of 2, on either side.
NEAR_SWITCHES = [at(advantage=scaled / 43, population_size=43) for scaled in (1.49, 1.51, 1.99, 2.01)]


@anchor("fixation_probability", WEAK, STRONG, DELETERIOUS, WEAK | at(copies=3, effective_size=27.4))
def ratio_of_scales(advantage, population_size, copies=1, effective_size=None):
    drift_over_variance = advantage * (effective_size or population_size)

    def scale(x):
        return integral(lambda y: np.exp(-2 * drift_over_variance * y), 0, x)

    return scale(copies / population_size) / scale(1)


@anchor("fixation_time", WEAK, STRONG, DELETERIOUS, method="diffusion")
def sojourns_given_fixation(advantage, population_size):
    locus = advantage, population_size
    weighted = integral(
        lambda x: diffusion.sojourn_density(*locus, x) * diffusion.fixing(*locus, x), 0, 1 / population_size, 1
    )
    return weighted / diffusion.fixing(*locus)


@anchor("loss_sojourn_times", WEAK, STRONG)
def derived_sojourns(advantage, population_size):
    values = {symbols.s: advantage, symbols.N: population_size}
    return tuple(float(absorption.loss_sojourn(above).evalf(20, subs=values)) for above in (False, True))


@anchor("loss_time", WEAK, STRONG, DELETERIOUS, method="diffusion")
def sojourns_given_loss(advantage, population_size):
    locus = advantage, population_size
    weighted = integral(
        lambda x: diffusion.sojourn_density(*locus, x) * (1 - diffusion.fixing(*locus, x)), 0, 1 / population_size, 1
    )
    return weighted / (1 - diffusion.fixing(*locus))


@anchor("fixation_time", WEAK, STRONG, *NEAR_SWITCHES)
def joined_fixation_time(advantage, population_size):
    return diffusion.fixation_time(advantage, population_size)


@anchor("fixation_time", WEAK, STRONG, method="strong")
def expanded_fixation_time(advantage, population_size):
    return diffusion.derived_times()["strong fixation"](advantage, population_size)


@anchor("fixation_time", WEAK, STRONG, method="weak")
def line_from_the_neutral_fixation_time(advantage, population_size):
    return diffusion.derived_times()["weak fixation"](advantage, population_size)


@anchor("fixation_time", WEAK, STRONG, method="simple")
def twice_the_time_to_grow_to_the_whole_population(advantage, population_size):
    """A survivor grows as if it had started from 1/(2s) copies."""
    return 2 * integral(lambda copies: 1 / (advantage * copies), 1 / (2 * advantage), population_size)


@anchor("loss_time", WEAK, STRONG, *NEAR_SWITCHES)
def joined_loss_time(advantage, population_size):
    return diffusion.loss_time(advantage, population_size)


@anchor("loss_time", WEAK, STRONG, *NEAR_SWITCHES, method="continuous")
def continuously_joined_loss_time(advantage, population_size):
    return diffusion.loss_time(advantage, population_size, "simple loss")


@anchor("loss_time", WEAK, STRONG, method="strong")
def loss_time_to_first_order(advantage, population_size):
    return diffusion.derived_times()["strong loss"](advantage, population_size)


@anchor("loss_time", WEAK, STRONG, method="simple")
def loss_time_to_leading_order(advantage, population_size):
    return diffusion.derived_times()["simple loss"](advantage, population_size)


@anchor("loss_time", WEAK, STRONG, method="weak")
def line_from_the_neutral_loss_time(advantage, population_size):
    return diffusion.derived_times()["weak loss"](advantage, population_size)
