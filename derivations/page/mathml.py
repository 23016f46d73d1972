"""Mathematics as HTML: LaTeX as MathML, which browsers typeset by themselves, and scripts within sentences."""

import re
from collections.abc import Iterator
from html import escape

from latex2mathml.converter import convert

_TOKEN = re.compile(r"\\left\b|\\right\b|\\[a-zA-Z]+|\\.|.", re.DOTALL)
_DEPTH = {"{": 1, "}": -1, r"\left": 1, r"\right": -1}
_BREAKS = {"+", "-", "=", "<", ">", r"\le", r"\ge", r"\approx", r"\iff"}


def _pieces(latex: str) -> Iterator[str]:
    """The formula, cut before each sign that stands outside all brackets."""
    depth, piece, last = 0, "", "="
    for token in _TOKEN.findall(latex):
        if depth == 0 and token in _BREAKS and last not in {*_BREAKS, "[", "(", ",", r"\;"}:
            yield piece
            # An empty operand keeps the spacing of a sign between two terms.
            piece = "{}"
        depth += _DEPTH.get(token, 0)
        piece, last = piece + token, last if token.isspace() else token
    yield piece


def _mathml(latex: str) -> str:
    return re.sub(r"^<math[^>]*>", '<math displaystyle="true">', convert(latex))


def typeset(latex: str) -> str:
    """Browsers do not break lines inside a formula, so it is set as several: clauses first, then their terms."""
    clauses = ("<wbr>".join(map(_mathml, _pieces(clause))) for clause in latex.split(r"\quad"))
    return " ".join(f'<span class="clause">{clause}</span>' for clause in clauses)


def prose(text: str) -> str:
    """Plain text, with what follows _ lowered and what follows ^ raised."""
    lowered = re.sub(r"(?<=[\w\u0303\u0304])_([^\W⁺²³]+)", r"<sub>\1</sub>", escape(text))
    return re.sub(
        r"\^(?:\(([^()]*)\)|(\[\w]|⌊[^⌋]*⌋|∞|\w+))", lambda found: f"<sup>{found[1] or found[2]}</sup>", lowered
    )
