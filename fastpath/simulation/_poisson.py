"""Exact Poisson draws for many means side by side.

They are the limit of the binomial draws in `_sampler` at infinitely many trials, and are found in the same way: two
branch-free shortcuts find most answers, and those that they are unsure of are found by summing probabilities.
"""

import math

import numpy as np

from fastpath._numerics.binomial import log_poisson
from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit, jit_borrowing, jit_lanes
from fastpath.simulation._sampler import EXP_SERIES, SMALL_MEAN, STRIP, UNSURE, Sampler, expansion
from fastpath.simulation._streams import fill_normal, fill_uniform, polynomial

_TERMS = 16
_PER_FACTORIAL = np.array([1 / math.factorial(k) for k in range(_TERMS)])


@jit
def poisson_quantile(tail: float, is_upper: bool, mean: float, guess: float) -> float:
    """The count at which the lower tail, or the upper one, first reaches the chance `tail`, by summing from `guess`."""
    count = max(np.rint(guess), 0.0)
    term = math.exp(log_poisson(count, mean))
    # `beyond` is the chance of this count and of all that lie further out in the tail.
    beyond, outer, outer_term = term, count, term
    while outer_term > 1e-17 * beyond and (is_upper or outer > 0):
        outer_term *= mean / (outer + 1) if is_upper else outer / mean
        outer += 1 if is_upper else -1
        beyond += outer_term
    while term > 0:
        if beyond - term >= tail:
            beyond -= term
            goes_up = is_upper
        elif beyond < tail:
            goes_up = not is_upper
        else:
            break
        if count == 0 and not goes_up:
            break
        term *= mean / (count + 1) if goes_up else count / mean
        count += 1 if goes_up else -1
        if goes_up != is_upper:
            beyond += term
    return count


@jit_lanes
def _draw_large(means: Array, deviates: Array, counts: Array, number: int) -> None:
    for i in range(number):
        offset, bound = expansion(deviates[i], 0.0, means[i])
        whole = np.floor(means[i])
        offset += means[i] - whole
        lowest = np.floor(offset - bound)
        counts[i] = whole + lowest if offset + bound < lowest + 1 else UNSURE


@jit_lanes
def _draw_small(means: Array, uniforms: Array, counts: Array, number: int) -> None:
    """The first loop leaves P(0) in `counts`. The processor can overlap the turns of two short loops."""
    for i in range(number):
        # The series is summed for a 32nd of the exponent, where it converges quickly, and then squared five times.
        term = polynomial(EXP_SERIES, 14, -means[i] / 32)
        for _ in range(5):
            term *= term
        counts[i] = term
    for i in range(number):
        # P(k) is P(0)·mean^k, which is the `numerator`, over k!.
        numerator, rest, count = counts[i], uniforms[i], 0
        for k in range(_TERMS):
            rest -= numerator * _PER_FACTORIAL[k]
            count += 1 if rest > 0 else 0
            numerator *= means[i]
        counts[i] = np.int32(count) if count < _TERMS else UNSURE


@jit_borrowing
def _draw_strip(sampler: Sampler, means: Array, counts: Array) -> None:
    state, large_means, large_counts, deviates, places, small_means, small_counts, uniforms = sampler
    # The means are sorted into two lists without an `if`, which the processor would often mispredict.
    small = 0
    for i in range(len(means)):
        mean, large = means[i], i - small
        small_means[np.uint64(small)] = large_means[np.uint64(large)] = mean
        places[np.uint64(small)] = places[np.uint64(STRIP - 1 - large)] = i
        small += 1 if mean < SMALL_MEAN else 0
    large = len(means) - small
    fill_uniform(state, uniforms, small)
    _draw_small(small_means, uniforms, small_counts, small)
    for j in range(small):
        count = small_counts[j]
        if count == UNSURE:
            count = poisson_quantile(1 - uniforms[j], True, small_means[j], float(_TERMS))
        counts[np.uint64(places[j])] = count
    fill_normal(state, deviates, large)
    _draw_large(large_means, deviates, large_counts, large)
    for j in range(large):
        count = large_counts[j]
        if count == UNSURE:
            mean, deviate = large_means[j], deviates[j]
            tail = math.erfc(abs(deviate) / math.sqrt(2)) / 2
            count = poisson_quantile(tail, deviate > 0, mean, mean + deviate * math.sqrt(mean))
        counts[np.uint64(places[np.uint64(STRIP - 1 - j)])] = count


@jit
def draw_poissons(sampler: Sampler, means: Array, counts: Array) -> None:
    for start in range(0, len(means), STRIP):
        _draw_strip(sampler, means[start : start + STRIP], counts[start : start + STRIP])
