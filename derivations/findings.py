"""What a check finds."""

from dataclasses import dataclass

HOLDS, CONVENTION, ERRATUM, FAILED = "holds", "convention", "erratum", "failed"
# The strength of the evidence. A grid is no proof.
SYMBOLIC, PRECISE, SAMPLED = "symbolic identity", "high-precision value", "sampled grid"


class CheckError(Exception):
    """The evidence contradicts itself, or a fault has no confirmed correction."""


@dataclass(frozen=True)
class Finding:
    """`verdict` is "holds", "convention" or "erratum", or "failed" if the check itself broke down."""

    id: str
    location: str
    statement: str
    verdict: str
    method: str
    printed: str
    derived: str
    convention: str = ""
    correction: str = ""
    counterexample: str = ""
    confirmation: str = ""
    details: str = ""
