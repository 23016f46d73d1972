"""Lets a second core compile the predictions while the first simulates. It is not part of the public interface."""

from fastpath._runtime.compiling import expect
from fastpath._runtime.threads import thread_count
from fastpath.exact.trait import exact_trajectory
from fastpath.theory.segregating import branching_segregating, explicit_segregating
from fastpath.theory.trait import branching_mean, branching_variance, explicit_mean, explicit_variance
from reference.model import Model


def expect_predictions(threads: int | None) -> None:
    expect(f"{__name__}:compile_predictions", thread_count(threads))


def compile_predictions() -> None:
    """In the reverse of the order in which `compare` needs them, so that the two processes meet in the middle."""
    model, generations = Model(population_size=1000, selection=0.1, theta=0.5), [0, 300]
    for formula in (explicit_segregating, explicit_variance, explicit_mean):
        formula(model, generations)
    for formula in (branching_segregating, branching_variance, branching_mean):
        formula(model, generations)
    exact_trajectory(model, generations)
