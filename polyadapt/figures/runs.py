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
# Enough for a line's width, and much quicker than the default.
PLOTTING_TOLERANCE = 1e-4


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
        self.replicates, self.seed = _REPLICATES.integer("replicates", replicates), SEED.integer("seed", seed)
        self._done: dict[str, Any] = {}

    def _once(self, key: tuple[Any, ...], work: Callable[[int], Any]) -> Any:
        """Each experiment has its own seed, so that it is the same whichever figures are drawn."""
        if repr(key) not in self._done:
            self._done[repr(key)] = work(self.seed * 2**32 + zlib.crc32(repr(key).encode()))
        return self._done[repr(key)]

    def exact(self, model: Model) -> xr.Dataset:
        """The exact trajectory up to sτ = 20, at every generation that `trajectory` records and more."""
        generations = np.unique(np.rint(np.append(np.arange(0, 2, 0.025), np.arange(2, 20.1, 0.25)) / model.selection))
        return self._once(("exact", model), lambda _: predict(model, generations, tolerance=PLOTTING_TOLERANCE))

    def trajectory(self, model: Model) -> xr.Dataset:
        """The simulation up to sτ = 20: every 0.2 up to 2, and then every 1."""
        generations = np.unique(np.rint(np.append(np.arange(0, 2, 0.2), np.arange(2, 21)) / model.selection))
        return self._once(
            ("trajectory", model),
            lambda seed: simulate(model, generations, replicates=self.replicates, seed=seed),
        )

    def first_sites(self, model: Model, generation: int, count: int) -> Any:
        """The frequencies in `generation` at the first `count` mutated sites, by replicate and rank.

        A frequency is NaN where that mutation has not occurred yet.
        """
        return self._once(
            ("first sites", model, generation, count),
            lambda seed: simulate(model, [generation], replicates=self.replicates, seed=seed, first_sites=count)[
                "site_frequency"
            ].values[:, 0],
        )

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
        reach = 100 if isinstance(model.effects, Equal) else 2000
        settled = math.ceil(min(10 * model.gene_copies, reach / (model.selection * model.effects.mean)))

        def averaged(seed: int) -> dict[str, tuple[float, float]]:
            count, generations = max(self.replicates // 39, 20), np.linspace(settled, 2 * settled, 201).round()
            run = simulate(model, generations, replicates=count, seed=seed, keep_replicates=True)
            samples = {name: run[f"replicate_{name}"].values.mean(axis=1) for name in ("variance", "segregating")}
            samples["response"] = (run["replicate_mean"].values[:, -1] - run["replicate_mean"].values[:, 0]) / settled
            return {name: average(values) for name, values in samples.items()}

        return self._once(("stationary", model), averaged)

    def survivors(self, log_fitness: float, size: int, generations: Any) -> list[Any]:
        """For each generation, the copies of a new mutant in the runs in which it survives to it.

        There are enough runs for about `replicates` survivors, but at most 100 times as many.
        """
        rows = [int(generation) for generation in generations]
        count = round(self.replicates * min(1 / fastpath.survival_by_generation(max(rows), log_fitness), 100))

        def alive(seed: int) -> list[Any]:
            history = fastpath.simulate_locus(math.expm1(log_fitness), size, rows, replicates=count, seed=seed)
            return [copies[copies > 0] for copies in history.T]

        return self._once(("survivors", log_fitness, size, rows), alive)

    def absorption_times(self, model: Model) -> dict[str, tuple[float, float]]:
        """The mean times to be "fixed" and "lost", with standard errors, over 50 new mutants for each replicate.

        Exponential effects are represented by 100 equally likely quantiles.
        """
        effects = np.ones(1) if isinstance(model.effects, Equal) else -np.log1p(-(np.arange(100) + 0.5) / 100)
        advantages = np.expm1(model.selection * model.effects.mean * effects)

        def pooled(seed: int) -> dict[str, tuple[float, float]]:
            count = 50 * self.replicates // len(effects)
            ends = [
                fastpath.simulate_absorption(advantage, model.gene_copies, replicates=count, seed=100 * seed + index)
                for index, advantage in enumerate(advantages)
            ]
            return {
                fate: average(np.concatenate([end["generation"][end["fate"] == fate] for end in ends]))
                for fate in ("fixed", "lost")
            }

        return self._once(("absorption", model), pooled)


def average(values: Any) -> tuple[float, float]:
    """The mean and its standard error; NaN, which is not drawn, from fewer than 10 values."""
    return (
        (np.mean(values), np.std(values, ddof=1) / math.sqrt(len(values)))
        if len(values) >= 10
        else (math.nan, math.nan)
    )
