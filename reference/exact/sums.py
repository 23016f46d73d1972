"""The expected sum of any g(α, x) over a model's sites. It is not part of the public interface."""

import functools
from collections.abc import Callable, Sequence

from mpmath import mp

from reference._precision import Real, formula
from reference.exact._sites import Term, Weighting, known_variants, of_mutations
from reference.model import Model
from reference.model.exact import check_sum

Columns = Callable[[Real, Real, Real], Sequence[Real]]


@formula()
def expected_sum(
    model: Model,
    function: Columns,
    generations: Sequence[int],
    *,
    weight: Term | None = None,
    weighted_in: Sequence[int] = (),
    digits: int | None = None,
) -> list[list[list[Real]]]:
    """E[Σ g(α, H, x)] over the sites at which a mutant is present, by weighting, generation and column of g.

    Weighting 0 is the plain sum. In weighting k each site is multiplied by weight(α, H, x) for its frequency in the
    generation weighted_in[k − 1]. Sites that arise later count as 0, and so do all before that generation. With
    g = weight = a site's contribution to the mean, and no known variants, that is the covariance of the mean.
    """
    rows, weighted = check_sum(model, generations, weight is not None, weighted_in)
    width = len(function(mp.one, mp.mpf(0.5), mp.mpf(0.5)))

    def term(column: int, effect: Real, dominance: Real, x: Real) -> Real:
        return function(effect, dominance, x)[column] if x > 0 else mp.zero

    def total(generation: int, column: int, weighting: Weighting | None) -> Real:
        if weighting and generation < weighting.generation:
            return mp.zero
        own = functools.partial(term, column)
        of_variants = mp.fsum(expected(own) for expected in known_variants(model, generation, weighting))
        return of_mutations(model, generation, own, weighting=weighting) + of_variants

    def table(weighting: Weighting | None) -> list[list[Real]]:
        return [[total(row, column, weighting) for column in range(width)] for row in rows]

    tables = [table(None)]
    if weight:
        tables += [table(Weighting(generation, weight)) for generation in weighted]
    return tables
