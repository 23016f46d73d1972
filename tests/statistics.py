"""Statistical assertions. Every test is seeded, and each assertion would fail a correct sampler with
probability FALSE_ALARM, up to the normal and chi-squared approximations."""

import numpy as np
from scipy import stats

FALSE_ALARM = 1e-5


def assert_fits(counts, probabilities):
    """Pearson's test. Neighbouring classes are pooled until each expects 20."""
    counts, expected = np.asarray(counts), np.sum(counts) * np.asarray(probabilities, float)
    assert not counts[expected == 0].any(), "an impossible outcome occurred"
    starts, gathered = [0], 0.0
    remaining = np.cumsum(expected[::-1])[::-1]
    for index, share in enumerate(expected.tolist()):
        if gathered >= 20 and remaining[index] >= 20:
            starts.append(index)
            gathered = 0.0
        gathered += share
    assert len(starts) > 1, "too few classes to test"
    counts, expected = np.add.reduceat(counts, starts), np.add.reduceat(expected, starts)
    statistic = ((counts - expected) ** 2 / expected).sum()
    assert stats.chi2.sf(statistic, len(counts) - 1) > FALSE_ALARM, f"χ² = {statistic:.1f} in {len(counts)} classes"


def assert_within_error(estimate, standard_error, truth):
    """Two-sided z-tests, with Bonferroni's correction over the entries."""
    gaps = np.abs(np.asarray(estimate) - np.asarray(truth))
    allowed = stats.norm.isf(FALSE_ALARM / 2 / gaps.size) * np.asarray(standard_error)
    assert (gaps <= allowed).all(), f"{estimate} ± {standard_error} is not {truth}"
