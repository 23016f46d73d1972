"""The parameters' distribution by the likelihood itself, with no summary and no regression.

Given a line's true values, its measurements are normal. Their density, averaged over simulated lines, is that line's
likelihood, and lines are independent. It needs very many simulations unless the lines have few, rough measurements.
"""

import itertools
import math
import statistics
from collections.abc import Sequence

from reference.model import InputError
from reference.model.experiment import Design, Errors


def likelihood(design: Design, values: Sequence[float], lines: Sequence[Sequence[float]], errors: Errors) -> float:
    """For the model that made these `lines`, each with a value in every generation of the design."""
    if errors.shared_sd:
        raise InputError("a shared error makes lines dependent, which this likelihood does not allow for.")
    rows = list(zip(design.lines, design.times, design.standard_errors, values, strict=True))
    product = 1.0
    for number in range(design.line_count):
        assays = [
            (time, statistics.NormalDist(value - errors.offset, math.hypot(errors.measurement_sd, error)))
            for line, time, error, value in rows
            if line == number
        ]
        product *= statistics.fmean(math.prod(assay.pdf(line[time]) for time, assay in assays) for line in lines)
    return product


def quantile(likelihoods: Sequence[float], chance: float) -> float:
    """As a share of the prior, from the likelihoods in the middles of its equal parts."""
    sums = [0.0, *itertools.accumulate(likelihoods)]
    wanted = chance * sums[-1]
    part = next(part for part in range(len(likelihoods)) if sums[part + 1] >= wanted)
    return (part + (wanted - sums[part]) / likelihoods[part]) / len(likelihoods)
