"""The distribution and the covariance of one population's mean, and diminishing returns."""

import pytest

from tests.benchmarks.programs import defined, megabytes_of

QUANTILES = "call = lambda: fastpath.exact_distribution({}, 3 * times, quantiles=[0.025, 0.5, 0.975])\n"
TRAJECTORY = ("the trajectory", defined("call = lambda: fastpath.exact_trajectory(main, 3 * times)"), 1)
INDIVIDUALS = "call = lambda: fastpath.simulate_trait(Model({}, fitness={}), [300], replicates=4, seed=1, threads=1)"


@pytest.mark.parametrize(
    ("size", "effects", "target"), [(1e4, "Exponential", 1), (1e9, "Exponential", 5), (1e4, "Equal", 1)]
)
def test_three_quantiles(timed, size, effects, target):
    program = QUANTILES.format(f"Model(population_size={size}, selection=0.1, theta=0.5, effects={effects}())")
    note = f"{megabytes_of(program):.0f} MB as a process, with a target of 500"
    timed(defined(program), target=target, rounds=3, baseline=TRAJECTORY, note=note)


def test_covariance(timed):
    timed(defined("call = lambda: fastpath.exact_covariance(main, 15 * times[:20])"), target=0.5, baseline=TRAJECTORY)


def test_simulated_quantiles(timed):
    program = "call = lambda: fastpath.simulate_trait(main, 3 * times, replicates=20_000, seed=1, quantiles={})"
    timed(defined(program.format([0.025, 0.5, 0.975])), rounds=3, baseline=("without", defined(program.format([])), 1))


@pytest.mark.parametrize(
    "parts",
    [
        "population_size=5000, ploidy=2, selection=0.1, theta=5, genome=Recombining(morgans=1)",
        "population_size=3.3e7, selection=0.01, theta=500, genome=Asexual()",
    ],
    ids=["sexual", "asexual"],
)
def test_diminishing_returns(timed, parts):
    """So large an exponent gives the same populations as exponential fitness, so only the cost of fitness differs."""
    exponential = defined(INDIVIDUALS.format(parts, None))
    exponential()
    timed(
        defined(INDIVIDUALS.format(parts, "DiminishingReturns(exponent=1e20)")),
        baseline=("exponential", exponential, 1),
    )
