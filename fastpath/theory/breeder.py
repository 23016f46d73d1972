"""The response from new mutations beside the breeder's equation (Section 6.2)."""

from dataclasses import replace

import numpy as np

from fastpath._numerics.effects import moment
from fastpath._runtime.arrays import Numbers, formula
from fastpath.theory.stationary import stationary_response
from reference.model import Model
from reference.model.domains import ANY, NOT_NEGATIVE


@formula(variance=NOT_NEGATIVE)
def response_from_variance(model: Model, variance: Numbers) -> Numbers:
    return model.selection * variance + model.theta * model.effects.mean / model.population_size


@formula(intensity=ANY)
def breeders_response(heritability: Numbers, intensity: Numbers, phenotypic_variance: Numbers) -> Numbers:
    return intensity * heritability * np.sqrt(phenotypic_variance)


@formula()
def exponential_selection_response(heritability: Numbers, selection: Numbers, phenotypic_variance: Numbers) -> Numbers:
    return heritability * (selection * phenotypic_variance)


@formula()
def matching_heritability(model: Model, phenotypic_variance: Numbers | None = None) -> Numbers:
    genetic = stationary_response(replace(model, selection=1), "simple")
    if phenotypic_variance is None:
        phenotypic_variance = genetic + moment(model.effects, 2)
    return genetic / phenotypic_variance
