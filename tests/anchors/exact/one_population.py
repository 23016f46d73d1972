"""The distribution and the covariance of one population's mean, from the model's definition."""

import numpy as np

from reference.model import Equal, Model, Table, Variants
from tests.anchors.anchor import FASTPATH, anchor, at
from tests.anchors.exact.wider import DENSITIES, LARGE
from tests.anchors.points import WIDER_MODELS
from tests.anchors.principles import one_population, wider

PROBABILITIES = [0.03, 0.2, 0.5, 0.7, 0.96]


def assert_within_promise(result, expected):
    """`expected` has each column's least and greatest value, by generation."""
    assert result.keys() == expected.keys()
    for name, (least, greatest) in expected.items():
        found = np.asarray(result[name], float)
        assert ((least <= found) & (found <= greatest)).all(), f"{name} is {found}, and not from {least} to {greatest}"


def ranges(model, generations, quantiles, at_least, step=None):
    """With a `step` on which the mean lies exactly, nothing is allowed but the promised 0.001 in probability."""
    expected = {f"mean_q{probability}": [] for probability in quantiles} | {"chance_at_least": []}
    for generation in generations:
        values, chances = one_population.law(model, generation, step)
        below = np.maximum.accumulate(np.cumsum(chances))
        leeway = 1e-9 if step else 0.01 * max(wider.cumulant(model, generation, "mean", 2), 1e-14) ** 0.5
        for probability in quantiles:
            lower, own, upper = values[np.searchsorted(below, probability + np.array([-1e-3, 0, 1e-3]))]
            expected[f"mean_q{probability}"].append((min(lower, own - leeway), max(upper, own + leeway)))
        least, greatest = (chances[values >= at_least + shift].sum() for shift in (0 if step else leeway, -leeway))
        expected["chance_at_least"].append((greatest - 1e-3 if step else least - 1e-3, greatest + 1e-3))
    return {name: np.transpose(pairs) for name, pairs in expected.items()}


ASKED = at(quantiles=PROBABILITIES, compare=assert_within_promise)


@anchor("exact_distribution", *WIDER_MODELS, generations=[6, 2], at_least=0.7123, **ASKED)
def quantiles_on_a_fine_lattice(model, generations, quantiles, at_least):
    return ranges(model, generations, quantiles, at_least)


def on_lattice(size, **parts):
    return at(model=Model(**{"population_size": size, "selection": 0.2, "theta": 0.1, "effects": Equal()} | parts))


SIGNED = at(effects=Table([1, 2]), negative_share=0.5, variants=Variants([-1, 1], [0.2, 0.1]))


@anchor("exact_distribution", on_lattice(8), on_lattice(10, **SIGNED), generations=[0, 3, 25], at_least=1, **ASKED)
@anchor(
    "exact_distribution",
    on_lattice(260),
    on_lattice(170, **SIGNED),
    twins=FASTPATH,
    generations=[0, 3, 25, 90],
    at_least=1,
    **ASKED,
)
def atoms_on_their_own_lattice(model, generations, quantiles, at_least):
    return ranges(model, generations, quantiles, at_least, step=1 / model.population_size)


@anchor("exact_covariance", *WIDER_MODELS, generations=[6, 0, 2], tolerance=1e-9)
@anchor("exact_covariance", *DENSITIES, twins=FASTPATH, generations=[1, 3], tolerance=1e-9)
@anchor("exact_covariance", LARGE, twins=FASTPATH, generations=[12, 30], tolerance=1e-9)
def products_of_contributions(model, generations, **_):
    return np.array([[one_population.covariance(model, *sorted([a, b])) for b in generations] for a in generations])
