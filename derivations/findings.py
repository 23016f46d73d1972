"""What a check finds."""

from dataclasses import dataclass

HOLDS, CONVENTION, ERRATUM, FAILED = "holds", "convention", "erratum", "failed"
CONJECTURE, ADDITION = "conjecture", "addition"
# The strength of the evidence. A grid is no proof.
PROOF, PROOF_IN_WORDS = "proof", "proof with a step in words"
SYMBOLIC, PRECISE, SAMPLED = "symbolic identity", "high-precision value", "sampled grid"
# What an erratum does, from the gravest to the slightest.
CONSEQUENCES = ("changes a usable formula", "changes a printed number", "changes a step of a proof", "is a typo")
FORMULA, NUMBER, STEP, TYPO = CONSEQUENCES


class CheckError(Exception):
    """The evidence contradicts itself, or does not reach a verdict."""


class RefutedError(CheckError):
    """What is printed is false, and no reading or correction of it is true."""


@dataclass(frozen=True)
class Finding:
    """What `verify` found of one statement of the paper. Every field is text, and empty where it does not apply.

    `location` and `statement` say where and what it is, `printed` is the paper's form, and `derived` is ours.
    `verdict` is "holds", "convention" or "erratum", or "failed" if the check itself broke down. What the paper only
    expects is a "conjecture", which is mapped and not judged. An "addition" is a result of ours, beyond the paper.
    `method` is the evidence for what is true: the printed statement, its reading, or its correction.
    `correction` is the whole corrected statement, and `change` only what differs.
    Errata with the same `cause` are one slip, and `effect` says what it means for a user of the paper.
    `proof` has a line for each step.

    Examples
    --------
    >>> from derivations import verify
    >>> finding = verify(["3.8"])[0]
    >>> finding.verdict, finding.method
    ('holds', 'symbolic identity')
    """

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
    change: str = ""
    cause: str = ""
    consequence: str = ""
    effect: str = ""
    proof: str = ""
    symbols: str = ""
    remark: str = ""
