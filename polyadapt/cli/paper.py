"""The commands that rederive the paper."""

import shutil
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from polyadapt.cli.running import tell, with_progress
from polyadapt.cli.streams import require_standard_output
from polyadapt.display.pace import duration
from polyadapt.support.safe_writing import PLOT_SUFFIXES, check_target, make_folder, replacing
from reference.model import InputError
from reference.model.domains import check_choice
from reference.model.runs import Progress

if TYPE_CHECKING:
    from derivations import Finding

_SECONDS_WORTH_ANNOUNCING = 10
_MOST_VERIFYING_PROCESSES = 8
_NARROWEST_LIST = 50
_NAME_COLUMN_WIDTH = 25


def _ledger_as(suffix: str, findings: "list[Finding]") -> str:
    from derivations import page, report
    from polyadapt.results.record import provenance

    if suffix == ".json":
        return report.as_json(findings, provenance("ledger", {}))
    if suffix == ".html":
        return page.as_html(findings)
    return report.as_markdown(findings)


def verify(
    claims: Annotated[
        list[str] | None,
        Argument(metavar="[ID]...", help="Ids, equation numbers or places, such as B.9 or 'Figure 4.2'."),
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Save the ledger as .html, .json or .md.")
    ] = None,
) -> None:
    """Rederive the paper's statements: each holds, holds under a convention, or is an erratum.

    The exit status is 1 if a check fails or a verdict differs from the recorded one.
    """
    target = check_target(output, (".html", ".json", ".md")) if output else None
    if output is None:
        require_standard_output()
    from derivations import ledger, report
    from fastpath.simulation.split_runs import processes_that_fit, thread_count

    processes = processes_that_fit(min(thread_count(), _MOST_VERIFYING_PROCESSES))
    findings = with_progress(
        "verifying", lambda progress: ledger.verify(claims or None, processes=processes, progress=progress)
    )
    if output and target:
        text = with_progress("writing", lambda _: _ledger_as(output.suffix.lower(), findings))
        with replacing(target) as draft:
            draft.write_text(text, encoding="utf-8")
        tell(f"saved {output}")
    if claims:
        paragraphs = [report.in_full(finding) for finding in findings]
        for claim in claims:
            remark = ledger.nothing_to_check(claim)
            if remark:
                paragraphs.append(remark)
        print("\n\n".join(paragraphs))
    else:
        print(report.summary(findings))
    surprises = report.surprises(findings, ledger.recorded())
    if surprises:
        tell("\n".join(f"error: {line}" for line in surprises))
        raise Exit(1)


def _list_entry(name: str, text: str) -> str:
    """The text is wrapped here, because a terminal would break a long line in the middle of a word."""
    width = max(shutil.get_terminal_size().columns, _NARROWEST_LIST)
    return textwrap.fill(
        text,
        width,
        initial_indent=name.ljust(_NAME_COLUMN_WIDTH),
        subsequent_indent=" " * _NAME_COLUMN_WIDTH,
        break_on_hyphens=False,
    )


def _list_series() -> None:
    from reference.series import SERIES

    for name, entry in SERIES.items():
        print(_list_entry(name, f"{entry.meaning}; in powers of {entry.small}"))
        if entry.choices:
            print(_list_entry("", f"--{entry.option} {', '.join(entry.choices)}"))


def series(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="Leave it out to list the series.")] = None,
    order: Annotated[int, Option("--order", metavar="K", help="The highest power to keep.")] = 3,
    effects: Annotated[str | None, Option("--effects", metavar="NAME", help="Where the list shows a choice.")] = None,
    offspring: Annotated[
        str | None, Option("--offspring", metavar="NAME", help="Where the list shows a choice.")
    ] = None,
    latex: Annotated[bool, Option("--latex", help="Write LaTeX.")] = False,
    explain: Annotated[bool, Option("--steps", help="Show the derivation, from the definition on.")] = False,
) -> None:
    """Derive one of the paper's expansions to any order."""
    require_standard_output()
    if name is None:
        _list_series()
        return
    from reference.series import derive, estimated_seconds, steps

    options = {"effects": effects, "offspring": offspring}
    seconds = estimated_seconds(name, order, **options)
    if seconds > _SECONDS_WORTH_ANNOUNCING:
        tell(f"order {order} will take roughly {duration(seconds)}; Ctrl-C stops it")

    def work(_: Progress) -> str:
        expansion = derive(name, order, **options)
        if not explain:
            return expansion.written(latex)
        paragraphs = []
        for step in steps(expansion):
            formula = step.latex if latex else step.plain
            paragraphs.append(f"{step.text}\n    {formula}")
        return "\n\n".join(paragraphs)

    print(with_progress("deriving", work))


def figures(
    numbers: Annotated[
        list[str] | None, Argument(metavar="[NUMBER]...", help="Such as 4.2 or S.3. All by default.")
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="DIR", help="The folder for the figures and their data.")
    ] = None,
    replicates: Annotated[
        int, Option("--replicates", metavar="R", parser=float, help="200 makes a quick draft.")
    ] = 20_000,
    seed: Annotated[int, Option("--seed", metavar="S", help="The seed of the simulations.")] = 1,
    kind: Annotated[str, Option("--format", metavar="png|pdf|svg", help="The format of the figures.")] = "png",
    dpi: Annotated[
        int, Option("--dpi", metavar="DPI", min=20, max=1200, help="The resolution of a PNG, from 20 to 1200.")
    ] = 150,
    listing: Annotated[bool, Option("--list", help="Say what each figure shows.")] = False,
) -> None:
    """Redraw the paper's figures, each with the numbers behind it as CSV."""
    from polyadapt.figures import FIGURES, Runs, draw
    from polyadapt.figures.catalogue import checked_number
    from polyadapt.results.saving import save

    requested = [checked_number(number) for number in numbers or FIGURES]
    chosen = list(dict.fromkeys(requested))
    if listing:
        print("\n".join(f"{number}  {FIGURES[number].__doc__}" for number in chosen))
        return
    check_choice("format", kind, [suffix.removeprefix(".") for suffix in PLOT_SUFFIXES])
    runs = Runs(replicates, seed)
    if output is None:
        raise InputError("figures needs a folder to write to; got none. Add -o DIR.")
    folder = make_folder(output)
    for number in chosen:
        for suffix in (f".{kind}", ".csv"):
            check_target(folder / f"figure-{number}{suffix}", [suffix])

    def draw_all(progress: Progress) -> None:
        for done, number in enumerate(chosen):
            progress(done / len(chosen))
            sheet = draw(number, runs)
            save(sheet.data, folder / f"figure-{number}.csv")
            picture = folder / f"figure-{number}.{kind}"
            sheet.save(picture, dpi)
            tell(f"saved {picture}")

    with_progress("drawing", draw_all)
