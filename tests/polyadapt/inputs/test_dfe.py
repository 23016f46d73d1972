"""Fitted distributions against the spectra of the programs that fit them, and against SLiM's fitnesses."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, stats

import polyadapt
from polyadapt import History, InputError, from_dadi, from_fastdfe, from_polydfe, from_stdpopsim

POPULATION = {"population_size": 5000, "theta": 1}
MODEL_C = {"S_d": -400, "b": 0.4, "p_b": 0.02, "S_b": 4}


# The sites with 1, 5 and 19 copies in a sample of 20, over the neutral number. They were computed by polyDFE 2.0,
# fastDFE 1.5 and dadi 2.4.
@pytest.mark.parametrize(
    ("model", "theirs"),
    [
        (
            from_polydfe({"S_bar": -100, "b": 0.6, "S_max": 2, "eps_an": 0}, "A", **POPULATION),
            [0.40164, 0.17384, 0.16289],
        ),
        (from_polydfe(MODEL_C, "B", **POPULATION), [0.30666, 0.15192, 0.14765]),
        (from_polydfe(MODEL_C, "C", **POPULATION), [0.30643, 0.15047, 0.14463]),
        (
            from_fastdfe({"S_d": -300, "b": 0.3, "p_b": 0.05, "S_b": 4, "h": 0.2}, **POPULATION),
            [0.51324, 0.30174, 0.25674],
        ),
        (
            from_fastdfe({"S_mean": -100, "b": 0.6, "S_max": 2}, "DisplacedGamma", **POPULATION),
            [0.40165, 0.17385, 0.16287],
        ),
        (from_dadi([0.3, 100, 0.02, 5], "gamma", **POPULATION), [0.59109, 0.36671, 0.37605]),
        (from_dadi([2, 1.5, 0.02, 5], "lognormal", **POPULATION), [0.58448, 0.24616, 0.21115]),
        (from_dadi([10, 0.02, 5], "exponential", **POPULATION), [0.62834, 0.24811, 0.21556]),
        (from_dadi([10, 1, 5], "exponential", h=0.3, **POPULATION), [1.00329, 1.06472, 4.25491]),
    ],
    ids=range(9),
)
def test_the_spectrum_is_the_other_programs(model, theirs):
    """They solve the diffusion, from which the chain differs by up to 6/N."""
    copies, sites = np.array([1, 5, 19]), polyadapt.spectrum(model, tolerance=1e-6)["sites"]
    sampled = stats.binom.pmf(copies[:, None], 20, sites["copies"].values / model.gene_copies) @ sites.values
    assert_allclose(sampled * copies / 2, theirs, rtol=1.5e-3)


def dfe(*types, proportions=(1,), name="made up"):
    fields = (
        "distribution_type",
        "distribution_args",
        "dominance_coeff",
        "dominance_coeff_list",
        "dominance_coeff_breaks",
    )
    made = [SimpleNamespace(**dict(zip(fields, one, strict=False))) for one in types]
    return SimpleNamespace(id=name, mutation_types=made, proportions=proportions)


def expected(model, function):
    """The mean over new mutations of a function of the heterozygote's and the homozygote's fitness."""
    total = 0
    for part in model.components:
        effects = 2 * np.array(part.effects.effects)
        values = function(np.exp(part.dominance * effects), np.exp(effects))
        total += part.weight * np.average(values, weights=part.effects.weights)
    return total


@given(st.floats(-0.999, 5).filter(lambda s: abs(s) > 1e-12), st.just(0) | st.floats(1e-6, 1))
def test_one_coefficient_keeps_both_fitnesses(coefficient, h):
    model = from_stdpopsim(dfe(("f", [coefficient], h)), **POPULATION)
    found = [expected(model, lambda *fitnesses, genotype=genotype: fitnesses[genotype]) for genotype in (0, 1)]
    assert_allclose(found, [1 + h * coefficient, 1 + coefficient], rtol=1e-12)


@pytest.mark.parametrize(
    ("kind", "arguments", "law", "sign"),
    [
        ("g", [-0.05, 0.2], stats.gamma(0.2, scale=0.25), -1),
        ("e", [0.03], stats.expon(scale=0.03), 1),
        ("n", [-0.01, 0.02], stats.norm(-0.01, 0.02), 1),
        ("w", [0.02, 2], stats.weibull_min(2, scale=0.02), 1),
        ("s", ["return -1 *rlnorm(1, -6.5 + log(Q), 3);"], stats.lognorm(3, scale=math.exp(-6.5)), -1),
        ("s", ["return runif(1, Q * -0.1, Q * 1e-02);"], stats.uniform(-0.1, 0.11), 1),
    ],
)
def test_a_density_keeps_its_fitnesses_and_its_dominance(kind, arguments, law, sign):
    types = ("f", [0], 0.5), (kind, arguments, None, [0.05, 0.4], [-0.01])
    model = from_stdpopsim(dfe(*types, proportions=[0.3, 0.7]), **POPULATION)

    def saturating(fitness):
        return 1 - 1 / (1 + (300 * (fitness - 1)) ** 2)

    def truth(homozygous):
        def integrand(chance):
            s = sign * law.ppf(chance)
            return saturating(max(1 + s * (1 if homozygous else 0.05 if s < -0.01 else 0.4), 1e-6))

        return 0.7 * integrate.quad(integrand, 0, 1, points=[law.cdf(-0.01 * sign), 0.5, 0.9], epsabs=1e-8)[0]

    assert expected(model, lambda heterozygous, _: saturating(heterozygous)) == pytest.approx(truth(False), rel=1e-5)
    assert expected(model, lambda _, homozygous: saturating(homozygous)) == pytest.approx(truth(True), rel=1e-3)


@pytest.mark.parametrize(("coefficient", "h", "fitnesses"), [(-1, 0, [1, 1e-6]), (-1.5, 0.5, [0.25, 1e-6])])
def test_a_lethal_genotype_gets_the_least_fitness(coefficient, h, fitnesses):
    model = from_stdpopsim(dfe(("f", [coefficient], h)), **POPULATION)
    assert_allclose([expected(model, lambda one, _: one), expected(model, lambda _, two: two)], fitnesses)


@pytest.mark.parametrize("traits", [["height"], ["fitness", "height"]])
def test_effects_on_a_trait_are_not_read_as_fitness(traits):
    both = dfe(("f", [0.1], 0.5), ("f", [2], 0.5), proportions=[0.5, 0.5])
    expected_model = from_stdpopsim(dfe(("f", [0.1], 0.5)), **POPULATION)
    both.mutation_types[0].trait_ids, both.mutation_types[1].trait_ids = ["fitness"], traits
    with pytest.raises(InputError, match=r"trait_ids .*'height'"):
        from_stdpopsim(both, **POPULATION)
    both.proportions = [1, 0]
    assert from_stdpopsim(both, **POPULATION) == expected_model


def test_a_known_slip_of_the_catalogue_gets_a_warning():
    types = ("f", [0], 0.5), ("g", [0.0002, 0.27], 0.5)
    with pytest.warns(UserWarning, match="has the wrong sign"):
        from_stdpopsim(dfe(*types, proportions=[0, 1], name="GammaAdditive_H18"), **POPULATION)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: from_polydfe(MODEL_C, "A", **POPULATION), "S_bar is missing"),
        (lambda: from_polydfe(MODEL_C | {"h": 0.1}, "C", **POPULATION), "got 'h' too"),
        (lambda: from_polydfe(MODEL_C | {"S_d": 400}, "C", **POPULATION), "with its sign"),
        (lambda: from_polydfe(MODEL_C, "D", **POPULATION), "unknown family"),
        (lambda: from_fastdfe(MODEL_C, theta=1, history=History([0], [50])), "give the effective_size"),
        (lambda: from_fastdfe(MODEL_C, selection=2, **POPULATION), "got selection"),
        (lambda: from_dadi([0.2, 100, 0.1], "gamma", **POPULATION), "pairs of a share"),
        (lambda: from_stdpopsim("Gamma_K17", **POPULATION), "must be a stdpopsim.DFE"),
        (lambda: from_stdpopsim(dfe(("s", ["return 1;"], 0.5)), **POPULATION), "is not known"),
        (lambda: from_stdpopsim(dfe(("f", [0.1], 1.5)), **POPULATION), "dominance must be"),
        (lambda: from_stdpopsim(dfe(("f", [0], 0.5)), **POPULATION), "all mutations of this DFE are neutral"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
