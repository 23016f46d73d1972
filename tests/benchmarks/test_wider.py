"""The wider model at 100 generations, and the paper's main case."""

import pytest

from tests.benchmarks.programs import defined, megabytes_of

TWO_SIDED = """
model = Model(population_size={}, ploidy=2, selection=0.1, theta=0.5, negative_share=0.5, dominance=0.2,
              standing=Deleterious(strength=0.01))
call = lambda: fastpath.exact_trajectory(model, 3 * times)
"""
GROWTH = """
model = Model(history=History(range(1001), np.rint(np.geomspace(1e4, 1e6, 1001))), selection=0.1, theta=0.5)
call = lambda: fastpath.exact_trajectory(model, 10 * times)
"""
VARIANTS = """
random = np.random.default_rng(1)
variants = Variants(random.normal(size=10**6), random.beta(0.5, 0.5, 10**6))
model = Model(population_size=1e4, selection=0.1, theta=0, variants=variants)
call = lambda: fastpath.exact_trajectory(model, 3 * times)
"""
SIMULATION = """
model = Model(population_size=1e4, ploidy=2, selection=0.1, theta=0.5, {})
call = lambda: fastpath.simulate_trait(model, 3 * times[9::10], replicates=20_000, seed=1)
"""


@pytest.mark.parametrize(
    ("call", "rounds", "target"),
    [
        ("exact_trajectory(main, 3 * times)", 15, 0.085),
        ("site_frequency_spectrum(main)", 2, 0.8),
        ("site_frequency_spectrum(main, 300)", 2, 0.65),
        ("simulate_trait(main, 3 * times[9::10], replicates=20_000, seed=1)", 9, None),
    ],
    ids=["trajectory", "spectrum", "spectrum at 300", "simulation"],
)
def test_main_case(timed, call, rounds, target):
    timed(defined(f"call = lambda: fastpath.{call}\n"), rounds=rounds, target=target)


@pytest.mark.parametrize(
    ("program", "target"),
    [(TWO_SIDED.format(1e4), 0.4), (TWO_SIDED.format(1e9), 3), (GROWTH, 5), (VARIANTS, 10)],
    ids=["two-sided 1e4", "two-sided 1e9", "growth", "a million variants"],
)
def test_exact_wider(timed, program, target):
    call, megabytes = defined(program), megabytes_of(program)
    note = f"{megabytes:.0f} MB as a process, {megabytes / 500:.0%} of target"
    timed(call, target=target, rounds=5 if target < 1 else 1, note=note)


@pytest.mark.parametrize(
    "more", ["dominance=0.2", "standing=Deleterious(strength=0.01)"], ids=["dominance", "standing"]
)
def test_simulate_wider(timed, more):
    plain = defined(SIMULATION.format(""))
    plain()
    timed(defined(SIMULATION.format(more)), rounds=3, baseline=("the paper's model", plain, 1))
