"""Real individuals against runs of SLiM, and against published approximations.

Each seeded assertion has a false-alarm rate of 1e-5, if the approximation is within the share that is allowed to it.
"""

import math

import numpy as np
import pytest

import fastpath
from reference.model import Asexual, Equal, Exponential, Model, Normal, Optimum, Recombining, Truncation, Variants
from tests.anchors.anchor import at
from tests.statistics import assert_within_error

# From 4000 runs of SLiM 5.2 to generation 100, which is its tick 101: each value, and its standard error.
QUANTITIES = ("mean", "variance", "segregating", "fixed")
FROM_SLIM = {
    "equal effects": (
        at(population_size=200, selection=0.1, theta=2, effects=Equal(), genome=Recombining(morgans=0.5)),
        [(22.971, 0.064621), (3.5156, 0.017296), (30.57, 0.080096), (2.8545, 0.028012)],
    ),
    "no recombination": (
        at(population_size=200, selection=0.05, theta=1, negative_share=0.5, genome=Recombining(morgans=0)),
        [(7.243, 0.083936), (1.9282, 0.041228), (8.4492, 0.046824), (0.46025, 0.010453)],
    ),
    "truncation": (
        at(population_size=100, theta=1, effects=Normal(sd=0.3), genome=Recombining(morgans=6, chromosomes=3))
        | at(fitness=Truncation(share=0.3), environmental_variance=1),
        [(4.9451, 0.033102), (0.051166, 0.0010917), (3.7363, 0.030737), (5.5263, 0.035476)],
    ),
    "moving optimum": (
        at(population_size=200, theta=2, effects=Normal(sd=0.2), genome=Recombining(morgans=2))
        | at(fitness=Optimum(start=0, speed=0.02, width=3)),
        [(0.29994, 0.0038471), (0.06777, 0.00084302), (16.533, 0.064021), (0, 1 / 4000)],
    ),
    "dominance": (
        at(population_size=100, selection=0.15, theta=1, effects=Equal(), dominance=0.2)
        | at(genome=Recombining(morgans=1)),
        [(11.646, 0.060768), (1.2707, 0.012582), (10.047, 0.048277), (4.008, 0.028424)],
    ),
}


@pytest.mark.parametrize(("settings", "theirs"), FROM_SLIM.values(), ids=FROM_SLIM)
def test_matches_slim(settings, theirs):
    ours = fastpath.simulate_trait(Model(ploidy=2, **settings), [100], replicates=3000, seed=1)
    for name, (value, error) in zip(QUANTITIES, theirs, strict=True):
        assert_within_error(ours[name], np.hypot(ours[f"{name}_se"], error), value)


def kept(model, generations, replicates):
    result = fastpath.simulate_trait(model, generations, replicates=replicates, seed=1, keep_replicates=True)
    return {name.removeprefix("replicate_"): values for name, values in result.items() if "replicate_" in name}


def assert_near(ratios, allowed):
    """`ratios` has, for each replicate, what was found over what was published."""
    gap = np.maximum(np.abs(ratios.mean(axis=0) - 1) - allowed, 0)
    assert_within_error(gap, ratios.std(axis=0, ddof=1) / len(ratios) ** 0.5, 0)


def polygenic(size, sites, variance, **more):
    effects = math.sqrt(2 * variance / sites) * (-1.0) ** np.arange(sites)
    return Model(population_size=size, ploidy=2, theta=0, variants=Variants(effects, [0.5] * sites), **more)


def test_bulmer_1971():
    model = polygenic(3000, 1000, 50, fitness=Truncation(share=0.2), environmental_variance=50)
    runs = kept(model, [0, 1, 2, 3, 6], 40)
    assert_near(runs["variance"] / runs["genic_variance"] * 50 / [50, 40.22, 38.10, 37.61, 37.46], 0.005)
    # The gradient is the intensity of selection over the phenotypic standard deviation.
    assert_near(runs["gradient"][:, 0] / (1.39981 / 10), 0.001)


def test_lande_1976():
    runs = kept(polygenic(4000, 400, 1, fitness=Optimum(start=3, width=10)), [50, 100], 40)
    assert_near((3 - runs["mean"]) / (3 * np.exp([-0.5, -1])), 0.03)


def test_buerger_and_lynch_1995():
    times, fitness = np.arange(100, 201, 10), Optimum(start=0, width=4, speed=0.02)
    runs = kept(polygenic(2000, 500, 1, fitness=fitness, environmental_variance=1), times, 40)
    lags = 0.02 * (runs["variance"] + 4**2 + 1) / runs["variance"]
    assert_near((0.02 * times - runs["mean"]).mean(axis=1) / lags.mean(axis=1), 0.02)


def sweeps(model, first, last, replicates):
    runs = kept(model, np.linspace(first, last, 11), replicates)
    return (runs["fixed"][:, -1] - runs["fixed"][:, 0]) / (last - first), runs["log_fitness_variance"].mean(axis=1)


def test_weissman_and_barton_2012_unlinked():
    model = Model(population_size=2000, selection=0.05, theta=20, effects=Equal(), genome=Recombining(morgans=math.inf))
    rate, variance = sweeps(model, 500, 1000, 20)
    unhindered = fastpath.exact_stationary(model.with_independent_sites()).response
    assert_near(rate / (unhindered * np.exp(-4 * variance)), 0.05)


@pytest.mark.parametrize(
    ("effects", "theta", "factor"), [(Equal(), 2.5, 2), (Equal(), 5, 2), (Exponential(mean=0.5), 2.5, 4)], ids=str
)
@pytest.mark.slow
def test_weissman_and_barton_2012_on_one_morgan(effects, theta, factor):
    model = Model(population_size=10_000, selection=0.05, theta=theta, effects=effects, genome=Recombining(morgans=1))
    unhindered = 2 * theta * 0.05 * effects.mean
    assert_near(sweeps(model, 800, 1800, 20)[0] / (unhindered / (1 + factor * unhindered)), 0.05)


def test_desai_and_fisher_2007():
    size, selection, rate = 1e9, 0.02, 1e-7
    model = Model(population_size=size, selection=selection, theta=size * rate, effects=Equal(), genome=Asexual())
    gains = np.diff(kept(model, [1200, 2200], 12)["mean"])[:, 0] * selection / 1000
    rarity = math.log(selection / rate)
    assert_near(gains / (selection**2 * (2 * math.log(size * selection) - rarity) / rarity**2), 0.2)
