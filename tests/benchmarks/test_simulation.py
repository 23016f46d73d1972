import fastpath
import reference
from reference.model import Model


def test_simulation_per_replicate(timed):
    model, generations = Model(population_size=1e4, selection=0.1, theta=0.5), range(0, 301, 10)
    slow = ("reference", lambda: reference.simulate_trait(model, generations, replicates=10, seed=1), 10)
    timed(
        lambda: fastpath.simulate_trait(model, generations, replicates=5000, seed=1),
        points=5000,
        baseline=slow,
        rounds=3,
    )
