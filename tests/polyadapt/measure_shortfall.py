"""Measures the estimate of the shortfall against simulated individuals, on random models.

Run by hand: `python -m tests.polyadapt.measure_shortfall SEED CASES`. Seed 1 was used to choose its form.
"""

import math
import sys
from dataclasses import replace

import numpy as np

import polyadapt
from polyadapt import Deleterious, Equal, Exponential, Gamma, History, Model, Neutral, Recombining
from polyadapt.methods import METHODS, Question

SECONDS_EACH = 4


def random_case(random):
    def between(low, high):
        return math.exp(random.uniform(math.log(low), math.log(high)))

    size, ploidy, selection = round(between(300, 5000)), int(random.integers(1, 3)), between(0.02, 0.25)
    effects = [Equal(), Exponential(mean=0.5), Gamma(mean=0.3, shape=0.5)][random.integers(3)]
    last = round(between(1, 3) * math.log(ploidy * size * selection) / selection)
    model = Model(
        population_size=size,
        ploidy=ploidy,
        selection=selection,
        theta=between(0.01, 0.6) / (2 * ploidy * selection**2),
        effects=effects,
        negative_share=random.choice([0, 0, 0.5]),
        dominance=random.choice([0.5, 0.5, 0.25, 0.75]) if ploidy == 2 else 0.5,
        standing=[None, None, Neutral(), Deleterious(strength=selection / 5)][random.integers(4)],
        history=[None, None, History([0, last // 4, last // 2], [size, size // 4, size])][random.integers(3)],
    )
    return model, last


def measured(model, last, seed):
    """The estimate, the simulated shortfall, and its standard error."""
    real, predicted = replace(model, genome=Recombining(morgans=math.inf)), polyadapt.predict(model, [last])
    count = max(round(SECONDS_EACH / METHODS["simulation"].seconds(real, Question([last], None, None))), 20)
    simulated, exact = polyadapt.simulate(real, [last], replicates=count, seed=seed), predicted["response"].item()
    found = 1 - simulated["response"].item() / exact, simulated["response_se"].item() / exact
    return predicted.attrs["estimated_shortfall"], *found


if __name__ == "__main__":
    seed, cases = map(int, sys.argv[1:])
    random = np.random.default_rng(seed)
    estimates, truths, errors = np.array([measured(*random_case(random), seed) for _ in range(cases)]).T
    gaps = estimates - truths
    print(f"shortfalls: {truths.min():.1%} to {truths.max():.1%}")
    print(f"standard errors: median {np.median(errors):.1%}, root mean square {np.sqrt(np.mean(errors**2)):.1%}")
    print(f"error of the estimate: mean {gaps.mean():+.1%}, root mean square {np.sqrt(np.mean(gaps**2)):.1%}")
    print(f"worst error: {gaps[np.abs(gaps).argmax()]:+.1%} ± {errors[np.abs(gaps).argmax()]:.1%}")
    print(f"on the right side of 5%: {((estimates > 0.05) == (truths > 0.05)).sum()} of {cases}")
