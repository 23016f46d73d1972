"""Findings as text, Markdown and JSON."""

import collections
import dataclasses
import json
from collections.abc import Mapping, Sequence

from derivations.findings import CONVENTION, ERRATUM, FAILED, HOLDS, PRECISE, SAMPLED, SYMBOLIC, Finding
from derivations.unchecked import UNCHECKED

MANUSCRIPT = (
    "This concerns the manuscript version of Götsch and Bürger's paper (doi:10.1101/2023.02.23.529647). "
    "The journal's version may differ."
)
_GENERATED = "<!-- Written by `python -m derivations`. -->"
_FIELDS = ("printed", "derived", "convention", "correction", "counterexample", "confirmation")
_LONGEST_IN_SUMMARY = 110


def _with(findings: Sequence[Finding], verdict: str) -> list[Finding]:
    return [finding for finding in findings if finding.verdict == verdict]


def surprises(findings: Sequence[Finding], recorded: Mapping[str, str]) -> list[str]:
    """A line for each check that failed, or whose verdict is not the recorded one."""
    return [
        f"{finding.id}: {finding.derived}"
        if finding.verdict == FAILED
        else f"{finding.id}: the verdict is {finding.verdict}, but {recorded.get(finding.id, 'none')} is recorded"
        for finding in findings
        if finding.verdict == FAILED or finding.verdict != recorded.get(finding.id)
    ]


def tally(findings: Sequence[Finding]) -> str:
    verdicts, methods = (
        collections.Counter(getattr(finding, name) for finding in findings) for name in ("verdict", "method")
    )
    return (
        f"{len(findings)} claims: {verdicts[HOLDS]} hold, {verdicts[CONVENTION]} hold under a convention, "
        f"and {verdicts[ERRATUM]} are errata. The evidence is a symbolic identity for {methods[SYMBOLIC]}, "
        f"a high-precision value for {methods[PRECISE]}, and a sampled grid, which is no proof, for {methods[SAMPLED]}."
    )


def _fields(finding: Finding) -> list[tuple[str, str]]:
    repeated = "derived" if finding.derived == finding.counterexample else ""
    return [(name, getattr(finding, name)) for name in _FIELDS if getattr(finding, name) and name != repeated]


def in_full(finding: Finding) -> str:
    lines = [f"{finding.id}: {finding.statement}", f"  {'verdict':15}{finding.verdict} ({finding.method})"]
    lines += [f"  {name:15}{value}" for name, value in _fields(finding)]
    return "\n".join([*lines, finding.details] if finding.details else lines)


def summary(findings: Sequence[Finding]) -> str:
    lines = ["Errata"]
    for finding in _with(findings, ERRATUM):
        change = f"{finding.printed}  →  {finding.correction}"
        change = change if len(change) <= _LONGEST_IN_SUMMARY else f"in full: polyadapt verify '{finding.id}'"
        lines += [f"  {finding.id}: {finding.statement}", f"      {change}"]
    lines += ["", "Under a convention"]
    lines += [f"  {finding.id}: {finding.convention}" for finding in _with(findings, CONVENTION)]
    return "\n".join([*lines, "", tally(findings), MANUSCRIPT])


def as_json(findings: Sequence[Finding], attributes: Mapping[str, object]) -> str:
    ledger = {**attributes, "claims": [dataclasses.asdict(finding) for finding in findings], "unchecked": UNCHECKED}
    return json.dumps(ledger, indent=1) + "\n"


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    lines = [headings, ["---"] * len(headings), *rows]
    return ["| " + " | ".join(cell.replace("|", "\\|").replace("*", "\\*") for cell in line) + " |" for line in lines]


def as_markdown(findings: Sequence[Finding]) -> str:
    rows = [
        (f.id, f.statement, f.verdict, f.method, f.printed, f.correction or f.convention or f.derived) for f in findings
    ]
    lines = ["# The ledger", "", MANUSCRIPT, "", tally(findings), ""]
    lines += _table(("Claim", "Statement", "Verdict", "Evidence", "Printed", "Found"), rows)
    lines += ["", "## Nothing to check", "", *(f"- ({number}) {reason}." for number, reason in UNCHECKED.items())]
    return "\n".join(lines) + "\n"


def errata_page(findings: Sequence[Finding]) -> str:
    def short(text: str) -> str:
        return text if len(text) <= _LONGEST_IN_SUMMARY else "see `polyadapt verify`"

    errata = [
        (f.id, f.statement, short(f.printed), short(f.correction), f.counterexample) for f in _with(findings, ERRATUM)
    ]
    conventions = [
        (f.id, f.statement, short(f.printed), f.convention) for f in _with(findings, CONVENTION) if not f.details
    ]
    lines = ["# Errata", "", _GENERATED, "", MANUSCRIPT, "", tally(findings), ""]
    lines += ["No erratum changes a Proposition or the Corollary. Each counter-example was"]
    lines += ["confirmed by a second method; `polyadapt verify ID` shows it. In formulas `alphabar` is ᾱ.", ""]
    lines += _table(("Claim", "Statement", "Printed", "Correction", "Counter-example"), errata)
    lines += [
        "",
        "## Statements that hold under a convention",
        "",
        "Those about accuracy have [their own page](accuracy.md).",
        "",
    ]
    return "\n".join([*lines, *_table(("Claim", "Statement", "Printed", "Convention"), conventions)]) + "\n"


def accuracy_page(findings: Sequence[Finding]) -> str:
    lines = ["# Accuracy of the paper's approximations", "", _GENERATED, "", MANUSCRIPT, ""]
    lines += [
        "Each approximation is measured against the [exact chain](exact.md), unless it names another yardstick,",
        'with ᾱ = 1 and sᾱ up to 0.5. The paper gives its words no numbers, so we take "accurate" as within 10%,',
        'and "highly" or "very accurate" as within 5%. Where it states no range, we take that of its figures or',
        "its conclusions.",
        "",
        "The maps give the relative error in percent: ● is within 1%, ○ is within 5%, and brackets mark what lies",
        "outside the claimed range. A grid is no proof.",
    ]
    for finding in findings:
        if finding.details:
            reading = f" It holds {finding.convention}." if finding.convention else ""
            lines += ["", f"## ({finding.location}) {finding.statement}", ""]
            lines += [f"Claimed: {finding.printed}. Found: {finding.derived}.{reading}", "", finding.details]
    return "\n".join(lines) + "\n"


PAGES = {"errata.md": errata_page, "accuracy.md": accuracy_page}
