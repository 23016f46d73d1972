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
from derivations.proving.signs import Interval, Prover, Sign
from derivations.proving.translation import Translation, is_variable

__all__ = ["Lemma", "Proof", "prove"]

Face = dict[sp.Symbol, sp.Expr]
_ZERO = Node("number", "0")
_PAPER_NAMES = {spelled: name for name, spelled in SPELLED.items()}


def _definitions(statement: Statement) -> dict[str, Node]:
    return {**ABBREVIATIONS, **dict(statement.definitions)}


def _gaps(link: Link, translate: Translation, within: str | None) -> Iterator[Gap]:
    """What must be positive, not negative, or zero for the link to hold."""
    if link.sign == "⇔":
        (first,) = _gaps(only_link(link.left), translate, None)
        (second,) = _gaps(only_link(link.right), translate, None)
        # Two inequalities of one strictness are equivalent if their gaps differ by a positive factor.
        if first.sign != second.sign:
            raise CheckError("no proof that a strict inequality is equivalent to a weak one")
        yield Gap(sp.cancel(first.expression / second.expression), ">")
        return
    small, large = link.left, link.right
    if link.sign in ">≥":
        small, large = large, small
    if link.sign == "≈":
        limit = translate(parse_expression(within or "0"))
        error = translate(small) / translate(large) - 1
        yield Gap(limit - error, "≥")
        yield Gap(limit + error, "≥")
        return
    sign = {"<": ">", "≤": "≥"}.get(link.sign, link.sign)
    # A maximum is below a minimum if each of its arguments is below each of the minimum's.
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
    for text in proof.changes:
        change = only_link(parse_expression(text))
        taken |= {node.text for node in change.right.walk()}
        name = change.left.text
        if change.sign != "=" or change.left.kind != "name" or name in taken or not is_variable(name):
            raise CheckError(f"a change of variables must define a new name: {proof.changes}")
        value = translate(change.right)
        if value.is_positive:
            changes.append(change)
        elif value != 0:
            raise CheckError(f"a new variable may not be positive: {proof.changes}")
        taken.add(name)
    return changes


def _checked_conclusion(fact: Fact, statement: Statement) -> list[Link]:
    """What the fact concludes. Raises CheckError if the statement has no right to use it."""
    conclusion = parse(fact.conclusion)
    if conclusion.definitions:
        raise CheckError("a lemma takes its definitions from the statement that uses it")
    if not set(links(conclusion.conditions)) <= set(links(statement.conditions)):
        raise CheckError(f"the statement lacks a condition of the lemma {TEXT.statement(conclusion)}")
    translate = Translation(_definitions(statement))
    redefines_symbols = any(name in {"Psur", "L", *ABBREVIATIONS} for name, _ in statement.definitions)
    if isinstance(fact, Lemma):
        has_integral = any(node.text == "integral" for node in conclusion.walk())
        if not has_integral and not any(map(translate.quantities_in, conclusion.relations)):
            raise CheckError(f"the lemma {TEXT.statement(conclusion)} has a closed form, so it must be proved")
    elif not isinstance(fact, Proved) and redefines_symbols:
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
        name = _PAPER_NAMES.get(variable.name, variable.name)
        if is_variable(name):
            yield from _cases(conditions, replace(translate, definitions={**translate.definitions, name: _ZERO}))


def _pieces(region: Region, cuts: tuple[str, ...]) -> Iterator[tuple[Face, dict[sp.Symbol, Interval]]]:
    """Boxes that make up the region, each with the variables that are held at a value."""
    for face in region.with_faces():
        variable = symbol(cuts[0]) if cuts else None
        is_held = variable in face and face[variable] != variable
        if variable is None or is_held:
            yield face, region.box
            continue
        low, high = region.box.get(variable, (sp.S.Zero, sp.oo))
        inner = sorted(cut for cut in map(sp.Rational, cuts[1:]) if low < cut < high)
        for interval in itertools.pairwise([low, *inner, high]):
            yield face, region.box | {variable: interval}
        for cut in inner:
            yield face | {variable: cut}, region.box


def _without_abs(expression: sp.Expr, prover: Prover) -> sp.Expr:
    def resolved(inside: sp.Expr) -> sp.Expr:
        sign = prover.sign(inside) if prover.defined(inside) else None
        return inside * sign.direction if sign else sp.Abs(inside)

    return expression.replace(sp.Abs, resolved)


def _satisfies(sign: Sign, gap: Gap) -> bool:
    allowed_directions = {"=": [0], "≥": [0, 1], ">": [1]}[gap.sign]
    return sign.direction in allowed_directions and (sign.strict or gap.sign != ">")


def _on_region(region: Region, cuts: tuple[str, ...]) -> frozenset[str] | None:
    """The rules that prove the gap, if any do."""
    rules: frozenset[str] = frozenset()
    for face, box in _pieces(region, cuts):
        prover = Prover(box)
        expression = _without_abs(region.gap.expression, prover)
        if not prover.defined(expression, face):
            return None
        # A weak inequality reaches a face or a cut by continuity.
        on_boundary = any(end != variable for variable, end in face.items())
        if region.gap.sign != ">" and on_boundary:
            continue
        sign = prover.sign(expression.subs(face))
        if sign is None or not _satisfies(sign, region.gap):
            return None
        rules |= sign.rules
    return rules


def _on_any_region(gap: Gap, facts: list[Gap], new: list[sp.Symbol], cuts: tuple[str, ...]) -> frozenset[str] | None:
    """The rules that prove the gap from the facts, on the first region where any do."""
    gap, conditions = substituted(gap, facts, new)
    for region in regions(gap, conditions):
        if rules := _on_region(region, cuts):
            return rules
    return None


def _label(fact: Fact) -> str:
    if isinstance(fact, Lemma):
        return "Lemma, in words"
    if isinstance(fact, Given):
        return "Given"
    return "Lemma"


def _with_survival(statement: Statement, proof: Proof) -> tuple[Fact, ...]:
    """The facts, with the given that Psur is positive wherever Psur occurs."""
    translate = Translation(_definitions(statement))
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
        for text, step_proof in fact.steps:
            step = parse(text)
            if isinstance(fact, Proved):
                step = replace(step, definitions=statement.definitions)
            lines += prove(step, step_proof)
        lines.append(f"{_label(fact)}: {TEXT.statement(parse(fact.conclusion))}. {fact.reason}")
        known += _checked_conclusion(fact, statement)
    rules: set[str] = set()
    start = Translation(_definitions(statement), _said_to_be_positive(known))
    for translate in _cases(links(statement.conditions), start):
        changes = _changes(statement, proof, translate)
        facts = [gap for link in known + changes for gap in _gaps(link, translate, None)]
        new = [symbol(change.left.text) for change in changes]
        for link in links(statement.relations):
            for gap in _gaps(link, translate, within):
                found = _on_any_region(gap, facts, new, proof.cuts)
                if found is None:
                    raise CheckError(f"no proof of {TEXT.show(link.left)} {link.sign} {TEXT.show(link.right)}")
                rules |= found
    lines.append(f"Proved: {TEXT.statement(statement)}. By {'; '.join(sorted(rules))}.")
    return tuple(dict.fromkeys(lines))
