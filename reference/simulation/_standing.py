"""Draws the sites of a small population at the equilibrium of mutation, selection and drift."""

import bisect
import functools
import itertools
import math
from random import Random

from reference.model import AccuracyError, InputError, Model
from reference.simulation._draws import draw_mutation, draw_poisson
from reference.simulation._fitness import earlier_selection, selected_frequency

MAX_GENE_COPIES = 300


@functools.lru_cache(maxsize=256)
def _cumulative_visits(size: int, dominance: float, log_fitness: float, stabilizing: float) -> list[float]:
    """The generations that a new mutation spends with at most 1, 2, ..., size − 1 copies.

    The visits v solve v_j = [j = 1] + Σ v_i·P(i, j), here by Gauss and Jordan's elimination.
    """
    counts = range(1, size)
    chances = [selected_frequency(i / size, dominance, log_fitness, stabilizing) for i in counts]
    system = []
    for j in counts:
        equation = [-math.comb(size, j) * p**j * (1 - p) ** (size - j) for p in chances]
        equation[j - 1] += 1
        right_side = 1 if j == 1 else 0
        system.append([*equation, right_side])
    for pivot in range(size - 1):
        leading = [entry / system[pivot][pivot] for entry in system[pivot]]
        system[pivot] = leading
        for index, row in enumerate(system):
            if index != pivot:
                system[index] = [entry - row[pivot] * lead for entry, lead in zip(row, leading, strict=True)]
    return list(itertools.accumulate(row[-1] for row in system))


def draw_equilibrium(random: Random, model: Model, size: int) -> list[tuple[float, float, float]]:
    """Each site's effect, dominance and frequency.

    The sites are a Poisson process, in which a mutation counts once for each generation that it segregates. Neutral
    ones last longest, so sites are proposed at their rate, and each is kept in proportion to its own time.
    """
    if size > MAX_GENE_COPIES:
        raise InputError(
            f"the reference draws standing variation for at most {MAX_GENE_COPIES} gene copies; got {size}. "
            "Use fastpath."
        )
    neutral_time = _cumulative_visits(size, dominance=0.5, log_fitness=0.0, stabilizing=0.0)[-1]
    longest = 1.01 * neutral_time
    sites = []
    for _ in range(draw_poisson(random, model.theta * size / model.gene_copies * longest)):
        effect, dominance = draw_mutation(random, model)
        visits = _cumulative_visits(size, dominance, *earlier_selection(model, effect))
        if visits[-1] > longest:
            raise AccuracyError("a mutation under selection outlasts a neutral one, so its sites cannot be drawn.")
        copies = 1 + bisect.bisect(visits, random.uniform(0, longest))
        if copies < size:
            sites.append((effect, dominance, copies / size))
    return sites
