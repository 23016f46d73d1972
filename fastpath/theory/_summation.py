"""Partial sums of a smooth sequence, from a few of its terms in each block of 2^k."""

import functools
from collections.abc import Callable

import numpy as np
from numpy.polynomial.chebyshev import chebval

from fastpath._runtime.arrays import Array, Counts

TERMS = 20
SHORTEST_LEVEL = 7  # Blocks shorter than 2^7 have no room for TERMS distinct, well-spread terms.
_LEVELS = 52


@functools.cache
def block_rules() -> tuple[Counts, Array]:
    """By level k: which terms of a block of 2^k to take, and the matrix that turns them into a Chebyshev
    series, in 2r/2^k − 1, for the sum of the block's first r terms."""
    lengths = 2.0 ** np.maximum(np.arange(_LEVELS), SHORTEST_LEVEL)[:, None]
    offsets = np.rint((lengths - 1) * (1 - np.cos(np.linspace(0, np.pi, TERMS))) / 2)
    before, after = 2 * offsets / lengths - 1, 2 * (offsets + 1) / lengths - 1
    # Each term is the difference of two neighbouring partial sums. The divided differences of the Chebyshev polynomials
    # have a recurrence of their own, which avoids subtracting nearly equal values in long blocks.
    values = [np.ones_like(before), before]
    slopes = [np.zeros_like(before), np.ones_like(before)]
    for _ in range(TERMS - 1):
        slopes.append(2 * after * slopes[-1] + 2 * values[-1] - slopes[-2])
        values.append(2 * before * values[-1] - values[-2])
    higher = np.linalg.inv(np.stack(slopes[1:], axis=-1)) * (lengths / 2)[:, :, None]
    # The constant term makes the sum of no terms 0.
    constant = -np.einsum("d,kdn->kn", (-1.0) ** np.arange(1, TERMS + 1), higher)
    return offsets.astype(np.int64), np.concatenate([constant[:, None], higher], axis=1)


def _sampled_terms(start: int, level: int, offsets: Counts) -> Counts:
    """The indexes at which a block is evaluated. The shortest blocks are taken whole."""
    if level > SHORTEST_LEVEL:
        return start + offsets[level]
    return start + np.arange(1 << level)


def partial_sums(terms: Callable[[Array], Array], counts: Array, tolerance: float) -> Array:
    """Σ terms(j) over j < count, for each of `counts`. The terms are not negative, and smooth but for a few kinks."""
    offsets, to_series = block_rules()
    sums = np.zeros(len(counts))
    pending = [(0, SHORTEST_LEVEL)]  # Each block has a start and a level.
    pending += [(1 << level, level) for level in range(SHORTEST_LEVEL, int(counts.max()).bit_length())]
    first_block_sum = 0.0
    while pending:
        blocks = sorted((start, level) for start, level in pending if start < counts.max())
        if not blocks:
            break
        taken = [_sampled_terms(start, level, offsets) for start, level in blocks]
        ends = np.cumsum([len(indexes) for indexes in taken])
        values = np.split(terms(np.concatenate(taken).astype(float)), ends[:-1])
        pending = []
        for (start, level), block in zip(blocks, values, strict=True):
            length = 1 << level
            reached = np.clip(counts - start, 0, length)
            if level == SHORTEST_LEVEL:
                sums += np.append(0, np.cumsum(block))[reached.astype(int)]
                if first_block_sum == 0:
                    first_block_sum = block.sum()
                continue
            series = to_series[level] @ block
            error = TERMS * np.abs(series[-2:]).sum()
            if error <= tolerance * max(first_block_sum, series.sum()):
                sums += np.where(reached > 0, chebval(2 * reached / length - 1, series), 0)
            else:
                pending += [(start, level - 1), (start + length // 2, level - 1)]
    return sums
