"""The parts of the simulator of individuals, at the sizes that a handful of individuals never reach.

Each seeded assertion has a false-alarm rate of 1e-5.
"""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from fastpath.simulation._sampler import new_sampler
from fastpath.simulation.individuals._haplotypes import add_values, count_copies, scatter
from fastpath.simulation.individuals._meiosis import fill_choices, new_meiosis, split_chance, turn_into_masks
from fastpath.simulation.individuals._parents import STRIP, draw_parents, fill_truncated
from fastpath.simulation.individuals._sampling import choose
from tests.statistics import assert_fits, assert_within_error


def bits_of(words):
    return ((words[..., None] >> np.arange(64, dtype=np.uint64)) & np.uint64(1)).astype(int)


@given(st.floats(0, 0.5))
def test_a_chance_is_split_without_rounding(chance):
    planes, numerator, rate = split_chance(chance)
    common = numerator / 2**planes
    assert common - (1 - common) * math.expm1(-rate) == pytest.approx(chance, rel=1e-14, abs=1e-300)


def test_switches_are_independent_and_have_their_chances():
    random, gametes = np.random.default_rng(1), 64 * 1500 - 9
    slots, masks = random.permutation(190)[:150], np.zeros((3, 64 * 1500), np.uint64)
    chances = np.append(0.5, random.permutation([0.5, 0, *np.geomspace(1e-4, 0.499, 147)]))
    fill_choices(random, new_meiosis(new_sampler(random).state), slots, chances, gametes, masks)
    for row in masks:
        turn_into_masks(row, gametes)
    choices = np.hstack(bits_of(masks[:, :gametes]))[:, slots]
    switches = np.diff(choices, axis=1, prepend=0) != 0
    low, high = stats.binom.interval(1 - 1e-5 / len(slots), gametes, chances)
    assert ((low <= switches.sum(axis=0)) & (switches.sum(axis=0) <= high)).all()
    law = np.ones(1)
    for chance in chances:
        law = np.convolve(law, [1 - chance, chance])
    assert_fits(np.bincount(switches.sum(axis=1), minlength=len(law)), law)
    for lag in (1, 64, 256):
        assert_within_error((choices[lag:, -1] == choices[:-lag, -1]).mean(), 0.5 / gametes**0.5, 0.5)


@pytest.mark.parametrize(
    "fitness",
    [np.ones(7), np.exp(np.linspace(-1, 0, 300)), np.exp(np.linspace(-40, 0, 300)), np.arange(300) % 3 / 2],
    ids=["equal", "mild", "steep", "some sterile"],
)
def test_parents_are_drawn_independently_by_fitness(fitness):
    state, count, wanted = new_sampler(np.random.default_rng(2)).state, len(fitness), 2_000_000
    weights, parents = np.resize(fitness, 2 * count + 1), np.zeros(wanted + STRIP, np.uint32)
    draw_parents(state, count, weights, np.zeros(2 * count + 1, np.uint32), wanted, parents)
    chances = fitness / fitness.sum()
    assert_fits(np.bincount(parents[:wanted], minlength=count), chances)
    selfed, expected = (parents[:wanted:2] == parents[1:wanted:2]).sum(), chances @ chances
    assert_fits([selfed, wanted // 2 - selfed], [expected, 1 - expected])


@given(st.lists(st.integers(-3, 3) | st.floats(-9, 9), min_size=1, max_size=60), st.floats(0, 1))
def test_truncation_keeps_the_highest(values, share):
    phenotypes, kept, weights = np.array(values, float), max(int(share * len(values)), 1), np.empty(len(values))
    fill_truncated(np.random.default_rng(3), phenotypes, kept, 0.0, weights)
    assert sorted(phenotypes[weights == 1]) == sorted(values)[-kept:]
    assert weights.sum() == kept


@pytest.mark.parametrize("counts", [(7, 9, 4), (4 * 10**9, 6 * 10**9, 5)], ids=["few", "billions"])
def test_clones_are_sampled_without_replacement(counts):
    random, wanted = np.random.default_rng(4), sum(counts) // 3
    drawn = np.array([choose(random, np.array(counts, float), float(wanted)) for _ in range(5000)], int)
    assert (drawn.sum(axis=1) == wanted).all()
    assert_fits(np.bincount(drawn[:, 2], minlength=6), stats.hypergeom.pmf(range(6), sum(counts), counts[2], wanted))


@pytest.mark.parametrize("copies", [100, 400, 1199])
def test_carriers_are_a_random_sample(copies):
    random, words = np.random.default_rng(6), np.ones((3000, 1200), np.uint64)
    state = new_sampler(random).state
    for row in words:
        scatter(random, state, row, np.uint64(4), copies)
    assert (np.sort(words, axis=1) == [1] * (1200 - copies) + [5] * copies).all()
    law = stats.hypergeom.pmf(range(601), 1200, copies, 600)
    assert_fits(np.bincount((words[:, :600] == 5).sum(axis=1), minlength=601), law)


@pytest.mark.parametrize("ploidy", [1, 2])
@pytest.mark.parametrize(("slots", "kinds"), [(64, 1), (64, 3), (64, 4), (32, 64), (33, 64)])
def test_values_and_copies_are_the_plain_sums(ploidy, slots, kinds):
    random, in_use = np.random.default_rng(5), np.uint64(2**slots - 1)
    words = random.integers(2**64, size=600 * ploidy, dtype=np.uint64) & in_use | np.uint64(1)
    by_slot = random.normal(size=(kinds, 2))[np.arange(64) % kinds]
    values, copies = np.ones(600), np.empty(64, np.int64)
    add_values(words, in_use, by_slot, np.empty((2, 8, 256)), values)
    genotypes = bits_of(words).reshape(600, ploidy, 64).sum(axis=1)
    assert_allclose(values, 1 + (genotypes >= 1) @ by_slot[:, 0] + (genotypes == 2) @ by_slot[:, 1], atol=1e-12)
    count_copies(words, copies)
    assert (copies == genotypes.sum(axis=0)).all()
