import numpy as np
import pytest

import fastpath
from fastpath._numerics.effects import average
from reference.model import AccuracyError, Equal, Exponential, InputError, Model

MODEL = Model(population_size=100, selection=0.1, theta=1)


def test_arguments_broadcast_and_single_numbers_stay_single():
    grid = fastpath.fixation_time([[0.1], [0.2]], [10, 100, 1000], "diffusion")
    assert grid.shape == (2, 3)
    assert grid[1, 2] == fastpath.fixation_time(0.2, 1000, "diffusion")
    assert isinstance(fastpath.scaled_exp1(2), float)
    assert fastpath.exact_absorption([0.0, 0.1], 20, [[1], [2]]).loss_time.shape == (2, 2)
    with pytest.raises(InputError, match="broadcast"):
        fastpath.fixation_time([0.1, 0.2], [10, 100, 1000])


@pytest.mark.parametrize(
    "formula",
    [
        fastpath.branching_mean,
        fastpath.explicit_segregating,
        fastpath.branching_segregating,
        lambda *both: fastpath.exact_trajectory(*both).mean,
    ],
)
def test_times_may_come_in_any_order_and_number(formula):
    assert formula(MODEL, [30, 2, 30, 0]).tolist() == formula(MODEL, [0, 2, 30])[[2, 1, 2, 0]].tolist()
    assert formula(MODEL, []).shape == (0,)


def test_more_times_than_fit_in_one_chunk():
    many = fastpath.explicit_mean(MODEL, np.arange(5000))
    assert many[[1, 2047, 2048, 4999]] == pytest.approx(fastpath.explicit_mean(MODEL, [1, 2047, 2048, 4999]), rel=1e-9)


def test_one_bad_entry_refuses_the_array():
    with pytest.raises(InputError, match="got nan"):
        fastpath.survival_probability([0.1, 0.2, np.nan, 0.3])


def test_nan_never_gets_out():
    with pytest.raises(AccuracyError):
        fastpath.mean_loss_time(Model(population_size=10, selection=1e30, theta=1, effects=Equal()))


def test_an_integral_that_does_not_converge_raises():
    noise = np.random.default_rng(1)
    with pytest.raises(AccuracyError, match="did not reach"):
        average(Exponential(), lambda effect: noise.random((len(effect), 1)), smooth_below=1)
