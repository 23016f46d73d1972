"""Mathematics as HTML: LaTeX as MathML, which browsers typeset by themselves, and scripts within sentences."""

import re
from collections.abc import Iterator
from html import escape

from latex2mathml.converter import convert

_TOKEN = re.compile(r"\\left\b|\\right\b|\\[a-zA-Z]+|\\.|.", re.DOTALL)
_DEPTH = {"{": 1, "}": -1, r"\left": 1, r"\right": -1}
_BREAKS = {"+", "-", "=", "<", ">", r"\le", r"\ge", r"\approx", r"\iff"}
# After one of these a sign belongs to the term that follows, as in (−x), so no line breaks there.
_BEFORE_UNARY = {*_BREAKS, "[", "(", ",", r"\;"}
_SUBSCRIPT = re.compile(r"(?<=[\w\u0303\u0304])_([^\W⁺²³]+)")  # after a letter, or after its tilde or bar
_SUPERSCRIPT = re.compile(r"\^(?:\((?P<bracketed>[^()]*)\)|(?P<bare>\[\w]|⌊[^⌋]*⌋|∞|\w+))")


def _pieces(latex: str) -> Iterator[str]:
    """The formula, cut before each sign that stands outside all brackets."""
    depth = 0
    piece = ""
    previous = "="  # A sign at the very start is unary, as it is after "=".
    for token in _TOKEN.findall(latex):
        if depth == 0 and token in _BREAKS and previous not in _BEFORE_UNARY:
            yield piece
            # An empty operand keeps the spacing of a sign between two terms.
            piece = "{}"
        depth += _DEPTH.get(token, 0)
        piece += token
        if not token.isspace():
            previous = token
    yield piece


def _mathml(latex: str) -> str:
    return re.sub(r"^<math[^>]*>", '<math displaystyle="true">', convert(latex))


def typeset(latex: str) -> str:
    """Browsers do not break lines inside a formula, so it is set as several: clauses first, then their terms."""
    clauses = ("<wbr>".join(map(_mathml, _pieces(clause))) for clause in latex.split(r"\quad"))
    return " ".join(f'<span class="clause">{clause}</span>' for clause in clauses)


def prose(text: str) -> str:
    """Plain text, with what follows _ lowered and what follows ^ raised."""
    lowered = _SUBSCRIPT.sub(r"<sub>\1</sub>", escape(text))
    return _SUPERSCRIPT.sub(lambda found: f"<sup>{found['bracketed'] or found['bare']}</sup>", lowered)
