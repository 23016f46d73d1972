"""Findings as text, Markdown and JSON."""

import collections
import dataclasses
import itertools
import json
from collections.abc import Mapping, Sequence

from derivations.errata import Erratum, ranked
from derivations.findings import (
    ADDITION,
    CONJECTURE,
    CONVENTION,
    ERRATUM,
    FAILED,
    HOLDS,
    PRECISE,
    PROOF,
    PROOF_IN_WORDS,
    SAMPLED,
    SYMBOLIC,
    Finding,
)
from derivations.unchecked import UNCHECKED

MANUSCRIPT = (
    "This concerns the manuscript version of Götsch and Bürger's paper (doi:10.1101/2023.02.23.529647). "
    "The journal's version may differ."
)
_GENERATED = "<!-- Written by `python -m derivations`. -->"
_FIELDS = (
    "printed",
    "symbols",
    "convention",
    "change",
    "counterexample",
    "confirmation",
    "consequence",
    "effect",
    "derived",
    "remark",
    "proof",
)
_LABEL_WIDTH = 15


def _with_verdict(findings: Sequence[Finding], verdict: str) -> list[Finding]:
    return [finding for finding in findings if finding.verdict == verdict]


def surprises(findings: Sequence[Finding], recorded: Mapping[str, str]) -> list[str]:
    """A line for each check that failed, or whose verdict is not the recorded one."""
    lines = []
    for finding in findings:
        if finding.verdict == FAILED:
            lines.append(f"{finding.id}: {finding.derived}")
        elif finding.verdict != recorded.get(finding.id):
            expected = recorded.get(finding.id, "none")
            lines.append(f"{finding.id}: the verdict is {finding.verdict}, but {expected} is recorded")
    return lines


def tally(findings: Sequence[Finding]) -> str:
    """The count of the paper's claims. What we add is not the paper's, so it is counted apart."""
    papers = [finding for finding in findings if finding.verdict != ADDITION]
    verdicts = collections.Counter(finding.verdict for finding in findings)
    methods = collections.Counter(finding.method for finding in papers)
    sentences = [
        f"Claims checked: {len(papers)}. True as printed: {verdicts[HOLDS]}.",
        f"True under a convention: {verdicts[CONVENTION]}.",
        f"Errata: {len(ranked(findings))}, in {verdicts[ERRATUM]} of the claims.",
    ]
    if verdicts[CONJECTURE]:
        sentences.append(f"Conjectures mapped: {verdicts[CONJECTURE]}.")
    if verdicts[FAILED]:
        sentences.append(f"The check itself failed for {verdicts[FAILED]}.")
    sentences.append(
        f"The evidence is a proof for {methods[PROOF]}, a proof with a step in words for {methods[PROOF_IN_WORDS]}, "
        f"a symbolic identity for {methods[SYMBOLIC]}, a high-precision value for {methods[PRECISE]}, "
        f"and a sampled grid, which is no proof, for {methods[SAMPLED]}."
    )
    if verdicts[ADDITION]:
        sentences.append(f"Statements that we add, which are not counted above: {verdicts[ADDITION]}.")
    return " ".join(sentences)


def heading(consequence: str) -> str:
    """From "changes a printed number" to "Those that change a printed number"."""
    verb, rest = consequence.split(" ", 1)
    return "Typos" if verb == "is" else f"Those that {verb.removesuffix('s')} {rest}"


def _labelled(label: str, text: str) -> str:
    """Further lines of the text are aligned with its first."""
    margin = f"  {label:{_LABEL_WIDTH}}"
    return margin + text.replace("\n", "\n" + " " * len(margin))


def in_full(finding: Finding) -> str:
    lines = [f"{finding.id}: {finding.statement}", _labelled("verdict", f"{finding.verdict} ({finding.method})")]
    labels = {"change": "correction"}
    if finding.verdict == ADDITION:
        labels["printed"] = "ours"
    for name in _FIELDS:
        if value := getattr(finding, name):
            lines.append(_labelled(labels.get(name, name), value))
    if finding.details:
        lines.append(finding.details)
    return "\n".join(lines)


def summary(findings: Sequence[Finding]) -> str:
    lines = ["Errata", ""]
    for consequence, errata in itertools.groupby(ranked(findings), key=lambda erratum: erratum.consequence):
        lines.append(heading(consequence))
        for erratum in errata:
            lines.append(f"  {erratum.title}")
            lines += [f"    {finding.id}: {finding.change}" for finding in erratum.findings]
        lines.append("")
    lines.append("Under a convention")
    lines += [f"  {finding.id}: {finding.convention}" for finding in _with_verdict(findings, CONVENTION)]
    if conjectures := _with_verdict(findings, CONJECTURE):
        lines += ["", "Conjectures", *(f"  {finding.statement}: {finding.derived}" for finding in conjectures)]
    if additions := _with_verdict(findings, ADDITION):
        lines += ["", "What we add", *(f"  {finding.id}: {finding.statement}" for finding in additions)]
    return "\n".join([*lines, "", tally(findings), MANUSCRIPT])


def as_json(findings: Sequence[Finding], attributes: Mapping[str, object]) -> str:
    ledger = {**attributes, "claims": [dataclasses.asdict(finding) for finding in findings], "unchecked": UNCHECKED}
    return json.dumps(ledger, indent=1) + "\n"


def _escaped(text: str) -> str:
    """Formulas are full of characters that Markdown would take for emphasis, links or cells."""
    for special in "|*_[<":
        text = text.replace(special, f"\\{special}")
    return text


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    lines = [headings, ["---"] * len(headings), *rows]
    return [f"| {' | '.join(map(_escaped, line))} |" for line in lines]


def as_markdown(findings: Sequence[Finding]) -> str:
    rows = []
    for finding in findings:
        found = finding.change or finding.convention or finding.derived
        rows.append((finding.id, finding.statement, finding.verdict, finding.method, finding.printed, found))
    lines = ["# The ledger", "", MANUSCRIPT, "", tally(findings), ""]
    lines += _table(("Claim", "Statement", "Verdict", "Evidence", "Printed", "Found"), rows)
    lines += ["", "## Nothing to check", "", *(f"- ({number}) {reason}." for number, reason in UNCHECKED.items())]
    return "\n".join(lines) + "\n"


def _corrections(erratum: Erratum) -> list[str]:
    """A line for each correction, with the ids of the claims that need it."""
    ids: dict[str, list[str]] = {}
    for finding in erratum.findings:
        ids.setdefault(finding.change, []).append(f"`{finding.id}`")
    return [f"  - {', '.join(named)}: {_escaped(change)}" for change, named in ids.items()]


def errata_page(findings: Sequence[Finding]) -> str:
    """Ids are written as code and not as links, since ledger.html is not in the repository.

    docs/conf.py turns them into links when it builds the manual.
    """
    lines = ["# Errata", "", _GENERATED, "", MANUSCRIPT, "", tally(findings), ""]
    lines += [
        "No erratum changes a Proposition or the Corollary. Each is false under every reading that we could find,",
        "and a second method confirms each counter-example. The ledger, `ledger.html`, typesets each statement as",
        "printed and as corrected, with its counter-example. In the manual's site each id below leads there. Elsewhere",
        "`polyadapt verify -o ledger.html` writes it, and `polyadapt verify ID` shows one claim in",
        "[plain text](verify.md#notation).",
    ]
    for consequence, errata in itertools.groupby(ranked(findings), key=lambda erratum: erratum.consequence):
        lines += ["", f"## {heading(consequence)}", ""]
        for erratum in errata:
            lines += [f"- **{_escaped(erratum.title)}.** {_escaped(erratum.effect)}", *_corrections(erratum)]
    lines += ["", "## Statements that hold under a convention", ""]
    lines += ["These are no errors. Those about accuracy have [their own page](accuracy.md).", ""]
    lines += [
        f"- `{finding.id}`: {_escaped(finding.statement)}. *Read:* {_escaped(finding.convention)}."
        for finding in _with_verdict(findings, CONVENTION)
        if not finding.details
    ]
    return "\n".join(lines) + "\n"


def accuracy_page(findings: Sequence[Finding]) -> str:
    lines = ["# Accuracy of the paper's approximations", "", _GENERATED, "", MANUSCRIPT, ""]
    lines += [
        "Each approximation is measured against the yardstick that the paper names, with ᾱ = 1 and sᾱ up to 0.5.",
        '`[WF]` marks the [exact chain](exact.md). The paper gives its words no numbers, so we take "accurate" as',
        'within 10%, and "highly" or "very accurate" as within 5%. Where it states no range, we take that of its',
        "figures or its conclusions. The limits are ours, so a miss is never an erratum.",
        "",
        "The maps give the relative error in percent: ● is within 1%, ○ is within 5%, and brackets mark what lies",
        "outside the range in which the claim holds. A grid is no proof.",
    ]
    for finding in findings:
        if finding.details and finding.verdict != CONJECTURE:
            reading = f" It holds {finding.convention}." if finding.convention else ""
            lines += ["", f"## ({finding.location}) {_escaped(finding.statement)}", ""]
            lines += [_escaped(f"Claimed: {finding.printed}. Found: {finding.derived}.{reading}"), ""]
            # The details hold Markdown tables, so only their brackets are escaped, which would make links.
            lines.append(finding.details.replace("[", "\\["))
    return "\n".join(lines) + "\n"


def outlook_page(findings: Sequence[Finding]) -> str:
    lines = ["# The paper's outlook, measured", "", _GENERATED, ""]
    lines += [
        "The paper says what it expects beyond its model. These are conjectures, so a miss is no erratum. A map gives,",
        "in percent, how far what was found lies from that expectation: ● is within 5%, and ○ is within 10%.",
        "",
        "A score counts only the cases that the paper's sentence covers, as we read it. The others are in brackets,",
        "and say nothing against it. The grids and tolerances are ours, so a score is no rate of success in nature.",
        "",
        "`polyadapt study FILE -o FOLDER` runs a map's study again in a few minutes at most, and",
        "[`assumptions`](assumptions.md) measures your own case.",
    ]
    for finding in _with_verdict(findings, CONJECTURE):
        lines += ["", f"## {finding.statement}", "", f"{finding.printed}:", ""]
        lines += [f"- {score}" for score in finding.derived.split("; ")]
        lines += ["", finding.remark, "", finding.details]
    return "\n".join(lines) + "\n"


PAGES = {"errata.md": errata_page, "accuracy.md": accuracy_page, "outlook.md": outlook_page}
