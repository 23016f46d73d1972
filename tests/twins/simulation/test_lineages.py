"""One locus and the Galton-Watson process. False-alarm rates are stated in tests/statistics.py."""

import numpy as np
import pytest
from scipy import stats

import fastpath
import reference
from reference.model import (
    AccuracyWarning,
    Binomial,
    FractionalLinear,
    Geometric,
    InputError,
    NegativeBinomial,
    Poisson,
)
from tests.statistics import assert_fits, assert_within_error

TWINS = pytest.mark.parametrize(
    ("twin", "replicates"), [(fastpath, 300_000), (reference, 4000)], ids=["fastpath", "reference"]
)


@TWINS
@pytest.mark.parametrize(("advantage", "size", "copies"), [(0.5, 2, 1), (-0.1, 30, 25), (0.2, 400, 3)])
def test_trajectories_have_the_exact_distribution(twin, replicates, advantage, size, copies):
    history = np.array(twin.simulate_locus(advantage, size, [12, 0, 3], replicates=replicates, seed=1, copies=copies))
    assert (history[:, 1] == copies).all()
    for column, generation in ((0, 12), (2, 3)):
        assert_fits(
            np.bincount(history[:, column], minlength=size + 1),
            fastpath.copy_number_distribution(generation, advantage, size, copies),
        )


@TWINS
def test_recurrent_mutation_has_the_exact_distribution(twin, replicates):
    counts = np.arange(21)
    selected = 1.2 * counts / (20 + 0.2 * counts)
    step = stats.binom.pmf(counts, 20, (selected + 0.03 * (1 - selected))[:, None])
    last = np.array(twin.simulate_locus(0.2, 20, [9], replicates=replicates, seed=2, copies=0, mutation_rate=0.03))[
        :, 0
    ]
    assert_fits(np.bincount(last, minlength=21), np.linalg.matrix_power(step, 9)[0])


@TWINS
def test_fates_and_their_times_have_the_exact_distribution(twin, replicates):
    with pytest.warns(AccuracyWarning, match="unfinished in generation 30"):
        ends = twin.simulate_absorption(0.1, 15, replicates=replicates, seed=3, copies=4, max_generations=30)
    generation, fate = np.array(ends["generation"]), np.array(ends["fate"])
    exact = fastpath.absorption_by_generation(np.arange(31), 0.1, 15, 4)
    counts = [
        *(np.bincount(generation[fate == name], minlength=31)[1:] for name in ("lost", "fixed")),
        [np.sum(fate == "undecided")],
    ]
    assert_fits(
        np.concatenate(counts), [*np.diff(exact.lost), *np.diff(exact.fixed), 1 - exact.lost[-1] - exact.fixed[-1]]
    )


def test_sweeps_in_ten_billion_take_their_exact_time():
    ends, exact = (
        fastpath.simulate_absorption(0.1, 10**10, replicates=100_000, seed=4),
        fastpath.exact_absorption(0.1, 10**10),
    )
    times = ends["generation"][ends["fate"] == "fixed"]
    assert_within_error(times.mean(), exact.fixation_time_sd / np.sqrt(len(times)), exact.fixation_time)
    assert_fits([len(times), 100_000 - len(times)], [exact.fixation_probability, exact.loss_probability])


@TWINS
@pytest.mark.parametrize(
    "law",
    [Poisson(), Geometric(), FractionalLinear(rho=3), Binomial(trials=3), NegativeBinomial(dispersion=0.5)],
    ids=repr,
)
def test_the_branching_process_follows_its_law(twin, replicates, law):
    sizes = np.array(twin.simulate_branching(0.2, [1, 6], law, replicates=replicates, seed=5))
    assert_fits(np.bincount(sizes[:, 0], minlength=200), fastpath.offspring_probability(np.arange(200), 0.2, law))
    for argument in (0, 0.5, 0.95):
        values = float(argument) ** sizes[:, 1]
        assert_within_error(
            values.mean(), values.std() / np.sqrt(replicates), fastpath.generating_function(argument, 0.2, law, 6)
        )


@pytest.mark.parametrize("twin", [fastpath, reference], ids=["fastpath", "reference"])
def test_what_cannot_be_simulated_is_refused(twin):
    with pytest.raises(InputError, match="expected descendants"):
        twin.simulate_branching(0.5, [100], replicates=1, seed=1)
    with pytest.raises(InputError, match="mutant to start from"):
        twin.simulate_locus(0.1, 10, [5], replicates=1, seed=1, copies=0)


def test_results_do_not_depend_on_threads():
    for simulate in (fastpath.simulate_locus, lambda _, __, rows, **run: fastpath.simulate_branching(0.1, rows, **run)):
        np.testing.assert_array_equal(
            *(simulate(0.1, 100, [9], replicates=150_000, seed=1, threads=threads) for threads in (1, 3))
        )
