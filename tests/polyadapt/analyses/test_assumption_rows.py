"""Each row of `assumptions`, against a model that is written out from the words of docs/assumptions.md."""

import math
import warnings
from dataclasses import replace
from random import Random

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import polyadapt
from fastpath._runtime import resources
from polyadapt import (
    AccuracyWarning,
    Asexual,
    Component,
    Equal,
    Exponential,
    Gamma,
    History,
    Mixture,
    Model,
    Neutral,
    Optimum,
    Recombining,
    Table,
    Truncation,
    Variants,
    assumptions,
    predict,
    simulate,
)
from polyadapt.cli.tables import print_tables
from reference.oracle import LogUniform, Uniform
from tests.folders import RELEASED
from tests.ranges import wider_models

QUANTITIES = ["response", "variance", "segregating"]
PAPER, SIGNS, DOMINANCE, STANDING = "paper's model", "with both signs", "with dominance", "with standing variation"
HISTORY, LINKAGE, FITNESS = "with history", "with linkage", "with other fitness"
ABSENT = "not in your model"
FREE = Recombining(morgans=math.inf)
HARMFUL = Model(population_size=300, selection=0.1, theta=1, effects=Equal(), negative_share=1, standing=Neutral())
STORED = sorted((RELEASED / "assumptions-4f79611").iterdir())


def kinds_of_mutation(model):
    """The rate, effect and dominance of each, for equal effects and tables."""
    kinds = []
    for effects, weight, negative_share, dominance in model.components:
        table = effects if isinstance(effects, Table) else Table([effects.mean])
        for effect, count in zip(table.effects, table.weights, strict=True):
            rate = model.theta * weight * count / sum(table.weights)
            kinds += [(rate * (1 - negative_share), effect, dominance), (rate * negative_share, -effect, dominance)]
    return [kind for kind in kinds if kind[0]]


def written_out(model, selection, has):
    """The paper's version with the parts in `has`. Unlike the product, it never mirrors the trait."""
    kinds = [kind for kind in kinds_of_mutation(model) if "signs" in has or kind[1] * selection > 0]
    settings = {"population_size": model.population_size, "ploidy": model.ploidy, "selection": selection}
    settings["theta"] = sum(rate for rate, _, _ in kinds)
    if kinds:
        # A table needs an effect other than 0, and this one is far too small to matter.
        settings["effects"] = Mixture(
            Component(Table([effect or 1e-30]), rate, 0, dominance if "dominance" in has else 0.5)
            for rate, effect, dominance in kinds
        )
    if "standing" in has and kinds:
        settings["standing"] = model.standing
    if "variants" in has and model.variants:
        settings |= {"variants": model.variants, "dominance": model.dominance if "dominance" in has else 0.5}
    if "history" in has and model.history:
        settings |= {"history": model.history, "selection": None if model.history.selection else selection}
    if "linkage" in has:
        settings |= {"genome": model.genome or FREE, "burn_in": model.burn_in if settings.get("standing") else 0}
    if "fitness" in has:
        settings["environmental_variance"] = model.environmental_variance
    return Model(**settings)


def rows_by_the_docs(model, selection):
    """By name: what the row has and what it is compared with. Then the rows not in the model, and the usual row."""
    kinds, generations = kinds_of_mutation(model), range(-20, 20)
    favoured = [dominance for _, effect, dominance in kinds if effect * selection > 0]
    harmful = [dominance for _, effect, dominance in kinds if effect * selection < 0]
    others, stands = len(favoured) < len(kinds), bool(model.standing and kinds)
    usual, has = PAPER, {PAPER: set()}
    if not favoured and (model.variants or others):
        usual = STANDING if model.variants else SIGNS
        has[usual] = {"variants" if model.variants else "signs"}
    against = {PAPER: usual}

    def add(name, parts, *lines):
        bases = list(dict.fromkeys(base for applies, base in lines if applies)) or [usual]
        for number, base in enumerate(bases):
            row = f"{name} and {'both signs' if base == SIGNS else 'standing variation'}" if number else name
            has.setdefault(row, has[base] | parts)
            against[row] = base
        return row

    conditions = {(model.size_in(time), model.selection_in(time)) for time in generations if time >= 0}
    add(SIGNS, {"signs"})
    last_standing = add(
        STANDING, {"standing", "variants"}, (model.variants or (stands and favoured), usual), (stands and others, SIGNS)
    )
    add(
        DOMINANCE,
        {"dominance"},
        (set(favoured) - {0.5}, usual),
        (model.variants and model.dominance != 0.5, STANDING),
        (set(harmful) - {0.5}, SIGNS),
    )
    add(
        HISTORY,
        {"history"},
        (len(conditions) > 1, usual),
        (harmful and any(value * selection < 0 for _, value in conditions), SIGNS),
        (stands and len({model.size_in(time) for time in generations if time <= 0}) > 1, last_standing),
    )
    add(LINKAGE, {"linkage"}, (True, usual), (model.burn_in, last_standing))
    add(FITNESS, {"fitness"})
    present = {
        SIGNS: others,
        DOMINANCE: {model.dominance, *(part.dominance for part in model.components)} != {0.5},
        STANDING: model.standing or model.variants,
        HISTORY: model.history,
        FITNESS: model.environmental_variance,
    }
    absent = {name for name, part in present.items() if not part}
    return {name: (has[name], against[name]) for name in against}, absent, usual


def wide_model(random):
    """Beyond the wider models: histories that lie before generation 0, dominance of one class, and individuals."""
    model = wider_models(Uniform(2, 12, whole=True), LogUniform(0.02, 1)).draw(random)
    if model.history and model.history.sizes and not model.history.selection and random.random() < 0.5:
        model = replace(model, history=History([-6, -2], [random.randint(2, 12), model.population_size]))
    if model.ploidy == 2 and random.random() < 0.4:
        classes = [Component(Equal(), 1, share, random.choice([0.5, 0.2])) for share in (0, 1)]
        dominance = model.dominance if model.variants else 0.5
        model = replace(model, effects=Mixture(classes), negative_share=0, dominance=dominance)
    if random.random() < 0.4:
        burn_in = random.choice([0, 3]) if model.standing and model.theta else 0
        genome = random.choice([Recombining(morgans=0.1), Asexual()])
        model = replace(model, genome=genome, burn_in=burn_in, environmental_variance=random.choice([0, 2]))
    return model


def check_rows(seed, replicates):
    """Returns the pairs of a row and its yardstick. A simulated row may be six standard errors off: 2e-9 each."""
    model, generations = wide_model(Random(seed)), [3, 9]
    selection = next((model.selection_in(time) for time in range(9) if model.selection_in(time)), 0)
    if not selection:
        return set()
    result = assumptions(model, generations, replicates=replicates, seed=seed)
    rows, absent, usual = rows_by_the_docs(model, selection)
    versions = {name: (written_out(model, selection, has), other) for name, (has, other) in rows.items()}
    versions["all but linkage"] = model.with_independent_sites(), usual
    versions["all together"] = replace(model, genome=model.genome or FREE), usual
    assert set(result["assumption"].values) == {"paper's approximation", *versions}
    assert set(result["assumption"].values[result["method_name"] == ABSENT]) == absent
    assert (result.attrs["relative_to"], result.attrs["papers_selection"]) == (usual, selection)
    table = result.to_dataframe(["assumption", "generation"])
    for name, (version, other) in versions.items():
        row, base = table.loc[name], table.loc[other]
        assert set(row["compared_with"]) == {other}
        if name not in absent:
            assert set(row["method_name"]) == {"simulation" if version.genome else "exact"}
        if version.genome:
            alone = simulate(version, generations, replicates=replicates, seed=seed + 1)
        else:
            alone = predict(version, generations)
        for quantity in QUANTITIES:
            values, yardstick = row[quantity].values, base[quantity].values
            noise = np.hypot(row[f"{quantity}_se"].values, np.asarray(alone.get(f"{quantity}_se", 0)))
            assert (abs(values - alone[quantity].values) <= 6 * noise + 1e-7).all(), (seed, name, quantity)
            gain = (values - yardstick) * (np.sign(selection) if quantity == "response" else 1)
            assert_allclose(row[f"{quantity}_change"], gain / np.where(yardstick != 0, abs(yardstick), np.nan))
    return {(name, other) for name, (_, other) in rows.items()}


def test_each_row_is_what_the_docs_say():
    with warnings.catch_warnings(action="ignore"):
        seen = set().union(*(check_rows(seed, replicates=300) for seed in range(24)))
    assert {name for name, _ in seen if " and " in name} == {
        f"{STANDING} and both signs",
        f"{LINKAGE} and standing variation",
        *(f"{part} and {other}" for part in (DOMINANCE, HISTORY) for other in ("both signs", "standing variation")),
    }
    assert seen >= {(DOMINANCE, SIGNS), (DOMINANCE, STANDING), (STANDING, SIGNS)}


def test_the_standing_variation_of_harmful_mutations_shows(capsys):
    result = assumptions(HARMFUL, 60, replicates=8, seed=1)
    responses = result["response"].sel(assumption=[SIGNS, STANDING], generation=60)
    assert responses.values.round(2).tolist() == [-0.03, 1.89]
    assert not any(result[f"{quantity}_change"].isnull().any() for quantity in QUANTITIES)
    assert result["response_change"].sel(assumption=STANDING) > 0
    print_tables(result)
    assert "Δ+1.92" in capsys.readouterr().out


def test_the_dominance_of_a_harmful_class_shows_with_its_yardstick(capsys):
    classes = [Component(Gamma(shape=0.3), 9, 1, 0.2), Component(Exponential(mean=0.5))]
    model = Model(population_size=60, ploidy=2, selection=0.1, theta=5, effects=Mixture(classes))
    additive = replace(model, effects=Mixture([replace(classes[0], dominance=0.5), classes[1]]))
    result = assumptions(model, 40, replicates=8, seed=1)
    row = result.sel(assumption=DOMINANCE)
    assert (row["method_name"], row["compared_with"]) == ("exact", SIGNS)
    assert_allclose(1 + row["variance_change"], predict(model, [40])["variance"] / predict(additive, [40])["variance"])
    print_tables(result)
    shown = capsys.readouterr().out
    assert f"{DOMINANCE} [1]" in shown
    assert f"[1] is added to the row {SIGNS!r}" in shown
    assert SIGNS in polyadapt.plot(result).axes[0].get_yticklabels()[3].get_text()
    with pytest.raises(polyadapt.InputError, match=SIGNS):
        polyadapt.plot(result.drop_sel(assumption=SIGNS))


@pytest.mark.parametrize(
    ("name", "part"),
    [
        (DOMINANCE, {"dominance": 0.1, "effects": Mixture([Component(Equal(), dominance=0.5)])}),
        (HISTORY, {"history": History([-30, -3], [5, 40])}),
    ],
    ids=["dominance of known variants alone", "sizes before generation 0 alone"],
)
def test_a_part_that_acts_only_on_the_variation_at_the_start_is_added_to_that(name, part):
    plain = Model(population_size=40, ploidy=2, selection=0.1, theta=1, effects=Equal())
    plain = replace(plain, standing=Neutral(), variants=Variants([2], [0.1]))
    row = assumptions(replace(plain, **part), 20, replicates=8, seed=1).sel(assumption=name)
    assert row["compared_with"] == STANDING
    ratio = predict(replace(plain, **part), [20])["response"] / predict(plain, [20])["response"]
    assert_allclose(row["response_change"], ratio - 1)


def test_an_optimum_keeps_its_distance_from_the_mean():
    """A fixed variant moves the mean, so with the optimum moved as far, nothing else has changed."""
    model = Model(population_size=200, theta=1, effects=Equal(mean=0.5), fitness=Optimum(start=3, width=5))
    moved = replace(model, variants=Variants([-30], [1]), fitness=Optimum(start=-27, width=5))
    here, there = (assumptions(one, 60, replicates=200, seed=1).sel(assumption=FITNESS) for one in (model, moved))
    assert abs(here["response"] - there["response"]) < 6 * here["response_se"] < here["response"] / 2


def test_downward_selection_brings_no_warning_of_its_own():
    model = Model(population_size=20, selection=-0.1, theta=0, variants=Variants([1], [0.5]))
    assert assumptions(model, 9, replicates=8, seed=1)["response"].sel(assumption=STANDING) < 0


@pytest.mark.parametrize(("run", "reason"), [({"seconds": 0.1}, "would take about"), ({"replicates": 8}, "memory")])
def test_a_row_that_cannot_be_run_is_left_out(run, reason, monkeypatch):
    monkeypatch.setattr(resources, "free_memory", lambda: (2e9, "of this test"))
    model = Model(population_size=1e9, theta=1, effects=Equal(), genome=Asexual(), fitness=Truncation(share=0.9))
    with pytest.warns(AccuracyWarning, match=f"the row '{FITNESS}' is left out: .*{reason}") as told:
        result = assumptions(model, 50, seed=1, **run)
    assert len(told) == 1
    assert set(result["assumption"].values[result["method_name"] == "simulation"]) == {LINKAGE, "all together"}
    assert FITNESS not in result["assumption"]


def test_without_any_simulation_the_exact_rows_are_given():
    model = Model(population_size=1e8, selection=0.1, theta=1, effects=Equal(), genome=Recombining(morgans=1))
    with pytest.warns(AccuracyWarning, match="is left out"):
        result = assumptions(model, 300)
    assert {LINKAGE, "all together"}.isdisjoint(result["assumption"].values)
    exact = predict(model.with_independent_sites(), [300])
    assert_allclose(result["response"].sel(assumption="all but linkage"), exact["response"])
    polyadapt.plot(result)


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.name)
def test_a_result_without_compared_with_still_prints_plots_and_repeats(path, capsys):
    stored = polyadapt.load(path)
    print_tables(stored)
    assert "all together" in capsys.readouterr().out
    assert len(polyadapt.plot(stored).axes[0].get_yticklabels()) == stored.sizes["assumption"]
    # Where the paper's version was empty, the rows that were added to it had only zeros.
    kept = stored["assumption"][stored["variance"].any("generation") & (stored["method_name"] != "simulation")]
    columns = QUANTITIES if path.stem == "harmful" else [name for name in stored if name != "method_name"]
    again = polyadapt.repeat(stored)
    xr.testing.assert_allclose(again[columns].sel(assumption=kept), stored[columns].sel(assumption=kept), rtol=1e-7)


def test_a_result_whose_seconds_decided_its_replicates_repeats_with_those():
    """The release 4f79611 wrote it, and had other estimates of cost."""
    stored = polyadapt.load(RELEASED / "assumptions-by-seconds-4f79611.json")
    again = polyadapt.repeat(stored)
    assert (again.attrs["replicates"], again.attrs["seconds"]) == (stored.attrs["replicates"], 0.02)
    assert polyadapt.assumptions(polyadapt.model_of(stored), 20, seconds=0.02).attrs["replicates"] != stored.replicates
    xr.testing.assert_allclose(again[list(QUANTITIES)], stored[list(QUANTITIES)], rtol=1e-7)
