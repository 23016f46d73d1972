"""The parts of the simulator of clones, with more clones than the slow twin can follow.

False-alarm rates are stated in tests/statistics.py.
"""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import fastpath
from fastpath.simulation._sampler import new_sampler
from fastpath.simulation.individuals import replicates
from fastpath.simulation.individuals._genotypes import expected_genotypes, most_genotypes
from fastpath.simulation.individuals._order import ascending_order
from fastpath.simulation.individuals._sampling import choose, draw_multinomial, sorted_picks
from reference.model import Asexual, Equal, Model, Neutral
from tests.statistics import assert_fits, assert_within_error

WEIGHTS = {
    "equal, so that no class is large": (np.ones(40), 30),
    "one large class that holds little": (np.append(np.ones(39), 14), 25),
    "a long tail": (np.geomspace(1e-9, 1, 700), 10**9),
    "some sterile": (np.append(np.arange(30) % 3, 90.0), 200),
}


@pytest.mark.parametrize("case", WEIGHTS)
def test_offspring_are_multinomial(case):
    """Independent Poisson counts would pass for single small classes, so sums of many are tested too."""
    (weights, individuals), random = WEIGHTS[case], np.random.default_rng(1)
    sampler, drawn = new_sampler(random), np.empty((40_000, len(weights)))
    for counts in drawn:
        draw_multinomial(random, sampler, weights, float(individuals), counts)
    assert (drawn.sum(axis=1) == individuals).all()
    assert not drawn[:, weights == 0].any()
    for classes in ([1], [-1], [-2], slice(0, None, 2), slice(len(weights) // 2), slice(-1)):
        law = stats.binom(individuals, weights[classes].sum() / weights.sum())
        edges = np.unique(law.ppf(np.linspace(0.001, 0.999, 60)))
        places = np.searchsorted(edges, drawn[:, classes].sum(axis=1))
        assert_fits(np.bincount(places, minlength=len(edges) + 1), np.diff([0, *law.cdf(edges), 1]))


@pytest.mark.parametrize("wanted", [3, 60, 700, 1480])
def test_many_clones_are_sampled_without_replacement(wanted):
    random, counts = np.random.default_rng(2), np.append(np.arange(40.0), 720)
    drawn = np.array([choose(random, counts, float(wanted)) for _ in range(20_000)], int)
    assert (drawn.sum(axis=1) == wanted).all()
    assert (drawn <= counts).all()
    for classes in ([30], [-1], slice(20)):
        own = int(counts[classes].sum())
        law = stats.hypergeom.pmf(range(own + 1), 1500, own, wanted)
        assert_fits(np.bincount(drawn[:, classes].sum(axis=1), minlength=own + 1), law)


def test_sorted_picks_are_independent_picks_in_order():
    random = np.random.default_rng(3)
    picks = np.array([sorted_picks(random, 4.0, 3) for _ in range(30_000)])
    law = np.bincount([np.dot(sorted(three), [16, 4, 1]) for three in itertools.product(range(4), repeat=3)]) / 64
    assert_fits(np.bincount((picks @ [16, 4, 1]).astype(int), minlength=64), law)


@given(st.lists(st.integers(-3, 3) | st.floats(-9, 9), max_size=70))
def test_the_order_is_numpys(values):
    values = np.array(values, float)
    assert ascending_order(values).tolist() == np.argsort(values, kind="stable").tolist()


@pytest.mark.parametrize("ploidy", [1, 2])
def test_neutral_clones_have_the_exact_counts_of_sites(ploidy):
    """Without selection, linkage changes no expectation. Most mutations here are lost before they reach the tree."""
    parts = {"population_size": 3000, "ploidy": ploidy, "selection": 0, "theta": 40, "effects": Equal()}
    exact = fastpath.exact_trajectory(Model(**parts), [150, 400])
    found = fastpath.simulate_trait(Model(**parts, genome=Asexual()), [150, 400], replicates=400, seed=1)
    for name in ("mean", "segregating"):
        assert_within_error(found[name], found[f"{name}_se"], getattr(exact, name))
    assert found["mutations"] == pytest.approx(found["segregating"] + found["lost"] + found["fixed"])


def test_the_number_of_genotypes_is_estimated_and_bounded():
    frequencies, individuals = np.geomspace(0.001, 0.9, 14), 3000
    chances = np.ones(1)
    for frequency in frequencies:
        chances = np.outer(chances, [frequency, 1 - frequency]).ravel()
    present = (1 - (1 - chances) ** individuals).sum()
    assert_within_error(*expected_genotypes(frequencies, individuals), present)
    assert present < most_genotypes(frequencies, individuals) < individuals


def test_clones_that_cannot_fit_are_refused_before_they_are_made(monkeypatch):
    monkeypatch.setattr(replicates, "free_memory", lambda: (1e9, ""))
    monkeypatch.setattr(replicates, "run_clones", lambda *_: pytest.fail("the clones were made"))
    model = Model(population_size=1e9, selection=0.01, theta=4, standing=Neutral(), genome=Asexual())
    with pytest.raises(MemoryError, match=r"makes about \S+e\+08 clones, which need \S+ GB"):
        fastpath.simulate_trait(model, [20], replicates=2, seed=1, threads=1)
