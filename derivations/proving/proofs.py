"""Proves a transcribed statement under its conditions."""

import functools
import itertools
from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from derivations.findings import CheckError
from derivations.notation.parsing import ABBREVIATIONS, Link, Node, Statement, links, only_link, parse, parse_expression
from derivations.notation.symbolic import SPELLED, symbol
from derivations.notation.typesetting import TEXT
from derivations.proving.facts import Fact, Given, Lemma, Proof, Proved
from derivations.proving.regions import Gap, Region, admitting_zero, regions, substituted
from derivations.proving.signs import Interval, Prover
from derivations.proving.translation import Translation, is_variable

__all__ = ["Lemma", "Proof", "prove"]

Face = dict[sp.Symbol, sp.Expr]
_ZERO = Node("number", "0")
_WRITTEN = {spelled: name for name, spelled in SPELLED.items()}


def _gaps(link: Link, translate: Translation, within: str | None) -> Iterator[Gap]:
    """What must be positive, not negative, or zero for the link to hold."""
    if link.sign == "⇔":
        (first,), (second,) = (list(_gaps(only_link(side), translate, None)) for side in (link.left, link.right))
        # Two inequalities of one strictness are equivalent if their gaps differ by a positive factor.
        if first.sign != second.sign:
            raise CheckError("no proof that a strict inequality is equivalent to a weak one")
        yield Gap(sp.cancel(first.expression / second.expression), ">")
        return
    small, large = (link.right, link.left) if link.sign in ">≥" else (link.left, link.right)
    if link.sign == "≈":
        limit = translate(parse_expression(within or "0"))
        error = translate(small) / translate(large) - 1
        yield from (Gap(limit - error, "≥"), Gap(limit + error, "≥"))
        return
    sign = {"<": ">", "≤": "≥"}.get(link.sign, link.sign)
    lows = small.parts if small.text == "max" and sign != "=" else [small]
    highs = large.parts if large.text == "min" and sign != "=" else [large]
    for low, high in itertools.product(lows, highs):
        yield Gap(translate(high) - translate(low), sign)


def _changes(statement: Statement, proof: Proof, translate: Translation) -> list[Link]:
    """A change of variables assumes nothing, provided that it gives a new name to something positive."""
    statements = [statement, *(parse(lemma.conclusion) for lemma in proof.lemmas)]
    taken = {node.text for known in statements for node in known.walk()}
    taken |= {node.text for abbreviation in ABBREVIATIONS.values() for node in abbreviation.walk()}
    taken |= set(translate.definitions)
    changes = []
    for change in (only_link(parse_expression(text)) for text in proof.changes):
        taken |= {node.text for node in change.right.walk()}
        name = change.left.text
        if change.sign != "=" or change.left.kind != "name" or name in taken or not is_variable(name):
            raise CheckError(f"a change of variables must define a new name: {proof.changes}")
        if (value := translate(change.right)).is_positive:
            changes.append(change)
        elif value != 0:
            raise CheckError(f"a new variable may not be positive: {proof.changes}")
        taken.add(name)
    return changes


def _concluded(fact: Fact, statement: Statement) -> list[Link]:
    conclusion = parse(fact.conclusion)
    if conclusion.definitions:
        raise CheckError("a lemma takes its definitions from the statement that uses it")
    if not set(links(conclusion.conditions)) <= set(links(statement.conditions)):
        raise CheckError(f"the statement lacks a condition of the lemma {TEXT.statement(conclusion)}")
    translate = Translation({**ABBREVIATIONS, **dict(statement.definitions)})
    if isinstance(fact, Lemma):
        has_integral = any(node.text == "integral" for node in conclusion.walk())
        if not has_integral and not any(map(translate.quantities_in, conclusion.relations)):
            raise CheckError(f"the lemma {TEXT.statement(conclusion)} has a closed form, so it must be proved")
    elif not isinstance(fact, Proved) and dict(statement.definitions).keys() & {"Psur", "L", *ABBREVIATIONS}:
        raise CheckError(f"{TEXT.statement(conclusion)} is about the paper's symbols, which the statement redefines")
    return links(conclusion.relations)


def _said_to_be_positive(known: list[Link]) -> frozenset[str]:
    above = [link.left for link in known if link.sign == ">" and link.right == _ZERO]
    above += [link.right for link in known if link.sign == "<" and link.left == _ZERO]
    return frozenset(map(TEXT.show, above))


def _cases(conditions: list[Link], translate: Translation) -> Iterator[Translation]:
    """sympy simplifies as if each variable were positive, so each that may be 0 is also set to 0 from the start."""
    yield translate
    gaps = [gap for link in conditions for gap in _gaps(link, translate, None)]
    for variable in admitting_zero(gaps):
        name = _WRITTEN.get(variable.name, variable.name)
        if is_variable(name):
            yield from _cases(conditions, replace(translate, definitions={**translate.definitions, name: _ZERO}))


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
        expression = _without_abs(region.gap.expression, prover)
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


def _with_survival(statement: Statement, proof: Proof) -> tuple[Fact, ...]:
    """The facts, with the given that Psur is positive wherever Psur occurs."""
    translate = Translation({**ABBREVIATIONS, **dict(statement.definitions)})
    roots = [*statement.relations, *statement.conditions]
    roots += [root for fact in proof.lemmas for root in parse(fact.conclusion).relations]
    if any(node.text == "Psur" for root in roots for node in translate.quantities_in(root)):
        return (Given("supercritical"), *proof.lemmas)
    return proof.lemmas


@functools.cache
def prove(statement: Statement, proof: Proof, within: str | None = None) -> tuple[str, ...]:
    """The lines of the proof. Raises CheckError if there is none. `within` is the relative error that ≈ allows."""
    lines: list[str] = []
    known = links(statement.conditions)
    for fact in _with_survival(statement, proof):
        for text, own in fact.steps:
            step = parse(text)
            if isinstance(fact, Proved):
                step = replace(step, definitions=statement.definitions)
            lines += prove(step, own)
        kind = "Lemma, in words" if isinstance(fact, Lemma) else "Given" if isinstance(fact, Given) else "Lemma"
        lines.append(f"{kind}: {TEXT.statement(parse(fact.conclusion))}. {fact.reason}")
        known += _concluded(fact, statement)
    rules: set[str] = set()
    start = Translation({**ABBREVIATIONS, **dict(statement.definitions)}, _said_to_be_positive(known))
    for translate in _cases(links(statement.conditions), start):
        changes = _changes(statement, proof, translate)
        facts = [gap for link in known + changes for gap in _gaps(link, translate, None)]
        new = [symbol(change.left.text) for change in changes]
        for link in links(statement.relations):
            for gap in _gaps(link, translate, within):
                attempts = (_on_region(region, proof.cuts) for region in regions(*substituted(gap, facts, new)))
                if (found := next(filter(None, attempts), None)) is None:
                    raise CheckError(f"no proof of {TEXT.show(link.left)} {link.sign} {TEXT.show(link.right)}")
                rules |= found
    lines.append(f"Proved: {TEXT.statement(statement)}. By {'; '.join(sorted(rules))}.")
    return tuple(dict.fromkeys(lines))
