"""The breeder's equation, from selection on a trait P = G + E with independent normal parts."""

import numpy as np

from tests.anchors.anchor import anchor, at
from tests.anchors.points import DENSITY_MODELS, DISCRETE_MODELS, HALDANE_MODEL, OTHER_LAW_MODELS
from tests.anchors.principles.effects import over_effects
from tests.anchors.principles.quadrature import root
from tests.anchors.theory.stationary import derived_response, derived_variance, response_to_leading_order

_NORMAL, _WEIGHTS = np.polynomial.hermite_e.hermegauss(40)
MODELS = [*DISCRETE_MODELS, *DENSITY_MODELS, *OTHER_LAW_MODELS, HALDANE_MODEL]


def selected_means(heritability, selection, phenotypic_variance):
    """The means of G and of P among the parents, if fitness is e^(sP). Offspring inherit only the first."""
    genetic = np.sqrt(heritability * phenotypic_variance) * _NORMAL[:, None]
    phenotype = genetic + np.sqrt((1 - heritability) * phenotypic_variance) * _NORMAL
    parents = np.outer(_WEIGHTS, _WEIGHTS) * np.exp(selection * phenotype)
    return (parents * genetic).sum() / parents.sum(), (parents * phenotype).sum() / parents.sum()


@anchor("exponential_selection_response", heritability=0.37, selection=0.21, phenotypic_variance=2.6)
def inherited_change(heritability, selection, phenotypic_variance):
    return selected_means(heritability, selection, phenotypic_variance)[0]


@anchor("breeders_response", at(intensity=0.8), at(intensity=-1.3), heritability=0.37, phenotypic_variance=2.6)
def inherited_change_at_a_differential(heritability, intensity, phenotypic_variance):
    differential = intensity * np.sqrt(phenotypic_variance)
    selection = root(lambda s: selected_means(heritability, s, phenotypic_variance)[1] - differential, -2, 2)
    return inherited_change(heritability, selection, phenotypic_variance)


@anchor("response_from_variance", *DISCRETE_MODELS, *DENSITY_MODELS, variance=2.6)
def line_through_the_stationary_state(model, variance):
    """The derived response at the derived variance, and what selection makes of the rest of the variance."""
    per_unit_of_variance = inherited_change(1, model.selection, 1)
    return derived_response(model) + per_unit_of_variance * (variance - derived_variance(model))


@anchor("matching_heritability", *MODELS)
@anchor("matching_heritability", *MODELS, phenotypic_variance=23.0)
def heritability_of_equal_responses(model, phenotypic_variance=None):
    """By default V_G* is the response over s, and the environment adds the effects' mean square (Section 6.2.3)."""
    response = response_to_leading_order(model)
    total = phenotypic_variance or response / model.selection + over_effects(model.effects, np.square)
    return root(lambda heritability: inherited_change(heritability, model.selection, total) - response, 0, 1)
