"""The simulated trait, against the chain's cumulants. Each seeded assertion has a false-alarm rate of 1e-5."""

import numpy as np
from scipy import stats

from reference.model.runs import RESPONSES
from tests.anchors.anchor import FASTPATH, REFERENCE, anchor, at
from tests.anchors.points import DENSITIES, EQUAL, TABLE, diploid, haploid
from tests.anchors.principles.chain import cumulant, frequencies, site_history, site_quantities
from tests.anchors.principles.effects import over_effects
from tests.statistics import assert_within_error

KEPT = at(model=haploid(TABLE, population_size=5, selection=0.37, theta=0.7), keep_replicates=True, first_sites=3)
DIPLOID = at(model=diploid(EQUAL, population_size=3, selection=0.37))
DRAWN_EFFECTS = [at(model=haploid(effects, population_size=5, selection=0.37, theta=0.7)) for effects in DENSITIES]


def assert_estimates_hold(result, expected):
    """`expected` has for each field its shape, the statistic to take of it, and that one's mean and standard error."""
    assert result.keys() == expected.keys(), f"the fields are {list(result)}, and not {list(expected)}"
    for name, (shape, statistic, mean, error) in expected.items():
        values = np.asarray(result[name], float)
        assert values.shape == shape, f"{name} has the shape {values.shape}, and not {shape}"
        assert_within_error(statistic(values), error, mean)


def presence_and_frequency(sites):
    return np.stack([np.isfinite(sites), np.nan_to_num(sites)]).mean(axis=1)


def site_moment(model, generation, rank, order):
    """E[x^order] of the mutation of this rank, where one that has not occurred counts as 0."""
    occurred = stats.poisson.sf(rank - 1, model.theta * np.arange(generation + 2))
    by_age = np.diff(occurred)[::-1]
    powers = frequencies(model) ** order
    return over_effects(model.effects, lambda effect: by_age @ site_history(model, effect, generation) @ powers)


@anchor(
    "simulate_trait",
    KEPT,
    DIPLOID,
    *DRAWN_EFFECTS,
    twins=FASTPATH,
    replicates=100_000,
    seed=11,
    generations=[9, 4],
    compare=assert_estimates_hold,
)
@anchor(
    "simulate_trait",
    KEPT,
    DIPLOID,
    twins=REFERENCE,
    replicates=3000,
    seed=11,
    generations=[9, 4],
    compare=assert_estimates_hold,
)
def sampling_laws_of_the_averages(model, generations, replicates, seed, keep_replicates=False, first_sites=0):
    expected, row = {}, (len(generations),)
    for name in (*site_quantities(model), *RESPONSES):
        first, second, fourth = np.array([[cumulant(model, n, name, k) for n in generations] for k in (1, 2, 4)])
        average = first, np.sqrt(second / replicates)
        spread = second, np.sqrt(fourth / replicates + 2 * second**2 / (replicates - 1))
        expected[name] = row, np.asarray, *average
        expected[f"{name}_se"] = row, lambda error: replicates * error**2, *spread
        if name in ("mean", "variance"):
            expected[f"variance_of_{name}"] = row, np.asarray, *spread
        if keep_replicates:
            expected[f"replicate_{name}"] = (replicates, *row), lambda values: values.mean(axis=0), *average
    if first_sites:
        ranks = range(1, first_sites + 1)
        moments = np.array([[[site_moment(model, n, i, k) for i in ranks] for n in generations] for k in range(3)])
        errors = np.sqrt((moments[[0, 2]] - moments[:2] ** 2) / replicates)
        expected["site_frequency"] = (replicates, *row, first_sites), presence_and_frequency, moments[:2], errors
    return expected
