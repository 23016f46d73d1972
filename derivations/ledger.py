"""All the claims, and running them."""

import contextlib
import functools
import importlib
import json
import multiprocessing
import re
import signal
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from derivations.findings import FAILED, Finding
from derivations.unchecked import UNCHECKED
from reference.model import InputError

if TYPE_CHECKING:
    from derivations.claims import Claim

RECORD = Path(__file__).with_name("verdicts.json")
_MOST_WITHOUT_POOL = 20  # So few claims do not repay the start of other processes.
GROUPS = (
    "section_3",
    "section_4_locus",
    "section_4_trait",
    "section_5",
    "section_6",
    "appendix_a",
    "appendix_b",
    "appendix_d_integrals",
    "appendix_d_variance",
    "appendix_d_initial",
    "additions",
    "accuracy",
    "outlook",
)


@functools.cache
def claims() -> dict[str, "Claim"]:
    modules = (importlib.import_module(f"derivations.paper.{group}") for group in GROUPS)
    return {claim.id: claim for module in modules for claim in module.CLAIMS}


def recorded() -> dict[str, str]:
    """The verdict that each claim is known to have."""
    return json.loads(RECORD.read_text(encoding="utf-8"))


def places(claim: "Claim") -> set[str]:
    """Where in the paper a claim belongs. (4.1a) is also part of (4.1)."""
    named = {claim.location, *claim.also}
    return named | {re.sub(r"(?<=\d)[a-d]$", "", place) for place in named}


def _key(name: str) -> str:
    return str(name).strip("() ").lower()


def _keys_of(claim: "Claim") -> set[str]:
    return {name.lower() for name in (claim.id, *places(claim))}


def nothing_to_check(name: str) -> str | None:
    """Why an equation has no claim, if it has none."""
    number = _key(name).upper()
    return f"({number}) has nothing to check: it {UNCHECKED[number]}." if number in UNCHECKED else None


def select(wanted: Iterable[str]) -> list[str]:
    """The ids of the claims with these ids, equation numbers or places."""
    chosen = []
    for name in wanted:
        if nothing_to_check(name):
            continue
        key = _key(name)
        found = [id for id, claim in claims().items() if key in _keys_of(claim)]
        if not found:
            raise InputError(f"no claim is known as {name!r}. Give an id or a place, such as B.9 or 'Figure 4.2'.")
        chosen += found
    return list(dict.fromkeys(chosen))


def check(id: str) -> Finding:
    claim = claims()[id]
    try:
        return claim.check()
    except Exception as error:
        reason = f"{type(error).__name__}: {error}"
        return Finding(id, claim.location, claim.statement, FAILED, method="", printed="", derived=reason)


def verify(
    wanted: Iterable[str] | None = None, *, processes: int = 1, progress: Callable[[float], None] | None = None
) -> list[Finding]:
    """Checks statements of the paper, and gives the verdict and the evidence for each.

    Parameters
    ----------
    wanted : iterable of str, optional
        Ids of claims, equation numbers or places in the paper. All claims by default, which take about a minute.
    processes : int
        The number of processes; 1 by default. With more, a script needs the guard `if __name__ == "__main__"`.
    progress : callable, optional
        Called with the share of the claims that is done, from 0 to 1.

    Returns
    -------
    list of Finding
        One for each claim.

    Examples
    --------
    >>> from derivations import verify
    >>> [(finding.id, finding.verdict) for finding in verify(["3.8"])]
    [('3.8', 'holds'), ('3.8/haldane', 'holds')]
    """
    if isinstance(wanted, str):
        wanted = [wanted]
    ids = list(claims()) if wanted is None else select(wanted)
    findings = []
    with contextlib.ExitStack() as stack:
        results: Iterable[Finding] = map(check, ids)
        if processes > 1 and len(ids) > _MOST_WITHOUT_POOL:
            # The workers ignore Ctrl-C, so that only this process handles it, and then stops them.
            pool = multiprocessing.get_context("spawn").Pool(
                processes, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN)
            )
            results = stack.enter_context(pool).imap(check, ids, chunksize=4)
        for finding in results:
            findings.append(finding)
            if progress:
                progress(len(findings) / len(ids))
    return findings
