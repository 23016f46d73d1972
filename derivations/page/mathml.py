"""LaTeX as MathML, which browsers typeset by themselves."""

import re
from collections.abc import Iterator

from latex2mathml.converter import convert

_TOKEN = re.compile(r"\\left\b|\\right\b|\\[a-zA-Z]+|\\.|.", re.DOTALL)
_DEPTH = {"{": 1, "}": -1, r"\left": 1, r"\right": -1}
_BREAKS = {"+", "-", "=", "<", ">", r"\le", r"\ge", r"\approx", r"\iff", r"\quad"}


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


def typeset(latex: str) -> str:
    """Browsers do not break lines inside a formula, so it is set as several that can wrap."""
    pieces = (convert(piece).replace('display="inline"', 'displaystyle="true"') for piece in _pieces(latex))
    return "<wbr>".join(piece.replace(' xmlns="http://www.w3.org/1998/Math/MathML"', "") for piece in pieces)
