import pytest
from mpmath import mp

import reference
from reference._effects import average, moment
from reference._numerics import integrate
from reference._precision import formula
from reference.model import Equal, Exponential, Gamma, HalfNormal, InputError, Model, NegativeBinomial

MODEL = Model(population_size=50, selection=0.07, theta=0.5, effects=Equal(mean=3))
CALLS = [
    ("survival_probability", (1e-12,)),
    ("survival_probability", (0.3, NegativeBinomial(dispersion=2))),
    ("extinction_probability", (5,)),
    ("allelic_variance", (1e200,)),
    ("fixation_time", (0.01, 100, "diffusion")),
    ("surviving_limit_skew", (0.1,)),
    ("limit_laplace_transform", (2, 0.1)),
    ("branching_variance", (MODEL, 2.2)),
    ("explicit_mean", (MODEL, 1e-9)),
    ("explicit_segregating", (Model(population_size=50, selection=0.07, theta=0.5), 5)),
    ("fixation_time", (0.1, 8, "exact")),
    ("peak_variance_parameter", ()),
]


@pytest.mark.parametrize(("name", "arguments"), CALLS)
def test_the_digits_asked_for_are_correct(name, arguments):
    coarse, fine = (getattr(reference, name)(*arguments, digits=digits) for digits in (35, 50))
    with mp.workdps(60):
        assert abs(coarse / fine - 1) < 1e-35


def test_precision_follows_mpmath_by_default_and_is_left_as_found():
    with mp.workdps(45):
        assert abs(reference.scaled_exp1(1) - mp.e * mp.e1(1)) < 1e-44
        with pytest.raises(InputError):
            reference.fixation_time(0.1, 100, "unknown", digits=80)
        assert mp.dps == 45
    assert mp.dps == 15


@pytest.mark.parametrize("effects", [Exponential(mean=1e-6), HalfNormal(mean=1e3), Gamma(shape=0.05), Gamma(shape=1e4)])
@pytest.mark.parametrize("order", [0, 1, 4])
def test_quadrature_over_effects_finds_the_moments(effects, order):
    @formula()
    def error():
        return average(effects, lambda effect: effect**order) / moment(effects, order) - 1

    assert abs(error(digits=25)) < 1e-25


@pytest.mark.parametrize("a", [0.01, 0.719, 40])
def test_moments_are_the_integrals_that_define_them(a):
    @formula()
    def expected(function):
        return integrate(lambda x: function(x) * reference.frequency_density(x, a), [0, 0.1, 0.9, 1])

    assert expected(lambda x: 1) == pytest.approx(1, rel=1e-13)
    assert expected(lambda x: x) == pytest.approx(reference.frequency_mean(a), rel=1e-13)
    assert expected(lambda x: x * x) == pytest.approx(reference.frequency_second_moment(a), rel=1e-13)
    assert expected(lambda x: x * (1 - x)) == pytest.approx(reference.allelic_variance(a), rel=1e-13)
