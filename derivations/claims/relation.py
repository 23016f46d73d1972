"""Inequalities, approximations and equalities under conditions: sampled on a grid, and proved where possible."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from types import ModuleType
from typing import Any

import sympy as sp

import fastpath
import reference
from derivations.claims.base import Claim, Evidence
from derivations.findings import ADDITION, HOLDS, PRECISE, PROOF, PROOF_IN_WORDS, SAMPLED, CheckError, Finding
from derivations.notation.numeric import Place
from derivations.notation.parsing import ABBREVIATIONS, Link, Node, Statement, links, only_link, parse, parse_expression
from derivations.notation.symbolic import symbol, to_sympy
from derivations.notation.typesetting import TEXT, figure, valued
from derivations.proving.facts import Proof
from derivations.proving.proofs import prove
from derivations.quantities import place

Grid = Mapping[str, Sequence[Any]]
_ON_THE_EDGE = 1e-12  # A condition with a smaller margin than this is taken to be at equality.
_LEMMA_TOLERANCE = 1e-5
_KINDS = ("offspring", "effects")  # the entries of a point that name a distribution, and are no numbers


def points(grid: Grid) -> list[dict[str, Any]]:
    return [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())]


def _relative_difference(low: Any, high: Any) -> float:
    return float((high - low) / (max(abs(low), abs(high)) or 1))


def margin(link: Link, at: Place, within: str | None = None) -> float:
    """By how much, relatively, the link holds. It is negative where the link is false."""
    if link.sign == "⇔":
        return math.prod(margin(only_link(side), at) for side in (link.left, link.right))
    left, right = at.value(link.left), at.value(link.right)
    if link.sign == "≈":
        return at[within or "0"] - abs(float(left / right - 1))
    difference = _relative_difference(left, right)
    if link.sign == "=":
        return -abs(difference)
    return difference if link.sign in "<≤" else -difference


def meets(conditions: tuple[Node, ...], at: Place, open_edges: bool = False) -> bool:
    """With `open_edges`, a strict inequality is also met where its two sides are equal."""

    def is_met(link: Link) -> bool:
        if link.sign in "<>" and not open_edges:
            return margin(link, at) > _ON_THE_EDGE
        return margin(link, at) > -_ON_THE_EDGE

    return all(is_met(link) for link in links(conditions))


def _described(at: Place, link: Link) -> str:
    """A point in the paper's own symbols, without the variable of a limit."""
    bound = [node.parts[1].text for node in link.left.walk() if node.text == "limit"]
    kinds = [f"{at.point[kind]} {kind}" for kind in _KINDS if kind in at.point]
    values = [f"{TEXT.name(name)} = {figure(at[name])}" for name in at.point if name not in (*_KINDS, *bound)]
    text = ""
    if kinds:
        text += f"for {' and '.join(kinds)}, "
    if values:
        text += f"at {', '.join(values)}, "
    return text


def _counterexample(link: Link, at: Place) -> str:
    if link.sign == "⇔":
        return f"{_described(at, link)}only one side is true"

    if link.right.kind == "number":
        right = f"not {link.right.text}"
    else:
        right = "but " + valued(link.right, at.value(link.right), "the right side")
    left = valued(link.left, at.value(link.left), "the left side")
    return f"{_described(at, link)}{left}, {right}"


def failure_among(
    relations: tuple[Node, ...], places: list[Place], rounding: float, within: str | None = None
) -> tuple[Link, Place] | None:
    for link in links(relations):
        margins = [margin(link, at, within) for at in places]
        worst = min(margins)
        # A strict inequality may close to within rounding somewhere, but not everywhere.
        never_strict = link.sign in "<>" and max(margins) <= rounding
        if worst < -rounding or never_strict:
            return link, places[margins.index(worst)]
    return None


def check_lemmas(proof: Proof, places: list[Place], rounding: float) -> None:
    for lemma in proof.lemmas:
        if failure := failure_among(parse(lemma.conclusion).relations, places, rounding):
            raise CheckError(f"a lemma is false: {_counterexample(*failure)}")


def method_of(proof: Proof) -> str:
    return PROOF_IN_WORDS if proof.has_step_in_words else PROOF


@dataclass(frozen=True)
class Relation(Claim):
    """`printed` is true, up to `rounding`, at each point of `grid` that meets its conditions.

    With a `proof` it must also be proved wherever its conditions hold. The grid then guards the prover.
    `within` is the relative error that we allow for ≈.
    """

    grid: Grid = field(default_factory=dict)
    proof: Proof | None = None
    within: str | None = field(default=None, kw_only=True)
    twin: ModuleType = field(default=fastpath, kw_only=True)
    rounding: float = field(default=1e-11, kw_only=True)

    def qualifier(self) -> str:
        if self.within is None or "≈" not in self.printed:
            return ""
        limit = parse_expression(self.within)
        shown = f"{100 * float(limit.text):g}%" if limit.kind == "number" else f"a relative error of {TEXT.show(limit)}"
        return f" (taken as within {shown})"

    def _places(self, statement: Statement) -> list[Place]:
        places = [place(self.twin, point, statement, self.rounding / 10) for point in points(self.grid)]
        inside = [at for at in places if meets(statement.conditions, at)]
        if not inside:
            raise CheckError("no point of the grid meets the conditions")
        return inside

    def weigh(self, statement: Statement) -> Evidence:
        places = self._places(statement)
        if failure := failure_among(statement.relations, places, self.rounding, self.within):
            return Evidence(False, SAMPLED, _counterexample(*failure))
        count = "1 point" if len(places) == 1 else f"{len(places)} points"
        if self.proof is not None:
            # A lemma may have integrals within integrals, and it needs only a guard against slips.
            check_lemmas(self.proof, [replace(at, tolerance=_LEMMA_TOLERANCE) for at in places], self.rounding)
            lines = prove(statement, self.proof, self.within)
            return Evidence(True, method_of(self.proof), f"proved, and true at {count}", lines)
        if all(link.sign == "=" for link in links(statement.relations)):
            return Evidence(True, PRECISE, f"equal to {round(-math.log10(self.rounding))} digits at {count}")
        return Evidence(True, SAMPLED, f"true at {count}")

    def confirm(self, statement: Statement) -> str:
        failure = failure_among(statement.relations, self._places(statement), self.rounding, self.within)
        if failure is None:
            raise CheckError("there is no fault to confirm")
        link, at = failure
        if _exactly_the_same(link, at):
            return "sympy finds the same values there"
        other = reference if self.twin is fastpath else fastpath
        if margin(link, place(other, at.point, statement, at.tolerance), self.within) >= -self.rounding:
            raise CheckError("the twins disagree on the counter-example")
        return "mpmath and the separate double-precision code both find the fault there"


class Addition(Relation):
    """A result of ours, which is checked like the paper's and is counted apart."""

    def check(self) -> Finding:
        finding = super().check()
        return replace(finding, verdict=ADDITION) if finding.verdict == HOLDS else finding


def _exactly_the_same(link: Link, at: Place) -> bool:
    """Whether sympy alone can evaluate both sides, and agrees. Plain arithmetic is the same in both twins."""
    sides = (link.left, link.right)
    if any(part.text in ("integral", "sum", "limit") for side in sides for part in side.walk()):
        return False
    values = {symbol(name): sp.Rational(at[name]) for name in at.point if name not in _KINDS}
    exact = [to_sympy(side, {**ABBREVIATIONS, **at.definitions}).subs(values) for side in sides]
    if any(side.free_symbols for side in exact):
        return False
    for exact_side, side in zip(exact, sides, strict=True):
        if not math.isclose(sp.N(exact_side, 30), at.value(side), rel_tol=1e-9):
            raise CheckError("sympy and the twin disagree on the counter-example")
    return True
