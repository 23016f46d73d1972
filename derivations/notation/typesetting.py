"""Shows a transcription as plain text or as LaTeX, with its terms in the order of the paper.

In a name, `_star` and `_plus` are superscripts, and `__4_33` or `__WF` says where a quantity comes from.
"""

import re
import unicodedata
from decimal import Decimal
from typing import Any

from derivations.notation.parsing import Node, Statement

# How tightly each kind of expression binds, from the loosest to the tightest.
_CHAIN, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_BINDING = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}
_LONGEST_REPEATED = 45
_TILDE, _BAR = "\u0303", "\u0304"  # combining accents
_SYMBOL = re.compile(f"(Δ?)(.)([{_TILDE}{_BAR}]?)_?(.*)")  # an optional Δ, a letter, its accent and its index
_SUPERSCRIPTS = str.maketrans("0123456789−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


def _binding(node: Node) -> int:
    if node.kind == "operator":
        return _BINDING[node.text]
    if node.kind == "call" and node.text in ("integral", "sum", "limit"):
        return _PRODUCT
    if node.kind == "call" and node.text == "exp":
        return _POWER
    return {"chain": _CHAIN, "negative": _PRODUCT}.get(node.kind, _ATOM)


def _split_name(name: str) -> tuple[str, str, str]:
    """The symbol, its superscript, and its source."""
    symbol, _, source = name.partition("__")
    source = source.replace("_", ".")
    for suffix, mark in (("_star", "*"), ("_plus", "+")):
        if symbol.endswith(suffix):
            return symbol.removesuffix(suffix), mark, source
    return symbol, "", source


class Text:
    """Plain text, for the terminal, Markdown and JSON."""

    IF = " if "
    AND = " and "
    WHERE = ", where "
    COMMA = ", "

    def statement(self, statement: Statement) -> str:
        text = self.AND.join(map(self.show, statement.relations))
        if statement.conditions:
            text += self.IF + self.AND.join(map(self.show, statement.conditions))
        if statement.definitions:
            text += self.WHERE + self.COMMA.join(
                f"{self.name(name)} = {self.show(value)}" for name, value in statement.definitions
            )
        return text

    def show(self, node: Node, least: int = _CHAIN) -> str:
        """In brackets if `node` binds more loosely than `least`."""
        text = self._bare(node)
        return self.bracket(text) if _binding(node) < least else text

    def _bare(self, node: Node) -> str:
        match node.kind, node.text, node.parts:
            case "number", digits, _:
                return f"{Decimal(digits):f}" if "e" in digits else digits
            case "name", name, _:
                return self.name(name)
            case "nearest", _, (inside,):
                return self.nearest(self.show(inside))
            case "negative", _, (inside,):
                return self.sign("-") + self.show(inside, _PRODUCT)
            case "operator", "+" | "-" as sign, (left, right):
                return f"{self.show(left)} {self.sign(sign)} {self.show(right, _PRODUCT)}"
            case "operator", "*", (left, right):
                return self.product(left, right)
            case "operator", "/", (left, right):
                return self.quotient(left, right)
            case "operator", "^", (base, exponent):
                return self.power(self.show(base, _ATOM), exponent)
            case "call", "exp", (exponent,):
                nested = any(part.text == "exp" for part in exponent.walk())
                return self.call("exp", [exponent]) if nested else self.power("e", exponent)
            case "call", name, arguments:
                return self.call(name, list(arguments))
        first, *others = map(self.show, node.parts)
        return first + "".join(f" {self.sign(sign)} {side}" for sign, side in zip(node.text, others, strict=True))

    def sign(self, sign: str) -> str:
        return sign.replace("-", "−")

    def bracket(self, text: str) -> str:
        return f"({text})"

    def nearest(self, text: str) -> str:
        return f"[{text}]"

    def name(self, name: str) -> str:
        if name == "oo":
            return "∞"
        symbol, mark, source = _split_name(name)
        text = symbol + mark.replace("+", "⁺")
        return f"{text}[{source}]" if source else text

    def product(self, left: Node, right: Node) -> str:
        first = self.show(left, _PRODUCT)
        if left.text == "/":
            first = self.bracket(first)
        second = self.show(right, _PRODUCT if right.kind == "call" else _POWER)
        # The two factors that meet in the middle decide whether a dot is needed.
        before = left.parts[1] if left.text == "*" else left
        after = right.parts[0] if right.text == "^" else right
        # Only numbers and single letters can stand side by side without being read as one name or as a call.
        if _is_number_or_letter(before) and _is_number_or_letter(after) and after.kind == "name":
            return first + second
        if before.kind == "number" and second.startswith("("):
            return first + second
        return f"{first}·{second}"

    def quotient(self, left: Node, right: Node) -> str:
        return f"{self.show(left, _PRODUCT)}/{self.show(right, _POWER)}"

    def power(self, base: str, exponent: Node) -> str:
        text = self.show(exponent)
        if re.fullmatch(r"−?\d+", text):
            return base + text.translate(_SUPERSCRIPTS)
        return f"{base}^{self.show(exponent, _ATOM)}"

    def call(self, name: str, arguments: list[Node]) -> str:
        match name, [self.show(argument) for argument in arguments]:
            case "integral", [_, variable, low, high]:
                return f"∫[{low}, {high}] {self.show(arguments[0], _PRODUCT)} d{variable}"
            case "sum", [_, index, low, high]:
                return f"Σ[{index} = {low}…{high}] {self.show(arguments[0], _PRODUCT)}"
            case "limit", [_, variable, end]:
                return f"lim[{variable} → {end}] {self.show(arguments[0], _PRODUCT)}"
            case "derivative", [inside, variable]:
                return f"d/d{variable} ({inside})"
            case "average", [inside]:
                return f"⟨{inside}⟩"
            case "abs", [inside]:
                return f"|{inside}|"
            case "floor", [inside]:
                return f"⌊{inside}⌋"
            case "ceiling", [inside]:
                return f"⌈{inside}⌉"
            case "sqrt", [inside]:
                return f"√({inside})"
            case "factorial", _:
                return self.show(arguments[0], _ATOM) + "!"
            case "E" | "Var" | "CV" | "Skew" | "Prob", [inside]:
                return f"{name}[{inside}]"
        return f"{self.name(name)}({', '.join(map(self.show, arguments))})"


def _is_number_or_letter(node: Node) -> bool:
    """A minus sign in front makes no difference."""
    if node.kind == "negative":
        (node,) = node.parts
    letters = [character for character in node.text if not unicodedata.combining(character)]
    return node.kind == "number" or (node.kind == "name" and len(letters) == 1)


class Latex(Text):
    IF = r" \quad\text{if}\; "
    AND = r" \quad\text{and}\; "
    WHERE = r" \quad\text{where}\; "
    COMMA = r", \quad "
    _LONGEST_STRETCHED = 150

    def sign(self, sign: str) -> str:
        return {"≤": r"\le", "≥": r"\ge", "≈": r"\approx", "⇔": r"\iff"}.get(sign, sign)

    def bracket(self, text: str) -> str:
        # A line cannot break inside brackets that stretch.
        return rf"\left({text}\right)" if len(text) < self._LONGEST_STRETCHED else rf"\Bigl[{text}\Bigr]"

    def nearest(self, text: str) -> str:
        return rf"\left[{text}\right]"

    def name(self, name: str) -> str:
        symbol, mark, source = _split_name(name)
        if name == "oo":
            return r"\infty "
        if symbol in ("exp", "ln", "min", "max", "Ei", "Poi", "ProductLog"):
            return rf"\mathrm{{{symbol}}}"
        delta, letter, accent, index = _SYMBOL.findall(unicodedata.normalize("NFD", symbol))[0]
        if accent == _TILDE:
            letter = rf"\tilde{{{letter}}}"
        elif accent == _BAR:
            letter = rf"\bar{{{letter}}}"
        text = delta + letter
        index = index.replace("_", ",")
        if len(index) > 1:
            text += rf"_{{\text{{{index}}}}}"
        elif index:
            text += f"_{{{index}}}"
        superscript = mark
        if source:
            superscript += rf"\text{{({source})}}"
        if superscript:
            text += f"^{{{superscript}}}"
        return text

    def product(self, left: Node, right: Node) -> str:
        second = self.show(right, _PRODUCT)
        if second[0].isdigit():
            separator = r" \cdot "
        elif "call" in (left.kind, right.kind):
            separator = r"\,"
        else:
            separator = " "
        return self.show(left, _PRODUCT) + separator + second

    def quotient(self, left: Node, right: Node) -> str:
        if left.kind == "negative":
            return "-" + self.quotient(left.parts[0], right)
        return rf"\frac{{{self.show(left)}}}{{{self.show(right)}}}"

    def power(self, base: str, exponent: Node) -> str:
        raised = _LatexExponent().show(exponent)
        if "^" in base:
            # LaTeX refuses two superscripts in a row.
            base = f"{{{base}}}"
        return f"{base}^{{{raised}}}"

    def call(self, name: str, arguments: list[Node]) -> str:
        match name, [self.show(argument) for argument in arguments]:
            case "integral", [_, variable, low, high]:
                return rf"\int_{{{low}}}^{{{high}}} {self.show(arguments[0], _PRODUCT)}\,d{variable}"
            case "sum", [_, index, low, high]:
                return rf"\sum_{{{index}={low}}}^{{{high}}} {self.show(arguments[0], _PRODUCT)}"
            case "limit", [_, variable, end]:
                return rf"\lim_{{{variable} \to {end}}} {self.show(arguments[0], _PRODUCT)}"
            case "derivative", [inside, variable]:
                return rf"\frac{{d}}{{d{variable}}} {self.bracket(inside)}"
            case "average", [inside]:
                return rf"\left\langle {inside}\right\rangle "
            case "abs", [inside]:
                return rf"\left|{inside}\right|"
            case "floor", [inside]:
                return rf"\left\lfloor {inside}\right\rfloor "
            case "ceiling", [inside]:
                return rf"\left\lceil {inside}\right\rceil "
            case "sqrt", [inside]:
                return rf"\sqrt{{{inside}}}"
            case "factorial", _:
                return self.show(arguments[0], _ATOM) + "!"
            case "E" | "Var" | "CV" | "Skew" | "Prob", [inside]:
                return rf"\operatorname{{{name}}}\left[{inside}\right]"
        return self.name(name) + self.bracket(", ".join(map(self.show, arguments)))


class _LatexExponent(Latex):
    """A fraction in an exponent would be too small to read."""

    quotient = Text.quotient


TEXT, LATEX = Text(), Latex()


def figure(value: Any, digits: int = 6) -> str:
    if complex(value).imag:
        return "not real"
    return f"{float(value):.{digits}g}".replace("-", "−").replace("inf", "∞")


def valued(side: Node, value: Any, otherwise: str, digits: int = 6) -> str:
    """Says what value a side has, calling it `otherwise` if it is too long to repeat."""
    name = TEXT.show(side)
    if len(name) > _LONGEST_REPEATED:
        name = otherwise
    return f"{name} is {figure(value, digits)}"
