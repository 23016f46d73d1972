"""Measuring simulated lines as the real ones were measured."""

import numpy as np

from fastpath._runtime.arrays import Array
from reference.model.experiment import Design


def measure(design: Design, lines: Array, errors: Array, generator: np.random.Generator) -> Array:
    """The values by experiment and measurement.

    `lines` is by experiment, line and time. `errors` has the fields of `Errors` for each experiment.
    """
    measurement_sd, shared_sd, offset = errors.T[:, :, None]
    times = np.array(design.times)
    values = lines[:, np.array(design.lines), times] + offset
    values += np.hypot(measurement_sd, design.standard_errors) * generator.standard_normal(values.shape)
    shared = shared_sd * generator.standard_normal((len(lines), len(design.generations)))
    return values + shared[:, times]
