"""The simulation until the mean reaches a target, against a plain one that is written from Section 2.4
and the definition of the wider model.

The law at a stopping time has no closed form, so two seeded samples are compared. Each assertion has a false-alarm
rate of 1e-5.
"""

import numpy as np

from tests.anchors.anchor import FASTPATH, REFERENCE, anchor, at
from tests.anchors.points import TABLE, WIDER_MODELS, diploid, haploid
from tests.anchors.principles import wider
from tests.statistics import assert_within_error

# No mean equals a target exactly, so rounding cannot decide when a replicate stops.
RUNS = [
    at(model=haploid(TABLE, population_size=5, selection=0.37, theta=0.7), target=2.615, oldest=3),
    at(model=diploid(TABLE, population_size=3, selection=0.37), target=3.71),
    WIDER_MODELS[0] | at(target=5.2137),
    WIDER_MODELS[1] | at(target=-3.1137),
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
    random, sites = np.random.default_rng([seed, 1]), np.zeros((5, 0))
    ended, reached = np.zeros(replicates, int), np.zeros(replicates, bool)

    def total(quantity, standing_only=False):
        owner, effect, dominance, x, born = sites
        values = wider.terms(model, effect, dominance, x)[quantity] * ((born < 0) | (not standing_only))
        return np.bincount(owner.astype(int), values, replicates)

    # Twelve times N generations before the history leave a few millionths of the empty start.
    for generation in range(-70 if model.standing else 0, max_generations + 1):
        size, moving = wider.copies_in(model, generation), ~reached[sites[0].astype(int)]
        sites[3, moving] = (
            random.binomial(size, wider.after_selection(model, generation - 1, *sites[1:4, moving])) / size
        )
        if generation <= 0:
            sites = sites[:, (sites[3] > 0) & (sites[3] < 1)]
        if generation == 0 and model.variants:
            for effect, frequency in zip(model.variants.effects, model.variants.frequencies, strict=True):
                row = np.broadcast_arrays(
                    np.arange(replicates), effect, model.dominance, int(frequency * size + 0.5) / size, -1
                )
                sites = np.hstack([sites, row]) if row[3][0] else sites
        for weight, effects, negative, dominance in wider.classes(model):
            rate = weight * model.theta * size / wider.copies_in(model, 0)
            owners = np.repeat(np.arange(replicates), random.poisson(rate, replicates) * ~reached)
            rows, weights = (effects.effects, effects.weights) if hasattr(effects, "weights") else ([effects.mean], [1])
            drawn = random.choice(rows, len(owners), p=np.divide(weights, sum(weights)))
            drawn *= np.where(random.random(len(owners)) < negative, -1, 1)
            sites = np.hstack([sites, np.broadcast_arrays(owners, drawn, dominance, 1 / size, generation)])
        if generation == 0:
            start = total("mean"), total("mean", standing_only=True)
        if generation >= 0:
            ended[~reached] = generation
            reached = np.sign(target) * (total("mean") - target) >= 0
    census = {name: total(name) for name in ("mean", "variance", "segregating", "fixed", "mutations", "lost")}
    census |= {"response": census["mean"] - start[0], "response_from_standing": total("mean", True) - start[1]}
    owner, _, _, x, born = sites[:, (sites[3] > 0) & (sites[4] >= 0)]
    # Mutations of one generation come in a random order, whatever their class.
    order = np.argsort(born + random.random(len(born)))
    present = oldest_frequencies(owner[order].astype(int), x[order], replicates, oldest)
    return census | {"generation": ended, "reached": reached, "frequency": present}
