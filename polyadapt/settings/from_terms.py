"""Making a model from the field's own terms, and remembering them for its record."""

import dataclasses
import functools
import math
from collections.abc import Mapping
from typing import Any

from polyadapt.settings.terms import TERMS, check_one_spelling
from reference.model import InputError, Model, Variants

_GIVEN = "_given_terms"


def given_terms(model: Model) -> dict[str, Any]:
    """They are no field of the model, so they do not count in comparing it, and `dataclasses.replace` drops them."""
    return vars(model).get(_GIVEN, {})


def remembering(model: Model, terms: Mapping[str, Any]) -> Model:
    if terms:
        vars(model)[_GIVEN] = {name: declared.checked(terms[name]) for name, declared in TERMS.items() if name in terms}
    return model


def _variants(variance: float, loci: int, ploidy: int) -> Variants:
    if loci % 2:
        raise InputError(f"loci must be even, as half of them raise the trait and half lower it; got {loci}.")
    size = math.sqrt(4 * variance / (ploidy * loci))
    return Variants([size, -size] * (loci // 2), [0.5] * loci)


def _theta_for_variance(model: Model, variance: float) -> float:
    from fastpath.tabulating import mean_square

    if any(part.dominance != 0.5 for part in model.components):
        raise InputError(
            "mutational_variance sets theta only for additive effects, as with dominance the variance that a mutation "
            "adds depends on its frequency. Give mutation_rate or theta."
        )
    square = math.fsum(part.weight * mean_square(part.effects) for part in model.components)
    if not square:
        raise InputError("mutational_variance needs effects that are not all 0. Give mutation_rate or theta.")
    return model.population_size * variance / square


@functools.lru_cache(maxsize=64)
def _variance_at_start(model: Model) -> float:
    import fastpath

    return float(fastpath.exact_trajectory(model, 0).variance)


def _environmental_variance(model: Model, heritability: float, burn_in: int) -> float:
    has_variants = model.variants is not None and any(0 < frequency < 1 for frequency in model.variants.frequencies)
    reason = None
    if burn_in:
        reason = "a burn-in changes the variance of generation 0 by linkage disequilibrium"
    elif any(part.dominance != 0.5 for part in model.components) or model.dominance != 0.5:
        reason = "dominance adds a variance that is neither additive nor environmental"
    elif not (model.standing and model.theta) and not has_variants:
        reason = "this model starts without variation. Add additive_variance and loci, or standing variation"
    if reason:
        raise InputError(f"heritability cannot set the environmental variance, as {reason}. Or give that directly.")
    variance = _variance_at_start(dataclasses.replace(model, fitness=None, genome=None))
    if not variance:
        raise InputError("heritability needs a genetic variance in generation 0; got none.")
    # Further digits could differ between machines, and would then rename a study's cases.
    return float(f"{variance * (1 - heritability) / heritability:.8g}")


def model_from_terms(**arguments: Any) -> Model:
    """A `Model`, some of whose parameters are given in the field's own terms.

    A result records both what was given and what it came to.

    Parameters
    ----------
    arguments : keywords
        Those of `Model`, and any of the following in place of the parameter that it sets.

        - `mutation_rate`, U, for a haploid genome in a generation. `theta` is U times the gene copies of generation 0.
        - `mutational_variance`, V_M, which mutation adds in a generation. `theta` is N·V_M/E[α²].
        - `additive_variance`, V_A, with an even number of `loci`, L. The `variants` are L at frequency ½, half of each
          sign, with α² = 4·V_A/(ploidy·L).
        - `heritability`, h². `environmental_variance` is V·(1 − h²)/h², where V is the `variance` expected in
          generation 0.

        `mutational_variance` and `heritability` need additive effects. The latter also needs variation at the start,
        and no burn-in.

    Returns
    -------
    Model
        It has the parameters that they come to, so `dataclasses.replace` varies those.

    Examples
    --------
    >>> from polyadapt import Equal, model_from_terms
    >>> model = model_from_terms(population_size=500, ploidy=2, selection=0.1, mutation_rate=0.01, effects=Equal())
    >>> model.theta
    10.0
    """
    terms = {
        name: TERMS[name].checked(value) for name, value in arguments.items() if name in TERMS and value is not None
    }
    check_one_spelling([name for name, value in arguments.items() if value is not None])
    arguments = {name: value for name, value in arguments.items() if name not in TERMS}
    sets_theta = "mutation_rate" in terms or "mutational_variance" in terms
    # A heritability refuses a burn-in in its own words, and not for the lack of a genome that it would imply.
    burn_in = arguments.pop("burn_in", 0) if "heritability" in terms else 0
    if "additive_variance" in terms:
        ploidy = 2 if arguments.get("ploidy") == 2 else 1
        arguments["variants"] = _variants(terms["additive_variance"], terms["loci"], ploidy)
    model = Model(**(arguments | {"theta": 1.0} if sets_theta else arguments))
    if "mutation_rate" in terms:
        model = dataclasses.replace(model, theta=terms["mutation_rate"] * model.gene_copies)
    if "mutational_variance" in terms:
        model = dataclasses.replace(model, theta=_theta_for_variance(model, terms["mutational_variance"]))
    if "heritability" in terms:
        variance = _environmental_variance(model, terms["heritability"], burn_in)
        model = dataclasses.replace(model, environmental_variance=variance)
    return remembering(model, terms)
