"""Proves a transcribed statement under its conditions."""

import functools
import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import sympy as sp

from derivations.findings import CheckError
from derivations.notation.parsing import ABBREVIATIONS, Link, Node, Statement, links, only_link, parse, parse_expression
from derivations.notation.symbolic import symbol, to_sympy, with_limits_taken
from derivations.notation.typesetting import TEXT
from derivations.proving.regions import Gap, Region, regions, substituted
from derivations.proving.signs import Interval, Prover

Definitions = Mapping[str, Node]
Face = dict[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class Lemma:
    """A fact about a quantity that has no closed form.

    Each of `steps` is proved by the computer. `reason` says in words how they add up to `conclusion`: by induction,
    say, or by integrating. A claim that uses the lemma also samples the conclusion.
    """

    conclusion: str
    reason: str
    steps: tuple[tuple[str, "Proof"], ...] = ()


@dataclass(frozen=True)
class Proof:
    """What a proof needs to be told.

    `changes` names new variables, as in "r = s*ᾱ*τ". `cuts` gives a variable and values at which to split its range,
    so that ball arithmetic can take the middle and calculus the tails.
    """

    lemmas: tuple[Lemma, ...] = ()
    changes: tuple[str, ...] = ()
    cuts: tuple[str, ...] = ()


def _gaps(link: Link, definitions: Definitions, within: str | None) -> Iterator[Gap]:
    """What must be positive, not negative, or zero for the link to hold."""
    if link.sign == "⇔":
        (first,), (second,) = (list(_gaps(only_link(side), definitions, None)) for side in (link.left, link.right))
        # Two inequalities of one strictness are equivalent if their gaps differ by a positive factor.
        yield Gap(sp.cancel(first.expression / second.expression) * int(first.sign == second.sign), ">")
        return
    small, large = (link.right, link.left) if link.sign in ">≥" else (link.left, link.right)
    if link.sign == "≈":
        limit = to_sympy(parse_expression(within or "0"), definitions)
        error = to_sympy(small, definitions) / to_sympy(large, definitions) - 1
        yield from (Gap(limit - error, "≥"), Gap(limit + error, "≥"))
        return
    sign = {"<": ">", "≤": "≥"}.get(link.sign, link.sign)
    lows = small.parts if small.text == "max" and sign != "=" else [small]
    highs = large.parts if large.text == "min" and sign != "=" else [large]
    for low, high in itertools.product(lows, highs):
        yield Gap(to_sympy(high, definitions) - to_sympy(low, definitions), sign)


def _changes(statement: Statement, proof: Proof, definitions: Definitions) -> list[Link]:
    """A change of variables assumes nothing, provided that it gives a new name to something positive."""
    statements = [statement, *(parse(lemma.conclusion) for lemma in proof.lemmas)]
    taken = {node.text for known in statements for node in known.walk()} | set(definitions)
    changes = [only_link(parse_expression(text)) for text in proof.changes]
    for change in changes:
        taken |= {node.text for node in change.right.walk()}
        if change.sign != "=" or change.left.kind != "name" or change.left.text in taken:
            raise CheckError(f"a change of variables must define a new name: {proof.changes}")
        if not to_sympy(change.right, definitions).is_positive:
            raise CheckError(f"a new variable may not be positive: {proof.changes}")
        taken.add(change.left.text)
    return changes


def _facts(statement: Statement, proof: Proof, definitions: Definitions) -> tuple[list[Gap], list[sp.Symbol]]:
    """All that may be assumed, and the new variables."""
    known = links(statement.conditions)
    for lemma in proof.lemmas:
        conclusion = parse(lemma.conclusion)
        if conclusion.definitions:
            raise CheckError("a lemma takes its definitions from the statement that uses it")
        if not set(links(conclusion.conditions)) <= set(links(statement.conditions)):
            raise CheckError(f"the statement lacks a condition of the lemma {TEXT.statement(conclusion)}")
        known += links(conclusion.relations)
    changes = _changes(statement, proof, definitions)
    facts = [gap for link in known + changes for gap in _gaps(link, definitions, None)]
    return facts, [symbol(change.left.text) for change in changes]


def _pieces(region: Region, cuts: tuple[str, ...]) -> Iterator[tuple[Face, dict[sp.Symbol, Interval]]]:
    """Boxes that make up the region, each with the variables that are held at a value."""
    for face in region.with_faces():
        if not cuts or face.get(variable := symbol(cuts[0]), variable) != variable:
            yield face, region.box
            continue
        low, high = region.box.get(variable, (sp.S.Zero, sp.oo))
        inner = sorted(cut for cut in map(sp.Rational, cuts[1:]) if low < cut < high)
        for interval in itertools.pairwise([low, *inner, high]):
            yield face, region.box | {variable: interval}
        yield from ((face | {variable: cut}, region.box) for cut in inner)


def _without_abs(expression: sp.Expr, prover: Prover) -> sp.Expr:
    def resolved(inside: sp.Expr) -> sp.Expr:
        sign = prover.sign(inside) if prover.defined(inside) else None
        return inside * sign.direction if sign else sp.Abs(inside)

    return expression.replace(sp.Abs, resolved)


def _on_region(region: Region, cuts: tuple[str, ...]) -> frozenset[str] | None:
    """The rules that prove the gap, if any do."""
    rules: frozenset[str] = frozenset()
    for face, box in _pieces(region, cuts):
        prover = Prover(box)
        expression = _without_abs(with_limits_taken(region.gap.expression), prover)
        if not prover.defined(expression, face):
            return None
        # A weak inequality reaches a face or a cut by continuity.
        if region.gap.sign != ">" and any(end != variable for variable, end in face.items()):
            continue
        sign = prover.sign(expression.subs(face))
        allowed = {"=": [0], "≥": [0, 1], ">": [1]}[region.gap.sign]
        if sign is None or sign.direction not in allowed or (region.gap.sign == ">" and not sign.strict):
            return None
        rules |= sign.rules
    return rules


@functools.cache
def prove(statement: Statement, proof: Proof, within: str | None = None) -> tuple[str, ...]:
    """The lines of the proof. Raises CheckError if there is none. `within` is the relative error that ≈ allows."""
    lines: list[str] = []
    for lemma in proof.lemmas:
        for text, own in lemma.steps:
            lines += prove(parse(text), own)
        lines.append(f"Lemma: {TEXT.statement(parse(lemma.conclusion))}. {lemma.reason}")
    definitions = {**ABBREVIATIONS, **dict(statement.definitions)}
    facts, new = _facts(statement, proof, definitions)
    rules: set[str] = set()
    for link in links(statement.relations):
        for gap in _gaps(link, definitions, within):
            attempts = (_on_region(region, proof.cuts) for region in regions(*substituted(gap, facts, new)))
            if (found := next(filter(None, attempts), None)) is None:
                raise CheckError(f"no proof of {TEXT.show(link.left)} {link.sign} {TEXT.show(link.right)}")
            rules |= found
    lines.append(f"Proved: {TEXT.statement(statement)}. By {'; '.join(sorted(rules))}.")
    return tuple(dict.fromkeys(lines))
