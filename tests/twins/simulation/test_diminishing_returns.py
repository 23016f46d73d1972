"""Diminishing returns, in both twins. The anchors hold them to exact chains of two loci."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fastpath
import reference
from reference.model import Asexual, DiminishingReturns, InputError, Model, Recombining, Variants


@pytest.mark.parametrize("genome", [Asexual(), Recombining(morgans=1)])
def test_a_huge_exponent_is_exponential_fitness(genome):
    model = Model(population_size=300, selection=0.1, theta=2, genome=genome)
    plain, diminishing = (
        fastpath.simulate_trait(replace(model, fitness=fitness), [60], replicates=5, seed=1)
        for fitness in (None, DiminishingReturns(exponent=1e25))
    )
    for name in ("mean", "gradient", "log_fitness", "log_fitness_variance"):
        assert_allclose(diminishing[name], plain[name], rtol=1e-9)


@pytest.mark.parametrize("exponent", [0.1, 0.5])
def test_the_fitness_of_large_asexual_populations_tends_to_a_power_of_time(exponent):
    """Sweeps slow down and shrink by w^(−1/X) each, so w^(2/X) grows steadily (Wiser, Ribeck and Lenski 2013).

    Interference fades a little as the sweeps slow down, so the exponent is only near X/2.
    """
    fitness = DiminishingReturns(exponent=exponent)
    model = Model(population_size=3.3e7, selection=1 / 85, theta=56, genome=Asexual(), fitness=fitness)
    earlier, later = fastpath.simulate_trait(model, [12_000, 48_000], replicates=4, seed=1)["log_fitness"]
    assert (later - earlier) / np.log(4) == pytest.approx(exponent / 2, rel=0.25)


@pytest.mark.parametrize("twin", [fastpath, reference])
@pytest.mark.parametrize("genome", [Asexual(), Recombining(morgans=1)])
def test_a_population_without_any_fitness_is_an_error(twin, genome):
    fitness, fixed = DiminishingReturns(exponent=1), Variants([-2], [1])
    model = Model(population_size=5, selection=0.5, theta=0, variants=fixed, genome=genome, fitness=fitness)
    with pytest.raises(InputError, match="died out"):
        twin.simulate_trait(model, [3], replicates=2, seed=1)


@pytest.mark.parametrize("twin", [fastpath, reference])
@pytest.mark.parametrize("genome", [Asexual(), Recombining(morgans=1)])
def test_those_whose_base_is_not_positive_have_no_offspring(twin, genome):
    fitness, lethal = DiminishingReturns(exponent=0.01), Variants([-2], [0.6])
    model = Model(population_size=10, selection=0.5, theta=0, variants=lethal, genome=genome, fitness=fitness)
    result = twin.simulate_trait(model, [0, 1], replicates=9, seed=1)
    assert_allclose(result["mean"], [-1.2, 0])
    assert_allclose([result["log_fitness"], result["log_fitness_variance"]], np.log([[0.4, 1], [2.5, 1]]), atol=1e-15)


def test_it_needs_a_selection_and_implies_individuals():
    with pytest.raises(InputError, match="needs selection"):
        Model(population_size=5, theta=1, fitness=DiminishingReturns(exponent=1))
    model = Model(population_size=5, theta=1, selection=0.1, fitness=DiminishingReturns(exponent=1))
    assert (model.genome, replace(model, fitness=None).genome) == (Recombining(morgans=np.inf), None)
