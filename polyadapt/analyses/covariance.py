"""How one population's mean in one generation goes with that in another."""

from collections.abc import Callable

import numpy as np
import xarray as xr

import fastpath
from polyadapt.analyses.cautions import warn_of_idle_parts
from polyadapt.analyses.long_runs import tell_if_long
from polyadapt.display.notebooks import shown_in_notebooks
from polyadapt.results.datasets import described
from polyadapt.results.record import chosen_seed, provenance, run_settings
from polyadapt.settings.conversion import settings_of
from reference.model import InputError, Model
from reference.model.domains import Generations
from reference.model.exact import check_covarying
from reference.model.population import check_type

_REPLICATES_OF_INDIVIDUALS = 2000
_DIMENSIONS = ("generation", "other_generation")


@shown_in_notebooks("finding the covariance")
def covariance(
    model: Model,
    generations: Generations,
    *,
    replicates: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> xr.Dataset:
    """The covariance of one population's mean between generations.

    Parameters
    ----------
    model : Model
        The population, with Poisson offspring. Independent sites are exact, and real individuals are simulated.
    generations : iterable of int
        At most 1000 generations, counted from 0, in the order given.
    replicates : int, optional
        The number of populations to simulate; 2000 by default for real individuals. If it is given, independent sites
        are simulated too.
    seed : int, optional
        The seed of a simulation, 0 or more. By default one is drawn. The attribute `seed` records it.
    threads : int, optional
        The number of threads of a simulation; all cores by default. A seed gives the same result on any number.
    progress : callable, optional
        Called with the share of a simulation that is done, from 0 to 1.

    Returns
    -------
    xarray.Dataset
        `covariance`, by `generation` and `other_generation`. Its diagonal is `variance_of_mean`. An exact one is
        right to 1e-6 of the product of the two standard deviations. A simulation adds `covariance_se`.

    Examples
    --------
    >>> from polyadapt import Equal, Model, covariance
    >>> model = Model(population_size=1000, selection=0.1, theta=0.5, effects=Equal())
    >>> covariance(model, [50, 200])["covariance"].values.round(2).tolist()
    [[0.15, 0.5], [0.5, 12.25]]
    """
    check_type("model", model)
    rows = check_covarying(generations)
    warn_of_idle_parts(model)
    if replicates is None and not model.genome:
        if seed is not None or threads is not None:
            raise InputError("seed and threads apply only to a simulation. Add replicates, or leave them out.")
        matrices, run = {"covariance": fastpath.exact_covariance(model, rows)}, {"method": "exact"}
    else:
        replicates = _REPLICATES_OF_INDIVIDUALS if replicates is None else replicates
        seed = chosen_seed(seed)
        tell_if_long(model, max(rows) + 1, len(rows), replicates, seed, threads)
        matrices = fastpath.simulate_covariance(
            model, rows, replicates=replicates, seed=seed, threads=threads, progress=progress
        )
        run = run_settings(replicates, seed)
    return xr.Dataset(
        {name: (_DIMENSIONS, values, described(name)) for name, values in matrices.items()},
        dict.fromkeys(_DIMENSIONS, np.array(rows, dtype=np.int64)),
        provenance("covariance", settings_of(model) | run),
    )
