"""The initial phase, in which a mutation of age t has e^(sαt) copies on average and x(1 − x) is x."""

import numpy as np

from tests.anchors.anchor import anchor
from tests.anchors.points import DENSITY_MODELS, DISCRETE_MODELS
from tests.anchors.principles.derived import for_model, series
from tests.anchors.principles.effects import gene_copies
from tests.anchors.principles.quadrature import integral
from tests.anchors.principles.trait import over_the_genome


def while_rare(model, time, power):
    def of_effect(effect):
        copies = integral(lambda age: np.exp(model.selection * effect * age), 0, time)
        return effect**power * copies / gene_copies(model)

    return over_the_genome(model, of_effect)


@anchor("initial_mean", *DISCRETE_MODELS, *DENSITY_MODELS, time=7.3)
def mean_of_rare_mutants(model, time):
    return while_rare(model, time, 1)


@anchor("initial_variance", *DISCRETE_MODELS, *DENSITY_MODELS, time=7.3)
def variance_of_rare_mutants(model, time):
    return while_rare(model, time, 2)


@anchor("initial_mean", *DISCRETE_MODELS, *DENSITY_MODELS, time=7.3, method="series")
def derived_mean(model, time):
    return model.ploidy * for_model(series("initial-mean", 3), model, tau=time)


@anchor("initial_variance", *DISCRETE_MODELS, *DENSITY_MODELS, time=7.3, method="series")
def derived_variance(model, time):
    return model.ploidy * for_model(series("initial-variance", 3), model, tau=time)
