"""A claim that an approximation is accurate, measured on a map of population sizes and strengths of selection."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import fastpath
from derivations.claims.base import Claim, Evidence
from derivations.claims.relation import meets
from derivations.findings import SAMPLED
from derivations.notation.parsing import Link, Statement, links, parse_expression
from derivations.notation.typesetting import TEXT
from derivations.quantities import place

# The paper gives its words no numbers. These are ours.
ACCURATE, HIGHLY = 0.10, 0.05
SIZES = (100, 1000, 10**4, 10**6)
SCALED = (1, 2, 5, 10, 20, 50, 100, 200, 1000, 5000)  # N·s·ᾱ
_STRONGEST = 0.5  # the largest s·ᾱ on a map

Cell = tuple[int, int]  # N and N·s·ᾱ


def _marked(error: float) -> str:
    percent = f"{100 * error:+.1f}"
    if abs(error) <= 0.01:
        return f"● {percent}"
    if abs(error) <= 0.05:
        return f"○ {percent}"
    return percent


@dataclass(frozen=True)
class Accuracy(Claim):
    """In "APPROXIMATION ≈ YARDSTICK if RANGE", the relative error is within `limit` throughout the range.

    `words` are the paper's own for it. The limit is ours, so a miss is a matter of reading and never an erratum.
    `beside` is a second yardstick that the paper claims nothing about, which is mapped but not judged.
    """

    words: str = ""
    limit: float = ACCURATE
    effects: str = field(default="equal", kw_only=True)
    sizes: Sequence[int] = field(default=SIZES, kw_only=True)
    beside: str | None = field(default=None, kw_only=True)

    def qualifier(self) -> str:
        return f' ("{self.words}", taken as within {self.limit:.0%})'

    def _errors(self, statement: Statement, link: Link) -> tuple[dict[Cell, float], set[Cell]]:
        """The error in every cell, and the cells within the range. An open bound is tested at its edge."""
        errors: dict[Cell, float] = {}
        claimed: set[Cell] = set()
        for size, scaled in itertools.product(self.sizes, SCALED):
            if scaled / size > _STRONGEST:
                continue
            point = {"N": size, "s": f"{scaled}/{size}", "ᾱ": 1, "α": 1, "Θ": 1, "effects": self.effects}
            at = place(fastpath, point, statement)
            errors[size, scaled] = float(at.value(link.left) / at.value(link.right) - 1)
            if meets(statement.conditions, at, open_edges=True):
                claimed.add((size, scaled))
        return errors, claimed

    def _map(self, errors: dict[Cell, float], claimed: set[Cell]) -> str:
        def entry(cell: Cell) -> str:
            if cell not in errors:
                return ""
            text = _marked(errors[cell])
            return text if cell in claimed else f"({text})"

        rows = [["N \\ Nsᾱ", *map(str, SCALED)], ["--:"] * (len(SCALED) + 1)]
        rows += [[f"{size:,}", *(entry((size, scaled)) for scaled in SCALED)] for size in self.sizes]
        return "\n".join(f"| {' | '.join(row)} |" for row in rows)

    def weigh(self, statement: Statement) -> Evidence:
        (link,) = links(statement.relations)
        errors, claimed = self._errors(statement, link)
        worst = max(sorted(claimed), key=lambda cell: abs(errors[cell]))
        size, scaled = worst
        details = self._map(errors, claimed)
        if self.beside:
            other = replace(link, right=parse_expression(self.beside))
            details += f"\n\nAgainst {TEXT.show(other.right)}, of which the paper claims nothing:\n\n"
            other_errors, _ = self._errors(statement, other)
            details += self._map(other_errors, claimed=set())
        found = f"the worst error is {errors[worst]:+.1%}, at N = {size:,} and sᾱ = {scaled / size:g}"
        return Evidence(abs(errors[worst]) <= self.limit, SAMPLED, found, details=details)
