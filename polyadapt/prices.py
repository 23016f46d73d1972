"""What each of the paper's assumptions costs, for one model."""

import functools
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

import fastpath
from polyadapt.methods import METHODS, Question
from polyadapt.notebooks import shown_in_notebooks
from polyadapt.prediction import expectation
from polyadapt.results import LABELS, chosen_seed, provenance, storable_seed
from polyadapt.settings import settings_of
from polyadapt.versions import FREE, STANDING, each_lifted, mirrored, papers_version
from reference.model import AccuracyWarning, InputError, Model
from reference.model.domains import POSITIVE, REPLICATES, check_generations
from reference.model.runs import check_progress, check_replicates
from reference.model.scopes import SIMULATION

QUANTITIES = ("response", "variance", "segregating")
APPROXIMATION, BASE, ALL = "paper's approximation", "paper's model", "all together"
_SUMS = "all but linkage", ALL
_FEWEST, _MOST, _CORES = 8, 2000, 2
_GRADIENT_REPLICATES = 16


def _seconds_each(model: Model, last: int) -> float:
    """The estimate is for two cores on any machine, so that the machine does not decide the number of replicates."""
    return METHODS["simulation"].seconds(model, Question([last], None, None)) / _CORES if model.genome else 0.0


def _realised_selection(model: Model, last: int, run: dict[str, Any]) -> float:
    """The gradient of a few replicates, weighted by the variance that it acts on."""
    times = np.unique(np.linspace(0, last, 41).astype(int)).tolist()
    runs = fastpath.simulate_trait(model, times, replicates=_GRADIENT_REPLICATES, keep_replicates=True, **run)
    variance = runs["replicate_variance"]
    return float((runs["replicate_gradient"] * variance).sum() / variance.sum()) if variance.any() else 0.0


def _selection(model: Model, last: int, run: dict[str, Any]) -> float:
    if model.fitness:
        selection = _realised_selection(model, last, run)
    else:
        changes = [start for start in (model.history.generations if model.history else ()) if 0 < start < last]
        selection = next(filter(None, map(model.selection_in, [0, *changes])), 0.0)
    if not selection:
        raise InputError("the paper is about directional selection, and this model has none in these generations.")
    return selection


def _versions(model: Model, selection: float, last: int, seconds: float | None) -> dict[str, Model]:
    """A model without a genome is given free recombination, if a few replicates of that fit in the `seconds`."""
    paper = papers_version(model, selection)
    versions = {APPROXIMATION: paper, BASE: paper} | each_lifted(model, paper)
    real = replace(model, genome=model.genome or FREE)
    if not model.genome and seconds and 2 * _FEWEST * _seconds_each(real, last) > seconds:
        warnings.warn(
            f"real individuals would take over {seconds:g} s, so sites stay independent throughout. Allow more "
            "seconds, or give the model a genome.",
            AccuracyWarning,
            stacklevel=4,
        )
        return {name: one for name, one in versions.items() if not one.genome} | {ALL: model}
    return versions | ({} if model.fitness else {_SUMS[0]: model.with_independent_sites()}) | {ALL: real}


def _replicates_within(seconds: float, each: float) -> int:
    if _FEWEST * each > 3 * seconds:
        raise InputError(
            f"{_FEWEST} replicates of these individuals would take about {_FEWEST * each:,.0f} s, and not {seconds:g}. "
            "Allow more seconds, or give the replicates."
        )
    return int(np.clip(seconds / max(each, 1e-9), _FEWEST, _MOST))


def _values(model: Model, method: str, rows: list[int], run: dict[str, Any]) -> dict[str, Any]:
    if method == "simulation":
        return fastpath.simulate_trait(model, rows, **run)
    # The approximation's mean starts at 0, so it is its response too.
    found = expectation(model, rows, method)
    return {name: found.get(name, found["mean"]).values for name in QUANTITIES}


def _tell_part(progress: Callable[[float], None], before: float, share: float, part: float) -> None:
    progress(before + share * part)


def _dataset(
    found: dict[str, dict[str, Any]], methods: dict[str, str], rows: list[int], sign: float, yardstick: str
) -> xr.Dataset:
    variables: dict[str, Any] = {"method_name": ("assumption", np.array(list(methods.values()), object))}
    axes = "assumption", "generation"
    for name in QUANTITIES:
        values = np.array([one[name] for one in found.values()]) * (sign if name == "response" else 1) + 0.0
        errors = np.array([one.get(f"{name}_se", np.zeros(len(rows))) for one in found.values()])
        base = values[list(found).index(yardstick)]
        changes = np.divide(values - base, base, out=np.full(values.shape, np.nan), where=base != 0)
        variables |= {name: (axes, values, {"long_name": LABELS[name]}), f"{name}_se": (axes, errors)}
        variables[f"{name}_change"] = axes, changes
    return xr.Dataset(variables, {"assumption": np.array(list(found), object), "generation": np.array(rows, np.int64)})


@shown_in_notebooks("pricing")
def assumptions(
    model: Model,
    generations: Iterable[int] | int,
    *,
    seconds: float = 60,
    replicates: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> xr.Dataset:
    """What each of the paper's assumptions (Section 6.4) does to the response, the variance and the segregating sites.

    It starts from the paper's version of the model: only the favoured mutations, additive and at independent sites, no
    variation at the start, the size of generation 0, and constant exponential selection. It then lifts each assumption
    alone, and all together. Rows with real individuals are simulated, and the others are exact.

    Parameters
    ----------
    model : Model
        A realistic population under directional selection. Without a genome, lifting independent sites gives it free
        recombination.
    generations : int or iterable of int
        The generations to report, counted from 0.
    seconds : float
        Roughly how long the simulations may take on two cores, which sets their replicates; 60 by default.
    replicates : int, optional
        The number of populations in each simulated row. It takes the place of `seconds`.
    seed : int, optional
        The seed of the random numbers, 0 or more. By default one is drawn. The attribute `seed` records it.
    threads : int, optional
        The number of threads; all cores by default. A seed gives the same result on any number.
    progress : callable, optional
        Called with the share of the simulations that is done, from 0 to 1.

    Returns
    -------
    xarray.Dataset
        By `assumption` and `generation`: the `response`, the `variance` and the `segregating` sites, each with its
        standard error `_se`, which is 0 unless simulated, and its `_change`. That is relative to the row which the
        attribute `relative_to` names, and NaN where that row has 0. It is "paper's model", unless known variants are
        all that can respond. `method_name` is "not in your model" for a row with nothing to lift. The attribute
        `papers_selection` is the s of the paper's version: the model's first that is not 0, or under truncation or an
        optimum the gradient that it realises on average.

    Examples
    --------
    >>> from polyadapt import Equal, Model, assumptions
    >>> model = Model(population_size=200, ploidy=2, selection=0.1, theta=1, effects=Equal(), dominance=0.2)
    >>> result = assumptions(model, 100, replicates=50, seed=1).sel(generation=100)
    >>> round(result["response_change"].sel(assumption="with dominance").item(), 2)
    -0.72
    """
    SIMULATION.check(model)
    check_progress(progress)
    rows, seconds, seed = check_generations(generations), POSITIVE.real("seconds", seconds), chosen_seed(seed)
    if replicates is not None and seconds != 60:
        raise InputError("replicates take the place of seconds; got both. Leave one out.")
    *_, threads = check_replicates(_FEWEST if replicates is None else replicates, seed, threads)
    last, run = max(rows), {"seed": seed, "threads": threads}
    if replicates is None:
        _replicates_within(seconds, _seconds_each(model, last))
    selection = _selection(model, last, run)
    upward = mirrored(model) if selection < 0 else model
    versions = _versions(upward, abs(selection), last, None if replicates else seconds)
    costs = {one: _seconds_each(one, last) for one in versions.values()}
    count = REPLICATES.integer("replicates", replicates or _replicates_within(seconds, sum(costs.values())))

    yardstick = STANDING if model.variants and not versions[BASE].theta else BASE
    found, methods, known, done = {}, {}, dict[tuple[Model, str], Any](), 0.0
    for name, version in versions.items():
        method = "branching" if name == APPROXIMATION else "simulation" if version.genome else "exact"
        share = costs[version] / (sum(costs.values()) or 1)
        if (version, method) not in known:
            told = progress and functools.partial(_tell_part, progress, done, share)
            known[version, method] = _values(version, method, rows, run | {"replicates": count, "progress": told})
            done += share
        holds = version == versions[yardstick] and name not in (APPROXIMATION, BASE, yardstick, *_SUMS)
        found[name], methods[name] = known[version, method], "not in your model" if holds else method
    settings = {
        "method": "assumptions",
        "replicates": count,
        "seed": storable_seed(seed),
        "papers_selection": selection,
    }
    settings |= {"relative_to": yardstick} | ({} if replicates else {"seconds": seconds})
    return _dataset(found, methods, rows, np.sign(selection), yardstick).assign_attrs(
        provenance("assumptions", settings_of(model) | settings)
    )
