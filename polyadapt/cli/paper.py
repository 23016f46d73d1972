"""The commands that rederive the paper."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from polyadapt.cli.running import tell, with_progress
from polyadapt.targets import check_target, replacing


def verify(
    claims: Annotated[
        list[str] | None,
        Argument(metavar="[ID]...", help="Ids, equation numbers or places, such as B.9 or 'Figure 4.2'."),
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Save the ledger as .json or .md.")
    ] = None,
) -> None:
    """Rederive the paper's statements: each holds, holds under a convention, or is an erratum.

    The exit status is 1 if a check fails or a verdict differs from the recorded one.
    """
    target = check_target(output, (".json", ".md")) if output else None
    from derivations import ledger, report

    processes = os.cpu_count() or 1
    findings = with_progress(
        "verifying", lambda progress: ledger.verify(claims or None, processes=min(processes, 8), progress=progress)
    )
    if output and target:
        from polyadapt.results import provenance

        with replacing(target) as draft:
            as_json = output.suffix.lower() == ".json"
            draft.write_text(
                report.as_json(findings, provenance("ledger", {})) if as_json else report.as_markdown(findings),
                encoding="utf-8",
            )
        tell(f"saved {output}")
    if claims:
        print("\n\n".join([*map(report.in_full, findings), *filter(None, map(ledger.nothing_to_check, claims))]))
    else:
        print(report.summary(findings))
    if surprises := report.surprises(findings, ledger.recorded()):
        tell("\n".join(f"error: {line}" for line in surprises))
        raise Exit(1)


def series(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="Leave it out to list the series.")] = None,
    order: Annotated[int, Option("--order", metavar="K", help="The highest power to keep.")] = 3,
    effects: Annotated[str | None, Option("--effects", metavar="NAME", help="Where the list shows a choice.")] = None,
    offspring: Annotated[
        str | None, Option("--offspring", metavar="NAME", help="Where the list shows a choice.")
    ] = None,
    latex: Annotated[bool, Option("--latex", help="Write LaTeX.")] = False,
) -> None:
    """Derive one of the paper's expansions to any order."""
    from reference.series import SERIES, derive

    if name is not None:
        print(
            with_progress("deriving", lambda _: derive(name, order, effects=effects, offspring=offspring)).written(
                latex
            )
        )
        return
    for known, entry in SERIES.items():
        print(f"{known:25}{entry.meaning}; in powers of {entry.small}")
        if entry.choices:
            print(f"{'':25}--{entry.option} {'|'.join(entry.choices)}")
