"""The command line.

A command imports its analysis inside its `work` function, because the import takes a second. So `--help` and the
refusal of a faulty flag do not wait for it, and during the import a command shows its progress and answers Ctrl-C.
"""

import sys
from collections.abc import Callable
from typing import Annotated

import typer

from polyadapt._version import __version__
from polyadapt.cli import fitting, lineages, paper, response, studies, summaries
from polyadapt.cli.help_pages import CommandWithShortHelp, GroupWithShortHelp, with_help_all
from polyadapt.cli.reporting import tell_of_compiling, treat_sigterm_as_interruption, with_reporting
from polyadapt.cli.streams import prepare_streams
from polyadapt.support.startup import limit_accelerate, shorten_start_and_end

app = typer.Typer(cls=GroupWithShortHelp, add_completion=False, pretty_exceptions_enable=False)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"polyadapt {__version__}")
        raise typer.Exit


@app.callback(epilog="For the flags of a command, run polyadapt COMMAND --help.")
@with_help_all
def _introduce(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """How a quantitative trait responds to directional selection from new mutations.

    Equation numbers are those of Götsch and Bürger (doi:10.1101/2023.02.23.529647).
    A terminal gets tables, and a pipe gets CSV.
    """


_MODEL = "-N 1e4 -s 0.1 --theta 0.5"
# Each command's help ends with an example that has these arguments.
EXAMPLES: dict[Callable[..., None], str] = {
    response.predict: f"{_MODEL} --generations 300",
    response.simulate: f"{_MODEL} --generations 300 --replicates 1000",
    response.compare: "--theta 5 --plot compare.png",
    response.covariance: f"{_MODEL} --generations 300 --every 100",
    response.assumptions: f"{_MODEL} --ploidy 2 --negative-share 0.5 --morgans 10 --generations 200",
    fitting.fit: "lines.csv -N 200 -s 0.1 --free theta=0.05:5",
    studies.study: "map.toml -o map",
    summaries.stationary: _MODEL,
    summaries.absorption: "-N 1e4 --advantage 0.01",
    summaries.spectrum: f"{_MODEL} --plot spectrum.png",
    summaries.pattern: f"{_MODEL} --until-mean 1",
    lineages.simulate_locus: "-N 1e4 --advantage 0.1 --generations 80 --replicates 100",
    lineages.simulate_branching: "--log-fitness 0.1 --generations 50 --replicates 100",
    paper.verify: "B.9",
    paper.series: "survival --order 4",
    paper.figures: "4.2 -o figures",
}


def _add_commands() -> None:
    for command, arguments in EXAMPLES.items():
        name = command.__name__.replace("_", "-")
        register = app.command(cls=CommandWithShortHelp, epilog=f"Example: polyadapt {name} {arguments}")
        register(with_help_all(with_reporting(command)))


_add_commands()


def main() -> None:
    shorten_start_and_end(uses_dask=any(word.startswith("--scheduler") for word in sys.argv))
    limit_accelerate()
    prepare_streams()
    treat_sigterm_as_interruption()
    tell_of_compiling()
    app(prog_name="polyadapt")
