"""The response from new mutations beside the breeder's equation (Section 6.2)."""

from dataclasses import replace

import numpy as np

from fastpath._numerics.effects import moment
from fastpath._runtime.arrays import Array, formula
from fastpath.theory.stationary import stationary_response
from reference.model import Model
from reference.model.domains import ANY, NOT_NEGATIVE


@formula(variance=NOT_NEGATIVE)
def response_from_variance(model: Model, variance: Array) -> Array:
    """ΔḠ* = s·V_G* + U·ᾱ of (6.1), with U = Θ/N the mutations per individual."""
    return model.selection * variance + model.theta * model.effects.mean / model.population_size


@formula(intensity=ANY)
def breeders_response(heritability: Array, intensity: Array, phenotypic_variance: Array) -> Array:
    """ΔP̄ = i·h²·σ_P of (6.2)."""
    return intensity * heritability * np.sqrt(phenotypic_variance)


@formula()
def exponential_selection_response(heritability: Array, selection: Array, phenotypic_variance: Array) -> Array:
    """ΔP̄ = h²·s·σ_P² of (6.3)."""
    return heritability * (selection * phenotypic_variance)


@formula()
def matching_heritability(model: Model, phenotypic_variance: Array | None = None) -> Array:
    """The h² at which (6.3) equals the stationary response (6.4); (6.5) for exponential effects.

    By default the environmental variance is α_2(f), as the paper takes it, which gives 2Θ/(2Θ + 1).
    """
    genetic = stationary_response(replace(model, selection=1), "simple")
    return genetic / (genetic + moment(model.effects, 2) if phenotypic_variance is None else phenotypic_variance)
