import math

import pytest
from mpmath import mp

from reference.model import Gamma, InputError
from reference.oracle import Built, Choice, LogUniform, Uniform, check, check_points


def test_a_right_function_passes_and_a_cancelling_one_is_caught_at_its_worst():
    assert check(math.expm1, mp.expm1, [LogUniform(1e-12, 10)], tolerance=1e-15)
    report = check(lambda x: math.exp(x) - 1, lambda x: mp.expm1(x), {"x": LogUniform(1e-12, 10)}, tolerance=1e-9)
    assert not report
    assert report.worst_point["x"] < 1e-11
    assert report.worst_error == pytest.approx(abs(report.fast_value / report.reference_value - 1), rel=1e-6)
    assert "FAILED" in str(report)


@pytest.mark.parametrize(
    "wrong", [lambda x: math.nan, lambda x: math.inf, lambda x: 1 / 0, lambda x: (x, x), lambda x: None, lambda x: []]
)
def test_nan_infinity_exceptions_and_wrong_shapes_never_pass(wrong):
    assert check_points(wrong, mp.mpf, [(2.0,)], tolerance=1e300).worst_error == math.inf


def test_overflow_and_underflow_are_right_only_beyond_a_double():
    assert check_points(lambda x: math.inf, mp.exp, [(800,)], tolerance=0)
    assert check_points(lambda x: 0.0, mp.exp, [(-800,)], tolerance=1e-15)
    assert not check_points(lambda x: 0.0, mp.exp, [(-600,)], tolerance=1e-15)


def test_points_are_seeded_stay_in_the_domain_and_include_its_corners():
    def visited(seed):
        seen = []
        domain = [Uniform(1, 9, whole=True), Choice("a", Built(Gamma, shape=LogUniform(0.1, 10)))]
        check(lambda *point: seen.append(point) or 1, lambda *point: 1, domain, tolerance=0, points=60, seed=seed)
        return seen

    seen = visited(1)
    assert seen == visited(1) != visited(2)
    assert len(seen) == 60
    assert {(1, "a"), (9, Gamma(shape=10))} < set(seen)
    assert all(type(count) is int and 1 <= count <= 9 for count, _ in seen)


@pytest.mark.parametrize(
    "bad",
    [
        lambda: LogUniform(0, 1),
        lambda: Uniform(2, 1),
        lambda: Uniform(0.2, 0.8, whole=True),
        lambda: LogUniform(1.2, 1.8, whole=True),
        lambda: check(abs, abs, [(0, 1)], tolerance=1),
        lambda: check_points(abs, abs, [], tolerance=1),
        lambda: check_points(abs, abs, [(1,)], tolerance=math.nan),
    ],
)
def test_a_check_that_could_not_fail_is_refused(bad):
    with pytest.raises(InputError):
        bad()
