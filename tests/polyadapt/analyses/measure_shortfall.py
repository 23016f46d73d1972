"""Measures the estimate of the shortfall against simulated individuals, on random models.

Run by hand: `python -m tests.polyadapt.analyses.measure_shortfall SEED CASES [FOLDER]`. A folder keeps the simulations
for the next run. Seeds 1 and 3 were used to choose the estimate's form and constants, so they do not test it.
"""

import math
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import fastpath
import polyadapt
from fastpath.theory.shortfall import linkage_gap
from polyadapt import (
    Deleterious,
    Equal,
    Exponential,
    Gamma,
    History,
    Model,
    Neutral,
    Normal,
    Recombining,
    Stabilizing,
    Variants,
)

SECONDS_EACH = 6
NOISIEST = 0.02  # A larger standard error could not show an error of a few points.


def random_case(random):
    def between(low, high):
        return math.exp(random.uniform(math.log(low), math.log(high)))

    def one_of(*choices):
        return choices[random.integers(len(choices))]

    size, ploidy, selection = round(between(200, 5000)), one_of(1, 2), between(0.02, 0.25)
    last = round(between(0.4, 3) * math.log(ploidy * size * selection) / selection)
    selection *= one_of(1, 1, 1, -1)
    effects = one_of(Equal(), Equal(), Exponential(mean=0.5), Exponential(), Gamma(mean=0.3, shape=0.5), Normal(sd=0.7))
    theta, variants = between(1, 200), None
    harmful = Deleterious(strength=abs(selection) / 5)
    standing = one_of(None, None, None, Neutral(), Neutral(), harmful, Stabilizing(strength=0.02))
    if random.random() < 0.25:
        count = round(between(10, 1000))
        variants = Variants(random.normal(0, between(0.3, 1), count), random.beta(0.4, 0.8, count))
        if random.random() < 0.6:
            theta, standing = 0, None
    bottleneck = History([0, last // 4, last // 2], sizes=[size, size // 4, size])
    growth = History([0, last // 3], sizes=[size // 3, size])
    reversal = History([0, last // 2], selection=[selection, -selection])
    history = one_of(None, None, None, None, bottleneck, growth, reversal)
    negative_share = one_of(0, 0, 0.5, 0.9) if selection > 0 else one_of(0.1, 0.5, 1)
    model = Model(
        population_size=None if history and history.sizes else size,
        ploidy=ploidy,
        selection=selection,
        theta=theta,
        effects=effects,
        negative_share=negative_share if theta else 0,
        dominance=one_of(0.5, 0.5, 0.1, 0.25, 0.75, 1) if ploidy == 2 else 0.5,
        standing=standing,
        variants=variants,
        history=history,
    )
    return model, last


def simulated(model, last, seed):
    """The response of independent sites, the distance that their mean travels, and real individuals' gap ± error."""
    rows = np.unique(np.linspace(0, last, 121).round().astype(int))
    exact = fastpath.exact_trajectory(model, rows, tolerance=1e-4)
    response, travel = exact.response[-1], np.abs(np.diff(exact.response)).sum()
    real, started = replace(model, genome=Recombining(morgans=math.inf)), time.process_time()
    # Replicates are added until the error is small or the time is spent, so a faster machine has less noise.
    for replicates in (8, 32, 128, 512, 2048, 8192):
        result = polyadapt.simulate(real, [last], replicates=replicates, seed=seed)
        if result["response_se"].item() < 0.004 * travel or time.process_time() - started > SECONDS_EACH / 4:
            break
    return np.array([response, travel, result["response"].item() - response, result["response_se"].item()])


def kept_in(folder, model, last, seed):
    if folder is None:
        return simulated(model, last, seed)
    if not (path := Path(folder) / f"{seed}.npy").exists():
        np.save(path, simulated(model, last, seed))
    return np.load(path)


def measured(model, last, seed, folder=None):
    """The estimate, the simulated shortfall, and its standard error."""
    response, travel, difference, error = kept_in(folder, model, last, seed)
    distance = linkage_gap(model, last)._replace(travel=travel).distance
    estimate = polyadapt.predict(model, [last], tolerance=1e-4).attrs["estimated_shortfall"]
    return estimate, -np.sign(response) * difference / distance, error / distance


def report(estimates, truths, errors):
    gaps = estimates - truths
    print(f"  shortfalls: {truths.min():.1%} to {truths.max():.1%}")
    print(f"  standard errors: median {np.median(errors):.1%}, root mean square {np.sqrt(np.mean(errors**2)):.1%}")
    print(f"  error of the estimate: mean {gaps.mean():+.1%}, root mean square {np.sqrt(np.mean(gaps**2)):.1%}")
    print(f"  worst error: {gaps[np.abs(gaps).argmax()]:+.1%} ± {errors[np.abs(gaps).argmax()]:.1%}")
    print(f"  on the right side of 5%: {((abs(estimates) > 0.05) == (abs(truths) > 0.05)).sum()}")


if __name__ == "__main__":
    seed, cases = map(int, sys.argv[1:3])
    random = np.random.default_rng(seed)
    rows = np.array([measured(*random_case(random), 1000 * seed + case, *sys.argv[3:]) for case in range(cases)])
    is_clear = rows[:, 2] <= NOISIEST
    for chosen, words in ((is_clear, "at most"), (~is_clear, "above")):
        if chosen.any():
            print(f"{chosen.sum()} models with a standard error {words} {NOISIEST:.0%}")
            report(*rows[chosen].T)
