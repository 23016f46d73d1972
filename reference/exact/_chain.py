"""The whole one-locus Wright-Fisher chain, for small populations."""

import functools
from collections.abc import Callable
from typing import Any

from mpmath import mp

from reference._effects import average
from reference._precision import Real
from reference.model import InputError, Model

MAX_GENE_COPIES = 300
Vector = list[Real]


def transition_matrix(size: int, fitness: Real) -> list[Vector]:
    """P[i][j]: the probability of j mutant copies a generation after i."""
    if size > MAX_GENE_COPIES:
        raise InputError(f"the reference chain takes at most {MAX_GENE_COPIES} gene copies; got {size}. Use fastpath.")
    choices = [mp.binomial(size, j) for j in range(size + 1)]
    rows = []
    for i in range(size + 1):
        total = i * fitness + (size - i)
        mutant, resident = i * fitness / total, (size - i) / total
        rows.append([choices[j] * mutant**j * resident ** (size - j) for j in range(size + 1)])
    return rows


def distributions(size: int, fitness: Real, copies: int, last: int) -> list[Vector]:
    """The distribution of the copy number in generations 0 to `last`."""
    columns = list(zip(*transition_matrix(size, fitness), strict=True))
    history = [[mp.mpf(j == copies) for j in range(size + 1)]]
    for _ in range(last):
        history.append([mp.fdot(history[-1], column) for column in columns])
    return history


def expected_visits(transitions: list[Vector]) -> Any:
    """(I − Q)^−1: the expected generations spent at each count from 1 to N − 1, from each such count."""
    inner = mp.matrix([row[1:-1] for row in transitions[1:-1]])
    # An entry of the inverse can be as small as the least transition probability, so it needs extra precision.
    with mp.extraprec(min(-mp.mag(min(inner)), 20_000)):
        return (mp.eye(inner.rows) - inner) ** -1


def site_average(model: Model, generation: Real | None) -> Callable[[Callable[[Real, Real], Real]], Real]:
    """Return a function that, given g, computes E[Σ g(α, x)] over all mutations so far, of effect α and frequency x.

    At stationarity (`generation` is None) the sum is over the segregating mutations, and those fixed in one generation.
    """
    size = model.gene_copies

    @functools.cache
    def sites(effect: Real) -> Vector:
        fitness = mp.exp(model.selection * effect)
        if generation is not None:
            return [mp.fsum(by_age) for by_age in zip(*distributions(size, fitness, 1, int(generation)), strict=True)]
        transitions = transition_matrix(size, fitness)
        visits = list(expected_visits(transitions)[0, :])
        return [mp.zero, *visits, mp.fdot(visits, [row[size] for row in transitions[1:-1]])]

    def expected(term: Callable[[Real, Real], Real]) -> Real:
        def per_effect(effect: Real) -> Real:
            return mp.fsum(count * term(effect, mp.mpf(j) / size) for j, count in enumerate(sites(effect)))

        return model.theta * average(model.effects, per_effect)

    return expected
