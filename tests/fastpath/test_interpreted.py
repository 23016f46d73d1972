"""With NUMBA_DISABLE_JIT=1 the kernels run as plain Python, and give what the compiled ones give."""

import json
import math
import os
import subprocess
import sys

import numpy as np
from numpy.testing import assert_allclose

import fastpath
from reference.model import (
    Asexual,
    Deleterious,
    Equal,
    Gamma,
    Model,
    Normal,
    Optimum,
    Recombining,
    Truncation,
    Variants,
)
from tests.folders import ROOT

VARIANTS = Variants([1, -0.5, 0.2], [0.1, 0.5, 1])


def model(**settings):
    return Model(**{"population_size": 20, "selection": 0.1, "theta": 0.5, "effects": Equal()} | settings)


def simulated(**settings):
    return fastpath.simulate_trait(model(**settings), [8], replicates=2, seed=1)["mean"]


def results():
    truncated = {
        "selection": None,
        "fitness": Truncation(share=0.3),
        "ploidy": 2,
        "dominance": 0.2,
        "variants": VARIANTS,
    }
    noisy = {"selection": None, "fitness": Optimum(start=1, width=2), "environmental_variance": 1}
    found = {
        "whole chain": fastpath.exact_trajectory(model(variants=VARIANTS), [0, 30]).fourth_cumulant,
        "reduced chain": fastpath.absorption_by_generation(2, 0.1, 130, tolerance=1e-2).lost,
        "overflowing fitness": fastpath.exact_trajectory(model(selection=1e4), 3).mean,
        "fate": fastpath.exact_absorption(0.1, 20).loss_time,
        "spectrum": fastpath.site_frequency_spectrum(model(), 5),
        "theory": fastpath.branching_variance(model(population_size=1000), 30),
        "sites": simulated(population_size=1000, effects=Gamma(shape=2), variants=VARIANTS),
        "standing variation": simulated(standing=Deleterious(strength=1e-4)),
        "stopping": fastpath.simulate_until_mean(model(), 1, replicates=3, seed=1)["generation"],
        "locus": fastpath.simulate_locus(0.1, 1000, [20], copies=100, replicates=3, seed=1),
        "linked": simulated(genome=Recombining(morgans=0.3), effects=Normal(), theta=3),
        "free": simulated(genome=Recombining(morgans=math.inf), **truncated),
        "clones": simulated(genome=Asexual(), **truncated),
        "noisy asexuals": simulated(genome=Asexual(), **noisy),
    }
    return {name: np.ravel(values).tolist() for name, values in found.items()}


def without_compiling(program):
    settings = os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": str(ROOT)}
    done = subprocess.run([sys.executable, "-W", "error", "-c", program], env=settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_interpreted_kernels_give_the_same_results():
    program = "import json; from tests.fastpath.test_interpreted import results; print(json.dumps(results()))"
    interpreted = json.loads(without_compiling(program))
    for name, values in results().items():
        assert_allclose(interpreted[name], values, rtol=1e-10, err_msg=name)


def test_a_debugger_stops_inside_a_kernel():
    program = """
import io, pdb, sys
from fastpath._numerics.binomial import log_poisson
commands = io.StringIO("break log_poisson.__wrapped__\\ncontinue\\nprint('count is', count)\\ncontinue\\n")
pdb.Pdb(stdin=commands, stdout=sys.stdout, nosigint=True, readrc=False).run("log_poisson(3.0, 2.0)")
"""
    assert "count is 3.0" in without_compiling(program)
