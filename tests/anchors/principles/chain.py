"""The Wright-Fisher chain as a dense matrix."""

import numpy as np
from scipy import stats

from tests.anchors.principles.effects import gene_copies, over_mutations
from tests.anchors.principles.frequency import site_mean, site_variance


def transitions(size, fitness, mutation_rate=0.0):
    copies = np.arange(size + 1)
    selected = copies * fitness / (copies * fitness + (size - copies))
    return stats.binom.pmf(copies, size, (selected + (1 - selected) * mutation_rate)[:, None])


def history(matrix, copies, last):
    """The distribution of the copies, with a row for each generation from 0 to `last`."""
    rows = [np.eye(len(matrix))[copies]]
    for _ in range(last):
        rows.append(rows[-1] @ matrix)
    return np.array(rows)


def whole_history(matrix, copies):
    """The same until absorption is all but certain."""
    rows = history(matrix, copies, 40 * len(matrix))
    assert rows[-1, 1:-1].sum() < 1e-15
    return rows


def fate(advantage, size, copies, end):
    """The probability of absorption at `end` copies, and the mean and standard deviation of its time."""
    matrix = transitions(size, 1 + advantage)
    arriving = whole_history(matrix, copies)[:, 1:-1] @ matrix[1:-1, end]
    generations = 1 + np.arange(len(arriving))
    mean = np.average(generations, weights=arriving)
    return arriving.sum(), mean, np.average((generations - mean) ** 2, weights=arriving) ** 0.5


def site_history(model, effect, last=None):
    """The history of one new mutation, up to the age `last` or to its end."""
    matrix = transitions(gene_copies(model), np.exp(model.selection * effect))
    return whole_history(matrix, 1) if last is None else history(matrix, 1, last)


def site_quantities(model):
    """What a site with the effect α and the frequency x adds to each quantity of a census."""
    return {
        "mean": lambda effect, x: model.ploidy * site_mean(effect, x),
        "variance": lambda effect, x: model.ploidy * site_variance(effect, x),
        "segregating": lambda effect, x: (x > 0) & (x < 1),
        "fixed": lambda effect, x: x == 1,
        "mutations": lambda effect, x: x >= 0,
        "lost": lambda effect, x: x == 0,
    }


def frequencies(model):
    return np.linspace(0, 1, gene_copies(model) + 1)


def cumulant(model, generation, quantity, order=1):
    """Mutations are a Poisson process with a cohort of each age from 0, so Campbell's theorem gives this."""
    if quantity == "response_from_standing":
        return 0.0
    if quantity == "response":
        # The oldest cohort was in the mean of generation 0 already.
        mean, x = site_quantities(model)["mean"], frequencies(model)
        oldest = over_mutations(
            model,
            lambda effect: (
                site_history(model, effect, generation)[-1] @ (mean(effect, x) - mean(effect, x[1])) ** order
            ),
        )
        return oldest + cumulant(model, generation - 1, "mean", order)
    term, x = site_quantities(model)[quantity], frequencies(model)
    return over_mutations(
        model, lambda effect: site_history(model, effect, generation).sum(axis=0) @ term(effect, x) ** order
    )
