"""A model that is varied by `dataclasses.replace` is the model that would have been written out."""

import copy
import math
import pickle
from dataclasses import asdict, dataclass, replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reference.model import Asexual, History, InputError, Model, Neutral, Optimum, Recombining, Truncation

FREE = Recombining(morgans=math.inf)
CHOICES = {
    "population_size": [None, 1e3, 5e3],
    "selection": [None, 0.1, -0.2],
    "history": [
        None,
        History([0, 5], sizes=[700, 50]),
        History([-5, 0], sizes=[20, 900], selection=[0, 0.3]),
        History([0, 5], selection=[0.4, 0]),
    ],
    "genome": [None, FREE, Asexual()],
    "fitness": [None, Truncation(share=0.5), Optimum(start=1, width=2)],
    "environmental_variance": [0, 2],
    "standing": [None, Neutral()],
    "burn_in": [0, 0, 10],
}
CHANGES = st.fixed_dictionaries({}, optional={name: st.sampled_from(values) for name, values in CHOICES.items()})
COPIES = [lambda model: model, copy.copy, copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))]


def outcome(make, *arguments, **settings):
    try:
        return make(*arguments, **settings)
    except InputError as error:
        return str(error)


@settings(max_examples=20 * settings.default.max_examples)
@given(st.lists(CHANGES, min_size=1, max_size=8), st.sampled_from(COPIES))
def test_a_chain_of_changes_gives_the_model_that_is_written_out(steps, copied):
    written = {"population_size": 1e3, "selection": 0.1, "theta": 1}
    model = Model(**written)
    for changes in steps:
        expected = outcome(Model, **written | changes)
        if isinstance(expected, str) and "got neither" in expected:
            continue  # The next test has what then stays.
        found = outcome(replace, copied(model), **changes)
        assert found == expected
        if isinstance(found, Model):
            model, written = found, written | changes


def test_without_what_set_them_the_size_and_the_selection_stay_as_in_generation_0():
    model = Model(history=History([0, 5], sizes=[700, 50], selection=[0.4, 0]), theta=1)
    assert replace(model, history=None) == Model(population_size=700, selection=0.4, theta=1)
    truncated = Model(population_size=700, fitness=Truncation(share=0.5), theta=1)
    assert replace(truncated, fitness=None) == Model(population_size=700, selection=0, theta=1)


def test_a_genome_goes_with_the_noise_only_if_the_noise_implied_it():
    noisy = Model(population_size=100, selection=0.1, theta=1, environmental_variance=1)
    assert replace(noisy, environmental_variance=0).genome is None
    assert replace(noisy, environmental_variance=0, genome=FREE).genome == FREE
    assert replace(replace(noisy, genome=FREE), environmental_variance=0).genome == FREE
    assert Model(population_size=100, selection=0.1, theta=1, genome=noisy.genome).genome == FREE


def test_what_was_implied_is_neither_compared_nor_shown():
    implied = Model(population_size=100, selection=0.1, theta=1, environmental_variance=1)
    written = replace(implied, genome=FREE)
    assert (implied, hash(implied), repr(implied), asdict(implied)) == (
        written,
        hash(written),
        repr(written),
        asdict(written),
    )


def test_a_subclass_with_its_own_check_is_as_safe_to_vary():
    @dataclass(frozen=True, kw_only=True)
    class Small(Model):
        def __post_init__(self):
            super().__post_init__()
            if self.population_size > 1000:
                raise InputError("too large")

    model = Small(history=History([0], sizes=[700]), selection=0.1, theta=1)
    assert replace(model, history=History([0], sizes=[800])).population_size == 800
    with pytest.raises(InputError, match="too large"):
        replace(model, history=History([0], sizes=[8000]))
