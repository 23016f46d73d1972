"""The whole one-locus Wright-Fisher chain, for small populations."""

import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from mpmath import mp

from reference._precision import Real
from reference.model import History, InputError

MAX_GENE_COPIES = 300
Vector = list[Real]


class Selection(NamedTuple):
    """The genotypes have the fitnesses 1, fitness^(2·dominance) and fitness². With a dominance of ½ that is the same as
    haploids of the fitnesses 1 and `fitness`. A copy at the frequency x has the further factor
    e^(−stabilizing·(½ − x)).
    """

    fitness: Real
    dominance: Real = 0.5
    stabilizing: Real = 0


def _check_size(size: int) -> None:
    if size > MAX_GENE_COPIES:
        raise InputError(f"the reference chain takes at most {MAX_GENE_COPIES} gene copies; got {size}. Use fastpath.")


def transition_matrix(size: int, next_size: int, selection: Selection) -> list[Vector]:
    """P[i][j]: the probability of j mutant copies among `next_size`, a generation after i among `size`."""
    _check_size(max(size, next_size))
    heterozygote = selection.fitness ** (2 * mp.mpf(selection.dominance))
    homozygote = selection.fitness**2
    choices = [mp.binomial(next_size, j) for j in range(next_size + 1)]
    rows = []
    for i in range(size + 1):
        x, rest = mp.mpf(i) / size, mp.mpf(size - i) / size
        mutants = x * (x * homozygote + rest * heterozygote) * mp.exp(-selection.stabilizing * (0.5 - x))
        residents = rest * (x * heterozygote + rest)
        mutant, resident = mutants / (mutants + residents), residents / (mutants + residents)
        rows.append([choices[j] * mutant**j * resident ** (next_size - j) for j in range(next_size + 1)])
    return rows


def one_site(size: int, copies: int) -> Vector:
    _check_size(size)
    return [mp.one if j == copies else mp.zero for j in range(size + 1)]


def generations_from(
    start: Vector, first: int, size_in: Callable[[int], int], selection_in: Callable[[int], Selection], new: Real = 0
) -> Iterator[Vector]:
    """The sites with each number of copies in generation `first`, and then in each later one.

    Each generation gains `new` sites with one copy for each of its gene copies.
    """

    @functools.cache
    def columns(size: int, next_size: int, selection: Selection) -> list[tuple[Real, ...]]:
        return list(zip(*transition_matrix(size, next_size, selection), strict=True))

    sites = start
    generation = first
    while True:
        yield sites
        step = columns(size_in(generation), size_in(generation + 1), selection_in(generation))
        sites = [mp.fdot(sites, column) for column in step]
        generation += 1
        sites[1] += new * size_in(generation)


def copies_through(history: History | None, size: int) -> Callable[[int], int]:
    """The gene copies in each generation, for one locus that has `size` of them in generation 0."""
    if history is None or history.sizes is None:
        return lambda _: size
    sizes = history.sizes
    ploidy = size // sizes[history.row_in(0)]
    return lambda generation: ploidy * sizes[history.row_in(generation)]


def last_epoch_start(history: History | None) -> int:
    """The generation, 0 or later, from which the size and the selection stay as they are."""
    return max(history.generations[-1], 0) if history else 0


def expected_visits(transitions: list[Vector]) -> Any:
    """(I − Q)^−1: the expected generations spent at each count from 1 to N − 1, from each such count."""
    inner = mp.matrix([row[1:-1] for row in transitions[1:-1]])
    # An entry of the inverse can be as small as the least transition probability, so it needs extra precision.
    with mp.extraprec(min(-mp.mag(min(inner)), 20_000)):
        return (mp.eye(inner.rows) - inner) ** -1
