"""The fate of one locus."""

import math

import xarray as xr

import fastpath
from polyadapt.analyses.cautions import STRONGEST
from polyadapt.analyses.locus_settings import locus_settings
from polyadapt.display.notebooks import shown_in_notebooks
from polyadapt.results.datasets import beside_exact, by_generation
from polyadapt.results.record import provenance
from reference.model import History, RangeWarning
from reference.model.domains import Generations, check_generations
from reference.model.errors import warn
from reference.model.exact import TOLERANCE


def _approximations_for_one_copy(advantage: float, size: int) -> list[tuple[str, str, str, float]]:
    estimates = []
    if advantage > 0:
        survival = fastpath.survival_probability(math.log1p(advantage))
        estimates.append(("fixation_probability", "branching", "(3.7)", survival))
    for quantity, equation in (("fixation_time", "(B.4)"), ("loss_time", "(B.7)")):
        mean_time = getattr(fastpath, quantity)
        estimates.append((quantity, "diffusion", "Appendix B.1", mean_time(advantage, size, "diffusion")))
        if advantage >= 0:
            estimates.append((quantity, "approximate", equation, mean_time(advantage, size)))
    if advantage > math.expm1(STRONGEST):
        warn(
            f"outside the range of the paper's theory: sα = {math.log1p(advantage):.3g} is above {STRONGEST}, "
            "so selection is too strong for it.",
            RangeWarning,
        )
    return estimates


@shown_in_notebooks("solving")
def absorption(
    advantage: float,
    *,
    population_size: float | None = None,
    copies: int = 1,
    ploidy: int = 1,
    dominance: float = 0.5,
    history: History | None = None,
    tolerance: float = TOLERANCE,
) -> xr.Dataset:
    """The probabilities that a mutant is fixed and lost, and the times that this takes: exact, and by the paper.

    The probability of fixation is approximated by (B.1). For a single copy there are also the diffusion's mean times
    (Appendix B.1), (B.4) and (B.7) if the advantage is 0 or more, and (3.7) if it is above 0. With dominance or a
    history there are only the exact values, and a warning.

    Parameters
    ----------
    advantage : float
        The fitness of a mutant copy minus 1, which is e^(sα) − 1. It is above −1, and 0 for a neutral mutant.
    population_size : int
        The number of individuals. The population has `ploidy` times as many gene copies.
    copies : int
        The number of mutant gene copies in generation 0, below the population's total; 1 by default.
    ploidy : int
        1 for haploids, the default, or 2 for diploids.
    dominance : float
        H, from 0 to 1, for diploids. The genotypes have the fitnesses 1, (1 + advantage)^(2H) and (1 + advantage)², so
        the default, 0.5, is no dominance.
    history : History, optional
        The population's sizes through time, in place of `population_size`. It must have no selection.
    tolerance : float
        The relative error allowed to the exact values, from 1e-14 to 0.01; 1e-8 by default.

    Returns
    -------
    xarray.Dataset
        By `estimate`, with labels such as "fixation_time_exact": the `quantity`, the `method`, its `equation`, the
        `value`, and its `error` relative to the exact value. The quantities are "fixation_probability", the mean
        "fixation_time", its standard deviation "fixation_time_sd", and the same three for "loss". Times are in
        generations, and conditional on that fate.

    Examples
    --------
    >>> from polyadapt import absorption
    >>> values = absorption(0.1, population_size=1000)["value"]
    >>> values.sel(estimate=["fixation_probability_exact", "fixation_time_exact"]).values.round(4).tolist()
    [0.1761, 119.765]
    """
    settings, size = locus_settings(advantage, population_size, copies, ploidy, dominance, history)
    fate = fastpath.exact_absorption(advantage, size, copies, dominance=dominance, history=history, tolerance=tolerance)
    exact = {quantity: value for quantity, value in vars(fate).items() if quantity != "error"}
    settings |= {"method": "absorption", "tolerance": float(tolerance), "estimated_error": float(fate.error)}
    estimates = [(quantity, "exact", "chain", value) for quantity, value in exact.items()]
    if dominance != 0.5 or history is not None:
        warn("the approximations are left out: the paper's theory has no dominance and a constant size.", RangeWarning)
        return beside_exact(estimates, provenance("absorption", settings))
    probability = fastpath.fixation_probability(advantage, size, copies=copies)
    estimates.append(("fixation_probability", "diffusion", "(B.1)", probability))
    if copies == 1:
        estimates += _approximations_for_one_copy(advantage, size)
    estimates.sort(key=lambda row: list(exact).index(row[0]))
    return beside_exact(estimates, provenance("absorption", settings))


@shown_in_notebooks("solving")
def absorbed(
    advantage: float,
    generations: Generations,
    *,
    population_size: float | None = None,
    copies: int = 1,
    ploidy: int = 1,
    dominance: float = 0.5,
    history: History | None = None,
    tolerance: float = TOLERANCE,
) -> xr.Dataset:
    """The exact probabilities that a mutant has been lost, and that it has been fixed, by each generation.

    Parameters
    ----------
    advantage : float
        The fitness of a mutant copy minus 1, which is e^(sα) − 1. It is above −1, and 0 for a neutral mutant.
    generations : iterable of int
        The generations to report, counted from 0, in the order given.
    population_size : int
        The number of individuals. The population has `ploidy` times as many gene copies.
    copies : int
        The number of mutant gene copies in generation 0, below the population's total; 1 by default.
    ploidy : int
        1 for haploids, the default, or 2 for diploids.
    dominance : float
        H, from 0 to 1, for diploids. The genotypes have the fitnesses 1, (1 + advantage)^(2H) and (1 + advantage)², so
        the default, 0.5, is no dominance.
    history : History, optional
        The population's sizes through time, in place of `population_size`. It must have no selection.
    tolerance : float
        The absolute error allowed to each probability, from 1e-14 to 0.01; 1e-8 by default.

    Returns
    -------
    xarray.Dataset
        The probabilities `lost` and `fixed`, by `generation`. One that is within the tolerance of 0 and has fewer
        than three known digits is given as 0.

    Examples
    --------
    >>> from polyadapt import absorbed
    >>> result = absorbed(0.1, [10, 100, 200], population_size=1000)
    >>> result["lost"].values.round(4).tolist(), result["fixed"].values.round(4).tolist()
    ([0.7505, 0.8239, 0.8239], [0.0, 0.0257, 0.1759])
    """
    settings, size = locus_settings(advantage, population_size, copies, ploidy, dominance, history)
    rows = check_generations(generations)
    exact = fastpath.absorption_by_generation(
        rows, advantage, size, copies, dominance=dominance, history=history, tolerance=tolerance
    )
    settings |= {"method": "exact", "tolerance": float(tolerance), "estimated_error": float(exact.error.max())}
    result = by_generation({"lost": exact.lost, "fixed": exact.fixed}, rows, provenance("absorbed", settings))
    for name in ("lost", "fixed"):
        result[name].attrs["long_name"] = f"probability to be {name}"
    return result
