import importlib
import json
import re
from pathlib import Path

import pytest

from derivations import ledger, report
from derivations.errata import ranked
from derivations.findings import CONSEQUENCES
from derivations.page import as_html
from derivations.unchecked import UNCHECKED
from tests.derivations.pages import check_page

DOCS = Path(__file__).parents[2] / "docs"
# By id, the kind of each claim in the release 5f6b100.
RELEASED = json.loads(Path(__file__).with_name("released-claims.json").read_text(encoding="utf-8"))

COUNTS = {"2": 3, "3": 21, "4": 41, "5": 6, "6": 5, "A": 21, "B": 16, "C": 2, "D": 82, "E": 4}
EQUATIONS = tuple(f"{section}.{number}" for section, count in COUNTS.items() for number in range(1, count + 1))


def test_the_whole_ledger_has_its_recorded_verdicts_and_its_pages_are_in_step():
    findings = ledger.verify(processes=2)
    assert {finding.id: finding.verdict for finding in findings} == ledger.recorded()
    for finding in findings:
        evidence = [finding.correction, finding.change, finding.counterexample, finding.confirmation, finding.cause]
        assert [bool(part) for part in evidence] == [finding.verdict == "erratum"] * len(evidence)
        assert bool(finding.proof) == finding.method.startswith("proof")
    for name, page in report.PAGES.items():
        assert (DOCS / name).read_text(encoding="utf-8") == page(findings), "run python -m derivations"
    check_page(as_html(findings), findings)

    ranks = [CONSEQUENCES.index(erratum.consequence) for erratum in ranked(findings)]
    assert ranks == sorted(ranks)
    assert report.summary(findings).startswith("Errata\n")
    # No erratum touches the statement of a Proposition or of the Corollary.
    results = [f"4.{number}" for number in (14, 15, 21, 22, *range(25, 31), 33, 34, *range(37, 41))]
    assert [finding.id for finding in findings if finding.location in results and finding.verdict == "erratum"] == []
    proved = {finding.id for finding in findings if finding.proof}
    assert sum(RELEASED.get(id) == "Inequality" for id in proved) >= 45
    assert proved >= {"4.22", "4.33", "4.34", "4.37/error", "4.38/error", "4.41/error", "D.72", "D.79"}
    assert proved >= {"D.40a", "D.40b", "D.43", "D.44", "D.46"}
    for finding in findings:
        assert ("Lemma, in words: " in finding.proof) == (finding.method == "proof with a step in words")


@pytest.mark.parametrize(
    ("id", "verdict"),
    [
        *((id, "holds") for id in ("B.16/constant", "D.33/remainder", "D.33/conditions", "D.82", "B.4/accuracy")),
        *((id, "holds") for id in ("Figure S.3/tfix-0.01", "Figure 5.2/stationary-1")),
        *((id, "convention") for id in ("Figure 5.2/share", "B.16/loss-0.1", "Figure S.5/half-normal-0.01")),
        *((id, "convention") for id in ("5.4/equal", "Section 6.2.1", "Figure 5.2/stationary-2")),
        *((id, "erratum") for id in ("C.2/index", "B.9", "D.24")),
    ],
)
def test_the_paper_is_judged_on_what_it_claims(id, verdict):
    assert ledger.recorded()[id] == verdict


def test_every_numbered_equation_has_a_claim_or_a_reason():
    covered = {place for claim in ledger.claims().values() for place in ledger.places(claim)}
    assert set(EQUATIONS) - covered == set(UNCHECKED)
    assert {place for place in covered if re.fullmatch(r".\.\d+", place)} <= set(EQUATIONS)


def test_ids_are_unique_and_those_released_still_work():
    groups = [importlib.import_module(f"derivations.paper.{group}").CLAIMS for group in ledger.GROUPS]
    assert sum(map(len, groups)) == len(ledger.claims())
    assert [id for id in RELEASED if id not in ledger.select([id])] == []
