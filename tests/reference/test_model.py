import dataclasses
import math

import numpy as np
import pytest

from reference.model import Binomial, Equal, FractionalLinear, Gamma, Model, Table

VALID = {"population_size": 100, "selection": 0.1, "theta": 0.5}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("population_size", size) for size in (1, 10.5, math.nan, math.inf, 1e11, "100", True, 10**400)),
        *(("selection", value) for value in (-1e31, math.nan, "0.1")),
        *(("theta", value) for value in (-1, math.inf)),
        ("ploidy", 3),
        ("effects", "exponential"),
        ("offspring", 2),
    ],
)
def test_a_bad_parameter_is_refused_by_name(name, value):
    with pytest.raises(ValueError, match=f"^{name} must be .*; got "):
        Model(**VALID | {name: value})


@pytest.mark.parametrize(
    "bad",
    [
        lambda: Equal(mean=0),
        lambda: Gamma(shape=-1),
        lambda: Table([]),
        lambda: Table([1, -math.inf]),
        lambda: Table([1, 2], [1]),
        lambda: Table([0, 2], [1, 0]),
        lambda: Table("12"),
        lambda: FractionalLinear(),
        lambda: FractionalLinear(rho=1, variance=1),
        lambda: Binomial(trials=1),
    ],
)
def test_bad_effects_and_laws_are_refused(bad):
    with pytest.raises(ValueError, match="got"):
        bad()


def test_a_model_is_a_frozen_value_whatever_its_numbers_types():
    model = Model(population_size=1e2, selection=np.float64(0.1), theta=0.5, effects=Table(np.array([1, 2])))
    assert {model} == {Model(**VALID, effects=Table([1.0, 2.0], [1, 1]))}
    assert type(model.population_size) is int
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.theta = 1
