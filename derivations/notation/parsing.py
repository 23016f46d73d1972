"""Reads a transcription: `RELATIONS [if CONDITIONS] [where NAME = VALUE, ...]`.

Expressions are written as in Python, with ^ for powers and [t] for the nearest whole number. Relations are chains
of <, ≤, >, ≥, = and ≈, joined by `and`. All symbols are positive, unless a condition admits 0.
"""

import ast
import functools
import itertools
from collections.abc import Iterator
from dataclasses import dataclass

# Python has no ≈ or ⇔, so two comparisons that the notation does not need stand in for them.
_AS_PYTHON = {"^": "**", "≤": "<=", "≥": ">=", " = ": " == ", "≈": "!=", "⇔": "is", "∞": "oo"}
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
_SIGNS = {ast.Lt: "<", ast.LtE: "≤", ast.Gt: ">", ast.GtE: "≥", ast.Eq: "=", ast.NotEq: "≈", ast.Is: "⇔"}


@dataclass(frozen=True)
class Node:
    """`kind` is "number", "name", "call", "operator", "negative", "nearest" or "chain".

    `text` holds the digits as printed, the name, the operator, or a chain's signs in order.
    """

    kind: str
    text: str
    parts: tuple["Node", ...] = ()

    def walk(self) -> Iterator["Node"]:
        yield self
        for part in self.parts:
            yield from part.walk()


@dataclass(frozen=True)
class Link:
    """Two neighbours in a chain, and the sign between them."""

    left: Node
    sign: str
    right: Node


def links(chains: tuple[Node, ...]) -> list[Link]:
    return [
        Link(left, sign, right)
        for chain in chains
        for sign, (left, right) in zip(chain.text, itertools.pairwise(chain.parts), strict=True)
    ]


def only_link(chain: Node) -> Link:
    if chain.kind != "chain" or len(chain.parts) != 2:
        raise SyntaxError("a single relation between two sides is needed here")
    return links((chain,))[0]


@dataclass(frozen=True)
class Statement:
    relations: tuple[Node, ...]
    conditions: tuple[Node, ...] = ()
    definitions: tuple[tuple[str, Node], ...] = ()

    def walk(self) -> Iterator[Node]:
        for root in (*self.relations, *self.conditions, *(value for _, value in self.definitions)):
            yield from root.walk()


def _node(tree: ast.expr, source: str) -> Node:
    def nodes(*trees: ast.expr) -> tuple[Node, ...]:
        return tuple(_node(part, source) for part in trees)

    match tree:
        case ast.Constant(value=int() | float()):
            return Node("number", ast.get_source_segment(source, tree) or "")
        case ast.Name(id=name):
            return Node("name", name)
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            return Node("call", name, nodes(*arguments))
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            return Node("operator", _OPERATORS[type(operator)], nodes(left, right))
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return Node("negative", "", nodes(operand))
        case ast.List(elts=[inside]):
            return Node("nearest", "", nodes(inside))
        case ast.Compare(left=left, ops=signs, comparators=others):
            return Node("chain", "".join(_SIGNS[type(sign)] for sign in signs), nodes(left, *others))
    raise SyntaxError(f"{ast.unparse(tree)!r} is not in the ledger's notation")


def _parse_list(text: str) -> tuple[Node, ...]:
    for sign, python in {**_AS_PYTHON, " and ": ", "}.items():
        text = text.replace(sign, python)
    source = f"[{text}]"
    tree = ast.parse(source, mode="eval").body
    return tuple(_node(part, source) for part in getattr(tree, "elts", ()))


@functools.cache
def parse_expression(text: str) -> Node:
    (node,) = _parse_list(text)
    return node


@functools.cache
def parse(text: str) -> Statement:
    rest, _, definitions_text = text.partition(" where ")
    relations_text, _, conditions_text = rest.partition(" if ")
    relations = _parse_list(relations_text)
    conditions = _parse_list(conditions_text)
    definitions = _parse_list(definitions_text)
    if not relations or any(node.kind != "chain" for node in (*relations, *conditions, *definitions)):
        raise SyntaxError(f"{text!r} states no relation")
    if any(link.sign != "=" or link.left.kind != "name" for link in links(definitions)):
        raise SyntaxError(f"{definitions_text!r} is not a list of NAME = VALUE")
    return Statement(relations, conditions, tuple((link.left.text, link.right) for link in links(definitions)))


# The paper's standing abbreviations. A statement's own definitions and the values at a point override them.
ABBREVIATIONS = {
    "σ": parse_expression("exp(s*α)"),
    "s̃": parse_expression("σ - 1"),
    "Pext": parse_expression("1 - Psur"),
    "ν": parse_expression("N*Psur"),
    "T_ε": parse_expression("ln(Pext*(1 + 1/ε))/ln(σ)"),
}
