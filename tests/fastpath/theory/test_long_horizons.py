"""Beyond the reference's reach, the shortcuts over many generations are held to taking every generation."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

import fastpath
from reference.model import Equal, Exponential, Model


@pytest.mark.parametrize("log_fitness", [0, 1e-9, 3e-5, 2e-3])
def test_survival_matches_plain_iteration(log_fitness):
    survival = [1.0]
    for _ in range(300_000):
        survival.append(-math.expm1(-math.exp(log_fitness) * survival[-1]))
    generations = np.unique(np.geomspace(1, 300_000, 300).astype(int))
    assert_allclose(
        fastpath.survival_by_generation(generations, log_fitness), np.array(survival)[generations], rtol=1e-10
    )


@pytest.mark.parametrize("selection", [1e-7, 1e-4, 5e-3, 0.02])
def test_the_integrals_over_age_match_quadrature_of_every_half_generation(selection):
    model = Model(population_size=1e6, selection=selection, theta=1, effects=Equal())
    nodes, weights = np.polynomial.legendre.leggauss(3)
    ages = (np.arange(200_000)[:, None] + (1 + nodes) / 2) / 2
    alive = fastpath.survival_by_generation(np.rint(ages), selection)
    halves = np.unique(np.geomspace(1, 200_000, 200).astype(int))
    for whole, locus in (
        (fastpath.branching_mean, fastpath.locus_mean),
        (fastpath.branching_variance, fastpath.locus_variance),
    ):
        summed = np.cumsum(alive * locus(ages, 1, selection, 1e6) @ weights / 4)
        assert_allclose(whole(model, halves / 2), summed[halves - 1], rtol=1e-10)


@pytest.mark.parametrize(("size", "selection"), [(700, 1e-3), (1e5, 0.01)])
def test_segregating_sites_match_quadrature_between_all_jumps(size, selection):
    model, last = Model(population_size=size, selection=selection, theta=1, effects=Exponential()), 1500

    def jump(age):
        return brentq(
            lambda effect: fastpath.fixation_time(math.expm1(selection * effect), size) - age,
            0,
            40 / selection,
            xtol=1e-15,
        )

    jumps = [jump(age + 0.5) for age in range(min(last, 2 * size))]
    edges = np.unique([0, *np.geomspace(1e-3, 30, 40), *(effect for effect in jumps if effect < 30)])
    nodes, weights = np.polynomial.legendre.leggauss(6)
    effects = (edges[:-1, None] + np.diff(edges)[:, None] * (1 + nodes) / 2).ravel()
    masses = (np.diff(edges)[:, None] * weights / 2).ravel() * np.exp(-effects)
    oldest = np.rint(fastpath.fixation_time(np.expm1(selection * effects), size))
    survival, total = np.ones(len(effects)), []
    for age in range(last + 1):
        total.append(masses @ (survival * (age <= oldest)))
        survival = -np.expm1(-np.exp(selection * effects) * survival)
    assert_allclose(fastpath.branching_segregating(model, np.arange(last + 1)), np.cumsum(total), rtol=1e-9)
