"""The estimate of how far real individuals fall short of independent sites, as `predict` and the command give it.

Each seeded assertion has a false-alarm rate of 1e-5.
"""

import math
import re
from dataclasses import replace

import pytest

import fastpath
import polyadapt.analyses.shortfall
from polyadapt import (
    Deleterious,
    Equal,
    Exponential,
    Geometric,
    History,
    Model,
    Neutral,
    Recombining,
    Variants,
    predict,
    simulate,
)
from tests.polyadapt.commands import run
from tests.statistics import assert_within_error

BASE = {"population_size": 300, "ploidy": 2, "selection": 0.1, "theta": 20, "effects": Equal()}
REVERSAL = {"history": History([0, 30], selection=[0.1, -0.1]), "negative_share": 0.5, "standing": Neutral()}
# By kind of model: its settings, and the generation.
KINDS = {
    "few sweeps": ({"theta": 4}, 150),
    "exponential effects": ({"effects": Exponential(mean=0.5)}, 150),
    "large theta": ({"population_size": 1000, "theta": 200}, 150),
    "standing variation": ({"population_size": 1000, "theta": 50, "negative_share": 0.5, "standing": Neutral()}, 50),
    "known variants alone": ({"theta": 0, "variants": Variants([1, 0.5] * 400, [0.02, 0.3] * 400)}, 80),
    "negative selection": ({"selection": -0.1, "negative_share": 1}, 100),
    "harmful mutations": ({"population_size": 50, "theta": 150, "negative_share": 1}, 200),
    "recessives": ({"dominance": 0.25, "selection": 0.15, "standing": Deleterious(strength=0.03)}, 80),
    "a bottleneck": ({"history": History([0, 30, 60], sizes=[300, 50, 300]), "standing": Neutral()}, 100),
}


def model_with(**settings):
    return Model(**BASE | settings)


def shortfall(model, generations, method="exact"):
    return predict(model, generations, method).attrs["estimated_shortfall"]


def simulated_gap(model, last):
    """Real individuals' response less that of independent sites, and its standard error."""
    # Many sites cost more, and also vary less.
    replicates = round(3000 / model.theta) if model.theta else 60
    real = simulate(
        replace(model, genome=Recombining(morgans=math.inf)), [last], replicates=max(replicates, 30), seed=1
    )
    return real["response"].item() - predict(model, [last])["response"].item(), real["response_se"].item()


@pytest.mark.parametrize(("settings", "last"), KINDS.values(), ids=KINDS)
def test_the_shortfall_is_near_that_of_simulated_individuals(settings, last):
    """The estimate may be off by 3 points."""
    model = model_with(**settings)
    result, (gap, error) = predict(model, [last]), simulated_gap(model, last)
    response = result["response"].item()
    miss = abs(result.attrs["estimated_shortfall"] + gap / response)
    assert_within_error(max(miss - 0.03, 0), error / abs(response), 0)


def test_a_meltdown_is_told_though_its_size_is_rough():
    """Harmful mutations fix at a rate that is exponential in Ne, so the estimate is held only to a factor of 2."""
    model = model_with(population_size=50, theta=400, negative_share=1)
    result, (gap, _) = predict(model, [200]), simulated_gap(model, 200)
    truth = -gap / result["response"].item()
    assert 2 * truth < result.attrs["estimated_shortfall"] < truth / 2 < -0.5


def test_where_selection_reverses_it_is_a_share_of_the_distance_travelled():
    model = model_with(**REVERSAL)
    course = predict(model, range(101))["response"].values
    back = 30 + abs(course[30:]).argmin()
    assert abs(course[back]) < 0.02 * course[30]
    for last in (back - 1, back, back + 1):
        gap, error = simulated_gap(model, last)
        distance = 2 * course[30] - course[last]
        miss = abs(shortfall(model, [last]) + math.copysign(1, course[last]) * gap / distance)
        assert_within_error(max(miss - 0.03, 0), error / distance, 0)


def test_it_stays_sensible_where_gains_and_losses_cancel():
    """Selection goes on removing what mutation adds, as it did before generation 0, so the mean hardly moves."""
    balanced = model_with(population_size=500, theta=1000, negative_share=1, standing=Deleterious(strength=0.1))
    result = predict(balanced, [0, 200])
    assert abs(result["response"][1]) < 0.01 * abs(result["mean"][0])
    assert abs(result.attrs["estimated_shortfall"]) < 0.2


def test_only_the_latest_generation_matters():
    model = model_with()
    values = {shortfall(model, rows) for rows in ([150], range(151), [150, 0, 3, 150], range(150, 0, -50))}
    values |= {shortfall(model, [150], method) for method in ("branching", "explicit")}
    assert len(values) == 1
    assert values.pop() > 0.3


def test_offspring_of_twice_the_variance_count_as_half_as_many_individuals():
    halved = shortfall(model_with(population_size=150, theta=10), [150])
    assert shortfall(model_with(), [150]) > halved + 0.05
    with pytest.warns(polyadapt.AccuracyWarning, match="segregating is left out"):
        assert shortfall(model_with(offspring=Geometric()), [150], "branching") == halved


@pytest.mark.parametrize(
    ("settings", "last"),
    [
        ({"standing": Neutral()}, 0),
        ({"selection": 0}, 100),
        ({"theta": 0}, 100),
        ({"history": History([0, 100], selection=[0, 1]), "selection": None}, 100),
        ({"theta": 0, "selection": 1, "variants": Variants([1], [0.01])}, 100),
        ({"theta": 0, "selection": 1, "variants": Variants([1, 0, 2], [1, 0.5, 0])}, 100),
    ],
    ids=["generation 0", "no selection", "no sites", "later selection", "one site", "no site that matters"],
)
def test_it_is_0_where_no_site_can_hinder_another(settings, last):
    assert repr(shortfall(model_with(**settings), [last])) == "0.0"


def test_it_costs_no_second_course_and_next_to_nothing_where_it_is_plainly_small(monkeypatch):
    calls = []

    def count(module, name):
        function = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given, **named: calls.append(name) or function(*given, **named))

    count(fastpath, "exact_trajectory")
    count(polyadapt.analyses.shortfall, "linkage_gap")
    predict(model_with(theta=0.1), [300])
    assert calls == ["exact_trajectory"]
    predict(model_with(), [300])
    assert calls[1:] == ["exact_trajectory", "linkage_gap"]


@pytest.mark.parametrize(
    ("flags", "told"),
    [
        ("-N 1000 -s 0.1 --theta 0.2", None),
        ("-N 1000 -s 0.1 --theta 10", r"respond roughly 2\d% less"),
        ("-N 1000 -s -0.1 --theta 10 --negative-share 1", r"respond roughly 2\d% less"),
        ("-N 100 -s 0.1 --theta 300 --negative-share 1", r"respond roughly 1\d% more"),
        ("-N 1e6 -s 0.1 --theta 1e6", "keep hardly any"),
        ("-N 100 -s 0.1 --theta 5000 --negative-share 1", "at least twice as much"),
    ],
)
def test_the_command_tells_of_a_gap_above_5_percent(flags, told):
    notes = run(f"predict {flags} --effects equal --generations 200").stderr.splitlines()
    assert len(notes) == bool(told)
    assert all(re.search(f"{told} .*even with free recombination", note) for note in notes)


def test_the_command_gives_units_of_the_trait_where_the_response_cancels(tmp_path):
    (history := tmp_path / "history.csv").write_text("generation,selection\n0,0.1\n30,-0.1\n")
    flags = "-N 300 --ploidy 2 --theta 20 --effects equal --negative-share 0.5 --standing neutral"
    note = run(f"predict {flags} --history {history} --generations 70").stderr
    amount, side = re.search(r"mean roughly ([\d.]+) (lower|higher) in generation 70", note).groups()
    gap, error = simulated_gap(model_with(**REVERSAL), 70)
    assert "%" not in note
    assert (side == "higher") == (gap > 0)
    assert_within_error(max(abs(float(amount) - abs(gap)) - abs(gap) / 4, 0), error, 0)
