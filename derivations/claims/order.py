"""The order of an error as N grows: sampled, and where possible proved with an explicit constant."""

import math
from dataclasses import dataclass, field, replace
from types import ModuleType

import fastpath
import reference
from derivations.claims.base import Claim, Evidence
from derivations.claims.relation import Grid, check_lemmas, failure_among, meets, method_of, points
from derivations.findings import SAMPLED, CheckError
from derivations.notation.numeric import Place
from derivations.notation.parsing import Node, Statement, links, parse, parse_expression
from derivations.notation.typesetting import TEXT
from derivations.proving.facts import Proof
from derivations.proving.proofs import prove
from derivations.quantities import place

# Terms of the next order bend the slope between finite sizes, so a slope up to this counts as no growth.
_SLOPE_SLACK = 0.02
_QUADRATURE_TOLERANCE = 1e-3
# The constant in O may depend on these, and on nothing that changes with N or with time.
_FIXED = {"C", "K", "K1", "K̃", "B", "ρ", "Θ", "α", "ᾱ", "α_2"}


def with_order(node: Node, factor: str) -> Node:
    """`node` with `factor`·x in the place of O(x)."""
    if node.kind == "call" and node.text == "O":
        return Node("operator", "*", (parse_expression(factor), *node.parts))
    return replace(node, parts=tuple(with_order(part, factor) for part in node.parts))


@dataclass(frozen=True)
class Constant:
    """An explicit constant for O. `once` has any conditions that are met as soon as N is large enough."""

    value: str
    proof: Proof
    once: str = ""

    def statement(self, order: Statement) -> Statement:
        """The inequality that the equation with O stands for."""
        value = parse_expression(self.value)
        names = {part.text for part in value.walk() if part.kind == "name"}
        calls = {part.text for part in value.walk() if part.kind in ("call", "nearest")}
        if not (names <= _FIXED and calls <= {"exp"}):
            raise CheckError(f"the constant {TEXT.show(value)} may change with N")
        (link,) = links(order.relations)
        lower = with_order(link.right, f"-({self.value})")
        upper = with_order(link.right, self.value)
        between = Node("chain", "≤≤", (lower, link.left, upper))
        once = parse(self.once).relations if self.once else ()
        return Statement((between,), (*order.conditions, *once), order.definitions)


@dataclass(frozen=True)
class Order(Claim):
    """In an equation with O(x) on its right, the error over x does not grow between the last two `sizes`.

    At each size, the error is the largest on the `grid`. With a `constant`, the order must also be proved wherever its
    conditions hold, and the grid then guards the prover.
    """

    grid: Grid = field(default_factory=dict)
    constant: Constant | None = None
    sizes: tuple[int, ...] = field(default=(10**6, 10**8, 10**10), kw_only=True)

    def _places(self, statement: Statement, twin: ModuleType, size: int) -> list[Place]:
        return [place(twin, {"N": size, **point}, statement, _QUADRATURE_TOLERANCE) for point in points(self.grid)]

    def _constants(self, statement: Statement, twin: ModuleType) -> list[float]:
        (link,) = links(statement.relations)

        def constant(at: Place) -> float:
            leading = at.value(with_order(link.right, "0"))
            order = at.value(with_order(link.right, "1")) - leading
            error = at.value(link.left) - leading
            return abs(float(error / order))

        return [max(map(constant, self._places(statement, twin, size))) for size in self.sizes]

    def _slope(self, constants: list[float]) -> float:
        return math.log(constants[-1] / constants[-2]) / math.log(self.sizes[-1] / self.sizes[-2])

    def weigh(self, statement: Statement) -> Evidence:
        constants = self._constants(statement, fastpath)
        shown = ", ".join(
            f"{constant:.3g} at N = 10^{round(math.log10(size))}"
            for constant, size in zip(constants, self.sizes, strict=True)
        )
        slope = self._slope(constants)
        sampled = f"the constant in O is {shown}, and changes like N^{slope:.2f}"
        if slope > _SLOPE_SLACK or self.constant is None:
            return Evidence(slope <= _SLOPE_SLACK, SAMPLED, sampled)
        bound = self.constant.statement(statement)
        proof = self.constant.proof
        places = [at for at in self._places(statement, fastpath, self.sizes[-1]) if meets(bound.conditions, at)]
        if not places:
            raise CheckError("no point of the grid meets the conditions")
        check_lemmas(proof, places, rounding=0.0)
        if failure_among(bound.relations, places, rounding=0.0):
            raise CheckError(f"the error exceeds its constant {self.constant.value}")
        proved = f"proved with the constant {TEXT.show(parse_expression(self.constant.value))}"
        if self.constant.once:
            proved += f", once {TEXT.statement(parse(self.constant.once))}"
        return Evidence(True, method_of(proof), f"{proved}; on the grid, {sampled}", prove(bound, proof))

    def confirm(self, statement: Statement) -> str:
        if self._slope(self._constants(statement, reference)) <= _SLOPE_SLACK:
            raise CheckError("the twins disagree on the counter-example")
        return "mpmath and the separate double-precision code both find that the constant grows"
