"""The simulation until the mean reaches a target, against a plain one that is written from Section 2.4.

The law at a stopping time has no closed form, so two seeded samples are compared. Each assertion has a false-alarm
rate of 1e-5.
"""

import numpy as np

from tests.anchors.anchor import FASTPATH, REFERENCE, anchor, at
from tests.anchors.points import TABLE, diploid, haploid
from tests.anchors.principles.chain import site_quantities
from tests.anchors.principles.effects import gene_copies
from tests.statistics import assert_within_error

# No mean equals a target exactly, so rounding cannot decide when a replicate stops.
RUNS = [
    at(model=haploid(TABLE, population_size=5, selection=0.37, theta=0.7), target=2.615, oldest=3),
    at(model=diploid(TABLE, population_size=3, selection=0.37), target=3.71),
]


def assert_same_means(result, plain):
    assert result.keys() == plain.keys(), f"the fields are {list(result)}, and not {list(plain)}"
    for name, theirs in plain.items():
        ours = np.asarray(result[name], float)
        assert ours.shape == theirs.shape, f"{name} has the shape {ours.shape}, and not {theirs.shape}"
        samples = [np.column_stack([np.isnan(sample), np.nan_to_num(sample)]) for sample in (ours, theirs)]
        error = np.sqrt(sum(sample.var(axis=0) / len(sample) for sample in samples))
        assert_within_error(samples[0].mean(axis=0), error, samples[1].mean(axis=0))


def oldest_frequencies(owner, x, replicates, oldest):
    """Sites come in the order of their birth, which a stable sort by replicate keeps."""
    order = np.argsort(owner, kind="stable")
    owner, x = owner[order], x[order]
    rank = np.arange(len(owner)) - np.searchsorted(owner, owner)
    table = np.full((replicates, oldest), np.nan)
    table[owner[rank < oldest], rank[rank < oldest]] = x[rank < oldest]
    return table


@anchor(
    "simulate_until_mean",
    *RUNS,
    twins=FASTPATH,
    replicates=100_000,
    seed=11,
    max_generations=9,
    compare=assert_same_means,
)
@anchor(
    "simulate_until_mean",
    *RUNS,
    twins=REFERENCE,
    replicates=2000,
    seed=11,
    max_generations=9,
    compare=assert_same_means,
)
def plain_simulation(model, target, replicates, seed, max_generations, oldest=4):
    random, size, terms = np.random.default_rng([seed, 1]), gene_copies(model), site_quantities(model)
    shares = np.divide(model.effects.weights, sum(model.effects.weights))
    owner, effect, x = np.zeros(0, int), np.zeros(0), np.zeros(0)
    ended, reached = np.zeros(replicates, int), np.zeros(replicates, bool)
    for generation in range(max_generations + 1):
        moving = ~reached[owner]
        weight = x[moving] * np.exp(model.selection * effect[moving])
        x[moving] = random.binomial(size, weight / (weight + (1 - x[moving]))) / size
        new = np.repeat(np.arange(replicates), random.poisson(model.theta, replicates) * ~reached)
        owner, x = np.append(owner, new), np.append(x, np.full(len(new), 1 / size))
        effect = np.append(effect, random.choice(model.effects.effects, len(new), p=shares))
        ended[~reached] = generation
        reached = np.bincount(owner, terms["mean"](effect, x), replicates) >= target
    census = {name: np.bincount(owner, term(effect, x), replicates) for name, term in terms.items()}
    present = oldest_frequencies(owner[x > 0], x[x > 0], replicates, oldest)
    return census | {"generation": ended, "reached": reached, "frequency": present}
