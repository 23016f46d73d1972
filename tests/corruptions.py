"""Corrupts what each claim of the ledger prints, in several ways, and checks that its verdict flips each time.

Run by hand: `python -m tests.corruptions [ID ...]`. A check that merely crashes has not noticed anything.
"""

import multiprocessing
import sys
from dataclasses import replace
from decimal import Decimal
from unittest import mock

from derivations import ledger
from derivations.claims import Accuracy, Identity, Number, Order, base
from derivations.claims.order import with_order
from derivations.findings import ADDITION, HOLDS, CheckError, RefutedError
from derivations.notation.parsing import Node, links, parse, parse_expression
from derivations.proving.proofs import prove

REVERSED = {"<": ">", "≤": "≥", ">": "<", "≥": "≤"}


def operation(sign, left, right):
    return Node("operator", sign, (left, parse_expression(right) if isinstance(right, str) else right))


def on_link(index, change):
    """A corruption of one link, which leaves the others as they are."""

    def corrupt(statement):
        parts = links(statement.relations)
        parts[index] = change(parts[index])
        return replace(statement, relations=tuple(Node("chain", part.sign, (part.left, part.right)) for part in parts))

    return corrupt


def on_right(change):
    return on_link(0, lambda link: replace(link, right=change(link.right)))


def nudged(side):
    return Node("number", "0.001") if side.text == "0" else operation("*", side, "1.001")


def last_digit(step):
    def change(number):
        digits = Decimal(number.text)
        return Node("number", str(digits + step * Decimal(1).scaleb(digits.as_tuple().exponent)))

    return change


def is_mutable(node):
    return node.kind == "number" or (node.kind == "operator" and node.text in "+-")


def mutated(position):
    """Raises one number by 1, or turns one plus or minus over."""

    def change(side):
        positions = iter(range(10**6))

        def visit(node):
            if is_mutable(node) and next(positions) == position:
                text = str(Decimal(node.text) + 1) if node.kind == "number" else {"+": "-", "-": "+"}[node.text]
                return replace(node, text=text)
            return replace(node, parts=tuple(map(visit, node.parts)))

        return visit(side)

    return change


def contradicted(link, within):
    if link.sign == "⇔":
        return replace(link, right=replace(link.right, text=REVERSED[link.right.text]))
    if link.sign == "≈":
        return replace(link, left=operation("*", link.left, f"1 + 3*({within})"))
    return replace(link, right=nudged(link.right)) if link.sign == "=" else replace(link, sign=REVERSED[link.sign])


def faster_order(node):
    if node.text == "O":
        return replace(node, parts=(operation("/", node.parts[0], "N"),))
    return replace(node, parts=tuple(map(faster_order, node.parts)))


def without_share(share):
    return lambda side: operation("-", side, operation("*", with_order(side, "0"), share))


def true_version(claim):
    """The text that is true: the correction, the last reading of a convention, or what is printed."""
    verdict = ledger.recorded()[claim.id]
    edit = {"erratum": [claim.correction], "convention": claim.readings}.get(verdict)
    return base.edited(claim.printed, edit[-1].changes) if edit else claim.printed


def corruptions(claim):
    """By name, functions from a statement to a false one."""
    parts = links(parse(true_version(claim)).relations)
    if isinstance(claim, Number):
        return {f"last digit {step:+}": on_right(last_digit(step)) for step in (1, -1)}
    if isinstance(claim, Identity):
        places = range(sum(map(is_mutable, parts[0].right.walk())))
        return {"scaled": on_right(nudged), **{f"term {place}": on_right(mutated(place)) for place in places}}
    if isinstance(claim, Order):
        shares = () if parts[0].right.text == "O" else ("1", "0.1")
        return {
            "order": on_right(faster_order),
            **{f"less {share}": on_right(without_share(share)) for share in shares},
        }
    within = claim.limit if isinstance(claim, Accuracy) else claim.within
    return {f"link {index}": on_link(index, lambda link: contradicted(link, within)) for index in range(len(parts))}


def outcome(claim, corrupt=lambda statement: statement):
    try:
        with mock.patch.object(base, "parse", lambda text: corrupt(parse(text))):
            finding = claim.check()
        # A corrupted number can happen to be right under another reading, which must then be the one reported.
        return finding.convention or finding.verdict
    except RefutedError:
        return "refuted"
    except Exception as error:
        return f"crashed: {error!r}"


def prover_refuses(claim, corrupt):
    """The proof must fail by itself, without the grid that runs before it."""
    statement = corrupt(parse(true_version(claim)))
    try:
        if isinstance(claim, Order):
            prove(claim.constant.statement(statement), claim.constant.proof)
        else:
            prove(statement, claim.proof, claim.within)
    except CheckError:
        return True
    return False


def trials(id):
    """For each trial its kind, its name, and whether the fault was noticed."""
    claim, verdict = ledger.claims()[id], ledger.recorded()[id]
    results, before = [], outcome(claim)
    if before == "refuted" or before.startswith("crashed"):
        return [("corruptions", f"{id}, uncorrupted: {before}", False)]
    for name, corrupt in corruptions(claim).items():
        found = outcome(claim, corrupt)
        results.append(("corruptions", f"{id}, {name}: {found}", found != before and not found.startswith("crashed")))
        if getattr(claim, "proof", None) or getattr(claim, "constant", None):
            results.append(("proofs of them refused", f"{id}, {name}: proved", prover_refuses(claim, corrupt)))
    if verdict not in (HOLDS, ADDITION):
        found = outcome(replace(claim, printed=true_version(claim)))
        results.append(("mended statements hold", f"{id}, mended: {found}", found == HOLDS))
    return results


if __name__ == "__main__":
    ids = ledger.select(sys.argv[1:]) if sys.argv[1:] else list(ledger.claims())
    # A conjecture has no verdict to flip. tests/derivations/test_outlook.py checks its study instead.
    ids = [id for id in ids if ledger.recorded()[id] != "conjecture"]
    with multiprocessing.get_context("spawn").Pool() as pool:
        by_claim = pool.map(trials, ids, chunksize=4)
    every = [trial for results in by_claim for trial in results]
    for _, name, noticed in every:
        if not noticed:
            print("MISSED", name)
    print(f"{sum(all(trial[2] for trial in results) for results in by_claim)} of {len(ids)} claims")
    for kind in dict.fromkeys(trial[0] for trial in every):
        found = [noticed for its_kind, _, noticed in every if its_kind == kind]
        print(f"{sum(found)} of {len(found)} {kind}")
    sys.exit(not all(trial[2] for trial in every))
