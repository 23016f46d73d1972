"""Each `fastpath` formula agrees with its twin in `reference`."""

import importlib
import inspect
import pkgutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fastpath
import reference
from reference.model import Equal, HalfNormal, Model
from reference.model.methods import METHODS
from reference.oracle import check_points
from tests.ranges import examples, strategy
from tests.twins.cases import CASES, STATISTICAL


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.id)
def test_twins_agree(case):
    @examples(case.examples)
    @given(st.fixed_dictionaries({name: strategy(span) for name, span in case.domain.items()}))
    def agree(point):
        twins = case.function_in(fastpath), case.function_in(reference)
        report = check_points(*twins, [point], tolerance=case.tolerance, floor=case.floor, digits=case.digits)
        assert report.passed, str(report)

    agree()


def test_the_time_of_peak_variance_holds_where_it_passes_through_zero():
    case = next(case for case in CASES if case.id == "peak_variance_time-survival")
    points = [{"log_fitness": 0.36 / size, "population_size": size} for size in (10**3, 10**6, 10**9)]
    twins = case.function_in(fastpath), case.function_in(reference)
    assert all(abs(twins[0](**point)) < 0.01 for point in points)
    assert check_points(*twins, points, tolerance=case.tolerance, floor=case.floor, digits=case.digits).passed


def public_functions(package):
    """Whatever a public module defines as a formula, exported or not."""
    names = [name for _, name, _ in pkgutil.iter_modules(package.__path__) if name[0] != "_"]
    modules = [importlib.import_module(f"{package.__name__}.{name}") for name in names]
    found = {
        name
        for module in modules
        for name, value in vars(module).items()
        if hasattr(value, "__wrapped__") and name[0] != "_" and value.__module__ == module.__name__
    }
    return found | set(package.__all__)


def test_twins_export_every_formula_and_the_same_ones():
    assert public_functions(fastpath) == public_functions(reference) == set(fastpath.__all__) == set(reference.__all__)


@pytest.mark.parametrize("name", fastpath.__all__)
def test_twins_have_the_same_module_and_parameters(name):
    def shape(package):
        function = getattr(package, name)
        parameters = inspect.signature(function).parameters.values()
        return function.__module__.split(".")[1], [
            (p.name, p.kind, p.default) for p in parameters if p.name != "digits"
        ]

    assert shape(fastpath) == shape(reference)


@pytest.mark.parametrize("name", fastpath.__all__)
def test_every_formula_and_method_has_a_property(name):
    if name in STATISTICAL:
        assert f".{name}(" in (Path(__file__).parents[2] / STATISTICAL[name]).read_text()
        return
    covered = {case.domain.get("method") for case in CASES if case.name == name}
    has_methods = "method" in inspect.signature(getattr(fastpath, name)).parameters
    assert covered == (set(METHODS[name]) if has_methods else {None})


def initial(size, selection, theta, effects):
    return Model(population_size=size, selection=selection, theta=theta, effects=effects)


@pytest.mark.parametrize(
    ("name", "point"),
    [
        ("exponential_selection_response", (2.2e-309, 2.9e-4, 3.6e5)),
        ("initial_mean", (initial(2, 3.65e-10, 0.2, Equal(mean=0.0027)), 2.2e-305)),
        ("initial_variance", (initial(37252517, 4.6e-4, 3.4, HalfNormal(mean=0.05423854561462706)), 0.0)),
    ],
)
def test_twins_agree_where_a_step_could_underflow_or_cancel(name, point):
    report = check_points(getattr(fastpath, name), getattr(reference, name), [point], tolerance=1e-13, digits=20)
    assert report.passed, str(report)
