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
_BEYOND_ANY_HISTORY = 10**16  # No row of a history lies this many generations before or after 0.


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
    row = 0
    candidates = len(schedule.starts)
    while candidates > 1:
        half = candidates // 2
        if schedule.starts[row + half] <= generation:
            row += half
        candidates -= half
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
    first_change = 0
    if history and history.sizes:
        earliest_size = model.size_in(-_BEYOND_ANY_HISTORY)
        rows = zip(history.generations, history.sizes, strict=True)
        first_change = next((start for start, size in rows if size != earliest_size), 0)
    return min(first_change, -model.burn_in) - 1


def process_of(model: Model) -> Process:
    first = first_generation(model)
    if first < -_LONGEST_PAST:
        raise TooLargeError(
            f"a simulation lives through the history before generation 0, which may have {_LONGEST_PAST:,} "
            f"generations; got {-first:,}. Leave out its oldest rows, or use the exact method."
        )
    effects, copies = copies_of_variants(model)
    standing = model.standing
    dominances = {model.dominance, *(part.dominance for part in model.components)}
    return Process(
        size=float(model.gene_copies),
        theta=model.theta,
        ploidy=float(model.ploidy),
        schedule=_schedule(model),
        mutations=mutations_of(model),
        has_dominance=dominances != {0.5},
        first=first,
        purifying=standing.strength if isinstance(standing, Deleterious) else 0.0,
        stabilizing=standing.strength if isinstance(standing, Stabilizing) else 0.0,
        variant_effects=effects[copies > 0],
        variant_copies=copies[copies > 0],
        variant_dominance=model.dominance,
    )


def table_for(model: Model, process: Process) -> EquilibriumTable:
    """The table from which standing variation is drawn, with a dominance for each class of mutations."""
    if process.first == 0:
        # Nothing is drawn, but the kernels need an argument of this type.
        return EquilibriumTable(whole_grid(2), np.zeros((1, 1, 2)))
    largest = largest_effect(model)
    kind = "stabilizing" if process.stabilizing else "deleterious"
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
    first_row = history.row_in(int(max(first, -_BEYOND_ANY_HISTORY)))
    last_row = history.row_in(int(min(last, _BEYOND_ANY_HISTORY)))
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
    first = -model.burn_in if model.genome else -math.inf
    copies = _most_copies_between(model, first, math.inf)
    mutations = _new_mutations(model, copies)
    if model.genome:
        work = 30 * mutations + _variants(model)
        if not follows_clones(model):
            work += copies
        return int(np.clip(2000 / (work + 1), 1, 64))
    return int(np.clip(128 / max(mutations + _variants(model) / 32, 1e-9), 1, 1024))


def expected_sites(model: Model, first: int, last: float) -> float:
    """A generous estimate of the sites that segregate in one replicate, between these generations."""
    lifetime = 4 * math.log(model.gene_copies) + 4
    if not model.standing:
        lifetime = min(last + 1, lifetime)
    return _new_mutations(model, _most_copies_between(model, first, last)) * lifetime + _variants(model)


def site_bytes(model: Model, last: float) -> float:
    """The memory that the independent sites of one replicate need. Only standing variation lives through the past."""
    is_plain = model.dominance == 0.5 and len(model.components) == 1
    bytes_per_site = 160 if is_plain else 260
    return bytes_per_site * expected_sites(model, first_generation(model), last)
