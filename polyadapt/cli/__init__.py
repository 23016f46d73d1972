"""The command line.

A command imports its analysis inside its `work`, because that takes a second. So `--help` and the refusal of a faulty
flag do not wait for it, and a command that does wait already shows its progress and answers Ctrl-C.
"""

import contextlib
import errno
import functools
import logging
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from polyadapt._version import __version__
from polyadapt.cli import lineages, paper, response, studies, summaries
from polyadapt.cli.running import tell
from polyadapt.cli.streams import prepare_streams
from polyadapt.support.safe_writing import discard_drafts
from polyadapt.support.startup import limit_accelerate, shorten_start_and_end
from reference.model import AccuracyError, InputError


class _BareSwitches:
    """Some versions of typer show `<bool>` after a flag that takes no value."""

    def get_params(self, context: Any) -> list[Any]:
        parameters = super().get_params(context)  # type: ignore[misc]
        for parameter in parameters:
            if getattr(parameter, "is_flag", False):
                parameter.metavar = ""
        return parameters


class _Command(_BareSwitches, TyperCommand):
    pass


class _Group(_BareSwitches, TyperGroup):
    pass


app = typer.Typer(cls=_Group, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"polyadapt {__version__}")
        raise typer.Exit


@app.callback()
def _introduce(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """How a quantitative trait responds to directional selection from new mutations.

    Equation numbers are those of Götsch and Bürger (doi:10.1101/2023.02.23.529647).
    A terminal gets tables, and a pipe gets CSV.
    """


class _Terminated(KeyboardInterrupt):
    """SIGTERM, which a batch system sends at a job's time limit."""


def _raise_terminated(*_: object) -> None:
    raise _Terminated


class _Telling(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


@contextlib.contextmanager
def _telling_information() -> Iterator[None]:
    """The readers log which columns and rows they used."""
    log, handler = logging.getLogger("polyadapt"), _Telling()
    level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


def _is_from_closed_pipe(error: Exception) -> bool:
    """Windows says "invalid argument" for a pipe whose reader is gone. For a faulty path it also names the file."""
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return error.filename is None
    return isinstance(error, BrokenPipeError)


def _reporting(command: Callable[..., None]) -> Callable[..., None]:
    """Turn a command's warnings and failures into one line each, and an exit status."""

    @functools.wraps(command)
    def run(**values: Any) -> None:
        told: set[str] = set()

        def warn(message: Warning | str, *_: Any, **__: Any) -> None:
            if str(message) not in told:
                told.add(str(message))
                tell(f"warning: {message}")

        try:
            with warnings.catch_warnings(), _telling_information():
                warnings.simplefilter("always", UserWarning)
                warnings.showwarning = warn
                command(**values)
        except KeyboardInterrupt as interruption:
            discard_drafts()
            tell("interrupted")
            # This does not wait for threads that are compiling or computing.
            os._exit(143 if isinstance(interruption, _Terminated) else 130)
        except (InputError, AccuracyError, OSError, MemoryError) as error:
            if _is_from_closed_pipe(error):
                os._exit(141)
            tell(f"error: {str(error) or 'out of memory'}")
            raise typer.Exit(2 if isinstance(error, InputError) else 1) from None

    return run


_MODEL = "-N 1e4 -s 0.1 --theta 0.5"
# By command: the arguments of the example that ends its help.
EXAMPLES: dict[Callable[..., None], str] = {
    response.predict: f"{_MODEL} --generations 300",
    response.simulate: f"{_MODEL} --generations 300 --replicates 1000",
    response.compare: "--theta 5 --plot compare.png",
    response.assumptions: f"{_MODEL} --ploidy 2 --negative-share 0.5 --morgans 10 --generations 200",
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
for _command, _example in EXAMPLES.items():
    _name = _command.__name__.replace("_", "-")
    app.command(cls=_Command, epilog=f"Example: polyadapt {_name} {_example}")(_reporting(_command))


def main() -> None:
    shorten_start_and_end(uses_dask=any(word.startswith("--scheduler") for word in sys.argv))
    limit_accelerate()
    prepare_streams()
    signal.signal(signal.SIGTERM, _raise_terminated)
    app(prog_name="polyadapt")
