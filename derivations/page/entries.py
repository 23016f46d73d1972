"""One claim, or one series, as HTML."""

import re
from collections.abc import Mapping
from html import escape

from derivations.claims import Claim, Conjecture
from derivations.findings import ADDITION, FAILED, Finding
from derivations.notation.typesetting import LATEX
from derivations.page.mathml import prose, typeset
from reference.series import SERIES, derive, steps

_SERIES_ORDER = 2


def anchor(name: str) -> str:
    return re.sub(r"[^\w.-]+", "-", name)


def formula(latex: str) -> str:
    return f'<div class="formula">{typeset(latex)}</div>'


def _row(line: str, tag: str) -> str:
    cells = line.removeprefix("|").removesuffix("|").split("|")
    return "<tr>" + "".join(f"<{tag}>{escape(cell.strip())}</{tag}>" for cell in cells) + "</tr>"


def _maps(details: str) -> str:
    """The tables of an accuracy claim, from the Markdown in which its finding holds them."""
    blocks = []
    for block in details.split("\n\n"):
        if block.startswith("|"):
            header, _alignment, *lines = block.splitlines()
            rows = _row(header, "th") + "".join(_row(line, "td") for line in lines)
            blocks.append(f'<div class="map"><table>{rows}</table></div>')
        else:
            blocks.append(f"<p>{prose(block)}</p>")
    return "".join(blocks)


def _folded(title: str, content: str) -> str:
    return f"<details><summary>{title}</summary>{content}</details>"


def claim_entry(finding: Finding, claim: Claim) -> str:
    def version(changes: Mapping[str, str]) -> str:
        return formula(LATEX.statement(claim.version(changes)))

    if isinstance(claim, Conjecture):
        rows = {"Measured": prose(claim.printed)}
        maps_title = "The maps, with brackets around the cases that the paper's sentence does not cover"
    else:
        title = "Ours" if finding.verdict == ADDITION else "Printed"
        rows = {title: version({}) + prose(claim.qualifier()), "Symbols": prose(finding.symbols)}
        maps_title = "The relative error in percent"
    for reading in claim.readings:
        if reading.meaning == finding.convention:
            rows["True"] = prose(reading.meaning) + version(reading.changes)
    if claim.correction and finding.correction:
        rows["Correction"] = f"<b>{prose(finding.change)}</b>"
        rows["Corrected"] = version(claim.correction.changes)
    rows["Counter-example"] = prose(finding.counterexample)
    rows["Confirmed"] = prose(finding.confirmation)
    outcome = "Error" if finding.verdict == FAILED else "Found"
    rows[outcome] = prose(finding.derived)
    rows["Remark"] = prose(finding.remark)

    definitions = "".join(f"<dt>{name}</dt><dd>{value}</dd>" for name, value in rows.items() if value)
    html = (
        f'<article id="{anchor(finding.id)}"><p><a href="#{anchor(finding.id)}"><b>{escape(finding.id)}</b></a> '
        f'<span class="verdict {finding.verdict}">{finding.verdict}</span> '
        f'<span class="evidence">{prose(finding.method)}</span></p><p>{prose(finding.statement)}.</p>'
        f"<dl>{definitions}</dl>"
    )
    if finding.proof:
        items = "".join(f"<li>{prose(line)}</li>" for line in finding.proof.splitlines())
        html += _folded("The proof", f"<ol>{items}</ol>")
    if finding.details:
        html += _folded(maps_title, _maps(finding.details))
    return html + "</article>"


def series_entry(name: str) -> str:
    """The derivation for the default choice, with the others folded below it."""
    entry = SERIES[name]

    def derivation(**options: str) -> str:
        found = steps(derive(name, _SERIES_ORDER, **options))
        items = "".join(f"<li>{prose(step.text)}{formula(step.latex)}</li>" for step in found)
        return f"<ol>{items}</ol>"

    def described(choice: str) -> str:
        return escape(f"{choice.replace('poisson', 'Poisson')} {entry.option}")

    default = f" Here for {described(entry.choices[0])}." if entry.choices else ""
    others = (_folded(f"For {described(choice)}", derivation(**{entry.option: choice})) for choice in entry.choices[1:])
    return (
        f'<article id="series-{name}"><p><a href="#series-{name}"><b>{name}</b></a></p>'
        f"<p>The series of {prose(entry.meaning)}.{default}</p>{derivation()}{''.join(others)}</article>"
    )
