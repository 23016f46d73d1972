"""The twins agree on the features of any design, on p-values, and on the distribution of a parameter."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import polyadapt
import reference
from fastpath.inference import check
from fastpath.inference.curves import Completion
from fastpath.inference.summaries import summaries
from polyadapt import Equal, Model
from reference.inference import check as slow_check
from reference.inference.posterior import likelihood, quantile
from reference.model.experiment import FEATURES, Design, Errors
from tests.fitting import full_design


@st.composite
def experiments(draw):
    """With gaps, repeated assays, uneven steps, and lines that begin late or end early."""
    errors = st.sampled_from(draw(st.sampled_from([[0.0], [0.0, 0.3], [0.01, 0.2, 5.0]])))
    generations = st.sampled_from(draw(st.lists(st.integers(0, 10**5), min_size=1, max_size=20)))
    lines = st.integers(0, draw(st.integers(0, 6)))
    rows = draw(st.lists(st.tuples(lines, generations, errors), min_size=1, max_size=80))
    names, when, standard_errors = zip(*rows, strict=True)
    distinct, times = np.unique(when, return_inverse=True)
    numbers = np.unique(names, return_inverse=True)[1]
    design = Design(tuple(distinct.tolist()), tuple(numbers.tolist()), tuple(times.tolist()), standard_errors)
    return design, np.random.default_rng(draw(st.integers(0, 2**32))).normal(times, 2)


def fast_features(design, values):
    found = check.features(Completion(design)(values[None]), np.array(design.generations, float))
    return {name: value.item() for name, value in found.items()}


@given(experiments())
def test_the_twins_complete_the_same_curves(experiment):
    design, values = experiment
    fast = Completion(design)(values[None])
    curves, assay_sd = slow_check.completed(design, values.tolist())
    assert fast.lines[0] == pytest.approx(np.array(curves), abs=1e-10)
    assert fast.assay_sd is None if assay_sd is None else fast.assay_sd.item() == pytest.approx(assay_sd)


@given(experiments())
def test_the_twins_find_the_same_features(experiment):
    design, values = experiment
    fast = fast_features(design, values)
    assert list(fast) == [name for name in FEATURES if name in fast]
    assert fast == pytest.approx(slow_check.features(design, values.tolist()), abs=1e-8)


@given(experiments())
def test_summaries_are_finite_and_do_not_depend_on_the_order_of_the_lines(experiment):
    design, values = experiment
    renamed = design._replace(lines=tuple(design.line_count - 1 - line for line in design.lines))
    both = np.stack([values, np.zeros_like(values)])
    found = summaries(Completion(design)(both))
    assert np.isfinite(found).all()
    assert summaries(Completion(renamed)(both)) == pytest.approx(found, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("sign", [1, -1])
def test_features_of_lines_that_stop_half_way(sign):
    design = full_design(2, [0, 10, 20, 30, 40])
    values = sign * np.array([0, 1, 2, 2, 2, 0, 3, 6, 6, 6.0])
    for found in (fast_features(design, values), slow_check.features(design, values.tolist())):
        assert [found[name] for name in ("start", "rise", "bend", "spread")] == pytest.approx([0, 4 * sign, -1, 2])
        assert found["jumps"] == pytest.approx(2**0.5)


@given(st.integers(0, 2**32), st.integers(1, 40), st.integers(1, 5), st.sampled_from([0, 12]))
def test_the_twins_find_the_same_p_value(seed, count, width, decimals):
    values = np.random.default_rng(seed).standard_t(3, (count + 1, width)).round(decimals)
    assert check.check(values[0], values[1:]).p_value == slow_check.p_value(values[0].tolist(), values[1:].tolist())


@given(st.integers(0, 2**32), st.sampled_from([0, 12]))
def test_of_exchangeable_experiments_at_most_a_share_has_a_p_value_that_small(seed, decimals):
    generator = np.random.default_rng(seed)
    values = (generator.standard_t(2, (40, 4)) @ generator.normal(size=(4, 4))).round(decimals)
    p_values = np.sort([check.check(values[row], np.delete(values, row, axis=0)).p_value for row in range(40)])
    assert (p_values >= np.arange(1, 41) / 40).all()
    assert p_values[0] < 0.2


def test_a_fit_agrees_with_the_likelihood_from_the_slow_simulator():
    """Their differences have a standard deviation of 0.005 between seeds, so 0.03 is six of those."""
    generations, values = [4, 8], [0.4, 1.9, 1.2, 1.5, -0.3, 0.6, 0.9, 2.8, 0.1, 0.7]
    design, errors = full_design(5, generations), Errors(measurement_sd=0.5, offset=0.2)
    likelihoods = []
    for part in range(16):
        model = Model(population_size=8, selection=0.3, theta=0.05 * 100 ** ((part + 0.5) / 16), effects=Equal())
        lines = reference.simulate_trait(model, generations, replicates=400, seed=part, keep_replicates=True)
        likelihoods.append(likelihood(design, values, lines["replicate_mean"], errors))
    table = pd.DataFrame({"generation": generations * 5, "line": design.lines, "mean": values})
    result = polyadapt.fit(table, model, {"theta": (0.05, 5)}, level=0.9, seconds=1.5, seed=1, **errors._asdict())
    shares = [np.log(result[name].item() / 0.05) / np.log(100) for name in ("lower", "estimate", "upper")]
    assert shares == pytest.approx([quantile(likelihoods, chance) for chance in (0.05, 0.5, 0.95)], abs=0.03)
