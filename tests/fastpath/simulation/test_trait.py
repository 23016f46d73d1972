import tracemalloc

import numpy as np
import pytest

import fastpath
from reference.model import Equal, InputError, Model
from tests.statistics import assert_within_error

MODEL = Model(population_size=1000, selection=0.1, theta=0.5)


def run(**options):
    return fastpath.simulate_trait(MODEL, [0, 30, 60], **{"replicates": 3000, "seed": 1} | options)


def test_the_seed_alone_decides_the_result():
    alone = run(threads=1, keep_replicates=True)
    for threads in (2, 5):
        np.testing.assert_equal(run(threads=threads, keep_replicates=True), alone)
    assert (run()["mean"] == alone["mean"]).all()
    assert (run(seed=2)["mean"] != alone["mean"]).all()


def test_memory_does_not_grow_with_replicates():
    def peak(replicates):
        tracemalloc.start()
        fastpath.simulate_trait(MODEL, range(2), replicates=replicates, seed=1, threads=1)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(500_000)  # compiles, and fills Python's free lists, which stop growing
    assert peak(2_000_000) < 1_000_000  # bytes: less than one for each replicate


def test_progress_rises_to_one():
    shares = []
    run(progress=shares.append)
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_what_cannot_fit_in_memory_is_refused_with_its_size():
    with pytest.raises(InputError, match=r"needs about \S+ GB"):
        fastpath.simulate_trait(Model(population_size=100, selection=0, theta=1e10), [100], replicates=2, seed=1)


@pytest.mark.parametrize(("size", "selection"), [(10**10, 0.5), (10**6, 40), (100, 800)])
def test_huge_populations_and_extreme_selection_agree_with_the_chain(size, selection):
    model = Model(population_size=size, selection=selection, theta=1, effects=Equal())
    result, exact = (
        fastpath.simulate_trait(model, [110], replicates=5000, seed=4),
        fastpath.exact_trajectory(model, [110]),
    )
    for name in ("mean", "variance", "segregating", "fixed"):
        assert_within_error(result[name], result[f"{name}_se"], getattr(exact, name))
