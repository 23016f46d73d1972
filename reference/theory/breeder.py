"""The response from new mutations beside the breeder's equation (Section 6.2)."""

from dataclasses import replace

from mpmath import mp

from reference._effects import moment
from reference._precision import Real, formula
from reference.model import Model
from reference.model.domains import ANY, NOT_NEGATIVE
from reference.theory.stationary import stationary_response


@formula(variance=NOT_NEGATIVE)
def response_from_variance(model: Model, variance: Real) -> Real:
    """ΔḠ* = s·V_G* + U·ᾱ of (6.1), with U = Θ/N the mutations per individual."""
    return model.selection * variance + mp.mpf(model.theta) / model.population_size * moment(model.effects, 1)


@formula(intensity=ANY)
def breeders_response(heritability: Real, intensity: Real, phenotypic_variance: Real) -> Real:
    """ΔP̄ = i·h²·σ_P of (6.2)."""
    return intensity * heritability * mp.sqrt(phenotypic_variance)


@formula()
def exponential_selection_response(heritability: Real, selection: Real, phenotypic_variance: Real) -> Real:
    """ΔP̄ of (6.3): the breeder's equation with the intensity i = s·σ_P."""
    return breeders_response(heritability, selection * mp.sqrt(phenotypic_variance), phenotypic_variance)


@formula()
def matching_heritability(model: Model, phenotypic_variance: Real | None = None) -> Real:
    """The h² at which (6.3) equals the stationary response (6.4); (6.5) for exponential effects.

    By default the environmental variance is α_2(f), as the paper takes it, which gives 2Θ/(2Θ + 1).
    """
    genetic = stationary_response(replace(model, selection=1), "simple")
    return genetic / (phenotypic_variance or genetic + moment(model.effects, 2))
