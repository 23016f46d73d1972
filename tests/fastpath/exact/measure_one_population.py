"""Holds the exact distribution of one population's mean to 10^5 replicates, on random wide models of any size.

Run by hand: `python -m tests.fastpath.exact.measure_one_population SEED CASES`. Each check has a false-alarm rate of
1e-5, as in tests/statistics.py.
"""

import sys
import time
import warnings

import numpy as np
from scipy import stats

import fastpath
from polyadapt.analyses.costs.simulation import seconds_of_replicate
from reference.model.one_population import IN_PROBABILITY, SHARE_OF_SD, least_reaching
from tests.polyadapt.analyses.measure_costs import Draws
from tests.statistics import FALSE_ALARM

PROBABILITIES = (0.005, 0.025, 0.2, 0.5, 0.8, 0.975, 0.995)


def faults(model, generations, level, means):
    """What the sample of `means`, by replicate and generation, refutes."""
    found = fastpath.exact_distribution(model, generations, quantiles=PROBABILITIES, at_least=level)
    leeway = SHARE_OF_SD * np.sqrt(fastpath.exact_trajectory(model, generations).variance_of_mean.clip(0))
    leeway += 1e-12 * np.abs(means).max(axis=0)

    def is_too_many(hits, chance):
        return stats.binom.sf(hits.sum(axis=0) - 1, len(means), np.clip(chance + IN_PROBABILITY, 0, 1)) < FALSE_ALARM

    wrong = {}
    for probability, name in zip(PROBABILITIES, found, strict=False):
        too_high = is_too_many(means < found[name] - leeway, probability)
        wrong[name] = too_high | is_too_many(means > found[name] + leeway, 1 - probability)
    reached, chance = means >= least_reaching(model, level), found["chance_at_least"]
    wrong["chance_at_least"] = is_too_many(reached, chance) | is_too_many(~reached, 1 - chance)
    return [(name, generations[row], found[name][row]) for name in wrong for row in np.flatnonzero(wrong[name])]


def cases(seed, replicates, most_seconds):
    """A model, its generations, a level and the simulated means. The level is a replicate's, so often an atom."""
    draws = Draws(seed)
    while True:
        last = round(draws.between(5, 2000))
        model = draws.model("sites", last)
        if replicates * seconds_of_replicate(model, last, 4) > most_seconds:
            continue
        generations = sorted({0, 2, last // 3, last})
        runs = fastpath.simulate_trait(model, generations, replicates=replicates, seed=seed, keep_replicates=True)
        yield model, generations, float(runs["replicate_mean"][0, -1]), runs["replicate_mean"]


if __name__ == "__main__":
    seed, count = map(int, sys.argv[1:])
    warned = refuted = 0
    for number, case in zip(range(count), cases(seed, 10**5, 2), strict=False):
        start = time.monotonic()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            wrong = faults(*case)
        warned, refuted = warned + bool(caught), refuted + bool(wrong)
        if wrong or caught or time.monotonic() - start > 4:
            print(number, f"{time.monotonic() - start:.1f} s", case[1:3], wrong, [str(one.message) for one in caught])
            print("  ", repr(case[0])[:500], flush=True)
    print(f"{refuted} of {count} models refuted, and {warned} with a warning")
