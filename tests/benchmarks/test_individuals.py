"""One replicate of real individuals on one thread: beside the slow twin, and at ten times the size and the sites."""

import math

import pytest

import fastpath
import reference
from reference.model import Asexual, Equal, Model, Recombining, Truncation, Variants
from tests.benchmarks.programs import defined, megabytes_of

MILLION = """
variants = Variants(np.linspace(-1, 1, 300), [0.1] * 300)
model = Model(population_size=1e6, ploidy=2, selection=0.1, theta=5, variants=variants, genome=Recombining(morgans=20))
call = lambda: fastpath.simulate_trait(model, [10], replicates=2, seed=1, threads=1)
"""


def runs(generations, replicates, twin=fastpath, **changes):
    settings = {"population_size": 5000, "ploidy": 2, "selection": 0.1, "effects": Equal()} | changes
    return lambda: twin.simulate_trait(Model(**settings), [generations], replicates=replicates, seed=1, threads=1)


@pytest.mark.parametrize("theta", [0.5, 5])
@pytest.mark.parametrize("morgans", [1, 20])
def test_sweeps(timed, morgans, theta):
    timed(runs(200, 10, theta=theta, genome=Recombining(morgans=morgans)), points=10, rounds=5)


def test_truncation(timed):
    timed(runs(200, 10, theta=5, selection=0, fitness=Truncation(share=0.3), environmental_variance=25), points=10)


def test_beside_the_slow_twin(timed):
    small = {"population_size": 100, "theta": 2, "genome": Recombining(morgans=1)}
    timed(runs(100, 200, **small), points=200, baseline=("reference", runs(100, 2, reference, **small), 2))


def standing(size, sites, morgans):
    variants = Variants([(-1) ** site * (1 + site / sites) / sites**0.5 for site in range(sites)], [0.5] * sites)
    return runs(50, 2, population_size=size, theta=0, variants=variants, genome=Recombining(morgans=morgans))


@pytest.mark.parametrize("morgans", [1, 20, math.inf])
@pytest.mark.parametrize(("size", "sites"), [(50_000, 200), (5000, 2000)])
def test_tenfold(timed, size, sites, morgans):
    """A speed-up of 1 or more means that time grows no faster than the size times the sites."""
    smaller = standing(5000, 200, morgans)
    smaller()
    timed(standing(size, sites, morgans), points=2, rounds=3, baseline=("a tenth, ten times over", smaller, 0.2))


def test_a_million_diploids(timed):
    megabytes = megabytes_of(MILLION)
    timed(
        defined(MILLION), points=2, rounds=1, note=f"{megabytes:.0f} MB as a process, {megabytes / 1e3:.0%} of target"
    )


@pytest.mark.parametrize("size", [1e6, 1e9])
def test_clones(timed, size):
    timed(
        runs(1000, 2, population_size=size, ploidy=1, selection=0.02, theta=100, genome=Asexual()), points=2, rounds=3
    )
