"""When the mean reaches a target, against `predict` in every generation, and targets that are never reached."""

import math
import warnings
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from scipy.signal import argrelmax

import fastpath
import polyadapt
import reference
from polyadapt import AccuracyWarning, Asexual, Equal, History, Model, Neutral, Table, Variants, pattern, predict
from reference.model.methods import PREDICTIONS
from reference.oracle import Choice, LogUniform, Uniform
from tests.polyadapt.commands import piped
from tests.ranges import wider_models

TWINS = pytest.mark.parametrize("twin", [fastpath, reference], ids=["fastpath", "reference"])
PAPER = Model(population_size=4, selection=0.3, theta=0.5, effects=Equal())
# The large variant is nearly spent, and drift then takes away the small ones' heterozygotes.
DOMINANT = Model(
    population_size=20,
    ploidy=2,
    selection=0.3,
    dominance=1,
    theta=0,
    variants=Variants([5, *[0.05] * 300], [0.7, *[0.5] * 300]),
)
OUT_OF_REACH = {
    "the paper's model": (PAPER, -1),
    "no mutation": (replace(PAPER, theta=0), 1),
    "only lowering mutations": (replace(PAPER, negative_share=1, standing=Neutral()), 1),
    "a lowering row without weight": (replace(PAPER, effects=Table([1, -1], [1, 0])), -1),
    "only raising variants": (replace(PAPER, theta=0, variants=Variants([1], [0.5])), -1),
    "too small a variant": (replace(PAPER, variants=Variants([-1, 0.5], [0.5, 1])), -0.6),
}


def means_of(model, last):
    return fastpath.exact_trajectory(model, range(last + 1)).mean


def sweeps_against_mutation(random, size):
    """Rare variants sweep one after another, while nearly neutral mutations pull the other way. Peaks come late."""
    sign, selection = random.choice([1, -1]), LogUniform(0.01, 0.1).draw(random)
    effects = [sign * LogUniform(0.3, 3).draw(random) for _ in range(3)]
    return Model(
        population_size=size,
        ploidy=2,
        selection=sign * selection,
        dominance=random.choice([0.5, random.random()]),
        theta=LogUniform(0.1, 1).draw(random) * size**2 * selection**2,
        effects=Table([-sign * 0.01 / (size * selection)]),
        variants=Variants(effects, [max(0.3 * random.random() ** 3, 0.5 / size) for _ in effects]),
    )


def wide_model(random, largest):
    """Some get a history of many rows, or many variants of very different effects."""
    size = LogUniform(2, largest, whole=True)
    model = wider_models(size, LogUniform(1e-3, 1), span=random.choice([4, 40, 300])).draw(random)
    if random.random() < 0.25:
        return sweeps_against_mutation(random, size.draw(random))
    if random.random() < 0.3:
        starts = np.cumsum([0, *(LogUniform(1, 60, whole=True).draw(random) for _ in range(random.randint(5, 60)))])
        sizes, strength = Choice(size.draw(random), size.draw(random)), LogUniform(1e-3, 0.5).draw(random)
        columns = [[span.draw(random) for _ in starts] for span in (sizes, Uniform(-strength, strength))]
        model = replace(model, population_size=None, selection=None, history=History(starts.tolist(), *columns))
    if random.random() < 0.4:
        sign = Choice(1, 1, -1) if random.random() < 0.5 else Choice(1)
        rows = [(sign.draw(random) * LogUniform(0.01, 10).draw(random), random.random() ** 2) for _ in range(3)]
        model = replace(model, variants=Variants(*zip(*rows[:2], *[rows[2]] * 100, strict=True)))
    return model


def shifted(model, amount):
    """A fixed variant moves the whole course, and changes nothing else."""
    effects, frequencies = (model.variants.effects, model.variants.frequencies) if model.variants else ((), ())
    return replace(model, variants=Variants([*effects, amount / model.ploidy], [*frequencies, 1]))


def targets_near_peaks(means, random):
    """Just short of and just beyond the peaks that are the highest so far, and around one more generation."""
    peaks = [peak for peak in argrelmax(means)[0] if means[peak] >= means[:peak].max()]
    places = [*random.sample(peaks, min(len(peaks), 2)), random.randrange(len(means))]
    gap = LogUniform(1e-6, 1e-2).draw(random) * np.abs(means).max()
    # Each of these is met in the peak's own generation, and in neither of its neighbours.
    narrowest = [(means[peak] + max(means[peak - 1], means[peak + 1])) / 2 for peak in places[:-1]]
    return narrowest + [means[place] + side * gap for place in places for side in (-1, 1)]


def check_against_every_generation(seed, largest, last):
    """Returns how many of the targets are passed and then left again."""
    random, brief = Random(seed), 0
    drawn = wide_model(random, largest)
    for direction in (1, -1):
        course = direction * means_of(drawn, last)
        # Without the shift, most courses in one of the directions would not meet a target of that sign.
        shift = max(0.0, 0.1 * np.ptp(course) - course[0])
        model = shifted(drawn, direction * shift) if shift else drawn
        means = direction * predict(model, range(last + 1))["mean"].values
        for goal in targets_near_peaks(means, random):
            if goal <= 0 or np.abs(means - goal).min() < 1e-7 * np.abs(means).max():
                continue
            time = pattern(model, direction * goal)["time"].item()
            if (means >= goal).any():
                assert time == np.argmax(means >= goal), (seed, model, direction * goal)
                brief += means[-1] < goal
            else:
                assert time > last, (seed, model, direction * goal)
                if time < math.inf:
                    before, then = direction * predict(model, [time - 1, time])["mean"].values
                    assert before < goal <= then * (1 + 1e-7), (seed, model, direction * goal)
    return brief


@pytest.mark.filterwarnings("ignore:the mean is at or beyond", "ignore:.* with theta 0 there are none")
@pytest.mark.filterwarnings("ignore:all known variants are too rare")
def test_the_time_is_the_first_generation_in_which_predict_has_the_target():
    assert sum(check_against_every_generation(seed, largest=30, last=500) for seed in range(12)) >= 10


def test_drift_turns_a_mean_with_dominance():
    means = predict(DOMINANT, [0, 1, 1000])["mean"].values
    assert means[1] > 31.8 > max(means[0], means[2])
    assert pattern(DOMINANT, 31.8)["time"].item() == 1


@TWINS
def test_both_twins_find_a_peak_that_drift_makes(twin):
    model = replace(DOMINANT, population_size=2, variants=Variants([3, *[0.2] * 8], [0.5] * 9))
    means = means_of(model, 400)
    assert means.max() - 1e-3 > max(means[0], means[-1])
    assert twin.time_to_mean(model, means.max() - 1e-5, "exact") == means.argmax()
    assert twin.time_to_mean(model, means.max() + 1e-5, "exact") == math.inf


def test_each_late_peak_of_a_course_with_several_is_found():
    """Two sweeps, hundreds of generations apart, rise against a steady fall by nearly neutral mutations."""
    variants = Variants([2, 0.6], [1e-3, 1e-3])
    model = Model(population_size=1e6, selection=0.03, theta=1e9, effects=Table([-1e-6]), variants=variants)
    means = means_of(model, 600)
    peaks = argrelmax(means)[0]
    assert len(peaks) == 2
    assert means[peaks[0]] < means[peaks[1]]
    targets = [(means[peak] + max(means[peak - 1], means[peak + 1])) / 2 for peak in peaks]
    assert fastpath.time_to_mean(model, targets, "exact").tolist() == peaks.tolist()


def test_one_generation_of_a_long_history_is_found():
    """The mean is highest where selection reverses for the last time but 100, among 1500 rows."""
    selection = [0.01, -0.01] * 750
    selection[1398:1400] = 0.5, -0.5
    history = History(range(1500), selection=selection)
    model = Model(population_size=30, theta=0.2, effects=Equal(), negative_share=0.5, history=history)
    means = means_of(model, 1500)
    highest, second = np.sort(means)[[-1, -2]]
    assert fastpath.time_to_mean(model, (highest + second) / 2, "exact") == means.argmax() == 1399


@pytest.mark.parametrize("direction", [1, -1])
def test_a_mean_that_starts_beyond_the_target_is_told_with_its_return(direction):
    model = Model(population_size=50, selection=-0.1 * direction, theta=0, variants=Variants([direction], [0.9]))
    back = np.argmax(direction * means_of(model, 200) <= 0.5)
    with pytest.warns(AccuracyWarning, match=f"from the start.* to {0.5 * direction} in generation {back}\\."):
        assert pattern(model, 0.5 * direction)["time"].item() == 0
    with pytest.warns(AccuracyWarning, match="means nothing.$"):
        pattern(replace(model, selection=-model.selection), 0.5 * direction)
    with pytest.warns(AccuracyWarning, match="from the start"):
        assert not polyadapt.simulate_until_mean(model, 0.5 * direction, replicates=3, seed=1)["generation"].any()


@TWINS
def test_a_mean_can_rise_to_0_or_level_off_there(twin):
    passing = replace(PAPER, variants=Variants([-1], [0.5]))
    assert twin.time_to_mean(passing, 0, "exact") == np.argmax(means_of(passing, 99) >= 0) > 0
    purged = replace(passing, theta=0, selection=80, variants=Variants([-0.1], [0.25]))
    assert twin.time_to_mean(purged, 0, "exact") == np.argmax(means_of(purged, 99) >= -0.025e-8) > 0


def test_a_balance_of_mutation_and_selection_is_told_as_levelling_off():
    model = Model(population_size=500, selection=-0.3, theta=0.5, effects=Equal())
    with pytest.warns(AccuracyWarning, match="levels off"):
        pattern(model, predict(model, [1000])["mean"].item())


@TWINS
@pytest.mark.parametrize("method", PREDICTIONS)
def test_the_papers_model_answers_for_any_target(twin, method):
    lasting = fastpath.exact_stationary(PAPER).segregating
    if method != "exact":
        lasting = fastpath.branching_segregating(PAPER, 1000)
    for model, target, time, sites in [
        (PAPER, -1, math.inf, lasting),
        (PAPER, 0, 0, PAPER.theta),
        (replace(PAPER, theta=0), 1, math.inf, 0),
        (replace(PAPER, theta=0), 0, 0, 0),
    ]:
        found = twin.response_pattern(model, target, method)
        assert (found.time, float(found.segregating)) == (time, pytest.approx(sites))
        assert (found.reading == "never reached") == (time == math.inf)


@TWINS
@pytest.mark.parametrize("method", ["exact", "explicit"])
def test_a_target_beyond_the_last_generation_is_never_reached(twin, method):
    assert twin.time_to_mean(PAPER, 1e16, method) == math.inf
    assert 1e12 < twin.time_to_mean(PAPER, 1e12, method) < 1e14


@TWINS
@pytest.mark.parametrize("genome", [None, Asexual()], ids=str)
@pytest.mark.parametrize(("model", "target"), OUT_OF_REACH.values(), ids=OUT_OF_REACH)
def test_a_simulation_that_cannot_arrive_ends_at_once(twin, genome, model, target):
    assert twin.time_to_mean(model, target, "exact") == math.inf
    with pytest.warns(AccuracyWarning, match="never reached"):
        ends = twin.simulate_until_mean(replace(model, genome=genome), target, replicates=5, seed=1, max_generations=99)
    assert (set(ends["generation"]), any(ends["reached"])) == ({0}, False)


@TWINS
def test_a_target_at_the_very_limit_is_still_simulated(twin):
    model = Model(population_size=4, ploidy=2, selection=-3, theta=0, variants=Variants([-1, 0.4, 1], [0.9, 1, 0.1]))
    with warnings.catch_warnings(action="ignore"):
        assert any(twin.simulate_until_mean(model, -1.2, replicates=20, seed=1)["reached"])


def test_the_commands_answer_for_a_negative_target_and_for_0(tmp_path):
    model = "-N 1000 -s 0.1 --theta 0.5 --effects equal"
    for method in PREDICTIONS:
        never = piped(f"pattern {model} --until-mean -1 --method {method}")
        assert never[["time", "reading"]].values.tolist() == [[math.inf, "never reached"]]
        assert piped(f"pattern {model} --until-mean 0 --method {method}")["time"].tolist() == [0]
    assert not piped(f"simulate {model} --until-mean -1 --replicates 9 --plot {tmp_path}/p.png")["reached"].any()
    assert piped(f"simulate {model} --until-mean 0 --replicates 9")["reached"].all()


def test_a_study_gives_an_infinite_time_by_every_method(tmp_path):
    grid = {"population_size": 100, "selection": 0.1, "theta": [0, 0.5], "effects": "equal"}
    source = {"model": grid, "until_mean": 1, "methods": [*PREDICTIONS, "simulation"], "replicates": 9, "seed": 1}
    result = polyadapt.study(source, tmp_path, workers=1)
    assert np.isinf(result["time"].values).tolist() == [[True] * 4, [False] * 4]
    assert (result["status"] == "ok").all()


def test_a_study_tells_of_a_start_beyond_the_target(tmp_path):
    grid = {"population_size": 100, "selection": 0.1, "theta": 5, "effects": "equal", "standing": "neutral"}
    source = {"model": grid, "until_mean": 1, "methods": ["exact", "simulation"], "replicates": 9, "seed": 1}
    with pytest.warns(AccuracyWarning, match="from the start"):
        assert (polyadapt.study(source, tmp_path, workers=1)["status"] == "warning").all()


def test_a_study_of_the_papers_model_never_reaches_a_negative_target(tmp_path):
    grid = {"population_size": 100, "selection": 0.1, "theta": [0.5, 1], "effects": "equal"}
    source = {"model": grid, "until_mean": -1, "methods": [*PREDICTIONS, "simulation"], "replicates": 9, "seed": 1}
    result = polyadapt.study(source, tmp_path, workers=1)
    assert np.isinf(result["time"]).all()
    assert (result["reading"] == "never reached").all()
    polyadapt.plot(result)
