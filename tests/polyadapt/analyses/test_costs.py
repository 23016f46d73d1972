"""What the estimates of cost count. `measure_costs` and the benchmarks hold them against the clock."""

import math
from dataclasses import replace

import numpy as np
import pytest

import fastpath
from polyadapt import Asexual, Equal, History, Model, Neutral, Recombining, Truncation, Variants, pattern
from polyadapt.analyses.costs.mutations import typical_mutations
from polyadapt.analyses.costs.sites import stretches
from polyadapt.analyses.methods import METHODS, Question
from tests.polyadapt.analyses.measure_costs import KINDS, Draws

PAPER = Model(population_size=200, selection=0.1, theta=1, effects=Equal())


def seconds(model, last=200):
    return METHODS["simulation"].seconds(model, Question([last], None, None))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_sites_that_are_counted_are_within_a_factor_of_2_of_the_exact_ones(seed):
    model = Draws([99, seed]).model("sites", 100)
    course = [one for one in stretches(model, typical_mutations(model), 100) if one.time > 0]
    exact = fastpath.exact_trajectory(model, np.arange(100), tolerance=0.01).segregating.sum()
    assert 1 / 2 < sum(one.length * one.sites for one in course) / exact < 2


@pytest.mark.parametrize("genome", [None, Recombining(morgans=1), Asexual()])
def test_growth_costs_about_as_much_as_the_size_that_it_leads_to(genome):
    growing = Model(history=History([0, 5], [200, 20_000]), selection=0.1, theta=1, effects=Equal(), genome=genome)
    assert 0.7 < seconds(growing) / seconds(replace(PAPER, population_size=20_000, theta=100, genome=genome)) < 1.1
    overhead = seconds(growing, 0)
    assert seconds(growing, 3) - overhead < (seconds(growing) - overhead) / 100


def test_asexuals_with_standing_variation_are_no_few_clones():
    clonal = replace(PAPER, population_size=10**6, theta=20, genome=Asexual())
    assert seconds(replace(clonal, standing=Neutral())) > 100 * seconds(clonal)


@pytest.mark.parametrize(
    ("model", "target"),
    [
        (PAPER, 1),
        (replace(PAPER, theta=0.01), 20),
        (replace(PAPER, population_size=10**8, standing=Neutral()), 3),
        (replace(PAPER, selection=0), 1),
        (replace(PAPER, selection=-0.1, negative_share=0.5), -5),
        (replace(PAPER, theta=0, variants=Variants([0.1] * 50, [0.2] * 50)), 2),
    ],
)
def test_the_time_to_a_target_is_within_a_factor_of_2(model, target):
    assert 1 / 2 < Question(None, target, None).horizon(model) / pattern(model, target)["time"].item() < 2


@pytest.mark.parametrize("kind", KINDS[:4])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_any_model_has_an_estimate_however_extreme(kind):
    draws = Draws([98, KINDS.index(kind)])
    for _ in range(60):
        model = draws.model(kind, 100)
        changes = {"theta": draws.one_of(model.theta, 1e-300, 1e30)}
        if model.fitness and not model.history:
            changes["fitness"] = draws.one_of(model.fitness, Truncation(share=1))
        elif not model.fitness:
            changes["selection"] = draws.one_of(0, 1e-300, -1e30, 1e30, 0.1)
        if not model.history:
            changes["population_size"] = draws.one_of(10, 10**10)
        model = replace(model, **changes)
        method = METHODS["exact" if kind == "exact" else "simulation"]
        for question in ([0], None, None), ([10**15], None, None), (None, draws.one_of(0, -1, 1e30), None):
            assert 0 < method.seconds(model, Question(*question)) + method.seconds_to_start(model) < math.inf
