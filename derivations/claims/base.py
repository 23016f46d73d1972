"""How evidence becomes a verdict.

A claim holds if it is true as printed, and is a convention if one of its readings is true. It is an erratum only if
every reading is false, a second method confirms that, and its correction is true. Anything else fails the check.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field

from derivations.findings import CONVENTION, ERRATUM, HOLDS, CheckError, Finding, RefutedError
from derivations.notation.glossary import local_symbols
from derivations.notation.parsing import Statement, parse, parse_expression
from derivations.notation.typesetting import TEXT


def edited(printed: str, changes: Mapping[str, str]) -> str:
    for old, new in changes.items():
        if old not in printed:
            raise ValueError(f"{printed!r} has no {old!r} to change")
        printed = printed.replace(old, new)
    return printed


@dataclass(frozen=True)
class Reading:
    """Another meaning that the paper's text supports, as `changes` to the printed statement."""

    meaning: str
    changes: Mapping[str, str]


@dataclass(frozen=True)
class Slip:
    """The one cause of one or more errata. `effect` says what it means for a user of the paper."""

    title: str
    consequence: str
    effect: str


@dataclass(frozen=True)
class Correction:
    """`words` describe the `changes` if these are not whole terms, which could be shown as formulas."""

    slip: Slip
    changes: Mapping[str, str]
    words: str = ""

    def __str__(self) -> str:
        return self.words or "; ".join(f"for {_term(old)} read {_term(new)}" for old, new in self.changes.items())


def _term(text: str) -> str:
    if text.startswith(("+ ", "- ")):
        sign, rest = text.split(" ", 1)
        return f"{TEXT.sign(sign)} {_term(rest)}"
    return " and ".join(TEXT.show(parse_expression(part)) for part in text.split(" and "))


@dataclass(frozen=True)
class Evidence:
    """`found` describes why the statement is true, or gives a counter-example."""

    true: bool
    method: str
    found: str
    proof: tuple[str, ...] = ()
    details: str = ""


@dataclass(frozen=True)
class Claim(ABC):
    """`id` starts with the place in the paper: "B.9", or "Figure 4.2/mean-time".

    `printed` is in the ledger's notation. `also` has further equations that the same check covers.
    """

    id: str
    statement: str
    printed: str
    also: tuple[str, ...] = field(default=(), kw_only=True)
    readings: tuple[Reading, ...] = field(default=(), kw_only=True)
    correction: Correction | None = field(default=None, kw_only=True)
    remark: str = field(default="", kw_only=True)

    @property
    def location(self) -> str:
        return self.id.split("/")[0]

    @abstractmethod
    def weigh(self, statement: Statement) -> Evidence: ...

    def confirm(self, statement: Statement) -> str:
        """How a second method finds the same fault."""
        raise CheckError("no second method confirms the fault")

    def qualifier(self) -> str:
        """What we chose where the paper has only words."""
        return ""

    def version(self, changes: Mapping[str, str]) -> Statement:
        return parse(edited(self.printed, changes))

    def _finding(self, verdict: str, evidence: Evidence, derived: str, **more: str) -> Finding:
        as_printed = self.version({})
        return Finding(
            id=self.id,
            location=self.location,
            statement=self.statement,
            verdict=verdict,
            method=evidence.method,
            printed=TEXT.statement(as_printed) + self.qualifier(),
            derived=derived,
            proof="\n".join(evidence.proof),
            details=evidence.details,
            remark=self.remark,
            symbols=local_symbols(as_printed),
            **more,
        )

    def check(self) -> Finding:
        as_printed = self.weigh(self.version({}))
        if as_printed.true:
            return self._finding(HOLDS, as_printed, as_printed.found)
        refutations = [as_printed.found]
        for reading in self.readings:
            evidence = self.weigh(self.version(reading.changes))
            if evidence.true:
                found = f"{as_printed.found}; under the convention: {evidence.found}"
                return self._finding(CONVENTION, evidence, found, convention=reading.meaning)
            refutations.append(f"{reading.meaning}, {evidence.found}")
        if self.correction is None:
            raise RefutedError(f"false, with no correction: {as_printed.found}")
        corrected = self.version(self.correction.changes)
        evidence = self.weigh(corrected)
        if not evidence.true:
            raise RefutedError(f"the correction is false too: {evidence.found}")
        return self._finding(
            ERRATUM,
            evidence,
            f"with the correction: {evidence.found}",
            correction=TEXT.statement(corrected),
            change=str(self.correction),
            counterexample="; ".join(refutations),
            confirmation=self.confirm(self.version({})),
            cause=self.correction.slip.title,
            consequence=self.correction.slip.consequence,
            effect=self.correction.slip.effect,
        )
