"""The response from new mutations beside the breeder's equation (Section 6.2)."""

from dataclasses import replace

from mpmath import mp

from reference._effects import moment
from reference._precision import Real, formula
from reference.model import Model
from reference.model.domains import ANY, NOT_NEGATIVE
from reference.theory.stationary import stationary_response


@formula(variance=NOT_NEGATIVE)
def response_from_variance(model: Model, variance: Real, *, digits: int | None = None) -> Real:
    """The long-term change of the trait's mean per generation that goes with a genetic variance (6.1).

    ΔḠ* = s·V_G* + U·ᾱ, where U = Θ/N is the number of new mutations per individual and generation.

    Parameters
    ----------
    model : Model
        The population, which gives s, Θ, the mean effect ᾱ, and N in individuals at either ploidy.
    variance : float
        V_G*, the stationary genetic variance within the population, in squared units of the trait. 0 or more.

    Returns
    -------
    float
        ΔḠ*, in units of the trait per generation.

    Examples
    --------
    >>> from reference import response_from_variance
    >>> from reference.model import Model
    >>> model = Model(population_size=10_000, selection=0.1, theta=0.5)
    >>> round(float(response_from_variance(model, variance=2)), 6)
    0.20005
    """
    return model.selection * variance + mp.mpf(model.theta) / model.population_size * moment(model.effects, 1)


@formula(intensity=ANY)
def breeders_response(
    heritability: Real, intensity: Real, phenotypic_variance: Real, *, digits: int | None = None
) -> Real:
    """The change of the mean phenotype in one generation, by the breeder's equation (6.2).

    ΔP̄ = i·h²·σ_P, where σ_P is the phenotypic standard deviation.

    Parameters
    ----------
    heritability : float
        h², the heritability in the narrow sense, from 0 to 1.
    intensity : float
        i, the selection differential divided by σ_P. It may have either sign.
    phenotypic_variance : float
        σ_P², in squared units of the trait. Above 0.

    Returns
    -------
    float
        ΔP̄, in units of the trait per generation.

    Examples
    --------
    >>> from reference import breeders_response
    >>> round(float(breeders_response(heritability=0.5, intensity=0.2, phenotypic_variance=9)), 4)
    0.3
    """
    return intensity * heritability * mp.sqrt(phenotypic_variance)


@formula()
def exponential_selection_response(
    heritability: Real, selection: Real, phenotypic_variance: Real, *, digits: int | None = None
) -> Real:
    """The change of the mean phenotype in one generation when fitness is exponential in the phenotype (6.3).

    ΔP̄ = h²·s·σ_P², which is the breeder's equation with the intensity i = s·σ_P.

    Parameters
    ----------
    heritability : float
        h², the heritability in the narrow sense, from 0 to 1.
    selection : float
        s, per unit of the trait, so that the phenotype P has the fitness e^(sP). 0 or more.
    phenotypic_variance : float
        σ_P², in squared units of the trait. Above 0.

    Returns
    -------
    float
        ΔP̄, in units of the trait per generation.

    Examples
    --------
    >>> from reference import exponential_selection_response
    >>> round(float(exponential_selection_response(heritability=0.5, selection=0.1, phenotypic_variance=9)), 4)
    0.45
    """
    return breeders_response(heritability, selection * mp.sqrt(phenotypic_variance), phenotypic_variance)


@formula()
def matching_heritability(model: Model, phenotypic_variance: Real | None = None, *, digits: int | None = None) -> Real:
    """The heritability at which the breeder's equation (6.3) gives the long-term response (6.4) from new mutations.

    h² = V/σ_P², where V = ploidy·ρ·Θ·E[α²] is the response (6.4) divided by s. Here ρ is the slope of Psur ≈ ρsα, which
    is 2 for Poisson offspring. For haploids with Poisson offspring and exponential effects of mean ᾱ this is (6.5),
    h²·σ_P² = 4Θᾱ².

    Parameters
    ----------
    model : Model
        The population. Its size and its `selection` do not enter.
    phenotypic_variance : float, optional
        σ_P², in squared units of the trait, above 0. By default it is V + E[α²], as the paper takes the environmental
        variance to be E[α²], its α_2(f). That gives h² = 2Θ/(2Θ + 1) for haploids with Poisson offspring.

    Returns
    -------
    float
        h². It exceeds 1 if `phenotypic_variance` is below V, and then no heritability matches.

    Examples
    --------
    >>> from reference import matching_heritability
    >>> from reference.model import Model
    >>> model = Model(population_size=10_000, selection=0.1, theta=0.5)
    >>> round(float(matching_heritability(model)), 4)
    0.5
    >>> round(float(matching_heritability(model, phenotypic_variance=10)), 4)
    0.2
    """
    genetic = stationary_response(replace(model, selection=1), "simple")
    if phenotypic_variance is None:
        phenotypic_variance = genetic + moment(model.effects, 2)
    return genetic / phenotypic_variance
