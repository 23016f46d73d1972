"""How far real individuals would fall short of independent sites. `reference.theory.shortfall` has the formulas.

Both kinds of population are followed on one coarse grid, whose errors of a few percent largely cancel in their gap.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath.exact._timeline import Epoch, earlier_epochs, epochs_until
from fastpath.theory._interference.classes import Classes, joined, mutation_classes, variant_classes
from fastpath.theory._interference.crowding import follow, forces_of
from fastpath.theory._interference.diffusion import add_sites, equilibrium, grid_for
from fastpath.theory._interference.screen import shortfall_bound
from fastpath.theory._offspring import neutral_offspring_variance
from reference.model import POISSON, Haldane, Model
from reference.model.interference import Gap

PLAINLY_SMALL = 0.02
# Below this bound one digit of the gap is enough, so every step may be twice as wide.
_MODEST = 0.1


def _with_poisson_offspring(model: Model) -> Model:
    """In the diffusion, a variance v of offspring numbers acts like N/v individuals with the same rate of mutation."""
    if model.offspring == POISSON:
        return model
    if isinstance(model.offspring, Haldane):
        variance = 2 / model.offspring.rho
    else:
        variance = float(neutral_offspring_variance(model.offspring))
    # The size and Θ must stay within the limits of any model.
    size = min(max(round(model.population_size / variance), 2), 10**10)
    theta = min(model.theta / variance, 1e30)
    return replace(model, population_size=size, theta=theta, offspring=POISSON)


def _as_rows(epochs: Sequence[Epoch]) -> Array:
    """The table of epochs that `follow` takes."""
    return np.array([(epoch.steps, epoch.next_size, epoch.influx, *epoch.regime) for epoch in epochs], float)


def _values(x: Array, classes: Classes, ploidy: int) -> Array:
    """What a site adds to the mean, by node and class."""
    mutant, resident = x[:, None], x[::-1, None]
    return ploidy * classes.effects * mutant * (mutant + 2 * classes.dominances * resident)


def _standing(x: Array, new: Classes, ploidy: int, past: Sequence[Epoch], coarseness: float) -> Array:
    """Real individuals start in linkage equilibrium, so nothing is crowded before generation 0."""
    earliest = past[0]
    advantages = forces_of(x, new, ploidy, *earliest.regime).advantages
    sites = equilibrium(x, advantages, float(earliest.size), earliest.influx * new.mutations)
    sites, _, _ = follow(x, sites, new, ploidy, _values(x, new, ploidy), _as_rows(past[1:]), coarseness, False)
    sites[-1] = 0  # What is fixed before generation 0 does not count.
    return sites


def _start(model: Model, epochs: Sequence[Epoch], coarseness: float) -> tuple[Array, Classes, Array]:
    """The nodes, the classes and their sites in generation 0. Each origin has classes of its own."""
    past = earlier_epochs(model) if model.theta else []
    largest = max(max(epoch.size, epoch.next_size) for epoch in [*past, *epochs])
    x = grid_for(largest, coarseness)
    selection = np.array([epoch.regime.selection for epoch in epochs])
    new = mutation_classes(model, selection, min(epochs[-1].end, largest), coarseness)
    first = np.zeros((len(x), len(new.effects)))
    # Mutations arise in whole generations from 0 on, which is like a steady flow that began half a generation earlier.
    for column, mutations in enumerate(new.mutations):
        add_sites(x, 1 / model.gene_copies, mutations / 2, first, column)
    origins = [(new, first)]
    if past:
        standing = new._replace(mutations=np.zeros_like(new.mutations))
        origins.append((standing, _standing(x, new, model.ploidy, past, coarseness)))
    if model.variants:
        origins.append(variant_classes(model, x, coarseness))
    return x, joined([classes for classes, _ in origins]), np.hstack([sites for _, sites in origins])


def is_plainly_small(model: Model, generation: int) -> bool:
    """Whether the gap is sure to be below the share `PLAINLY_SMALL` of its distance. It takes microseconds."""
    return shortfall_bound(_with_poisson_offspring(model), generation) < PLAINLY_SMALL


def linkage_gap(model: Model, generation: int, refinement: float = 1.0) -> Gap:
    """The gap in `generation` between real individuals that recombine freely and independent sites.

    A `refinement` divides the widths of the grid, the classes and the steps, which shows the error that they cause.
    """
    if generation == 0:
        return Gap(0.0, 0.0, 0.0, 0.0)
    model = _with_poisson_offspring(model)
    epochs = epochs_until(model, generation)
    coarseness = (2 if shortfall_bound(model, generation) < _MODEST else 1) / refinement
    x, classes, start = _start(model, epochs, coarseness)
    values = _values(x, classes, model.ploidy)
    rows = _as_rows(epochs)
    independent, travel, gross = follow(x, start, classes, model.ploidy, values, rows, coarseness, False)
    real, _, _ = follow(x, start, classes, model.ploidy, values, rows, coarseness, True)
    difference = np.sum(values * (real - independent))
    response = np.sum(values * (independent - start))
    return Gap(float(difference), float(response), travel, gross)
