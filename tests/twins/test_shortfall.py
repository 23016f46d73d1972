"""The twins of the gap between real individuals and independent sites, against each other and against known laws."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from scipy.special import lambertw

import fastpath
from fastpath.theory.shortfall import PLAINLY_SMALL, is_plainly_small, linkage_gap
from reference.model import (
    Deleterious,
    Equal,
    Exponential,
    Gamma,
    History,
    LogNormal,
    Model,
    Neutral,
    Normal,
    Stabilizing,
    Table,
    Variants,
)
from reference.oracle import Built, Choice, LogUniform, Uniform
from reference.theory.shortfall import linkage_gap as reference_gap
from tests.ranges import DOMINANCE, SHARE, WIDER_DENSITIES, examples, strategy, wider_models


def small_model(ploidy, dominance, selection, later, **rest):
    history = History([0, 10], selection=[selection, later * selection])
    dominance = dominance if ploidy == 2 else 0.5
    return Model(population_size=40 // ploidy, ploidy=ploidy, dominance=dominance, history=history, **rest)


SMALL = Built(
    small_model,
    ploidy=Choice(2, 1),
    dominance=DOMINANCE,
    selection=Uniform(0.05, 0.15),
    later=Choice(1, -1, 0.5),
    theta=LogUniform(5, 30),
    negative_share=SHARE,
    effects=Choice(Equal(), Table([-0.5, 1.2], [1, 2])),
    standing=Choice(None, Neutral(), Deleterious(strength=0.05), Stabilizing(strength=0.2)),
    variants=Choice(None, Variants([1, -2, 1], [0.1, 0.5, 0.8])),
)
EXTREME = wider_models(LogUniform(2, 1e10, whole=True), LogUniform(1e-12, 1e3), WIDER_DENSITIES, span=10**6)
MODERATE = wider_models(LogUniform(2, 1e6, whole=True), LogUniform(1e-4, 1), span=100)


def assert_twins_agree(model, generation):
    """The slow twin has whole copies, which at these sizes is a few percent from the diffusion."""
    fast, slow = linkage_gap(model, generation, refinement=4), reference_gap(model, generation)
    assert fast.difference / fast.distance == pytest.approx(slow.difference / slow.distance, rel=0.05, abs=0.01)
    assert fast[1:3] == pytest.approx(slow[1:3], abs=0.05 * slow.gross)


@examples(8)
@given(strategy(SMALL))
def test_the_twins_agree(model):
    assert_twins_agree(model, 25)


@pytest.mark.parametrize("effects", [Exponential(mean=0.5), Normal(mean=0.3, sd=0.5)], ids=str)
def test_the_twins_agree_for_a_density(effects):
    assert_twins_agree(Model(population_size=30, selection=0.1, theta=60, effects=effects), 25)


@examples(12)
@given(strategy(SMALL), strategy(LogUniform(20, 1e5, whole=True)))
def test_the_usual_grid_is_within_4_points_of_a_fine_one(model, size):
    """In 700 such models the gap was 0.5 in root mean square, and 2.8 at worst, just as the first sweeps end."""
    usual, fine = (linkage_gap(replace(model, population_size=size), 100, refinement) for refinement in (1, 4))
    assert usual.difference / usual.distance == pytest.approx(fine.difference / fine.distance, abs=0.04)


@pytest.mark.parametrize("ploidy", [1, 2])
@pytest.mark.parametrize("variance", [0.03, 0.1, 0.5])
def test_slow_sweeps_follow_weissman_and_barton(variance, ploidy):
    """With a variance v of log fitness among independent sites, the share ρ of sweeps that is kept is e^(−4vρ)."""
    model = Model(
        population_size=10**9, ploidy=ploidy, selection=1e-3, theta=variance / (2e-6 * ploidy), effects=Equal()
    )
    gap = linkage_gap(model, 10**9)
    assert -gap.difference / gap.response == pytest.approx(1 - lambertw(4 * variance).real / (4 * variance), rel=0.05)


@pytest.mark.parametrize(
    ("settings", "last"),
    [
        ({"effects": Gamma(shape=0.2), "negative_share": 0.5}, 300),
        ({"effects": LogNormal(sd=2), "dominance": 0.2}, 300),
        ({"history": History([-200, -50, 20], sizes=[5000, 100, 1000]), "standing": Neutral()}, 60),
        ({"population_size": 10**10, "negative_share": 1}, 10**15),
        ({"population_size": 10**10, "standing": Stabilizing(strength=0.1)}, 30),
        ({"theta": 0, "variants": Variants(np.linspace(-1, 2, 20), np.linspace(0.9, 0.01, 20))}, 40),
    ],
    ids=["gamma", "lognormal", "earlier sizes", "harmful for ever", "huge and stabilized", "variants"],
)
def test_its_independent_sites_are_near_the_exact_ones(settings, last):
    size = {} if "history" in settings else {"population_size": 1000}
    model = Model(**size | {"ploidy": 2, "selection": 0.05, "theta": 10, "effects": Equal()} | settings)
    exact = fastpath.exact_trajectory(model, [last], tolerance=1e-4).response.item()
    assert linkage_gap(model, last).response == pytest.approx(exact, rel=0.1)


@examples(12)
@given(strategy(EXTREME), strategy(LogUniform(1e-6, 1e30)), strategy(LogUniform(1, 1e15, whole=True)))
def test_it_is_finite_and_silent_for_any_model(model, theta, generation):
    model = replace(model, theta=theta)
    assert is_plainly_small(model, generation) in (True, False)
    gap = linkage_gap(model, generation)
    assert all(map(math.isfinite, gap))
    assert gap.distance >= 0.99 * abs(gap.response) - 1e-9 * gap.gross


@examples(25)
@given(strategy(MODERATE), strategy(LogUniform(1, 1e6, whole=True)))
def test_what_is_plainly_small_is_small(model, generation):
    """Theta is raised to where the screen only just lets the model pass."""
    thetas = [
        theta for theta in np.geomspace(1e-4, 1e8, 80) if is_plainly_small(replace(model, theta=theta), generation)
    ]
    if thetas:
        gap = linkage_gap(replace(model, theta=thetas[-1]), generation)
        assert abs(gap.difference) <= PLAINLY_SMALL * gap.distance
