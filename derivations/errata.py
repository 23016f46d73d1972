"""Errata in the order of their consequences, with those of one cause together."""

from collections.abc import Sequence
from dataclasses import dataclass

from derivations.findings import CONSEQUENCES, ERRATUM, Finding


@dataclass(frozen=True)
class Erratum:
    """One slip, and the claims that it makes false."""

    title: str
    consequence: str
    effect: str
    findings: tuple[Finding, ...]


def ranked(findings: Sequence[Finding]) -> list[Erratum]:
    by_cause: dict[tuple[str, str, str], list[Finding]] = {}
    for finding in findings:
        if finding.verdict == ERRATUM:
            by_cause.setdefault((finding.cause, finding.consequence, finding.effect), []).append(finding)
    errata = []
    for (cause, consequence, effect), found in by_cause.items():
        in_order = sorted(found, key=lambda finding: finding.id)
        errata.append(Erratum(cause, consequence, effect, tuple(in_order)))
    return sorted(errata, key=lambda erratum: CONSEQUENCES.index(erratum.consequence))
