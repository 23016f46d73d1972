"""The order of an error as N grows."""

import math
from dataclasses import dataclass, field, replace
from types import ModuleType

import fastpath
import reference
from derivations.claims.base import Claim, Evidence
from derivations.claims.relation import Grid, points
from derivations.findings import SAMPLED, CheckError
from derivations.notation.parsing import Node, Statement, links
from derivations.quantities import place

# A slope over a finite range still feels the next order.
_SLACK = 0.02
_QUADRATURE = 1e-3


def with_order(node: Node, factor: str) -> Node:
    """`node` with `factor`·x in the place of O(x)."""
    if node.kind == "call" and node.text == "O":
        return Node("operator", "*", (Node("number", factor), *node.parts))
    return replace(node, parts=tuple(with_order(part, factor) for part in node.parts))


@dataclass(frozen=True)
class Order(Claim):
    """In an equation with O(x) on its right, the error over x does not grow between the last two `sizes`.

    At each size, the error is the largest on the `grid`.
    """

    grid: Grid = field(default_factory=dict)
    sizes: tuple[int, ...] = field(default=(10**6, 10**8, 10**10), kw_only=True)

    def _constants(self, statement: Statement, twin: ModuleType) -> list[float]:
        (link,) = links(statement.relations)

        def constant(point: dict[str, object]) -> float:
            at = place(twin, point, statement, _QUADRATURE)
            without, with_one = (at.value(with_order(link.right, factor)) for factor in "01")
            return abs(float((at.value(link.left) - without) / (with_one - without)))

        return [max(constant({"N": size, **point}) for point in points(self.grid)) for size in self.sizes]

    def _slope(self, constants: list[float]) -> float:
        return math.log(constants[-1] / constants[-2]) / math.log(self.sizes[-1] / self.sizes[-2])

    def weigh(self, statement: Statement) -> Evidence:
        constants = self._constants(statement, fastpath)
        shown = ", ".join(
            f"{constant:.3g} at N = 10^{round(math.log10(size))}"
            for constant, size in zip(constants, self.sizes, strict=True)
        )
        slope = self._slope(constants)
        return Evidence(slope <= _SLACK, SAMPLED, f"the constant in O is {shown}, and changes like N^{slope:.2f}")

    def confirm(self, statement: Statement) -> str:
        if self._slope(self._constants(statement, reference)) <= _SLACK:
            raise CheckError("the twins disagree on the counter-example")
        return "mpmath and the separate double-precision code both find that the constant grows"
