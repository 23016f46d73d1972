"""Measures the estimates of cost against the time taken on one core, on random models of every kind.

Run by hand on an idle machine: `python -m tests.polyadapt.analyses.measure_costs SEED CASES`. The estimates' constants
were chosen with seeds below 10.
"""

import math
import sys
import time
import warnings

import numpy as np

import polyadapt as pa
from fastpath.exact.equilibrium_table import equilibrium_table
from fastpath.simulation.split_runs import on_share_of_cores, split_replicates
from polyadapt.analyses.methods import METHODS, Question
from polyadapt.analyses.methods.interface import OVERHEAD, Sample

KINDS = ("sites", "sexual", "asexual", "exact", "approximation")
LONGEST, AIMED_AT = 2.0, 0.1  # seconds, by the estimate


class Draws:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def between(self, low, high):
        return math.exp(self.random.uniform(math.log(low), math.log(high)))

    def one_of(self, *choices):
        return choices[self.random.integers(len(choices))]

    def effects(self, is_wide):
        mean = self.between(0.2, 2)
        table = pa.Table(self.random.exponential(mean, round(self.between(2, 2000))).tolist())
        papers = (
            pa.Equal(mean=mean),
            pa.Equal(mean=mean),
            pa.Exponential(mean=mean),
            pa.Gamma(mean=mean, shape=0.4),
            table,
        )
        mixture = pa.Mixture([pa.Component(pa.Gamma(shape=0.5), 9, 1), pa.Component(pa.Equal(mean=mean))])
        wider = pa.Normal(sd=mean), pa.LogNormal(mean=mean, sd=mean), mixture
        return self.one_of(*papers, *(wider if is_wide else ()))

    def history(self, size, last):
        other = int(np.clip(size * self.between(0.01, 100), 20, 1e10))
        gradual = np.unique(np.linspace(0, last, 60).astype(int)).tolist()
        return self.one_of(
            pa.History([0, max(round(last * self.random.uniform(0.05, 0.9)), 1)], [size, other]),
            pa.History([0, last // 4 + 1, last // 2 + 2], [size, other, size]),
            pa.History(gradual, np.geomspace(size, other, len(gradual)).round().tolist()),
            pa.History([-5000, -round(self.between(10, 3000))], [other, size]),
        )

    def model(self, kind, last):
        largest = {"sexual": 2e5, "asexual": self.one_of(1e5, 1e9)}.get(kind, 1e8)
        size, ploidy = round(self.between(50, largest)), self.one_of(1, 2)
        parts = {"population_size": size, "ploidy": ploidy, "selection": self.between(0.002, 0.3)}
        parts |= {"theta": self.between(0.02, 200), "effects": self.effects(kind != "approximation")}
        if kind == "approximation":
            return pa.Model(**parts)
        strength, count = self.between(1e-3, 0.1), round(self.between(1, 2000))
        parts["standing"] = self.one_of(
            None,
            None,
            None,
            pa.Neutral(),
            pa.Neutral(),
            pa.Deleterious(strength=strength),
            pa.Stabilizing(strength=strength),
        )
        parts["negative_share"] = self.one_of(0, 0, 0.5, 0.9)
        parts["dominance"] = self.one_of(0.5, 0.5, 0.5, 0, 0.2, 0.8) if ploidy == 2 else 0.5
        if self.random.random() < 0.2:
            variants = self.random.normal(0, 0.3, count).tolist(), self.random.uniform(0.02, 0.98, count).tolist()
            parts |= {"variants": pa.Variants(*variants), "theta": self.one_of(0, parts["theta"])}
        if self.random.random() < 0.4:
            parts |= {"history": self.history(size, last), "population_size": None}
        if kind in ("sexual", "asexual"):
            parts["genome"] = (
                pa.Recombining(morgans=self.one_of(0.1, 1, 20, math.inf)) if kind == "sexual" else pa.Asexual()
            )
            optimum = pa.Optimum(start=self.between(1, 30), width=self.between(2, 20))
            if fitness := self.one_of(None, None, None, pa.Truncation(share=self.between(0.1, 0.8)), optimum):
                parts |= {"fitness": fitness, "selection": 0}
            parts["environmental_variance"] = self.one_of(0, 0, 0, self.between(0.1, 10))
            parts["burn_in"] = self.one_of(0, 0, 100) if parts["standing"] and parts["theta"] else 0
        return pa.Model(**parts)

    def case(self, kind):
        """A method, a model and a question. A target is the mean that independent sites have in the last generation."""
        last = round(self.between(10, 5000))
        model = self.model(kind, last)
        name = {"exact": "exact", "approximation": self.one_of("branching", "explicit")}.get(kind, "simulation")
        question = Question(np.unique(np.linspace(0, last, self.one_of(2, 20, 100)).astype(int)).tolist(), None, None)
        if self.random.random() < 0.15 and not model.genome and METHODS["exact"].seconds(model, question) < 0.5:
            start, end = pa.predict(model, [0, last], tolerance=1e-3)["mean"].values
            if end > max(start, 0) + 0.5:
                question = Question(None, float(end), 10**6 if name == "simulation" else None)
        return METHODS[name], model, question


def estimated(method, model, question, replicates):
    return OVERHEAD + method.seconds_to_start(model) + replicates * method.seconds(model, question)


def measured(method, model, question):
    """The replicates and the seconds of one piece of a study; None if it would take long, or is refused."""
    each, replicates = method.seconds(model, question), 1
    if method.is_random:
        replicates = len(split_replicates(model, 50_000, max(AIMED_AT / each, 2))[0])
    if replicates * each > LONGEST:
        return None
    equilibrium_table.cache_clear()
    start = time.process_time()
    try:
        with on_share_of_cores(1):
            method.compute(model, question, Sample(1, range(replicates)) if method.is_random else None)
    except (pa.InputError, pa.AccuracyError, MemoryError):
        return None
    return replicates, OVERHEAD + time.process_time() - start


def cases(kind, seed, count):
    """A case that first had to load or compile code is run again."""
    draws = Draws([seed, KINDS.index(kind)])
    while count:
        case = draws.case(kind)
        if found := measured(*case):
            if found[1] > 2 * estimated(*case, found[0]):
                found = measured(*case)
            count -= 1
            yield (*case, *found)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for kind in KINDS:
        ratios = np.array([estimated(*case) / seconds for *case, seconds in cases(kind, *map(int, sys.argv[1:]))])
        within = np.sum((ratios > 1 / 3) & (ratios < 3))
        print(
            f"{kind}: {within} of {len(ratios)} within a factor of 3; estimate over time has the median "
            f"{np.median(ratios):.2f}, and runs from {ratios.min():.2f} to {ratios.max():.2f}"
        )
