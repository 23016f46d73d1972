"""Making a result again from what it records."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

import polyadapt
from polyadapt.records import SHORTFALL, check_understood, check_whole
from polyadapt.results import check_format, without_responses
from polyadapt.settings import COLUMNS_OF_TABLE, FIELDS_OF_PART, model_from, part_from, table_from
from polyadapt.studies.parsing import plan_of_result
from polyadapt.studies.plan import label_of
from reference.model import InputError, Model

_LOCUS = ("population_size", "copies", "ploidy", "dominance", "history")
_RUN = ("replicates", "seed")
# By kind of result: the function that made it, its positional arguments, and its keywords.
_CALLS = {
    "prediction": ("predict", ("model", "generations"), ("method", "tolerance")),
    "simulation": ("simulate", ("model", "generations"), (*_RUN, "keep_replicates", "first_sites")),
    "comparison": ("compare", ("model", "generations"), _RUN),
    "assumptions": ("assumptions", ("model", "generations"), (*_RUN, "seconds")),
    "stopping": ("simulate_until_mean", ("model", "until_mean"), (*_RUN, "oldest", "max_generations")),
    "stationary": ("stationary", ("model",), ("tolerance",)),
    "spectrum": ("spectrum", ("model",), ("generation", "tolerance")),
    "pattern": ("pattern", ("model", "target"), ("method",)),
    "absorption": ("absorption", ("advantage",), (*_LOCUS, "tolerance")),
    "absorbed": ("absorbed", ("advantage", "generations"), (*_LOCUS, "tolerance")),
    "locus": ("simulate_locus", ("advantage", "generations"), (*_LOCUS, *_RUN, "mutation_rate")),
    "fates": ("simulate_absorption", ("advantage",), (*_LOCUS, *_RUN, "mutation_rate", "max_generations")),
    "branching": ("simulate_branching", ("log_fitness", "generations"), (*_RUN, "copies", "offspring")),
}


def _selected_model(result: xr.Dataset) -> Model:
    plan, selected = plan_of_result(result), {}
    for name, values in plan.axes.items():
        by_label = {label_of(value): value for value in values}
        labels = result[name].values.ravel().tolist() if name in result.coords else list(by_label)
        if len(labels) != 1 or labels[0] not in by_label:
            raise InputError(
                f"model_of takes one of a study's models; got {len(labels)} values of {name}. Select one of "
                f"its grid, as by result.sel({name}={next(iter(by_label))!r}), and do not drop the label."
            )
        selected[name] = by_label[labels[0]]
    return plan.model_at(plan.model | selected)[0]


def model_of(result: xr.Dataset) -> Model:
    """The model that a result is about, or that is selected from a study.

    Parameters
    ----------
    result : xarray.Dataset
        A result that was computed from a `Model`. From a study, select one value of each varied setting first, as by
        `result.sel(theta=0.5)`, and keep its label.

    Returns
    -------
    Model
        The model, rebuilt from what the result records.

    Examples
    --------
    >>> from polyadapt import Equal, Model, model_of, predict
    >>> model = Model(population_size=1000, selection=0.1, theta=0.5, effects=Equal())
    >>> model_of(predict(model, [50])) == model
    True
    """
    recorded = getattr(result, "attrs", {})
    check_whole(recorded)
    return _selected_model(result) if recorded.get("kind") == "study" else model_from(recorded)


def _call(kind: str, recorded: Mapping[str, Any], from_data: Mapping[str, Any]) -> xr.Dataset:
    """`from_data` has the arguments that a result shows by its variables and coordinates."""
    function, positional, keywords = _CALLS[kind]
    known = {**recorded, **from_data}
    if "model" in positional:
        known["model"] = model_from(recorded)
    else:
        law = FIELDS_OF_PART["offspring"] if "offspring" in keywords else {}
        check_understood(
            recorded, [*positional, *keywords, *law, *(COLUMNS_OF_TABLE["history"] if "history" in keywords else ())]
        )
        known["history"] = table_from("history", recorded)
        known["offspring"] = part_from("offspring", recorded)
    known |= {"seed": int(recorded["seed"])} if "seed" in recorded else {}
    if "seconds" in known:  # They decided the replicates, and whether there were individuals at all.
        del known["replicates"]
    options = {name: known[name] for name in keywords if name in known}
    return getattr(polyadapt, function)(*(known[name] for name in positional), **options)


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

    Examples
    --------
    >>> from polyadapt import Equal, Model, repeat, simulate
    >>> model = Model(population_size=1000, selection=0.1, theta=0.5, effects=Equal())
    >>> result = simulate(model, [50], replicates=100)  # the seed is drawn, and recorded
    >>> repeat(result).identical(result)
    True
    """
    again = _computed_again(result)
    # A result of the first release has no response and no shortfall, and is given back with what it had.
    if SHORTFALL not in result.attrs:
        again.attrs.pop(SHORTFALL, None)
    return again if any("response" in str(name) for name in result) else without_responses(again)


def _computed_again(result: xr.Dataset) -> xr.Dataset:
    recorded = dict(getattr(result, "attrs", {}))
    check_format(recorded)
    check_whole(recorded)
    kind = recorded["kind"]
    if kind == "study":
        from polyadapt.studies.running import repeat_study

        return repeat_study(result)
    if kind == "assumptions" and "seconds" in recorded and recorded.get("version") != polyadapt.__version__:
        from polyadapt.prices import priced_again

        return priced_again(result, model_from(recorded))
    if kind == "figure":
        from polyadapt.figures import Runs, draw

        return draw(recorded["figure"], Runs(recorded["replicates"], int(recorded["seed"]))).data
    if kind == "distribution":
        source = _call(
            "locus" if "advantage" in recorded else "branching", recorded, {"generations": recorded["generation"]}
        )
        return polyadapt.surviving_distribution(source)
    if kind not in _CALLS:
        raise InputError(f"repeat takes a computed result; got a {kind!r}. For a ledger, run `polyadapt verify`.")
    from_data: dict[str, Any] = {
        "keep_replicates": "replicate_mean" in result,
        "first_sites": result.sizes.get("rank", 0),
    }
    from_data |= {"generations": result["generation"].values.tolist()} if "generation" in result.coords else {}
    from_data |= {"target": result["target"].item()} if "target" in result.coords else {}
    return _call(kind, recorded, from_data)
