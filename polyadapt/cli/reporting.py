"""Turning a command's log, warnings and failures into lines on standard error, and an exit status."""

import contextlib
import errno
import functools
import logging
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import typer

from polyadapt.cli.running import reason_for, tell
from polyadapt.support.safe_writing import discard_drafts
from reference.model import AccuracyError, InputError

EXIT_FAILURE = 1
EXIT_BAD_INPUT = 2
# A shell reports 128 plus the signal's number for a process that SIGINT, SIGPIPE or SIGTERM ends.
EXIT_INTERRUPTED = 130
EXIT_CLOSED_PIPE = 141
EXIT_TERMINATED = 143


class _Terminated(KeyboardInterrupt):
    """SIGTERM, which a batch system sends at a job's time limit."""


def _raise_terminated(*_: object) -> None:
    raise _Terminated


def treat_sigterm_as_interruption() -> None:
    signal.signal(signal.SIGTERM, _raise_terminated)


class _StandardErrorHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


def tell_of_compiling() -> None:
    """For the rest of the process."""
    log = logging.getLogger("fastpath")
    log.setLevel(logging.INFO)
    log.addHandler(_StandardErrorHandler())


@contextlib.contextmanager
def _showing_log() -> Iterator[None]:
    """Show the log, in which the readers of files say which columns and rows they used."""
    log = logging.getLogger("polyadapt")
    handler = _StandardErrorHandler()
    earlier_level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(earlier_level)


@contextlib.contextmanager
def _showing_each_warning_once() -> Iterator[None]:
    shown: set[str] = set()

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            tell(f"warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = show
        yield


def _is_from_closed_pipe(error: Exception) -> bool:
    # Windows says "invalid argument" both for a closed pipe and for a faulty path, but names a file only for the path.
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return error.filename is None
    return isinstance(error, BrokenPipeError)


def with_reporting(command: Callable[..., None]) -> Callable[..., None]:
    """Turn a command's warnings and failures into one line each, and an exit status."""

    @functools.wraps(command)
    def run(**values: Any) -> None:
        try:
            with _showing_each_warning_once(), _showing_log():
                command(**values)
        except KeyboardInterrupt as interruption:
            discard_drafts()
            tell("interrupted")
            # Unlike sys.exit, this does not wait for threads that are compiling or computing.
            os._exit(EXIT_TERMINATED if isinstance(interruption, _Terminated) else EXIT_INTERRUPTED)
        except (InputError, AccuracyError, OSError, MemoryError) as error:
            if _is_from_closed_pipe(error):
                os._exit(EXIT_CLOSED_PIPE)
            tell(f"error: {reason_for(error)}")
            raise typer.Exit(EXIT_BAD_INPUT if isinstance(error, InputError) else EXIT_FAILURE) from None

    return run
