"""A printed number."""

import math
from dataclasses import dataclass, field
from decimal import Decimal

import fastpath
import reference
from derivations.claims.base import Claim, Evidence
from derivations.findings import PRECISE, CheckError
from derivations.notation.parsing import Statement, links
from derivations.notation.typesetting import valued
from derivations.quantities import place

_TWINS_AGREE = 1e-7


@dataclass(frozen=True)
class Number(Claim):
    """In "VALUE ≈ DIGITS", the value is right to half a unit of the last digit; write 7e3 for a rough 7000.

    Both twins compute it. `fast_only` is for what the reference cannot reach, which then cannot be an erratum.
    """

    effects: str = field(default="equal", kw_only=True)
    offspring: str = field(default="Poisson", kw_only=True)
    fast_only: bool = field(default=False, kw_only=True)

    def weigh(self, statement: Statement) -> Evidence:
        (link,) = links(statement.relations)
        point = {"effects": self.effects, "offspring": self.offspring}
        twins = [fastpath] if self.fast_only else [fastpath, reference]
        values = [float(place(twin, point, statement).value(link.left)) for twin in twins]
        if not math.isclose(values[0], values[-1], rel_tol=_TWINS_AGREE):
            raise CheckError(f"fastpath gives {values[0]}, but reference {values[-1]}")
        value = values[-1]
        printed = link.right.text
        last_digit_exponent = int(Decimal(printed).as_tuple().exponent)
        half_unit = 10.0**last_digit_exponent / 2
        return Evidence(abs(value - float(printed)) <= half_unit, PRECISE, valued(link.left, value, "the value"))

    def confirm(self, statement: Statement) -> str:
        if self.fast_only:
            raise CheckError("no second method confirms the fault")
        return f"mpmath and the separate double-precision code agree to {_TWINS_AGREE:g}"
