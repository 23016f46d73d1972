"""A model as the arrays that the simulator's kernels take, and what simulating it will cost."""

import math
from typing import NamedTuple

import numpy as np

from fastpath._numerics.table import copies_of_variants
from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit_borrowing
from fastpath.exact._grid import whole_grid
from fastpath.exact.equilibrium_table import EquilibriumTable, equilibrium_table
from fastpath.simulation._mutations import Mutations, largest_effect, mutations_of
from reference.model import Asexual, Deleterious, History, Model, Stabilizing
from reference.model.errors import TooLargeError

_LONGEST_PAST = 10**8


class Schedule(NamedTuple):
    """The rows of a history, with sizes in gene copies. The first starts before any generation."""

    starts: Counts
    sizes: Array
    selection: Array


class Process(NamedTuple):
    size: float  # in generation 0
    theta: float
    ploidy: float
    schedule: Schedule
    mutations: Mutations
    has_dominance: bool
    # Standing variation is drawn in the generation `first`, which is 0 if there is none.
    first: int
    purifying: float
    stabilizing: float
    variant_effects: Array
    variant_copies: Array
    variant_dominance: float


@jit_borrowing
def row_in(schedule: Schedule, generation: int) -> int:
    row, step = 0, len(schedule.starts)
    while step > 1:
        half = step // 2
        row, step = row + half * (schedule.starts[row + half] <= generation), step - half
    return row


def _schedule(model: Model) -> Schedule:
    starts = model.history.generations if model.history else (0,)
    return Schedule(
        np.array([-(2**62), *starts[1:]]),
        np.array([float(model.ploidy * model.size_in(start)) for start in starts]),
        np.array([model.selection_in(start) for start in starts]),
    )


def locus_schedule(size: int, history: History | None) -> Schedule:
    """For one locus with `size` gene copies in generation 0."""
    schedule = _schedule(Model(population_size=None if history else 2, selection=0, theta=0, history=history))
    return schedule._replace(sizes=schedule.sizes * (size / schedule.sizes[row_in(schedule, 0)]))


def first_generation(model: Model) -> int:
    """The last generation before 0 that is at the equilibrium of the earliest size; 0 without standing variation."""
    if model.standing is None or model.theta == 0:
        return 0
    history = model.history
    rows = zip(history.generations, history.sizes, strict=True) if history and history.sizes else ()
    return min(next((start for start, size in rows if size != model.size_in(-(10**16))), 0), -model.burn_in) - 1


def process_of(model: Model) -> Process:
    if (first := first_generation(model)) < -_LONGEST_PAST:
        raise TooLargeError(
            f"a simulation lives through the history before generation 0, which may have {_LONGEST_PAST:,} "
            f"generations; got {-first:,}. Leave out its oldest rows, or use the exact method."
        )
    effects, copies = copies_of_variants(model)
    standing, dominances = model.standing, {model.dominance, *(part.dominance for part in model.components)}
    return Process(
        float(model.gene_copies),
        model.theta,
        float(model.ploidy),
        _schedule(model),
        mutations_of(model),
        dominances != {0.5},
        first,
        standing.strength if isinstance(standing, Deleterious) else 0.0,
        standing.strength if isinstance(standing, Stabilizing) else 0.0,
        effects[copies > 0],
        copies[copies > 0],
        model.dominance,
    )


def table_for(model: Model, process: Process) -> EquilibriumTable:
    """It has a dominance for each class of mutations."""
    if process.first == 0:
        return EquilibriumTable(whole_grid(2), np.zeros((1, 1, 2)))
    largest, kind = largest_effect(model), "stabilizing" if process.stabilizing else "deleterious"
    strongest = process.purifying * largest + process.stabilizing * largest**2
    # Dominance acts on fitness only where mutations were deleterious.
    dominances = [part.dominance if process.purifying else 0.5 for part in model.components]
    distinct, position = np.unique(dominances, return_inverse=True)
    table = equilibrium_table(int(process.schedule.sizes[0]), kind, tuple(distinct.tolist()), strongest)
    return table._replace(cumulative=table.cumulative[position])


def _most_copies_between(model: Model, first: float, last: float) -> int:
    history = model.history
    if not (history and history.sizes):
        return model.gene_copies
    first_row, last_row = history.row_in(int(max(first, -1e16))), history.row_in(int(min(last, 1e16)))
    return model.ploidy * max(history.sizes[first_row : last_row + 1])


def most_copies(model: Model, last: float) -> int:
    """The most gene copies in a generation of real individuals, until `last`."""
    return _most_copies_between(model, -model.burn_in, last)


def first_clones(model: Model) -> float:
    """Roughly how many genotypes the variation at the start makes: e to the sum of its sites' entropies."""
    shares = np.clip(model.variants.frequencies if model.variants else [], 1e-300, 1 - 1e-16)
    entropy = -float(shares @ np.log(shares) + (1 - shares) @ np.log1p(-shares))
    if model.standing:
        # The neutral spectrum 2Θ/x gives Θπ²/3, and selection against the mutants keeps them rare.
        power = 2 if isinstance(model.standing, Stabilizing) else 1
        against = getattr(model.standing, "strength", 0) * (largest_effect(model) / 50) ** power
        entropy += model.theta * math.pi**2 / 3 / (1 + model.gene_copies * against / 10)
    return math.exp(min(model.ploidy * entropy, 700))


def follows_clones(model: Model) -> bool:
    """Environmental variance sets the members of a clone apart, and much variation leaves each clone too few."""
    is_clonal = isinstance(model.genome, Asexual) and not model.environmental_variance
    return is_clonal and first_clones(model) < max(1e4, model.population_size / 1000)


def _new_mutations(model: Model, copies: int) -> float:
    return model.theta * (copies / model.gene_copies)


def _variants(model: Model) -> int:
    return len(model.variants.effects) if model.variants else 0


def block_size_for(model: Model) -> int:
    """The number of replicates in a block, chosen so that together they have a few thousand segregating sites.

    Real individuals are run one replicate after another, and a block only has to outweigh its overhead. The blocks
    decide what a seed gives, so this rule must stay as it is, though it may count sizes that a run never meets.
    """
    copies = _most_copies_between(model, -model.burn_in if model.genome else -math.inf, math.inf)
    mutations = _new_mutations(model, copies)
    if model.genome:
        work = 30 * mutations + _variants(model) + (0 if follows_clones(model) else copies)
        return int(np.clip(2000 / (work + 1), 1, 64))
    return int(np.clip(128 / max(mutations + _variants(model) / 32, 1e-9), 1, 1024))


def expected_sites(model: Model, first: int, last: float) -> float:
    """A generous estimate of the sites that segregate in one replicate, between these generations."""
    lifetime = min(math.inf if model.standing else last + 1, 4 * math.log(model.gene_copies) + 4)
    return _new_mutations(model, _most_copies_between(model, first, last)) * lifetime + _variants(model)


def site_bytes(model: Model, last: float) -> float:
    """The memory that the independent sites of one replicate need. Only standing variation lives through the past."""
    is_plain = model.dominance == 0.5 and len(model.components) == 1
    return (160 if is_plain else 260) * expected_sites(model, first_generation(model), last)
