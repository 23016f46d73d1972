import json
from dataclasses import replace

import pytest

import polyadapt
from derivations import ledger, verify
from derivations.page import as_html
from tests.derivations.pages import Page, check_page
from tests.polyadapt.commands import run_words


def test_verify_shows_an_erratum_in_full_and_exits_zero(tmp_path):
    outcome = run_words("verify", "(D.55)", "remark 4.1", "-o", tmp_path / "ledger.json")
    assert outcome.exit_code == 0
    assert "counterexample" in outcome.stdout
    assert "for E1(x) read e^x·E1(x)" in outcome.stdout
    claims = json.loads((tmp_path / "ledger.json").read_text())["claims"]
    assert [(claim["location"], claim["verdict"], claim["consequence"]) for claim in claims] == [
        ("D.55", "erratum", "is a typo"),
        ("Remark 4.1", "erratum", "changes a usable formula"),
    ]
    assert polyadapt.load(tmp_path / "ledger.json")["method"].sel(id="Remark 4.1") == "proof"
    assert run_words("verify", "3.8", "-o", tmp_path / "ledger.md").exit_code == 0
    assert "| 3.8 |" in (tmp_path / "ledger.md").read_text(encoding="utf-8")


def test_a_counter_example_is_in_the_papers_own_quantities():
    (finding,) = verify(["D.35"])
    assert (
        "1/(1 − Pext) − 1/(1 − Pext([t])) is 5.76709, but (Pext/(1 − Pext))·e^(−sαt) is 5.54096"
        in finding.counterexample
    )


def test_verify_writes_one_page(tmp_path):
    assert run_words("verify", "D.55", "3.10/rate", "3.8", "-o", tmp_path / "ledger.HTML").exit_code == 0
    assert [path.name for path in tmp_path.iterdir()] == ["ledger.HTML"]
    page = check_page((tmp_path / "ledger.HTML").read_text(encoding="utf-8"), verify(["D.55", "3.10/rate", "3.8"]))
    assert "The proof" in page.text


def test_text_stays_text_on_the_page():
    (finding,) = verify(["3.8/haldane"])
    page = Page(as_html([replace(finding, verdict="failed", derived="<script>a < b & c</script>")]))
    assert "script" not in page.tags
    assert "<script>a < b & c</script>" in page.text


@pytest.mark.parametrize(("id", "old", "new"), [("4.1/peak", "0.719", "0.5"), ("3.8", "5*s", "4*s")])
def test_verify_exits_one_if_a_check_fails(monkeypatch, id, old, new):
    claim = ledger.claims()[id]
    monkeypatch.setitem(ledger.claims(), id, replace(claim, printed=claim.printed.replace(old, new)))
    outcome = run_words("verify", id)
    assert outcome.exit_code == 1
    assert f"error: {id}: RefutedError" in outcome.stderr


def test_verify_exits_one_on_a_changed_verdict(monkeypatch):
    claim = ledger.claims()["Section 6.2.1"]
    monkeypatch.setitem(ledger.claims(), claim.id, replace(claim, printed="1/N > 2*s if N*s < 1/2"))
    outcome = run_words("verify", claim.id)
    assert outcome.exit_code == 1
    assert "the verdict is holds, but convention is recorded" in outcome.stderr


def test_unknown_claims_are_refused_and_definitions_explained():
    assert run_words("verify", "Z.1").exit_code == 2
    outcome = run_words("verify", "4.20")
    assert (outcome.exit_code, outcome.stdout) == (0, "(4.20) has nothing to check: it defines ν.\n")


def test_series_shows_its_steps():
    plain, latex = (run_words("series", "survival", "--order", "2", "--steps", *more) for more in ((), ("--latex",)))
    assert "generating function" in plain.stdout
    assert plain.stdout.endswith("Psur = 2·x − 5·x²/3 + …\n")
    assert r"\frac{5 x^{2}}{3}" in latex.stdout
    assert plain.stderr == ""


def test_a_long_series_says_first_what_it_will_cost(monkeypatch):
    def refuse(*_, **__):
        raise polyadapt.InputError("the derivation has started")

    monkeypatch.setattr("reference.series.derive", refuse)
    outcome = run_words("series", "survival", "--offspring", "binomial", "--order", "200")
    assert outcome.stderr.index("hours; Ctrl-C stops it") < outcome.stderr.index("the derivation has started")
