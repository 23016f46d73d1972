"""The simulators on the wider model, against its definition. Each seeded assertion has a false-alarm rate of 1e-5."""

import numpy as np
from numpy.testing import assert_allclose

from tests.anchors.anchor import FASTPATH, REFERENCE, anchor, at
from tests.anchors.exact.wider import DENSITIES, locus_laws
from tests.anchors.points import LOCUS_WITH_HISTORY, WIDER_MODELS
from tests.anchors.principles import wider
from tests.anchors.simulation.locus import FEW, MANY, assert_columns_drawn, assert_fates_drawn
from tests.statistics import assert_within_error


def assert_averages_hold(result, expected):
    for name, truth in expected.items():
        assert_within_error(result[name], np.array(result[f"{name}_se"]) + 1e-12, truth)
        singles = np.array(result[f"replicate_{name}"], float)
        assert_allclose(singles.mean(axis=0), result[name], rtol=1e-9, atol=1e-12)
        assert_allclose(singles.std(axis=0, ddof=1) / len(singles) ** 0.5, result[f"{name}_se"], rtol=1e-9, atol=1e-12)


@anchor(
    "simulate_trait",
    *WIDER_MODELS,
    *DENSITIES,
    twins=FASTPATH,
    replicates=200_000,
    seed=11,
    generations=[6, 0],
    keep_replicates=True,
    compare=assert_averages_hold,
)
@anchor(
    "simulate_trait",
    *WIDER_MODELS,
    *DENSITIES,
    twins=REFERENCE,
    replicates=2000,
    seed=11,
    generations=[6, 0],
    keep_replicates=True,
    compare=assert_averages_hold,
)
def expected_censuses(model, generations, **_):
    names = "mean", "variance", "segregating", "fixed", "mutations", "lost"
    rows = [{name: wider.cumulant(model, n, name) for name in names} | wider.responses(model, n) for n in generations]
    return {name: [row[name] for row in rows] for name in rows[0]}


@anchor("simulate_locus", LOCUS_WITH_HISTORY, **MANY, generations=[6, 2], compare=assert_columns_drawn)
@anchor("simulate_locus", LOCUS_WITH_HISTORY, **FEW, generations=[6, 2], compare=assert_columns_drawn)
def laws_through_a_history(generations, replicates, seed, **locus):
    laws = locus_laws(max(generations), **locus)
    return replicates, [laws[generation] for generation in generations]


STRONG = LOCUS_WITH_HISTORY | at(advantage=1.3, dominance=0.4)


@anchor("simulate_absorption", STRONG, **MANY, max_generations=9, compare=assert_fates_drawn)
@anchor("simulate_absorption", STRONG, **FEW, max_generations=9, compare=assert_fates_drawn)
@anchor("simulate_locus", STRONG, **MANY, generations=[2], compare=assert_columns_drawn)
def laws_of_a_strong_mutant(replicates, seed, max_generations=None, generations=None, **locus):
    if generations:
        return laws_through_a_history(generations, replicates, seed, **locus)
    laws = locus_laws(max_generations, **locus)
    by_fate = {name: np.diff([law[end] for law in laws], prepend=0) for name, end in (("fixed", -1), ("lost", 0))}
    undecided = 1 - sum(law.sum() for law in by_fate.values())
    return replicates, by_fate | {"undecided": undecided * (np.arange(len(laws)) == max_generations)}
