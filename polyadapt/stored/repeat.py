"""Making a result again from what it records."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from polyadapt.analyses.absorption import absorbed, absorption
from polyadapt.analyses.assumptions.pricing import assumptions, priced_again
from polyadapt.analyses.compare import compare
from polyadapt.analyses.covariance import covariance
from polyadapt.analyses.lineages import simulate_absorption, simulate_branching, simulate_locus, surviving_distribution
from polyadapt.analyses.pattern import pattern
from polyadapt.analyses.predict import predict
from polyadapt.analyses.simulate import simulate
from polyadapt.analyses.simulate_until_mean import simulate_until_mean
from polyadapt.analyses.spectrum import spectrum
from polyadapt.analyses.stationary import stationary
from polyadapt.results.migration import like_original, rows_simulated_by_another_release, warn_of_other_draws
from polyadapt.results.record import check_format
from polyadapt.settings.conversion import model_from, part_from, table_from
from polyadapt.settings.names import COLUMNS_OF_TABLE, FIELDS_OF_PART
from polyadapt.settings.record_keys import check_understood, check_whole
from reference.model import InputError
from reference.model.one_population import quantiles_from

_LOCUS = ("population_size", "copies", "ploidy", "dominance", "history")
_RUN = ("replicates", "seed")
_ASKED = ("quantiles", "at_least")
# By kind of result: the function that made it, its positional arguments, and its keywords.
_CALLS: dict[str, tuple[Callable[..., xr.Dataset], tuple[str, ...], tuple[str, ...]]] = {
    "prediction": (predict, ("model", "generations"), ("method", "tolerance", *_ASKED)),
    "simulation": (simulate, ("model", "generations"), (*_RUN, "keep_replicates", "first_sites", *_ASKED)),
    "comparison": (compare, ("model", "generations"), (*_RUN, *_ASKED)),
    "covariance": (covariance, ("model", "generations"), _RUN),
    "assumptions": (assumptions, ("model", "generations"), (*_RUN, "seconds")),
    "stopping": (simulate_until_mean, ("model", "until_mean"), (*_RUN, "oldest", "max_generations")),
    "stationary": (stationary, ("model",), ("tolerance",)),
    "spectrum": (spectrum, ("model",), ("generation", "tolerance")),
    "pattern": (pattern, ("model", "target"), ("method",)),
    "absorption": (absorption, ("advantage",), (*_LOCUS, "tolerance")),
    "absorbed": (absorbed, ("advantage", "generations"), (*_LOCUS, "tolerance")),
    "locus": (simulate_locus, ("advantage", "generations"), (*_LOCUS, *_RUN, "mutation_rate")),
    "fates": (simulate_absorption, ("advantage",), (*_LOCUS, *_RUN, "mutation_rate", "max_generations")),
    "branching": (simulate_branching, ("log_fitness", "generations"), (*_RUN, "copies", "offspring")),
}


def _call(kind: str, recorded: Mapping[str, Any], from_data: Mapping[str, Any]) -> xr.Dataset:
    """`from_data` has the arguments that a result shows by its variables and coordinates."""
    function, positional, keywords = _CALLS[kind]
    known = {**recorded, **from_data}
    if "model" in positional:
        known["model"] = model_from(recorded)
    else:
        understood = [*positional, *keywords]
        if "offspring" in keywords:
            understood += FIELDS_OF_PART["offspring"]
        if "history" in keywords:
            understood += COLUMNS_OF_TABLE["history"]
        check_understood(recorded, understood)
        known["history"] = table_from("history", recorded)
        known["offspring"] = part_from("offspring", recorded)
    if "seed" in recorded:
        known["seed"] = int(recorded["seed"])
    if "quantiles" in recorded:
        known["quantiles"] = quantiles_from(recorded["quantiles"])
    if "seconds" in known:  # They decided the replicates, and whether there were individuals at all.
        del known["replicates"]
    options = {name: known[name] for name in keywords if name in known}
    return function(*(known[name] for name in positional), **options)


def repeat(result: xr.Dataset) -> xr.Dataset:
    """Compute a result again, from its own record alone.

    Parameters
    ----------
    result : xarray.Dataset
        A result with its attributes, fresh or from `load`. The ledger of `polyadapt verify` is refused.

    Returns
    -------
    xarray.Dataset
        The new result. With the same version on the same kind of machine, it is identical to the old one. Its
        attribute `version` names the release that repeated it. A selection from a study gives the whole study.
        There is a warning if an earlier release drew other real individuals from the same seed.

    Examples
    --------
    >>> from polyadapt import Equal, Model, repeat, simulate
    >>> model = Model(population_size=1000, selection=0.1, theta=0.5, effects=Equal())
    >>> result = simulate(model, [50], replicates=100)  # the seed is drawn, and recorded
    >>> repeat(result).identical(result)
    True
    """
    repeated = _computed_again(result)
    warn_of_other_draws(repeated, result)
    return like_original(repeated, result)


def _computed_again(result: xr.Dataset) -> xr.Dataset:
    recorded = dict(getattr(result, "attrs", {}))
    check_format(recorded)
    check_whole(recorded)
    kind = recorded["kind"]
    if kind == "study":
        from polyadapt.studies.running import repeat_study

        return repeat_study(result)
    if kind == "fit":
        from polyadapt.fitting.fit import fitted_again

        return fitted_again(result)
    if kind == "assumptions":
        simulated = rows_simulated_by_another_release(result)
        if simulated is not None:
            generations = np.atleast_1d(result["generation"]).tolist()
            return priced_again(model_from(recorded), generations, recorded, simulated)
    if kind == "figure":
        from polyadapt.figures import Runs, draw

        return draw(recorded["figure"], Runs(recorded["replicates"], int(recorded["seed"]))).data
    if kind == "distribution":
        source_kind = "locus" if "advantage" in recorded else "branching"
        source = _call(source_kind, recorded, {"generations": recorded["generation"]})
        return surviving_distribution(source)
    if kind not in _CALLS:
        raise InputError(f"repeat takes a computed result; got a {kind!r}. For a ledger, run `polyadapt verify`.")
    from_data: dict[str, Any] = {
        "keep_replicates": "replicate_mean" in result,
        "first_sites": result.sizes.get("rank", 0),
    }
    if "generation" in result.coords:
        from_data["generations"] = result["generation"].values.tolist()
    if "target" in result.coords:
        from_data["target"] = result["target"].item()
    return _call(kind, recorded, from_data)
