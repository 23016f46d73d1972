"""What each of the paper's assumptions costs, for one model."""

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import xarray as xr

import fastpath
from polyadapt.analyses.assumptions.rows import Row, rows_of_model
from polyadapt.analyses.assumptions.simpler_models import mirrored
from polyadapt.analyses.cautions import warn_of_idle_parts
from polyadapt.analyses.methods import METHODS, Question
from polyadapt.analyses.predict import expectation
from polyadapt.display.notebooks import shown_in_notebooks
from polyadapt.results.assumption_names import ABSENT, ALL, ALL_BUT_LINKAGE, APPROXIMATION, QUANTITIES
from polyadapt.results.datasets import LABELS
from polyadapt.results.record import chosen_seed, provenance, storable_seed
from polyadapt.settings.conversion import settings_of
from reference.model import AccuracyWarning, InputError, Model, Optimum, Truncation
from reference.model.domains import POSITIVE, REPLICATES, Generations, check_generations
from reference.model.errors import TooLargeError, warn
from reference.model.runs import check_progress, check_replicates
from reference.model.scopes import SIMULATION

_FEWEST_REPLICATES, _MOST_REPLICATES = 8, 2000
_CORES = 2
_GRADIENT_REPLICATES = 16
_GRADIENT_TIMES = 41
_OVERRUN = 3  # The fewest replicates of a genome that was asked for may take this many times the seconds.
_MORE_TIME = "Allow more seconds, or give the replicates."

Values = dict[str, Any]


def _seconds_each(model: Model, last: int) -> float:
    """The estimate is for two cores on any machine, so that the machine does not decide the number of replicates."""
    if not model.genome:
        return 0.0
    question = Question(generations=[last], until_mean=None, max_generations=None)
    return METHODS["simulation"].seconds(model, question) / _CORES


def _realised_selection(model: Model, last: int, run: dict[str, Any], allowed: float) -> float:
    """The gradient of a few replicates, weighted by the variance that it acts on."""
    why = "every row needs the gradient that this model realises, and so a simulation of it"
    needed = _FEWEST_REPLICATES * _seconds_each(model, last)
    if needed > allowed:
        raise TooLargeError(
            f"{why}, of which {_FEWEST_REPLICATES} replicates would take about {needed:,.0f} s. {_MORE_TIME}"
        )
    times = np.unique(np.linspace(0, last, _GRADIENT_TIMES).astype(int)).tolist()
    try:
        runs = fastpath.simulate_trait(model, times, replicates=_GRADIENT_REPLICATES, keep_replicates=True, **run)
    except TooLargeError as error:
        raise TooLargeError(f"{why}; but {error}") from None
    variance = runs["replicate_variance"]
    if not variance.any():
        return 0.0
    return float((runs["replicate_gradient"] * variance).sum() / variance.sum())


def _first_nonzero_selection(model: Model, last: int) -> float:
    """It is 0 if there is no selection before the `last` generation."""
    starts = [0]
    if model.history:
        starts += [start for start in model.history.generations if 0 < start < last]
    for start in starts:
        if selection := model.selection_in(start):
            return selection
    return 0.0


def _selection(model: Model, last: int, run: dict[str, Any], allowed: float) -> float:
    if isinstance(model.fitness, Truncation | Optimum):
        selection = _realised_selection(model, last, run, allowed)
    else:
        selection = _first_nonzero_selection(model, last)
    if not selection:
        raise InputError("the paper is about directional selection, and this model has none in these generations.")
    return selection


def _too_slow(costs: dict[Model, float], allowed: float) -> dict[Model, str]:
    """The dearest versions, with the reason, until the fewest replicates of the others fit in the `allowed` seconds."""
    kept = sorted(costs, key=lambda version: costs[version])
    reasons = {}
    while _FEWEST_REPLICATES * math.fsum(costs[version] for version in kept) > allowed:
        dearest = kept.pop()
        needed = math.ceil(_FEWEST_REPLICATES * costs[dearest])
        reasons[dearest] = (
            f"{_FEWEST_REPLICATES} replicates would take about {needed:,} s, and all simulations "
            f"together may take {allowed:g} s. {_MORE_TIME}"
        )
    return reasons


def _method(name: str, row: Row) -> str:
    if not row.is_in_model:
        return ABSENT
    if name == APPROXIMATION:
        return "branching"
    return "simulation" if row.version.genome else "exact"


def _approximation(paper: Model, generations: list[int]) -> Values:
    if paper.theta == 0:
        return {name: np.zeros(len(generations)) for name in QUANTITIES}
    # The approximation's mean starts at 0, so it is its response too.
    found = expectation(paper, generations, "branching")
    return {name: found.get(name, found["mean"]).values for name in QUANTITIES}


def _report_progress(progress: Callable[[float], None], before: float, share: float, own_progress: float) -> None:
    """Report the progress of all simulations, from that of the one which has this `share` of the work."""
    progress(before + share * own_progress)


def _compute(
    costs: dict[Model, float], generations: list[int], run: dict[str, Any], progress: Callable[[float], None] | None
) -> tuple[dict[Model, Values], dict[Model, str]]:
    """The values of each version that fits in memory, and for each other simulation the reason."""
    found = {}
    reasons = {}
    done = 0.0
    for version, cost in costs.items():
        if not version.genome:
            found[version] = vars(fastpath.exact_trajectory(version, generations))
            continue
        share = cost / math.fsum(costs.values())
        report = functools.partial(_report_progress, progress, done, share) if progress else None
        try:
            found[version] = fastpath.simulate_trait(version, generations, progress=report, **run)
        except (TooLargeError, MemoryError) as error:
            reasons[version] = str(error) or "it ran out of memory."
        done += share
    if progress and reasons:
        progress(1.0)
    return found, reasons


def _leave_out(rows: dict[str, Row], reasons: dict[Model, str], has_genome: bool) -> dict[str, Row]:
    """No row is compared with a simulated one, so any of those can go."""
    kept = {name: row for name, row in rows.items() if row.version not in reasons}
    for name, row in rows.items():
        if name in kept:
            continue
        outcome = f"the row {name!r} is left out"
        if name == ALL and not has_genome:
            kept[ALL] = kept.pop(ALL_BUT_LINKAGE)
            outcome = f"in the row {ALL!r} sites stay independent, and real individuals are left out"
        warn(f"{outcome}: {reasons[row.version]}", AccuracyWarning)
    return kept


def _dataset(rows: dict[str, Row], found: dict[str, Values], generations: list[int], sign: float) -> xr.Dataset:
    names = list(rows)
    axes = ("assumption", "generation")
    baselines = [row.compared_with for row in rows.values()]
    variables: dict[str, Any] = {
        "method_name": ("assumption", np.array([_method(name, row) for name, row in rows.items()], object))
    }
    for quantity in QUANTITIES:
        values = np.array([found[name][quantity] for name in names])
        errors = np.array([found[name].get(f"{quantity}_se", np.zeros(len(generations))) for name in names])
        base = values[[names.index(name) for name in baselines]]
        # A response is still counted in the direction of selection, so a change above 0 is always a gain.
        changes = np.divide(values - base, np.abs(base), out=np.full(values.shape, np.nan), where=base != 0)
        if quantity == "response":
            values = sign * values + 0.0  # Adding 0 turns −0 into 0.
        variables[quantity] = axes, values, {"long_name": LABELS[quantity]}
        variables[f"{quantity}_se"] = axes, errors
        variables[f"{quantity}_change"] = axes, changes
    variables["compared_with"] = "assumption", np.array(baselines, object)
    return xr.Dataset(variables, {"assumption": np.array(names, object), "generation": np.array(generations, np.int64)})


@shown_in_notebooks("pricing")
def assumptions(
    model: Model,
    generations: Generations,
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
    alone, and all together. A part that acts on what the paper's version drops, such as the dominance of harmful
    mutations, is also added to the row that has those. Rows with real individuals are simulated, and the others are
    exact. A simulation that does not fit in memory or in the `seconds` is left out, with a warning.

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
        standard error `_se`, which is 0 unless simulated, and its `_change`. That is the gain over the row which
        `compared_with` names, as a share of that row's size, and NaN where that row has 0. A response gains in the
        direction of selection. Most rows are compared with the one that the attribute `relative_to` names, which is
        "paper's model" unless no mutation is favoured. `method_name` is "not in your model" for a part that the model
        lacks. The attribute `papers_selection` is the s of the paper's version: the model's first that is not 0, or
        under truncation or an optimum the gradient that it realises on average.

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
    generations = check_generations(generations)
    seconds = POSITIVE.real("seconds", seconds)
    seed = chosen_seed(seed)
    has_default_seconds = seconds == 60
    if replicates is not None and not has_default_seconds:
        raise InputError("replicates take the place of seconds; got both. Leave one out.")
    _, _, threads = check_replicates(_FEWEST_REPLICATES if replicates is None else replicates, seed, threads)
    warn_of_idle_parts(model)
    return _priced(model, generations, seconds, replicates, {"seed": seed, "threads": threads}, progress)


def priced_again(model: Model, generations: list[int], recorded: Mapping[str, Any], simulated: list[str]) -> xr.Dataset:
    """With the `recorded` replicates and just these `simulated` rows, whatever the estimates of cost say."""
    run = {"seed": int(recorded["seed"]), "threads": None}
    again = _priced(model, generations, recorded["seconds"], int(recorded["replicates"]), run, None, simulated)
    return again.assign_attrs(seconds=recorded["seconds"])


def _priced(
    model: Model,
    generations: list[int],
    seconds: float,
    replicates: int | None,
    run: dict[str, Any],
    progress: Callable[[float], None] | None,
    simulated: list[str] | None = None,
) -> xr.Dataset:
    """If there is a list of rows that are `simulated`, no others are."""
    last = max(generations)
    allowed = math.inf
    if replicates is None:
        allowed = _OVERRUN * seconds if model.genome else seconds
    selection = _selection(model, last, run, allowed)
    rows = rows_of_model(mirrored(model) if selection < 0 else model, abs(selection))

    costs = {row.version: _seconds_each(row.version, last) for row in rows.values()}
    too_slow = _too_slow(costs, allowed)
    if simulated is not None:
        kept = [row.version for name, row in rows.items() if name in simulated]
        too_slow = {
            version: "it is not in the result that is repeated."
            for version in costs
            if version.genome and version not in kept
        }
    costs = {version: cost for version, cost in costs.items() if version not in too_slow}
    seconds_per_replicate = max(sum(costs.values()), 1e-9)  # The sum is 0 if nothing is simulated.
    affordable = int(np.clip(seconds / seconds_per_replicate, _FEWEST_REPLICATES, _MOST_REPLICATES))
    count = REPLICATES.integer("replicates", replicates or affordable)
    by_version, too_large = _compute(costs, generations, run | {"replicates": count}, progress)
    rows = _leave_out(rows, too_slow | too_large, model.genome is not None)
    found = {name: by_version[row.version] for name, row in rows.items()}
    found[APPROXIMATION] = _approximation(rows[APPROXIMATION].version, generations)

    settings = {
        "method": "assumptions",
        "replicates": count,
        "seed": storable_seed(run["seed"]),
        "papers_selection": selection,
        "relative_to": rows[APPROXIMATION].compared_with,
    }
    if replicates is None:
        settings["seconds"] = seconds
    return _dataset(rows, found, generations, np.sign(selection)).assign_attrs(
        provenance("assumptions", settings_of(model) | settings)
    )
