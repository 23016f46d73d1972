"""Where a new line will lie, given the uncertainty of the parameters."""

import numpy as np

from fastpath._runtime.arrays import Array

_ASSAYS_OF_A_LINE = 8


def bands(
    lines: Array, errors: Array, standard_error: float, level: float, generator: np.random.Generator
) -> dict[str, Array]:
    """By time: the median and the band of a line's value, and the band of one assay of it.

    `lines` is by draw, line and time, and `errors` has the fields of `Errors` for each draw.
    """
    measurement_sd, shared_sd, offset = errors.T[:, :, None, None]
    values = lines + offset
    assay_sd = np.sqrt(measurement_sd**2 + shared_sd**2 + standard_error**2)
    noise = generator.standard_normal((_ASSAYS_OF_A_LINE, len(lines), lines.shape[1], 1))
    tail = (1 - level) / 2
    median, lower, upper = np.quantile(values, [0.5, tail, 1 - tail], axis=(0, 1))
    # One draw of the noise serves all times, as each has its own quantiles. That keeps the band smooth.
    by_time = [np.quantile(values[..., [time]] + assay_sd * noise, [tail, 1 - tail]) for time in range(len(median))]
    assay_lower, assay_upper = np.transpose(by_time)
    # Where the errors are slight, the chance of these draws could make an assay's band the narrower one.
    assay_lower, assay_upper = np.minimum(assay_lower, lower), np.maximum(assay_upper, upper)
    return {
        "line_median": median,
        "line_lower": lower,
        "line_upper": upper,
        "assay_lower": assay_lower,
        "assay_upper": assay_upper,
    }
