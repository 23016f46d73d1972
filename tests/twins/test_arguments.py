"""Both twins refuse the same bad arguments."""

import math
from dataclasses import replace

import pytest

import fastpath
import reference
from reference.model import Binomial, Gamma, Geometric, Haldane, InputError, Model, Poisson

MODEL = Model(population_size=100, selection=0.1, theta=1)
REFUSED = [
    ("survival_probability", (math.nan,), "log_fitness"),
    ("survival_probability", (0.1, "poisson"), "offspring law"),
    ("survival_by_generation", (1.5, 0.1), "whole number"),
    ("extinction_by_generation", (0, 0.1, Haldane()), "whole offspring law"),
    ("scaled_exp1", (0,), "above 0"),
    ("scaled_exp1", (math.inf,), "finite"),
    ("frequency_mean", (None,), "a must be"),
    ("frequency_density", (1.5, 1), "at most 1"),
    ("offspring_variance", (1.0, Binomial(trials=2)), "2 trials"),
    ("fractional_linear_parameters", (0.1, Poisson()), "Appendix A"),
    ("fixation_probability", (-1, 100), "above -1"),
    ("fixation_probability", (0.1, 1), "at least 2"),
    ("fixation_probability", (0.1, 10.5, "exact"), "whole number"),
    ("fixation_time", (0.1, 100, "guess"), "unknown method"),
    ("fixation_time", (-0.1, 100), "at least 0"),
    ("loss_time", (0, 100, "strong"), "above 0"),
    ("exact_absorption", (0.1, 10, 10), "both alleles"),
    ("copy_number_distribution", (3, 0.1, 10, 10), "both alleles"),
    ("explicit_mean", (replace(MODEL, selection=0), 5), "neutral"),
    ("explicit_mean", ("model", 5), "Model"),
    ("branching_mean", (MODEL, -1), "time"),
    ("branching_mean", (replace(MODEL, offspring=Haldane()), 1), "whole offspring law"),
    ("explicit_segregating", (replace(MODEL, offspring=Geometric()), 1), "Poisson"),
    ("exact_trajectory", (replace(MODEL, offspring=Geometric()), 1), "Poisson"),
    ("mean_fixation_time", (replace(MODEL, effects=Gamma(shape=2)), "closed"), "only for exponential"),
    ("initial_mean", (MODEL, 10), "diverges at time 10"),
    ("stationary_mean", (MODEL, 3), "mean fixation time"),
    ("time_to_mean", (replace(MODEL, selection=0), -1), "selection above 0"),
]


@pytest.mark.parametrize("twin", [fastpath, reference], ids=["fastpath", "reference"])
@pytest.mark.parametrize(("name", "arguments", "message"), REFUSED)
def test_bad_arguments_are_refused(twin, name, arguments, message):
    with pytest.raises(InputError, match=message):
        getattr(twin, name)(*arguments)


@pytest.mark.parametrize("twin", [fastpath, reference], ids=["fastpath", "reference"])
def test_a_method_refuses_what_it_cannot_honour(twin):
    with pytest.raises(InputError, match="single mutant"):
        twin.fixation_time(0.1, 100, "diffusion", copies=2)
    with pytest.raises(InputError, match="Ne = N"):
        twin.fixation_probability(0.1, 10, "exact", effective_size=5)
