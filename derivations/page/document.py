"""The parts of the page, in order."""

import itertools
import re
from collections.abc import Iterator, Sequence
from html import escape
from importlib.resources import files

from derivations.errata import ranked
from derivations.findings import ADDITION, CONJECTURE, CONVENTION, ERRATUM, Finding
from derivations.ledger import claims
from derivations.notation.glossary import LEGEND
from derivations.notation.parsing import parse_expression
from derivations.notation.typesetting import LATEX
from derivations.page.entries import anchor, claim_entry, series_entry
from derivations.page.mathml import prose, typeset
from derivations.report import MANUSCRIPT, heading, tally
from derivations.unchecked import UNCHECKED
from reference.series import SERIES

_TITLE = "The ledger: Götsch and Bürger's paper, claim by claim"
_GUIDE = {
    "holds": "True as printed. A number is right to half a unit of its last digit.",
    "convention": "True under a reading that the paper's text supports. This is no error.",
    "erratum": "False under every such reading. The correction is true, and a second method confirms the "
    "counter-example.",
    "conjecture": "What the paper expects beyond its model. It is mapped, and not judged.",
    "addition": "A result of ours. It is no claim of the authors, and is counted apart.",
    "proof": "The computer has proved the statement wherever its conditions hold, from the givens that the proof "
    "lists. For an erratum, that is the correction.",
    "proof with a step in words": "The computer has proved the algebra, but a lemma rests on an argument in words, "
    "such as an integration. That argument is for you to check.",
    "symbolic identity": "Computer algebra reduces the difference from a derivation to 0.",
    "high-precision value": "The values agree at the points and to the digits that are stated.",
    "sampled grid": "The statement is true on a grid of points. This is no proof.",
}


def _entries(findings: Sequence[Finding]) -> str:
    return "\n".join(claim_entry(finding, claims()[finding.id]) for finding in findings)


def _definitions(rows: dict[str, str]) -> str:
    items = "".join(f"<dt>{term}</dt><dd>{prose(meaning)}</dd>" for term, meaning in rows.items())
    return f"<dl>{items}</dl>"


def _errata(findings: Sequence[Finding]) -> Iterator[str]:
    for consequence, errata in itertools.groupby(ranked(findings), key=lambda erratum: erratum.consequence):
        yield f"<h3>{heading(consequence)}</h3>"
        for erratum in errata:
            yield f"<h4>{prose(erratum.title)}</h4><p>{prose(erratum.effect)}</p>{_entries(erratum.findings)}"


def _overview(findings: Sequence[Finding]) -> str:
    lists = []
    for consequence, errata in itertools.groupby(ranked(findings), key=lambda erratum: erratum.consequence):
        links = (f'<a href="#{anchor(erratum.findings[0].id)}">{prose(erratum.title)}</a>' for erratum in errata)
        lists.append(f"<dt>{heading(consequence)}</dt><dd>{'<br>'.join(links)}</dd>")
    return f"<dl>{''.join(lists)}</dl>" if lists else ""


def _part_of_paper(finding: Finding) -> str:
    """A heading such as "Section 4" or "Appendix B", from a place such as "4.1a", "Remark 4.2" or "Assumption 2"."""
    if finding.location.startswith("Assumption"):
        return "Section 4"
    number = finding.location.split(" ")[-1]
    part = number.split(".")[0]
    if part == "S":
        return "Supplementary figures"
    return f"Section {part}" if part.isdigit() else f"Appendix {part}"


def _order_in_paper(finding: Finding) -> tuple[bool, str, bool, list[int]]:
    """Within a section, the numbered equations come first."""
    part = _part_of_paper(finding)
    follows_main_text = not part.startswith("Section")
    is_no_equation = " " in finding.location
    numbers = [int(number) for number in re.findall(r"\d+", finding.location)]
    return follows_main_text, part, is_no_equation, numbers


def _the_rest(findings: Sequence[Finding]) -> Iterator[str]:
    rest = [finding for finding in findings if finding.verdict not in (ERRATUM, CONVENTION, ADDITION, CONJECTURE)]
    in_order = sorted(rest, key=_order_in_paper)
    for part, found in itertools.groupby(in_order, key=_part_of_paper):
        yield f"<h3>{part}</h3>{_entries(list(found))}"


def as_html(findings: Sequence[Finding]) -> str:
    """A page with the errata first, then the derivation of each series, then the other claims."""
    symbols = {typeset(LATEX.show(parse_expression(name))): meaning for name, meaning in LEGEND.items()}
    sections = {
        "Errata": _overview(findings) + "\n".join(_errata(findings)),
        "Conventions": _entries([finding for finding in findings if finding.verdict == CONVENTION]),
        "What we add": _entries([finding for finding in findings if finding.verdict == ADDITION]),
        "Conjectures": _entries([finding for finding in findings if finding.verdict == CONJECTURE]),
        "Series": "\n".join(map(series_entry, SERIES)),
        "The other claims": "\n".join(_the_rest(findings)),
        "Nothing to check": _definitions({f"({number})": reason for number, reason in UNCHECKED.items()}),
        "Verdicts and evidence": _definitions(_GUIDE),
        "Symbols": _definitions(symbols),
    }
    sections = {title: content for title, content in sections.items() if content}
    style = files(__package__).joinpath("style.css").read_text(encoding="utf-8")
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(_TITLE)}</title>",
            f"<style>\n{style}</style>\n</head>\n<body>",
            f"<h1>{escape(_TITLE)}</h1>\n<p>{prose(MANUSCRIPT)}</p>\n<p>{prose(tally(findings))}</p>",
            "<nav>" + " ".join(f'<a href="#{anchor(title)}">{title}</a>' for title in sections) + "</nav>",
            *(f'<h2 id="{anchor(title)}">{title}</h2>\n{content}' for title, content in sections.items()),
            "</body>\n</html>\n",
        ]
    )
