"""Sizes before generation 0 count only for standing variation, also in the checks of memory and of limits."""

from dataclasses import replace

import pytest
from numpy.testing import assert_array_equal

import fastpath
import reference
from fastpath._runtime import resources
from reference.model import Asexual, Equal, History, InputError, Model, Neutral, Recombining, Truncation, Variants

PLAIN = Model(population_size=10, selection=0.1, theta=2, effects=Equal())
# Standing variation is made of mutations, so the second has none.
WITHOUT_STANDING = [PLAIN, replace(PLAIN, theta=0, standing=Neutral(), variants=Variants([1], [0.5]))]
RUN = {"replicates": 4, "seed": 1}


def after_a_vast_past(model):
    return replace(model, history=History([-(10**12), -(10**10), -5], [2, 10**10, model.population_size]))


@pytest.fixture(autouse=True)
def little_memory(monkeypatch):
    monkeypatch.setattr(resources, "free_memory", lambda: (1e9, "of this test"))


@pytest.mark.parametrize("twin", [fastpath, reference], ids=["fastpath", "reference"])
@pytest.mark.parametrize("model", WITHOUT_STANDING, ids=["no standing", "no mutation"])
class TestWithoutStandingVariation:
    def test_the_exact_values_are_the_same(self, twin, model):
        past = after_a_vast_past(model)
        assert_array_equal(twin.site_frequency_spectrum(past, 3), twin.site_frequency_spectrum(model, 3))
        assert twin.exact_trajectory(past, 3, chain="whole") == twin.exact_trajectory(model, 3, chain="whole")
        assert twin.time_to_mean(past, 0.6, "exact") == twin.time_to_mean(model, 0.6, "exact")

    @pytest.mark.parametrize(
        "individuals",
        [
            {},
            {"genome": Recombining(morgans=1)},
            {"genome": Asexual(), "selection": 0, "fitness": Truncation(share=0.2)},
        ],
        ids=["sites", "sexual", "truncated"],
    )
    def test_a_simulation_runs(self, twin, model, individuals):
        past = after_a_vast_past(replace(model, **individuals))
        assert twin.simulate_trait(past, [0, 3], **RUN)["segregating"][0] > 0
        assert all(twin.simulate_until_mean(past, 0.4, **RUN)["reached"])


@pytest.mark.parametrize("genome", [None, Recombining(morgans=1)], ids=str)
def test_with_standing_variation_the_past_counts(genome):
    model = replace(PLAIN, standing=Neutral(), genome=genome, history=History([-9, -5], [10**10, 10]))
    with pytest.raises(InputError, match="memory"):
        fastpath.simulate_trait(model, [3], **RUN)
