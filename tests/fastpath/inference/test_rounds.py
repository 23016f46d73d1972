"""Whole fits of random walks, whose posterior is known."""

import numpy as np
import pytest

from fastpath._runtime.threads import on_share_of_cores
from fastpath.inference.check import check
from fastpath.inference.rounds import infer
from tests.fitting import Walks, assert_share, full_design, shrink_rounds

TIMES = 4


def fitted(drift, lines, seconds_of_line, seed):
    """The draws of the drift, and the mean and standard deviation of its true posterior, far from the range's ends."""
    generator = np.random.default_rng(seed)
    walks = Walks(TIMES, seconds_of_line, generator)
    data = walks.lines(np.array([[drift / 10 + 0.5]]), lines, 0)[0]
    with on_share_of_cores(1):
        inference = infer(full_design(lines, range(1, TIMES + 1)), data.ravel(), walks, 1.0, generator)
    return inference, 10 * inference.draws[:, 0] - 5, data[:, -1].mean() / TIMES, (lines * TIMES) ** -0.5


@pytest.mark.parametrize(
    ("lines", "seconds_of_line", "borrowed"), [(1, 1e-5, False), (8, 1e-5, False), (8, 3e-4, True)]
)
def test_the_draws_have_the_known_posterior(lines, seconds_of_line, borrowed):
    """Borrowing adds its own error to an interval, so it gets some 2000 lines here, as a fit does by default."""
    inference, drifts, mean, deviation = fitted(1.3, lines, seconds_of_line, seed=1)
    assert inference.borrowed == borrowed
    assert drifts.mean() == pytest.approx(mean, abs=deviation / 2)
    assert 0.9 < drifts.std() / deviation < 1.25


@pytest.mark.parametrize(("lines", "seconds_of_line"), [(5, 1e-4), (20, 1)], ids=["whole", "borrowed"])
def test_intervals_and_p_values_are_honest_even_with_few_simulations(monkeypatch, lines, seconds_of_line):
    shrink_rounds(monkeypatch)
    covered, rejected, widths = [], [], []
    for seed, drift in enumerate(np.random.default_rng(0).uniform(-5, 5, 60)):
        inference, drifts, _, deviation = fitted(drift, lines, seconds_of_line, seed)
        lower, upper = np.quantile(drifts, [0.05, 0.95])
        covered.append(lower <= drift <= upper)
        widths.append((upper - lower) / (3.29 * deviation))
        observed, simulated = (np.stack(list(found.values()), axis=1) for found in inference[1:3])
        rejected.append(check(observed[0], simulated).p_value < 0.05)
    assert_share(covered, least=0.88)
    assert_share(rejected, most=0.05)
    assert np.median(widths) < 2.5


def test_data_beyond_the_range_give_draws_at_its_end():
    _, drifts, _, _ = fitted(40, 4, 1e-5, seed=1)
    assert 4 < np.quantile(drifts, 0.05) <= drifts.max() <= 5
