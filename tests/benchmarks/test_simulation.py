"""The simulator per replicate, beside one written with NumPy's vectorised binomial."""

import tracemalloc

import numpy as np
import pytest

import fastpath
import reference
from reference.model import Equal, Model
from reference.model.effects import EFFECTS

CASES = {"0.1": (300, 10, 20_000), "0.01": (2500, 100, 2048), "0.001": (20_000, 1000, 512)}


def with_numpy(model, last, every, replicates):
    """All replicates' live sites in one array."""
    random, size = np.random.default_rng(1), model.population_size
    copies, effects, fitness, owners = np.zeros((4, 0))
    settled, rows = np.zeros(replicates), []
    for generation in range(last + 1):
        copies = random.binomial(size, copies * fitness / (copies * fitness + (size - copies)))
        settled += np.bincount(owners[copies == size].astype(int), effects[copies == size], replicates)
        live, count = (copies > 0) & (copies < size), random.poisson(model.theta * replicates)
        new = np.ones(count) if isinstance(model.effects, Equal) else random.exponential(size=count)
        arrivals = (np.ones(count), new, np.exp(model.selection * new), random.integers(replicates, size=count))
        copies, effects, fitness, owners = (
            np.append(old[live], more) for old, more in zip((copies, effects, fitness, owners), arrivals, strict=True)
        )
        if generation % every == 0:
            x = copies / size
            sums = [
                np.bincount(owners.astype(int), terms, replicates)
                for terms in (effects * x, effects**2 * x * (1 - x), None)
            ]
            rows.append([(settled + sums[0]).mean(), sums[1].mean(), sums[2].mean()])
    return rows


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("effects", ["equal", "exponential"])
@pytest.mark.parametrize("selection", CASES)
def test_simulate(timed, selection, effects, threads):
    last, every, replicates = CASES[selection]
    model = Model(population_size=1e4, selection=float(selection), theta=0.5, effects=EFFECTS[effects]())
    few = max(replicates // 8, 128)
    timed(
        lambda: fastpath.simulate_trait(
            model, range(0, last + 1, every), replicates=replicates, seed=1, threads=threads
        ),
        points=replicates,
        baseline=("NumPy", lambda: with_numpy(model, last, every, few), few) if threads == 1 else None,
        rounds=1 if last > 300 else 3,
    )


def test_simulate_beside_its_twin(timed):
    model, generations = Model(population_size=1e4, selection=0.1, theta=0.5), range(0, 301, 10)
    slow = ("reference", lambda: reference.simulate_trait(model, generations, replicates=10, seed=1), 10)
    timed(lambda: fastpath.simulate_trait(model, generations, replicates=5000, seed=1), points=5000, baseline=slow)


@pytest.mark.parametrize("scaled", ["replicates", "theta", "population"])
def test_simulate_scales(timed, scaled):
    """Per site and generation, at ten times the replicates or Θ, or a million times the population. 1× is linear."""

    def case(replicates=20_000, theta=0.5, population=1e4):
        model = Model(population_size=population, selection=0.1, theta=theta)
        draws = replicates * fastpath.exact_trajectory(model, range(300), tolerance=1e-3).segregating.sum()
        return lambda: fastpath.simulate_trait(model, range(0, 301, 10), replicates=replicates, seed=1), draws

    def peak(run):
        tracemalloc.start()
        run()
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    (usual, usual_draws), (large, draws) = (
        case(),
        case(**{scaled: {"replicates": 200_000, "theta": 5, "population": 1e10}[scaled]}),
    )
    usual()
    memory = {"note": f"peak memory {peak(large) / peak(usual):.2f}× that"} if scaled == "replicates" else {}
    timed(large, points=draws, baseline=("the main case", usual, usual_draws), rounds=1, **memory)
