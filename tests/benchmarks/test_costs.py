"""The estimates of cost, each as the target beside the time that it is about, and what a dry run itself takes."""

import numpy as np
import pytest

import polyadapt
from fastpath.simulation.split_runs import block_size_for, on_share_of_cores
from polyadapt import Asexual, History, Model, Neutral, Recombining
from polyadapt.analyses.methods import METHODS, Question
from polyadapt.analyses.methods.interface import Sample

GROWTH = {"history": History([0, 20], [200, 20_000]), "selection": 0.1, "theta": 1}
CASES = {
    "exact, growth": ("exact", Model(**GROWTH)),
    "sites, growth": ("simulation", Model(**GROWTH)),
    "individuals, growth": ("simulation", Model(**GROWTH, genome=Recombining(morgans=1))),
    "asexuals, standing variation": (
        "simulation",
        Model(population_size=1e5, selection=0.1, theta=20, standing=Neutral(), genome=Asexual()),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_estimate(timed, case):
    (name, model), question = CASES[case], Question([200], None, None)
    method = METHODS[name]
    sample = Sample(1, range((2 if model.genome else 64) * block_size_for(model))) if method.is_random else None

    def run():
        with on_share_of_cores(1):
            method.compute(model, question, sample)

    estimate = method.seconds(model, question) * (len(sample.replicates) if sample else 1)
    timed(run, rounds=2, target=estimate, note="the target is the estimate")


@pytest.mark.parametrize("method", ["exact", "simulation"])
def test_dry_run(timed, method):
    grid = {"population_size": 1e4, "selection": np.geomspace(0.01, 0.1, 100).tolist(), "theta": list(range(1, 101))}
    source = {"model": grid, "generations": 300, "methods": method}
    if method == "simulation":
        source["replicates"] = 100
    timed(lambda: polyadapt.estimate_study(source), rounds=2, points=10_000)
