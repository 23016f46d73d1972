"""Each kind of claim can fail, and an erratum needs all of its evidence."""

from dataclasses import replace

import pytest

from derivations import ledger
from derivations.claims import Correction, Identity, Reading, Relation
from derivations.findings import CheckError, RefutedError
from derivations.paper import slips
from derivations.proving.proofs import Lemma, Proof
from tests import corruptions

CLAIMS = ledger.claims()


def misprinted(id, old, new, **more):
    assert old in CLAIMS[id].printed
    return replace(CLAIMS[id], printed=CLAIMS[id].printed.replace(old, new), **more)


@pytest.mark.parametrize(
    "id",
    [
        *("4.1b", "4.27", "B.6", "D.55", "4.1/peak", "Section 6.2.3/cv", "4.41/error", "D.40b", "4.16/accuracy"),
        *("3.8/haldane", "3.21", "D.9", "D.25", "5.4/b", "Section 5.2/wait-strong", "A.4/supercritical", "D.24"),
    ],
)
def test_corrupting_what_is_printed_flips_the_verdict(id):
    trials = corruptions.trials(id)
    assert trials
    assert [name for _, name, noticed in trials if not noticed] == []


def test_every_claim_can_be_corrupted():
    judged = [id for id, verdict in ledger.recorded().items() if verdict != "conjecture"]
    assert [id for id in judged if not corruptions.corruptions(CLAIMS[id])] == []


def test_a_check_that_ignores_its_text_is_reported(monkeypatch):
    claim = CLAIMS["4.1/peak"]
    evidence = claim.weigh(claim.version({}))
    monkeypatch.setattr(type(claim), "weigh", lambda *_: evidence)
    assert not any(noticed for *_, noticed in corruptions.trials(claim.id))


@pytest.mark.parametrize(
    "claim",
    [
        replace(CLAIMS["3.8/haldane"], printed="1 > 2"),
        Relation("1.1", "A strict inequality", "x < x", {"x": (1, 2)}),
        misprinted("3.8/haldane", "2*s", "1.9*s"),
        misprinted("4.41/error", "Θ/(N*s)*(exp(s*α*τ) - 1)", "0"),
        misprinted("B.16/constant", "1.42", "2.84"),
    ],
    ids=lambda claim: claim.id,
)
def test_a_false_statement_is_refuted(claim):
    with pytest.raises(RefutedError):
        claim.check()


def test_a_statement_that_is_true_only_on_its_grid_is_not_proved():
    claim = misprinted("3.8/haldane", "2*s", "1.99999*s")
    assert replace(claim, proof=None).check().method == "sampled grid"
    with pytest.raises(CheckError, match="no proof"):
        claim.check()


def test_a_false_lemma_fails_the_check():
    with pytest.raises(CheckError, match="a lemma is false"):
        replace(CLAIMS["3.8/haldane"], proof=Proof((Lemma("Psur < s*α", "It is not."),))).check()


def test_a_grid_that_misses_the_conditions_is_no_evidence():
    with pytest.raises(CheckError, match="no point"):
        Relation("1.1", "Nothing is sampled", "x > 2 if x > 5", {"x": (1, 2)}).check()


@pytest.mark.parametrize(("digits", "true"), [("0.7", True), ("0.719", True), ("0.718", False), ("0.71900", False)])
def test_a_number_is_judged_at_its_printed_precision(digits, true):
    assert corruptions.outcome(misprinted("4.1/peak", "0.719", digits)) == ("holds" if true else "refuted")


def test_one_true_reading_is_enough_to_prevent_an_erratum():
    claim = CLAIMS["4.1/t_M-weak"]
    readings = (Reading("halved", {"t_M": "t_M/2"}), Reading("on the scaled axis", {"t_M": "s*t_M"}))
    assert "halved, t_M/2 is 1665.6" in replace(claim, readings=readings[:1]).check().counterexample
    finding = replace(claim, readings=readings).check()
    assert (finding.verdict, finding.convention, finding.correction) == ("convention", "on the scaled axis", "")


@pytest.mark.parametrize(
    "claim",
    [
        replace(CLAIMS["D.55"], correction=Correction(slips.MISSING_EXPONENTIAL, {"E1(x)": "exp(2*x)*E1(x)"})),
        replace(CLAIMS["D.55"], second=lambda x: x),
        replace(CLAIMS["D.55"], second=None),
        replace(CLAIMS["4.1/t_M-weak"], fast_only=True),
        replace(CLAIMS["4.1/t_M-weak"], correction=None),
    ],
)
def test_an_erratum_needs_a_true_correction_and_a_second_method(claim):
    with pytest.raises(CheckError):
        claim.check()


def test_only_a_name_can_stand_for_a_derivation():
    with pytest.raises(ValueError, match="only the name"):
        Identity("1.1", "The left side would go unchecked", "x + 5 = 1", lambda: 1).check()
