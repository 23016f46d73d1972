"""The machinery of `tests.twin_faults` tells an anchor that bites from one that does not."""

import dataclasses

import pytest

from reference.model import InputError
from tests.anchors.anchor import BOTH, at, public
from tests.anchors.catalogue import SUBJECTS, anchors_of
from tests.anchors.exclusions import ANY_FUNCTION, EXCLUSIONS
from tests.anchors.points import TABLE, haploid
from tests.twin_faults import Fault, faults_of, is_caught, planted, run

SUBJECT = "breeders_response", None
ANCHORS = anchors_of(*SUBJECT)


def changed(**changes):
    return {SUBJECT: [dataclasses.replace(anchor, **changes) for anchor in ANCHORS]}


def test_real_anchors_catch_every_fault(capsys):
    assert run({SUBJECT: ANCHORS}) == 0
    assert "4 faults, 4 caught, 0 missed" in capsys.readouterr().out


@pytest.mark.parametrize("anchors", [changed(compare=lambda *_: None), {SUBJECT: []}], ids=["toothless", "absent"])
def test_every_fault_is_missed_without_a_real_anchor(anchors, capsys):
    assert run(anchors) == 1
    printed = capsys.readouterr().out
    assert "MISSED | breeders_response | heritability\n" in printed
    assert "4 faults, 0 caught, 4 missed" in printed


def test_a_point_that_is_not_generic_misses_a_fault(capsys):
    assert run(changed(arguments=at(heritability=0.0, intensity=0.8, phenotypic_variance=2.6), expect=lambda **_: 0))
    assert "MISSED | breeders_response | intensity\n" in capsys.readouterr().out


def test_an_anchor_that_fails_without_a_fault_stops_the_run():
    with pytest.raises(AssertionError, match=r"and not 1\.5"):
        run(changed(expect=lambda **_: 1.5))


@pytest.mark.parametrize("error", [InputError, AssertionError])
def test_a_refusal_or_crash_is_not_a_catch(error):
    def fail(*_):
        raise error

    assert not is_caught(Fault(*SUBJECT, "crash", fail), ANCHORS)


def test_an_exclusion_that_an_anchor_refutes_is_reported(monkeypatch, capsys):
    monkeypatch.setitem(EXCLUSIONS, "A false reason.", [(["breeders_response"], ["intensity"])])
    assert run({SUBJECT: ANCHORS}) == 1
    assert "WRONGLY EXCLUDED | breeders_response | intensity\n" in capsys.readouterr().out


def test_exclusions_name_public_functions_and_methods():
    known = {name for function, method in SUBJECTS for name in (function, f"{function}-{method}")}
    named = {name for entries in EXCLUSIONS.values() for functions, _ in entries for name in functions}
    assert named - known == set(ANY_FUNCTION)


@pytest.mark.parametrize("twin", BOTH)
def test_a_caller_sees_the_fault_while_it_is_planted(twin):
    def onset():
        return float(public(twin, "stationary_onset")(haploid(TABLE)))

    subject = "mean_fixation_time", "integral"
    before, fault = onset(), next(faults_of(*subject, anchors_of(*subject)))
    with planted(fault):
        assert onset() - before == pytest.approx(0.001 * (before - 1 / haploid(TABLE).theta))
    assert onset() == before
