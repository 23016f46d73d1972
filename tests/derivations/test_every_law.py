"""Corrections and bounds that concern every law of offspring, on random laws that the twins do not have."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import fastpath
from derivations import ledger
from derivations.claims.relation import failure_among
from derivations.quantities import place

CLAIMS = ledger.claims()


def survival(chances):
    counts = np.arange(len(chances))
    return brentq(lambda p: -chances[1:] @ np.expm1(counts[1:] * math.log1p(-p)) / p - 1, 1e-12, 1 - 1e-15, xtol=1e-16)


def random_law(seed, log_fitness):
    """A few numbers of offspring up to 40, with the chance of none chosen to give the mean."""
    random = np.random.default_rng(seed)
    chances = np.zeros(41)
    chances[random.integers(3, 41, 3)] = random.dirichlet(np.ones(3)) * 10 ** random.uniform(-1, 0)
    chances[1] = 1 - chances.sum()
    chances *= math.exp(log_fitness) / (chances @ np.arange(41))
    chances[0] = 1 - chances.sum()
    return chances


def point_of(chances):
    counts = np.arange(len(chances))
    mean = chances @ counts
    rho, third = 2 * mean / (chances @ counts**2 - mean**2), chances @ (counts * (counts - 1) * (counts - 2))
    return {"s": math.log(mean), "α": 1, "ρ": rho, "m_3": third, "Psur": survival(chances)}


def holds(id, point, changes=None):
    claim = CLAIMS[id]
    statement = claim.version(claim.correction.changes if changes is None else changes)
    return failure_among(statement.relations, [place(fastpath, point, statement, 1e-12)], 0.0) is None


def test_no_range_of_rho_mends_remark_3_3():
    point = point_of(np.array([0.13911, 0.79982, 0, 0, 0, 0.06107]))
    assert (point["ρ"], point["s"], point["Psur"]) == pytest.approx((2, 0.1, 0.2129), rel=1e-3)
    assert not holds("Remark 3.3/bound", point, {})
    assert holds("Remark 3.3/bound", point)


@pytest.mark.parametrize("seed", range(40))
def test_the_corrections_and_our_lower_bound_hold_for_any_law(seed):
    for log_fitness in (1e-7, 1e-3, 0.03, 0.15):
        point = point_of(random_law(seed, log_fitness))
        assert holds("Remark 3.3/bound", point)
        assert point["Psur"] >= math.expm1(log_fitness) / (math.expm1(log_fitness) + 2 / point["ρ"])
    # The limit after Assumption 2 is one for sα → 0.
    point = point_of(random_law(seed, 1e-7))
    assert point["Psur"] / (point["ρ"] * point["s"]) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("rho", [0.05, 0.4, 2, 10])
@pytest.mark.parametrize(("size", "log_fitness"), [(30, 0.15), (1000, 0.01), (10**5, 0.002)])
def test_the_remainders_are_within_our_bound_where_3_10_is_an_equality(rho, size, log_fitness):
    """Fractional linear offspring are the worst case. Each generation is integrated by (D.3a) and (D.4)."""
    growth = math.expm1(log_fitness)
    ultimate, ages = 2 * growth / (growth + 2 / rho), np.arange(round(25 / log_fitness))
    edges = np.maximum(np.append(ages, len(ages)) - 0.5, 0)

    def integrals(alive):
        a = [size * alive * np.exp(-log_fitness * at) for at in (edges[:-1], edges[1:])]
        scaled = [fastpath.scaled_exp1(one) for one in a]
        terms = scaled[1] - scaled[0], a[0] * scaled[0] - a[1] * scaled[1]
        return np.sum(alive * np.array(terms), axis=1) / log_fitness

    remainders = integrals(ultimate / (1 - (1 - ultimate) * np.exp(-log_fitness * ages))) - integrals(ultimate)
    bound = (1 - ultimate) * math.exp(log_fitness / 2) / (size * log_fitness)
    assert np.all((remainders > 0) & (remainders <= bound))
    assert bound <= (1 + 2 / rho) / (size * log_fitness)
