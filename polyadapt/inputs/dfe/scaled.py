"""Models from the parameters of polyDFE, fastDFE and dadi, whose selection is scaled by the effective size."""

import math
import re
import reprlib
from collections.abc import Mapping, Sequence
from typing import Any

from scipy import stats

from fastpath.tabulating import tabulated
from polyadapt.inputs.dfe._common import check_settings, model_with
from reference.model import Component, Equal, Exponential, Gamma, InputError, Model, Table
from reference.model.domains import ANY, DOMINANCE, NOT_NEGATIVE, POSITIVE, PROBABILITY, Domain, check_choice

_ADDITIVE = 0.5  # the dominance of a fit that has none
_NEGATIVE = Domain(high=-1e-300, remedy="It is the mean of the harmful mutations, with its sign.")
_GAMMA_AND_BENEFICIAL = {"S_d": _NEGATIVE, "b": POSITIVE, "p_b": PROBABILITY, "S_b": NOT_NEGATIVE}
# The programs fit these as well, but they say nothing of the effects.
_NUISANCE = re.compile(r"eps(_an|_cont)?|lambda|theta(_bar)?|a|alpha|r[ _]?[0-9]*")


def _effective_size(effective_size: float | None, settings: Mapping[str, Any]) -> float:
    check_settings(settings)
    if effective_size is not None:
        return POSITIVE.real("effective_size", effective_size)
    if getattr(settings.get("history"), "sizes", None):
        raise InputError("with a history of sizes, give the effective_size by which the fit is scaled.")
    return Model(selection=1, **settings).population_size


def _values(parameters: Mapping[str, Any], domains: Mapping[str, Domain]) -> list[float]:
    if not hasattr(parameters, "keys"):
        raise InputError(f"parameters must be a dictionary with {', '.join(domains)}; got {reprlib.repr(parameters)}.")
    given = dict(parameters)
    expected = f"this family has the parameters {', '.join(domains)}"
    for name in domains:
        if name not in given:
            raise InputError(f"{expected}; {name} is missing.")
    for name in given:
        if name not in domains and not _NUISANCE.fullmatch(str(name)):
            raise InputError(f"{expected}; got {name!r} too.")
    return [domain.real(name, given[name]) for name, domain in domains.items()]


def _with_beneficial(
    parameters: Mapping[str, Any], beneficial_kind: Any, unit: float, dominance: float
) -> list[Component]:
    harmful_mean, shape, beneficial_share, beneficial_mean = _values(parameters, _GAMMA_AND_BENEFICIAL)
    harmful = Gamma(mean=-harmful_mean / unit, shape=shape)
    components = [Component(harmful, weight=1 - beneficial_share, negative_share=1, dominance=dominance)]
    if beneficial_share:
        beneficial = beneficial_kind(mean=POSITIVE.real("S_b", beneficial_mean) / unit)
        components.append(Component(beneficial, weight=beneficial_share, negative_share=0, dominance=dominance))
    return components


def _displaced(parameters: Mapping[str, Any], mean_name: str, unit: float, dominance: float) -> list[Component]:
    """In this family, S_max − S has a gamma distribution."""
    mean, shape, greatest = _values(parameters, {mean_name: ANY, "b": POSITIVE, "S_max": ANY})
    scale = POSITIVE.real(f"S_max − {mean_name}", greatest - mean) / shape
    mirrored, chances = tabulated(stats.gamma(shape, loc=-greatest, scale=scale))
    effects = Table((-mirrored / unit).tolist(), chances.tolist())
    return [Component(effects, weight=1, negative_share=0, dominance=dominance)]


def from_polydfe(
    parameters: Mapping[str, float], family: str, *, effective_size: float | None = None, **settings: Any
) -> Model:
    """The model of a fit by polyDFE. A scaled coefficient S = 4·Ne·s becomes the effect α = S/(4·Ne) on log fitness.

    Parameters
    ----------
    parameters : dict
        By polyDFE's names: S_bar, b and S_max for the family A, or S_d, b, p_b and S_b for B and C. Its other
        parameters, such as eps_an, may stay in.
    family : str
        polyDFE's model: "A", "B" or "C".
    effective_size : float, optional
        The Ne that scales the parameters. It is the population size by default, and is needed with a history of sizes.
    settings : keywords
        Those of `Model` that the fit does not decide, such as `population_size`, and `theta`: 2NμL for L sites.

    Returns
    -------
    Model
        Of additive diploids with `selection=1`, so that the trait is log fitness.

    Examples
    --------
    >>> from polyadapt import from_polydfe
    >>> model = from_polydfe({"S_d": -400, "b": 0.4, "p_b": 0.02, "S_b": 4}, "C", population_size=1000, theta=1)
    >>> [(part.effects.mean, part.weight, part.negative_share) for part in model.components]
    [(0.1, 0.98, 1.0), (0.001, 0.02, 0.0)]
    """
    check_choice("family", family, ["A", "B", "C"])
    unit = 4 * _effective_size(effective_size, settings)
    if family == "A":
        return model_with(_displaced(parameters, "S_bar", unit, _ADDITIVE), settings)
    beneficial_kind = Equal if family == "B" else Exponential
    return model_with(_with_beneficial(parameters, beneficial_kind, unit, _ADDITIVE), settings)


def from_fastdfe(
    parameters: Mapping[str, float], family: str = "GammaExp", *, effective_size: float | None = None, **settings: Any
) -> Model:
    """The model of a fit by fastDFE. A scaled coefficient S = 4·Ne·s becomes the effect α = S/(4·Ne) on log fitness.

    Parameters
    ----------
    parameters : dict
        Such as an inference's `params_mle`: S_d, b, p_b and S_b, or S_mean, b and S_max, and perhaps the dominance h.
    family : str
        fastDFE's parametrization: "GammaExp", the default, or "DisplacedGamma".
    effective_size : float, optional
        The Ne that scales the parameters. It is the population size by default, and is needed with a history of sizes.
    settings : keywords
        Those of `Model` that the fit does not decide, such as `population_size`, and `theta`: 2NμL for L sites.

    Returns
    -------
    Model
        Of diploids with `selection=1`, so that the trait is log fitness.

    Examples
    --------
    >>> from polyadapt import from_fastdfe
    >>> model = from_fastdfe({"S_d": -400, "b": 0.4, "p_b": 0, "S_b": 1, "h": 0.3}, population_size=1000, theta=1)
    >>> [(part.effects.mean, part.dominance) for part in model.components]
    [(0.1, 0.3)]
    """
    check_choice("family", str(family).removesuffix("Parametrization"), ["GammaExp", "DisplacedGamma"])
    unit = 4 * _effective_size(effective_size, settings)
    dominance = _ADDITIVE
    if hasattr(parameters, "keys") and "h" in parameters:
        parameters = dict(parameters)
        dominance = DOMINANCE.real("h", parameters.pop("h"))
    if family.startswith("GammaExp"):
        return model_with(_with_beneficial(parameters, Exponential, unit, dominance), settings)
    return model_with(_displaced(parameters, "S_mean", unit, dominance), settings)


_DADI_FAMILIES = {
    "gamma": {"shape": POSITIVE, "scale": POSITIVE},
    "exponential": {"scale": POSITIVE},
    "lognormal": {"mu": Domain(-50, 50), "sigma": Domain(0, 8, above_low=True)},
}


def _dadi_effects(family: str, values: Sequence[float], unit: float) -> Any:
    if family == "gamma":
        shape, scale = values
        return Gamma(mean=shape * scale / unit, shape=shape)
    if family == "exponential":
        (scale,) = values
        return Exponential(mean=scale / unit)
    mu, sigma = values
    sizes, chances = tabulated(stats.lognorm(sigma, scale=math.exp(mu) / unit))
    return Table(sizes.tolist(), chances.tolist())


def from_dadi(
    parameters: Sequence[float], family: str, *, h: float = 0.5, effective_size: float | None = None, **settings: Any
) -> Model:
    """The model of a fit by dadi. A scaled coefficient γ = 2·Ne·s becomes the effect α = γ/(2·Ne) on log fitness.

    Parameters
    ----------
    parameters : list of float
        Those of the distribution of −γ, in dadi's order and on its scale. Pairs of a share and its positive γ may
        follow, as for `integrate_point_pos`.
    family : str
        That of `dadi.DFE.PDFs`: "gamma" (shape, scale), "exponential" (scale) or "lognormal" (mu, sigma).
    h : float
        The dominance, from 0 to 1; 0.5 by default.
    effective_size : float, optional
        dadi's ancestral size. It is the population size by default, and is needed with a history of sizes.
    settings : keywords
        Those of `Model` that the fit does not decide, such as `population_size`, and `theta`, which is half of dadi's.

    Returns
    -------
    Model
        Of diploids with `selection=1`, so that the trait is log fitness.

    Examples
    --------
    >>> from polyadapt import from_dadi
    >>> model = from_dadi([0.2, 500, 0.01, 4], "gamma", population_size=1000, theta=1)
    >>> [(part.effects.mean, part.weight, part.negative_share) for part in model.components]
    [(0.05, 0.99, 1.0), (0.002, 0.01, 0.0)]
    """
    check_choice("family", family, list(_DADI_FAMILIES))
    domains = _DADI_FAMILIES[family]
    unit = 2 * _effective_size(effective_size, settings)
    dominance = DOMINANCE.real("h", h)
    is_sequence = hasattr(parameters, "__len__") and not isinstance(parameters, Mapping)
    given = list(parameters) if is_sequence else []
    of_family, point_masses = given[: len(domains)], given[len(domains) :]
    if len(of_family) < len(domains) or len(point_masses) % 2 == 1:
        raise InputError(
            f"parameters must be a list of {' and '.join(domains)}, and then any pairs of a share and its positive γ; "
            f"got {reprlib.repr(parameters)}."
        )
    beneficial = []
    for share, gamma in zip(point_masses[::2], point_masses[1::2], strict=True):
        equal = Equal(mean=POSITIVE.real("a positive γ", gamma) / unit)
        weight = PROBABILITY.real("a share", share)
        beneficial.append(Component(equal, weight=weight, negative_share=0, dominance=dominance))
    beneficial_share = math.fsum(component.weight for component in beneficial)
    harmful_share = PROBABILITY.real("the share of harmful mutations", 1 - beneficial_share)
    values = _values(dict(zip(domains, of_family, strict=True)), domains)
    effects = _dadi_effects(family, values, unit)
    harmful = Component(effects, weight=harmful_share, negative_share=1, dominance=dominance)
    return model_with([harmful, *beneficial], settings)
