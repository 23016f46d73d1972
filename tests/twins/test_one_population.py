"""One population's mean: the twins, the whole chain, the cumulants and replicates, over random wide models.

False-alarm rates are stated in tests/statistics.py.
"""

import itertools

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import fastpath
import reference
from fastpath.exact._one_population import attempts
from reference.model import (
    AccuracyWarning,
    Asexual,
    Equal,
    Exponential,
    Gamma,
    InputError,
    Model,
    Normal,
    Table,
    Variants,
)
from reference.oracle import LogUniform
from tests.anchors.exact.one_population import assert_within_promise, ranges
from tests.fastpath.exact.measure_one_population import cases, faults
from tests.ranges import examples, strategy, wider_models
from tests.statistics import assert_within_error

PROBABILITIES = [0.02, 0.31, 0.5, 0.77, 0.98]
MAIN = {"population_size": 1e4, "selection": 0.1, "theta": 0.5}


def assert_same_quantiles(model, generations, found, other):
    """`other` gives the quantiles at any probabilities. Each side may use what is promised."""
    shifted = [probability + change for probability in PROBABILITIES for change in (-2e-3, 0, 2e-3)]
    lower, own, upper = np.reshape(list(other(shifted).values()), (len(PROBABILITIES), 3, -1)).swapaxes(0, 1)
    leeway = 0.01 * np.sqrt(fastpath.exact_trajectory(model, generations).variance_of_mean.clip(0)) + 1e-9
    values = np.array(list(found.values()))
    assert ((abs(values - own) <= leeway) | ((lower <= values) & (values <= upper))).all(), (values, own)


@examples(8)
@given(strategy(wider_models()))
def test_the_twins_give_the_same_quantiles(model):
    found = fastpath.exact_distribution(model, [0, 5], quantiles=PROBABILITIES)
    assert_same_quantiles(
        model, [0, 5], found, lambda these: reference.exact_distribution(model, [0, 5], quantiles=these)
    )


@pytest.mark.parametrize("effects", [Exponential(), Gamma(shape=0.4), Normal(mean=0.3)], ids=str)
def test_the_twins_agree_over_a_density(effects):
    model = Model(population_size=4, selection=0.3, theta=0.4, effects=effects)
    found = fastpath.exact_distribution(model, [7], quantiles=PROBABILITIES)
    assert_same_quantiles(model, [7], found, lambda these: reference.exact_distribution(model, [7], quantiles=these))


@examples(12)
@given(strategy(wider_models(LogUniform(70, 400, whole=True), span=40)))
def test_the_reduced_chain_gives_the_quantiles_of_the_whole_one(model):
    generations = [0, 1, 4, 30, 120]
    found = fastpath.exact_distribution(model, generations, quantiles=PROBABILITIES)
    assert_same_quantiles(
        model,
        generations,
        found,
        lambda these: fastpath.exact_distribution(model, generations, quantiles=these, chain="whole"),
    )


@pytest.mark.parametrize("level", [0, 2 / 300, 1, 2, 1 + 1e-9])
def test_the_chance_at_an_atom_is_that_of_the_dense_chain(level):
    model = Model(population_size=300, selection=0.3, theta=0.03, effects=Equal(), negative_share=0.3)
    found = fastpath.exact_distribution(model, [2, 70], quantiles=[0.5], at_least=level)
    step = 1 / 300
    assert_within_promise(found, ranges(model, [2, 70], [0.5], np.ceil(level / step - 1e-9) * step, step))


@pytest.mark.filterwarnings("ignore:chance_at_least")
def test_replicates_refute_no_quantile_in_populations_of_any_size():
    for case in itertools.islice(cases(3, 10**5, most_seconds=0.3), 8):
        assert faults(*case) == [], case[0]


@pytest.mark.parametrize("level", [1, 2])
def test_near_atoms_in_a_huge_population_are_those_of_replicates(level):
    """Whether a sweep that is all but over counts turns on a few copies among 10^9."""
    model = Model(population_size=1e9, selection=0.5, theta=0.02, effects=Equal())
    found = fastpath.exact_distribution(model, [100, 150], at_least=level)["chance_at_least"]
    runs = fastpath.simulate_trait(model, [100, 150], replicates=10**6, seed=1, at_least=level)
    assert_within_error(runs["chance_at_least"], np.hypot(runs["chance_at_least_se"], 2e-4), found)


@pytest.mark.parametrize(
    "parts",
    [
        {},
        {"population_size": 1e9, "effects": Equal()},
        {"ploidy": 2, "dominance": 0.2, "effects": Normal(), "theta": 5},
        {"theta": 0.1, "variants": Variants([1, -0.4, 0.1], [0.001, 0.5, 0.9]), "effects": Table([0.3, 1.1])},
    ],
    ids=["main", "huge", "two-sided", "variants"],
)
def test_the_quantiles_have_the_cumulants_that_predict_gives(parts):
    """The moments are integrals of the quantile function, here by the trapezoidal rule in its normal deviate."""
    model, deviates = Model(**MAIN | parts), np.linspace(-4.1, 4.1, 400)
    weights = stats.norm.pdf(deviates) / stats.norm.pdf(deviates).sum()
    values = np.ravel(list(fastpath.exact_distribution(model, [300], quantiles=stats.norm.cdf(deviates)).values()))
    exact = fastpath.exact_trajectory(model, 300)
    standard = (values - exact.mean) / exact.variance_of_mean**0.5
    skew, kurtosis = (
        exact.third_cumulant / exact.variance_of_mean**1.5,
        exact.fourth_cumulant / exact.variance_of_mean**2,
    )
    # Quantiles that are right to 0.01 could change the moments by 0.01 to 0.06. They are several times as good.
    assert_allclose([weights @ standard**power for power in (1, 2)], [0, 1], atol=3e-3)
    assert_allclose([weights @ standard**power for power in (3, 4)], [skew, 3 + kurtosis], atol=0.05)


@pytest.mark.parametrize(
    "parts",
    [{"theta": 1e12}, {"population_size": 1e10, "theta": 0, "variants": Variants([-1], [0.9])}],
    ids=["many sites", "a narrow variant"],
)
def test_a_narrow_distribution_is_normal(parts):
    model = Model(**MAIN | parts)
    found, exact = (
        fastpath.exact_distribution(model, [40], quantiles=PROBABILITIES),
        fastpath.exact_trajectory(model, 40),
    )
    deviates = (np.ravel(list(found.values())) - exact.mean) / exact.variance_of_mean**0.5
    assert_allclose(deviates, stats.norm.ppf(PROBABILITIES), atol=0.01)


def test_many_variants_are_grouped_without_changing_their_quantiles(monkeypatch):
    random = np.random.default_rng(1)
    variants = Variants(random.standard_t(3, 260), random.beta(0.3, 2, 260))
    model = Model(**MAIN | {"population_size": 500, "theta": 0}, variants=variants)
    found = fastpath.exact_distribution(model, [40], quantiles=PROBABILITIES)
    monkeypatch.setattr(attempts, "RESOLUTIONS", [one._replace(groups=260) for one in attempts.RESOLUTIONS])
    assert_same_quantiles(model, [40], found, lambda these: fastpath.exact_distribution(model, [40], quantiles=these))


@examples(10)
@given(strategy(wider_models(LogUniform(6, 60, whole=True))))
def test_thickets_of_atoms_are_those_of_a_very_fine_lattice(model):
    """Effects without a common unit, in the first generations, make atoms that stand closer than the usual blur."""
    found = fastpath.exact_distribution(model, [1, 4], quantiles=PROBABILITIES)
    expected = ranges(model, [1, 4], PROBABILITIES, at_least=0)
    del expected["chance_at_least"]
    assert_within_promise(found, expected)


def test_an_atom_that_no_lattice_holds_gives_a_warning():
    model = Model(**MAIN | {"theta": 0.01}, effects=Table([1, 2**0.5]))
    with pytest.warns(AccuracyWarning, match="chance_at_least in generation 600 may be off by 0.0"):
        fastpath.exact_distribution(model, [600], at_least=2**0.5)


@examples(8)
@given(strategy(wider_models()))
def test_the_twins_give_the_same_covariance(model):
    generations = [4, 0, 2, 4]
    truth = np.array(reference.exact_covariance(model, generations), float)
    assert_allclose(fastpath.exact_covariance(model, generations), truth, rtol=1e-9, atol=1e-12)


@examples(10)
@given(strategy(wider_models(LogUniform(20, 1e8, whole=True), span=40)))
def test_a_covariance_has_the_variances_on_its_diagonal_and_no_negative_eigenvalue(model):
    generations = [3, 20, 21, 90]
    matrix, exact = fastpath.exact_covariance(model, generations), fastpath.exact_trajectory(model, generations)
    known = np.sum(np.square(model.variants.effects)) * 4 if model.variants else 0
    rounding = 1e-5 * (matrix.max() + known)
    assert_allclose(np.diag(matrix), exact.variance_of_mean, atol=rounding)
    assert np.linalg.eigvalsh(matrix).min() >= -rounding


def test_simulated_covariances_are_the_exact_ones_and_those_of_the_kept_replicates():
    model, generations, run = Model(**MAIN), [200, 60, 120], {"replicates": 40_000, "seed": 1}
    found = fastpath.simulate_covariance(model, generations, **run)
    assert_within_error(found["covariance"], found["covariance_se"], fastpath.exact_covariance(model, generations))
    means = fastpath.simulate_trait(model, generations, keep_replicates=True, **run)["replicate_mean"]
    assert_allclose(found["covariance"], np.cov(means.T), rtol=1e-10)
    slow = reference.simulate_covariance(Model(**MAIN | {"population_size": 5}), [3, 3], replicates=5, seed=1)
    assert len(set(np.ravel(slow["covariance"]))) == 1


@pytest.mark.parametrize("twin", [fastpath, reference])
def test_simulated_quantiles_are_those_of_the_kept_replicates_and_change_nothing_else(twin):
    model, run = Model(population_size=9, selection=0.1, theta=1, genome=Asexual()), {"replicates": 100, "seed": 1}
    plain = twin.simulate_trait(model, [8, 3], keep_replicates=True, **run)
    asked = twin.simulate_trait(model, [8, 3], quantiles=[0.07, 0.5], at_least=0.5, **run)
    ordered = np.sort(plain["replicate_mean"], axis=0)
    assert_array_equal([asked["mean_q0.07"], asked["mean_q0.5"]], ordered[[6, 49]])
    assert_allclose(asked["chance_at_least"], (ordered >= 0.5).mean(axis=0))
    assert_array_equal(asked["mean"], plain["mean"])
    resampled = np.sort(np.random.default_rng(1).choice(ordered[:, 0], (100_000, 100)), axis=1)[:, 49]
    assert asked["mean_q0.5_se"][0] == pytest.approx(resampled.std(), rel=0.02)
    with pytest.warns(AccuracyWarning, match="Use at least 500"):
        twin.simulate_trait(model, [1], quantiles=[0.99], **run)


@pytest.mark.parametrize("twin", [fastpath, reference])
@pytest.mark.parametrize(
    "asked", [{}, {"quantiles": [0]}, {"quantiles": [1]}, {"quantiles": [95]}, {"at_least": np.nan}]
)
def test_a_faulty_question_is_refused(twin, asked):
    with pytest.raises(InputError):
        twin.exact_distribution(Model(**MAIN), [5], **asked)
