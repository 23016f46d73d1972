"""The command line. Commands import the numerical libraries only when they run."""

import contextlib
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

from polyadapt import __version__
from polyadapt.cli import lineages, paper, response, studies, summaries
from polyadapt.cli.running import tell
from polyadapt.cli.streams import prepare_streams
from polyadapt.safe_writing import discard_drafts
from polyadapt.startup import shorten_start_and_end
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
        except BrokenPipeError:
            os._exit(141)
        except (InputError, AccuracyError, OSError, MemoryError) as error:
            tell(f"error: {str(error) or 'out of memory'}")
            raise typer.Exit(2 if isinstance(error, InputError) else 1) from None

    return run


for _command in (
    response.predict,
    response.simulate,
    response.compare,
    studies.study,
    summaries.stationary,
    summaries.absorption,
    summaries.spectrum,
    summaries.pattern,
    lineages.simulate_locus,
    lineages.simulate_branching,
    paper.verify,
    paper.series,
    paper.figures,
):
    app.command(cls=_Command)(_reporting(_command))


def main() -> None:
    shorten_start_and_end(uses_dask=any(word.startswith("--scheduler") for word in sys.argv))
    prepare_streams()
    signal.signal(signal.SIGTERM, _raise_terminated)
    app(prog_name="polyadapt")
