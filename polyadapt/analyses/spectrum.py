"""The site-frequency spectrum."""

import numpy as np
import xarray as xr

import fastpath
from polyadapt.display.notebooks import shown_in_notebooks
from polyadapt.results.record import provenance
from polyadapt.settings.conversion import settings_of
from reference.model import Model
from reference.model.exact import TOLERANCE


@shown_in_notebooks("solving")
def spectrum(model: Model, generation: int | None = None, *, tolerance: float = TOLERANCE) -> xr.Dataset:
    """The exact site-frequency spectrum: the expected number of sites with each number of mutant copies.

    Parameters
    ----------
    model : Model
        The population, with Poisson offspring and at most 2,000,000 gene copies.
    generation : int, optional
        The generation, counted from 0. By default the spectrum is that of the stationary phase.
    tolerance : float
        The relative error allowed to each entry down to Θ·1e-10, from 1e-14 to 0.01; 1e-8 by default.

    Returns
    -------
    xarray.Dataset
        The expected number of `sites` by `copies`, which runs from 1 to the number of gene copies minus 1.

    Examples
    --------
    >>> from polyadapt import Equal, Model, spectrum
    >>> model = Model(population_size=1000, selection=0.1, theta=0.5, effects=Equal())
    >>> spectrum(model)["sites"].sel(copies=[1, 2, 10]).values.round(3).tolist()
    [1.043, 0.436, 0.093]
    """
    sites = fastpath.site_frequency_spectrum(model, generation, tolerance=tolerance)
    settings = settings_of(model) | {"method": "exact", "tolerance": float(tolerance)}
    if generation is not None:
        settings["generation"] = int(generation)
    return xr.Dataset(
        {"sites": ("copies", sites)},
        coords={"copies": np.arange(1, len(sites) + 1)},
        attrs=provenance("spectrum", settings),
    )
