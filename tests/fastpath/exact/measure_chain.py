"""Prints the reduced chain's errors for docs/exact.md: `python -m tests.fastpath.exact.measure_chain`."""

import numpy as np

import fastpath
from fastpath.exact import _chains
from reference.model import Equal, Model

FIELDS = ("mean", "variance", "segregating", "variance_of_mean", "third_cumulant", "fourth_cumulant")


def on_finer_grid(model, generations):
    usual, _chains.SPACINGS = _chains.SPACINGS, tuple(spacing / 2 for spacing in _chains.SPACINGS)
    try:
        return fastpath.exact_trajectory(model, generations)
    finally:
        _chains.SPACINGS = usual


if __name__ == "__main__":
    print("| N | Against | Error | Its estimate |\n|--:|---|--:|--:|")
    for size in (10**3, 3000, 10**6, 10**9, 10**10):
        whole, error, estimate = size < 10**4, 0, 0
        for selection in (0, *np.geomspace(1e-4, 3, 11)):
            model = Model(population_size=size, selection=selection, theta=1, effects=Equal())
            generations = np.linspace(0, min(60 / (selection + 1e-6), 2000 if whole else 1e6), 30).round()
            found = fastpath.exact_trajectory(model, generations)
            truth = (
                fastpath.exact_trajectory(model, generations, chain="whole")
                if whole
                else on_finer_grid(model, generations)
            )
            error = max(error, *(np.abs(getattr(found, name) / getattr(truth, name) - 1).max() for name in FIELDS))
            estimate = max(estimate, found.error.max())
        print(f"| {size:,} | {'the whole chain' if whole else 'a grid twice as fine'} | {error:.0e} | {estimate:.0e} |")
