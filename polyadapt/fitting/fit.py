"""Fitting a model to observed lines, checking it, and forecasting a new line."""

import json
import logging
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fastpath.inference.bands import bands
from fastpath.inference.rounds import Inference, infer
from fastpath.simulation.split_runs import on_share_of_cores, require_memory
from polyadapt._version import __version__
from polyadapt.analyses.cautions import warn_of_idle_parts
from polyadapt.analyses.long_runs import LONG_SECONDS
from polyadapt.display.notebooks import shown_in_notebooks
from polyadapt.display.pace import duration
from polyadapt.fitting import workers
from polyadapt.fitting.budget import CORES, Budget, budget_for
from polyadapt.fitting.keeping import Keeper
from polyadapt.fitting.pieces import Array
from polyadapt.fitting.question import Question, question_of
from polyadapt.fitting.remarks import REJECTED_BELOW
from polyadapt.fitting.result import result_of
from polyadapt.fitting.simulating import LineSimulator
from polyadapt.inputs.lines.reading import as_lines
from polyadapt.results.record import chosen_seed, storable_seed
from polyadapt.settings.conversion import model_from
from polyadapt.settings.ranges import ERROR_DOMAINS, ranges_of
from reference.model import InputError, Model
from reference.model.domains import Domain, Generations, check_generations
from reference.model.errors import warn
from reference.model.runs import check_progress

_LOG = logging.getLogger("polyadapt")
LEVEL = Domain(0, 0.99, above_low=True, remedy="It is the chance that an interval holds the truth, such as 0.95.")
_BYTES_PER_FORECAST_NUMBER = 30


def _tell_of_cost(budget: Budget, threads: int, scheduler: Any) -> None:
    core_seconds = budget.of_fit + budget.of_forecast
    if scheduler is not None:
        seconds, where = core_seconds, "of one core, which the workers share"
    else:
        seconds, where = core_seconds / threads, "on one thread" if threads == 1 else f"on {threads} threads"
    level = logging.WARNING if seconds > LONG_SECONDS else logging.INFO
    _LOG.log(level, "note: this fit will simulate for roughly %s %s.", duration(seconds), where)


def _tell_of_outcome(result: xr.Dataset) -> None:
    names_by_remark: dict[str, list[str]] = {}
    for name, remarks in zip(result["parameter"].values, result["remark"].values, strict=True):
        for remark in filter(None, remarks.split("; ")):
            names_by_remark.setdefault(remark, []).append(name)
    for remark, names in names_by_remark.items():
        _LOG.warning("%s: %s.", ", ".join(names), remark)
    if result.attrs["borrowed_lines"] == "yes":
        _LOG.warning(
            f"note: only {result.attrs['simulated_lines']:,} lines were simulated, so intervals and bands are wider "
            "than they need be, and vary with the seed. More seconds would steady them."
        )
    if "forecast_until" in result.attrs:
        last = result.isel(generation=-1)
        median, lower, upper = (last[f"line_{name}"].item() for name in ("median", "lower", "upper"))
        _LOG.info(f"a new line in generation {last['generation'].item():,}: {median:.3g} ({lower:.3g} to {upper:.3g}).")
    verdict = result.attrs["verdict"]
    if result.attrs["p_value"] >= REJECTED_BELOW:
        _LOG.info("%s.", verdict)
    elif result.sizes["parameter"] or "forecast_until" in result.attrs:
        warn(f"{verdict}. Intervals and bands assume that the model is right, so do not rely on these.")
    else:
        warn(f"{verdict}.")


def _advancing(progress: Callable[[float], None] | None, budget: Budget) -> Callable[[float], None]:
    """It takes shares of the fit's own work. Further rounds can make those add up to more than was expected."""
    done = 0.0

    def advance(share: float) -> None:
        nonlocal done
        done += share * budget.of_fit / (budget.of_fit + budget.of_forecast)
        if progress:
            progress(min(done, 0.99))

    return advance


def _first_draws(inference: Inference, count: int) -> Array:
    """They begin again if there are too few."""
    return inference.draws[np.arange(count) % len(inference.draws)]


def _lines_for_bands(simulator: LineSimulator, inference: Inference, forecast: list[int], budget: Budget) -> Array:
    if not forecast:
        return inference.new_lines
    simulator.generations = forecast
    draws = _first_draws(inference, budget.forecast_lines)[:, : simulator.model_dimensions]
    return simulator.lines(draws, 1, budget.of_forecast / budget.of_fit)


def _fitted(
    question: Question, simulator: LineSimulator, budget: Budget, forecast: list[int], level: float, seed: int
) -> xr.Dataset:
    generator = np.random.default_rng(seed)
    values = question.data["mean"].to_numpy()
    inference = infer(question.design, values, simulator, CORES * budget.seconds, generator)
    lines = _lines_for_bands(simulator, inference, forecast, budget)
    errors = question.errors(_first_draws(inference, len(lines))[:, simulator.model_dimensions :])
    found = bands(lines, errors, float(question.data["se"].median()), level, generator)
    run = {
        "method": "simulation",
        "level": level,
        "seconds": budget.seconds,
        "seed": storable_seed(seed),
        "simulated_lines": simulator.simulated,
        "borrowed_lines": "yes" if inference.borrowed else "no",
    }
    if forecast:
        run["forecast_until"] = forecast[-1]
    return result_of(question, inference, simulator.generations, found, run)


@shown_in_notebooks("fitting")
def fit(
    data: str | Path | pd.DataFrame,
    model: Model | Mapping[str, Any],
    free: Mapping[str, tuple[float, float]] | Iterable[str] | None = None,
    *,
    observed: str = "mean",
    measurement_sd: float | None = None,
    shared_sd: float | None = None,
    offset: float | None = None,
    level: float = 0.95,
    generations: Generations | None = None,
    seconds: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    scheduler: Any = None,
    folder: str | Path | None = None,
    progress: Callable[[float], None] | None = None,
) -> xr.Dataset:
    """Estimate a model's settings from the means of replicate lines, and check whether it can have made them.

    Each simulation is kept in a file as soon as it is done, so the same call resumes an interrupted fit.

    Parameters
    ----------
    data : str, Path or pandas.DataFrame
        A table that `read_lines` understands. To choose its rows or columns, pass what that function returns.
    model : Model or dict
        A model, whose own values of the free settings are not used; or the other settings, by the names of
        their flags, such as `{"population_size": 2e4, "selection": 1, "asexual": True}`.
    free : dict, optional
        For each free setting its range, such as `{"theta": (0.05, 5)}`. That is a prior: uniform in the logarithm if it
        begins above 0, and otherwise uniform. Any numerical setting can be free, and so can the three errors below.
        Without any, the model is only checked.
    observed : str
        What the data are: "mean", the default, "response" or "log_fitness", as in the columns of `simulate`.
    measurement_sd : float, optional
        The standard deviation of each value's own normal error. Its square adds to that of the value's `se`.
    shared_sd : float, optional
        That of an error which all values of a generation share.
    offset : float, optional
        What the data show where the model has 0.
    level : float
        The chance that an interval or a band holds the truth; 0.95 by default, and at most 0.99.
    generations : iterable of int, optional
        Further generations, in which to forecast a new line.
    seconds : float, optional
        Roughly how long to simulate on two cores. More narrows the intervals of a slow model. By default it is up to
        25, or what 2000 lines take if that is more.
    seed : int, optional
        The seed of the random numbers, 0 or more. By default one is drawn. The attribute `seed` records it.
    threads : int, optional
        The number of threads; all cores by default. A seed gives the same result on any number.
    scheduler : str or distributed.Client, optional
        A Dask scheduler, whose workers then simulate.
    folder : str or Path, optional
        Where to keep the simulations for good. By default they are in the user's cache until the fit ends.
    progress : callable, optional
        Called with the share of the work that is done, from 0 to 1.

    Returns
    -------
    xarray.Dataset
        By `parameter`: the median `estimate`, the interval from `lower` to `upper`, a `remark` on what the data leave
        open, and by `draw` the `draws`.

        The attribute `p_value` says how well the model can have made such data, and `verdict` says so in words. By
        `feature` of the data: `feature_observed`, the model's `feature_lower` and `feature_upper`, and
        `feature_p_value`.

        By `generation`, for a new line: `line_median`, the band from `line_lower` to `line_upper`, and that of one
        assay from `assay_lower` to `assay_upper`. By `measurement`: `data_generation`, `data_line`, `data_mean` and
        `data_se`. `model_of` gives the model with the estimates.

    Examples
    --------
    >>> import pandas as pd
    >>> from polyadapt import Equal, Model, fit, simulate
    >>> model = Model(population_size=200, selection=0.1, theta=1, effects=Equal())
    >>> lines = simulate(model, range(0, 101, 20), replicates=8, seed=1, keep_replicates=True)["replicate_mean"]
    >>> table = lines.to_pandas().T.add_prefix("line ")
    >>> result = fit(table, model, {"theta": (0.1, 10)}, measurement_sd=0, seconds=1, seed=1)
    >>> bool(result["lower"].item() < 1 < result["upper"].item())
    True
    """
    ranges = ranges_of(free)
    level = LEVEL.real("level", level)
    seed = None if seed is None else chosen_seed(seed)
    threads = workers.local_threads(threads, scheduler)
    check_progress(progress)
    errors = {"measurement_sd": measurement_sd, "shared_sd": shared_sd, "offset": offset}
    question = question_of(as_lines(data), model, ranges, observed, errors)
    forecast = [] if generations is None else sorted({*check_generations(generations), *question.design.generations})
    warn_of_idle_parts(question.family.model([free.value_at(0.5) for free in question.of_model]))
    budget = budget_for(question, seconds, forecast, level)
    require_memory(_BYTES_PER_FORECAST_NUMBER * budget.forecast_lines * len(forecast), "Forecast fewer generations.")
    asked = [question.data.to_dict("list"), observed, question.family, [free[:3] for free in ranges]]
    keeper = Keeper([__version__, *asked, question.fixed_errors, budget.seconds, seed], folder)
    _tell_of_cost(budget, threads, scheduler)
    with workers.started(threads, scheduler) as running, on_share_of_cores(1):
        seed = keeper.seed(seed)
        simulator = LineSimulator(question, seed, running, keeper, _advancing(progress, budget))
        result = _fitted(question, simulator, budget, forecast, level, seed)
    keeper.finish()
    if progress:
        progress(1.0)
    if simulator.found_kept:
        _LOG.info(f"{simulator.found_kept:,} of {simulator.simulated:,} lines were kept from an earlier run.")
    _tell_of_outcome(result)
    return result


def fitted_again(result: xr.Dataset) -> xr.Dataset:
    """The same fit, from what it records."""
    record = result.attrs
    columns = ("generation", "line", "mean", "se")
    if not all(f"data_{name}" in result for name in columns):
        raise InputError("a fit is repeated from its data; got a part without them. Use the whole result.")
    free = json.loads(record["free"])
    options = {name: record[name] for name in (*ERROR_DOMAINS, "observed", "level", "seconds") if name not in free}
    if "forecast_until" in record:
        options["generations"] = np.atleast_1d(result["generation"]).tolist()
    data = pd.DataFrame({name: result[f"data_{name}"].values for name in columns})
    return fit(data, model_from(record), free, seed=int(record["seed"]), **options)
