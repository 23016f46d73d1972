"""The simulations behind the figures, each run once and shared."""

import math
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

import fastpath
from polyadapt.analyses.predict import predict
from polyadapt.analyses.simulate import simulate
from polyadapt.analyses.simulate_until_mean import simulate_until_mean
from reference.model import Equal, Model
from reference.model.domains import SEED, Domain

_REPLICATES = Domain(20, 1e7, whole=True, remedy="The paper uses 20000, and 200 makes a draft.")
# The error at this tolerance is less than a line's width, and the computation is much quicker than by default.
PLOTTING_TOLERANCE = 1e-4
_REPLICATES_PER_LONG_RUN = 39  # The paper's 20,000 replicates then give 512 stationary populations.
_FEWEST_LONG_RUNS = 20


class Runs:
    """The simulations and exact results behind the figures, each computed when first needed and then shared.

    Parameters
    ----------
    replicates : int
        The number of populations behind a trajectory, from 20 to 10,000,000. The other experiments scale with it.
        The default is the paper's 20,000, and 200 makes a draft.
    seed : int
        The seed from which each experiment's own is derived, 0 or more; 1 by default.

    Examples
    --------
    >>> from polyadapt import Equal, Model
    >>> from polyadapt.figures import Runs
    >>> model = Model(population_size=1000, selection=0.1, theta=0.5, effects=Equal())
    >>> runs = Runs(replicates=200)
    >>> runs.trajectory(model).attrs["replicates"], runs.trajectory(model) is runs.trajectory(model)
    (200, True)
    """

    def __init__(self, replicates: int = 20_000, seed: int = 1) -> None:
        self.replicates = _REPLICATES.integer("replicates", replicates)
        self.seed = SEED.integer("seed", seed)
        self._done: dict[str, Any] = {}

    def _once(self, key: tuple[Any, ...], work: Callable[[int], Any]) -> Any:
        """Each experiment has its own seed, so that it is the same whichever figures are drawn."""
        name = repr(key)
        if name not in self._done:
            seed = self.seed * 2**32 + zlib.crc32(name.encode())
            self._done[name] = work(seed)
        return self._done[name]

    def exact(self, model: Model) -> xr.Dataset:
        """The exact trajectory up to sτ = 20, at every generation that `trajectory` records and more."""
        scaled_times = np.append(np.arange(0, 2, 0.025), np.arange(2, 20.1, 0.25))
        generations = np.unique(np.rint(scaled_times / model.selection))
        return self._once(("exact", model), lambda _: predict(model, generations, tolerance=PLOTTING_TOLERANCE))

    def trajectory(self, model: Model) -> xr.Dataset:
        """The simulation up to sτ = 20: every 0.2 up to 2, and then every 1."""
        scaled_times = np.append(np.arange(0, 2, 0.2), np.arange(2, 21))
        generations = np.unique(np.rint(scaled_times / model.selection))
        return self._once(
            ("trajectory", model),
            lambda seed: simulate(model, generations, replicates=self.replicates, seed=seed),
        )

    def first_sites(self, model: Model, generation: int, count: int) -> Any:
        """The frequencies in `generation` at the first `count` mutated sites, by replicate and rank.

        A frequency is NaN where that mutation has not occurred yet.
        """

        def frequencies(seed: int) -> Any:
            run = simulate(model, [generation], replicates=self.replicates, seed=seed, first_sites=count)
            return run["site_frequency"].values[:, 0]

        return self._once(("first sites", model, generation, count), frequencies)

    def stopped(self, model: Model) -> xr.Dataset:
        """The result of `simulate_until_mean`: each replicate when its mean first reaches 1."""
        return self._once(
            ("stopped", model),
            lambda seed: simulate_until_mean(model, 1, replicates=self.replicates, seed=seed),
        )

    def exact_stationary(self, model: Model) -> Any:
        """The exact long-term `response`, `variance` and `segregating` sites, accurate enough for a plot."""
        return self._once(
            ("exact stationary", model), lambda _: fastpath.exact_stationary(model, tolerance=PLOTTING_TOLERANCE)
        )

    def stationary(self, model: Model) -> dict[str, tuple[float, float]]:
        """The `response`, `variance` and `segregating` sites with their standard errors.

        Each population runs until even its weakest mutations have settled, and is then averaged over as long again.
        The errors come from the spread between independent populations, so correlation in time does not bias them.
        """
        # A distribution of effects has mutations far weaker than its mean, which take longer to settle.
        scaled_time = 100 if isinstance(model.effects, Equal) else 2000
        by_selection = scaled_time / (model.selection * model.effects.mean)
        by_drift = 10 * model.gene_copies
        settled = math.ceil(min(by_drift, by_selection))

        def averaged(seed: int) -> dict[str, tuple[float, float]]:
            count = max(self.replicates // _REPLICATES_PER_LONG_RUN, _FEWEST_LONG_RUNS)
            generations = np.linspace(settled, 2 * settled, 201).round()
            run = simulate(model, generations, replicates=count, seed=seed, keep_replicates=True)
            samples = {name: run[f"replicate_{name}"].values.mean(axis=1) for name in ("variance", "segregating")}
            means = run["replicate_mean"].values
            samples["response"] = (means[:, -1] - means[:, 0]) / settled
            return {name: average(values) for name, values in samples.items()}

        return self._once(("stationary", model), averaged)

    def survivors(self, log_fitness: float, size: int, generations: Any) -> list[Any]:
        """For each generation, the copies of a new mutant in the runs in which it survives to it.

        There are enough runs for about `replicates` survivors, but at most 100 times as many.
        """
        recorded = [int(generation) for generation in generations]
        survival = fastpath.survival_by_generation(max(recorded), log_fitness)
        count = round(self.replicates * min(1 / survival, 100))

        def alive(seed: int) -> list[Any]:
            history = fastpath.simulate_locus(math.expm1(log_fitness), size, recorded, replicates=count, seed=seed)
            return [copies[copies > 0] for copies in history.T]

        return self._once(("survivors", log_fitness, size, recorded), alive)

    def absorption_times(self, model: Model) -> dict[str, tuple[float, float]]:
        """The mean times to be "fixed" and "lost", with standard errors, over 50 new mutants for each replicate.

        Exponential effects are represented by 100 equally likely quantiles.
        """
        if isinstance(model.effects, Equal):
            effects = np.ones(1)
        else:
            probabilities = (np.arange(100) + 0.5) / 100
            effects = -np.log1p(-probabilities)
        advantages = np.expm1(model.selection * model.effects.mean * effects)

        def pooled(seed: int) -> dict[str, tuple[float, float]]:
            count = 50 * self.replicates // len(effects)
            ends = [
                fastpath.simulate_absorption(advantage, model.gene_copies, replicates=count, seed=100 * seed + index)
                for index, advantage in enumerate(advantages)
            ]
            averages = {}
            for fate in ("fixed", "lost"):
                times = [end["generation"][end["fate"] == fate] for end in ends]
                averages[fate] = average(np.concatenate(times))
            return averages

        return self._once(("absorption", model), pooled)


def average(values: Any) -> tuple[float, float]:
    """The mean and its standard error; NaN, which is not drawn, from fewer than 10 values."""
    if len(values) < 10:
        return math.nan, math.nan
    return np.mean(values), np.std(values, ddof=1) / math.sqrt(len(values))
