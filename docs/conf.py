"""Builds the manual's site from these pages, the docstrings and the ledger: `sphinx-build -W docs site`."""

import contextlib
import io
import re
from pathlib import Path
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers import TextLexer

project = html_title = "polyadapt"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
source_suffix = {".md": "markdown", ".myst": "markdown"}
html_theme, html_show_copyright, html_copy_source = "furo", False, False
myst_enable_extensions, myst_heading_anchors = ["dollarmath"], 3
default_role, highlight_language, smartquotes = "literal", "text", False
autodoc_typehints, napoleon_use_ivar, napoleon_use_rtype = "none", True, False
html_math_renderer = "mathml"

_LEDGER = "ledger.html"


def _typeset(translator: Any, node: nodes.Element) -> None:
    """MathML needs no script, so the site works without a network."""
    translator.body.append(convert(node.astext(), display="block" if isinstance(node, nodes.math_block) else "inline"))
    raise nodes.SkipNode


def _as_markup(app: Any, what: str, name: str, thing: Any, options: Any, lines: list[str]) -> None:
    """Docstrings are plain text, in which | and * are mathematics, and an indented paragraph is a displayed formula."""
    text, mark, examples = "\n".join(lines).partition("\nExamples\n")
    text = re.sub(r"`[^`\n]*`|([|*]|(?<=\S)_(?!\w))", lambda found: "\\" * bool(found[1]) + found[0], text)
    about, heading, rest = re.split(r"(\n(?:Parameters|Attributes)\n|\Z)", text, maxsplit=1)
    about = re.sub(r"\n\n((?: {4}.*\n?)+)", lambda found: "\n\n::\n\n" + found[1].replace("\\", ""), about)
    lines[:] = (about + heading + rest + mark + examples).split("\n")


def _link_to_changelog(app: Any, path: Path, page: str, content: list[str]) -> None:
    """The README links to a file beside it, which in the site is a page of another name."""
    content[0] = content[0].replace("](CHANGELOG.md)", "](changelog.myst)")


def _link_to_ledger(app: Any, page: nodes.document, name: str) -> None:
    """The ledger exists only in the site, so the errata get their links here, to the claims that this build checks."""
    if name != "errata":
        return
    from derivations import ledger
    from derivations.page.entries import anchor

    checked = ledger.select(app.config.ledger_claims) if app.config.ledger_claims else ledger.claims()
    targets = {_LEDGER: _LEDGER} | {id: f"{_LEDGER}#{anchor(id)}" for id in checked}
    for code in list(page.findall(nodes.literal)):
        if (text := code.astext()) in targets:
            code.parent.replace(code, nodes.reference("", text, refuri=targets[text]))


def _check_links(site: Path) -> None:
    """Sphinx does not follow links into a page that it did not write."""
    linked = re.findall(f'href="{_LEDGER}#([^"]+)"', (site / "errata.html").read_text(encoding="utf-8"))
    present = re.findall(r' id="([^"]+)"', (site / _LEDGER).read_text(encoding="utf-8"))
    if missing := set(linked) - set(present):
        raise RuntimeError(f"the errata link to {sorted(missing)}, which the ledger's page lacks")


def _write_ledger(app: Any, error: Exception | None) -> None:
    from polyadapt.cli import app as command

    if error:
        return
    words = ["verify", *app.config.ledger_claims, "-o", str(Path(app.outdir, _LEDGER))]
    with contextlib.redirect_stdout(io.StringIO()) as summary:
        failed = command(words, standalone_mode=False)
    if failed:
        raise RuntimeError(f"the ledger does not have its recorded verdicts.\n{summary.getvalue()}")
    if app.builder.name == "html":
        _check_links(Path(app.outdir))


def setup(app: Any) -> None:
    app.add_config_value("ledger_claims", [], "env", description="The claims on the ledger's page; all by default.")
    app.add_lexer("csv", TextLexer)
    app.add_html_math_renderer("mathml", (_typeset, None), (_typeset, None))
    app.connect("autodoc-process-docstring", _as_markup, priority=400)
    app.connect("include-read", _link_to_changelog)
    app.connect("doctree-resolved", _link_to_ledger)
    app.connect("build-finished", _write_ledger)
