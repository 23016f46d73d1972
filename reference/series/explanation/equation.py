"""One step of a derivation, as sympy objects, and its two written forms."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

import sympy as sp

from reference.series._printing import joined, rising
from reference.series.catalogue import Expansion
from reference.series.explanation import notation

_READABLE = 300  # characters of LaTeX


@dataclass(frozen=True)
class Equation:
    text: str
    left: sp.Expr
    terms: tuple[sp.Expr, ...]  # of the right side, in the order in which they are written
    approximate: bool = False  # whether it holds only for large N
    continues: bool = False  # whether higher powers follow

    def latex(self) -> str:
        relation = r"\approx" if self.approximate else "="
        tail = r" + \dots" if self.continues else ""
        return f"{notation.latex(self.left)} {relation} {joined(self.terms, notation.latex)}{tail}"

    def plain(self) -> str:
        relation = "≈" if self.approximate else "="
        tail = " + …" if self.continues else ""
        return f"{notation.plain(self.left)} {relation} {joined(self.terms, notation.plain)}{tail}".replace("+ −", "− ")


def _merged(total: sp.Add) -> sp.Expr:
    """A sum with its logarithms of single factors made one, as in ln 2 + ln s = ln(2s)."""
    multiples: dict[sp.Expr, dict[sp.Expr, sp.Expr]] = defaultdict(dict)
    terms = []
    for term in total.args:
        factor, logarithm = term.as_independent(sp.log, as_Add=False)
        if isinstance(logarithm, sp.log) and logarithm.args[0].is_Atom:
            number, rest = factor.as_coeff_Mul()
            multiples[rest][logarithm.args[0]] = number
        else:
            terms.append(term)
    for rest, numbers in multiples.items():
        # The common factor stays outside the logarithm, with the sign that most of the weight has.
        common = sp.gcd_list(list(numbers.values())) * sp.sign(sum(numbers.values()) or 1)
        argument = sp.Mul(*(base ** (number / common) for base, number in numbers.items()))
        terms.append(common * rest * sp.log(argument))
    return sp.Add(*terms)


def gathered(expression: sp.Expr) -> sp.Expr:
    """With logarithms as the paper writes them. The derivations keep them apart."""
    apart = expression.replace(sp.log, lambda argument: sp.expand_log(sp.log(argument), force=True))
    return apart.replace(lambda part: part.is_Add and part.has(sp.log), _merged)


def equal(text: str, left: sp.Expr, *terms: sp.Expr, approximate: bool = False) -> Equation:
    return Equation(text, left, terms, approximate)


def first_terms(text: str, left: sp.Expr, terms: Iterable[sp.Expr], approximate: bool = False) -> Equation:
    """The start of a series, as far as it is short enough to read."""
    equation = Equation(text, left, tuple(gathered(term) for term in terms if term != 0), approximate, continues=True)
    while len(equation.terms) > 1 and len(equation.latex()) >= _READABLE:
        equation = replace(equation, terms=equation.terms[:-1])
    return equation


def shown_order(expansion: Expansion) -> int:
    """The order of a series in an intermediate step: far enough to show its pattern."""
    return min(max(expansion.order, 2), 4)


def result(text: str, left: sp.Expr, expansion: Expansion, approximate: bool = False) -> Equation:
    """The expansion itself, with every term."""
    terms = []
    for term in map(gathered, rising(expansion.expression, expansion.small)):
        if term.is_Mul and term.has(sp.log):
            term = sp.factor_terms(term, clear=False)
        terms.append(term)
    return Equation(text, left, tuple(terms), approximate, continues=True)
