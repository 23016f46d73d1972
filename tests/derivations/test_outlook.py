"""A conjecture is scored on the cases that the paper's sentence covers, and its words agree with its maps."""

from dataclasses import replace

import numpy as np
import pytest

import polyadapt
from derivations import ledger
from derivations.claims.conjecture import Map, Study, gap
from derivations.findings import CheckError
from derivations.paper import outlook

ERRORS = {0.001: 0.049, 0.003: -0.051, 0.01: 0.099, 0.03: -0.101, 0.1: 0}
MAP = Map(
    "here",
    "A caption.",
    {"theta": "Θ", "selection": "s"},
    cell=lambda _, theta, s: gap((1 + ERRORS[s], 0.02), (1, 0)),
    covers=lambda _, theta, s: theta > 1,
)


def conjecture(name):
    return ledger.claims()[f"Section 6.4/{name}"]


def places(name, which=0):
    claim = conjecture(name)
    study, chosen = Study(claim.study), claim.maps[which]
    rows, columns = (study.values(setting) for setting in chosen.axes)
    return study, chosen, [(row, column) for row in rows for column in columns if column != chosen.yardstick]


def covered(name, which=0):
    study, chosen, every = places(name, which)
    return {place for place in every if chosen.covers(study, *place)}


def misses(name, which=0):
    study, chosen, _ = places(name, which)
    return {place for place in covered(name, which) if not chosen.cell(study, *place).mark}


def test_a_map_scores_the_covered_cases_and_brackets_the_others():
    finding = replace(conjecture("pattern"), maps=(MAP,)).check()
    assert finding.verdict == "conjecture"
    assert finding.details.startswith("A caption. The standard errors are at most 2.0%.\n\n")
    assert "| 1 | (+5) | (-5) | (+10) | (-10) | (+0) |" in finding.details
    assert finding.details.endswith("| 100 | ● +5 | ○ -5 | ○ +10 | -10 | ● +0 |")
    assert finding.derived == (
        "here, within 5% (●) in 4 of 10 cases and within 10% (○) in 4 more, with 15 others beyond the paper's words"
    )


def test_a_yardstick_is_not_scored_against_itself():
    score, table = replace(MAP, yardstick=0.1).draw(Study("pattern"))
    assert "in 2 of 8 cases" in score
    assert table.endswith("| 100 | ● +5 | ○ -5 | ○ +10 | -10 |")


def test_a_map_beyond_the_papers_words_is_shown_and_not_scored():
    beyond = replace(MAP, name="beyond", caption="Beyond.", covers=lambda *_: False)
    finding = replace(conjecture("pattern"), maps=(MAP, beyond)).check()
    assert finding.derived == MAP.draw(Study("pattern"))[0]
    assert finding.details.endswith("| 100 | (+5) | (-5) | (+10) | (-10) | (+0) |")
    with pytest.raises(CheckError, match="cover no case"):
        replace(conjecture("pattern"), maps=(beyond,)).check()


def test_a_cell_without_a_value_fails_the_check():
    with pytest.raises(CheckError, match="without a value"):
        gap((np.nan, 0), (1, 0))


def test_harmful_mutations_are_in_section_2_and_keep_their_id():
    assert conjecture("harmful").location == "Section 2"
    for name in ("Section 2", "Section 6.4", "Section 6.4/harmful"):
        assert "Section 6.4/harmful" in ledger.select([name])


def test_the_rule_for_diploids_is_exact_and_only_without_dominance():
    haploids = polyadapt.Model(population_size=60, selection=0.1, theta=1, effects=polyadapt.Equal())
    twice = 2 * polyadapt.predict(haploids, [80])["mean"].item()
    assert outlook.diploid_mean(60, 0.1, 80) == pytest.approx(twice, rel=1e-9)
    assert outlook.diploid_mean(60, 0.1, 80, dominance=0.2) < 0.9 * twice


def test_linkage_turns_on_the_limit_as_its_remark_says(monkeypatch):
    assert misses("linkage", 1) == {(2.5, 10), (2.5, np.inf)}
    monkeypatch.setattr(outlook, "SITES_PER_CHROMOSOME", 5)
    assert misses("linkage", 1) == set()
    monkeypatch.setattr(outlook, "SITES_PER_CHROMOSOME", 15)
    assert misses("linkage") == {(0.5, 1)}
    assert min(morgans for _, morgans in covered("linkage")) == 1


def test_harmful_mutations_miss_where_the_caption_says():
    assert min(selection for _, selection in covered("harmful")) == 0.002
    assert misses("harmful") == {(0.99, 0.002)}


def test_truncation_misses_where_the_caption_says():
    assert {variance for variance, _ in misses("truncation")} == {4, 25}


def test_the_optimum_is_as_far_as_its_caption_says():
    study, _, every = places("optimum")
    way = {(optimum, t): study.at("mean", optimum=optimum, generation=t)[0] / optimum for optimum, t in every}
    assert [round(100 * way[place]) for place in misses("optimum")] == [7]
    last = [round(100 * share) for (_, generation), share in way.items() if generation == 400]
    assert (min(last), max(last)) == (81, 95)


def test_theta_outweighs_selection_as_the_caption_says():
    study, _, every = places("pattern")
    sites = np.reshape([study.at("segregating", theta=theta, selection=s)[0] for theta, s in every], (5, 5))
    assert (sites[1:] > 5 * sites[:-1]).all()
    assert (sites.max(axis=1) < 2 * sites.min(axis=1)).all()


@pytest.mark.parametrize(("theta", "sites"), [(0.1, 2.6), (10, 34)])
def test_a_pattern_other_than_the_stated_one_is_a_miss(theta, sites, monkeypatch):
    study, chosen, _ = places("pattern")
    assert chosen.cell(study, theta, 0.01).mark
    monkeypatch.setattr(study, "at", lambda *_, **__: (sites, 0))
    assert not chosen.cell(study, theta, 0.01).mark
