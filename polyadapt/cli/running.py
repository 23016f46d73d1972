"""Running a command's work with a progress bar, and handing over its result."""

import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from polyadapt.cli.progress import shown_progress
from polyadapt.cli.streams import require_standard_output
from polyadapt.settings.record_keys import SHORTFALL
from polyadapt.support.escaping import printable
from polyadapt.support.safe_writing import PLOT_SUFFIXES, RESULT_SUFFIXES, check_target
from reference.model.runs import Progress

if TYPE_CHECKING:
    import xarray as xr

NOTABLE_SHORTFALL = 0.05
_SECONDS_BETWEEN_POLLS = 0.05
Result = TypeVar("Result")


def tell(message: str) -> None:
    lines = [printable(line) for line in message.split("\n")]
    print("\n".join(lines), file=sys.stderr)


def reason_for(error: Exception) -> str:
    """The error's message. A MemoryError often has none."""
    return str(error) or "out of memory"


def with_progress(description: str, work: Callable[[Progress], Result]) -> Result:
    """Do `work` on another thread, so that this one answers Ctrl-C even while numba compiles."""
    outcome: Future[Result] = Future()
    with shown_progress(description) as progress:

        def attempt() -> None:
            try:
                outcome.set_result(work(progress))
            except BaseException as error:
                outcome.set_exception(error)

        threading.Thread(target=attempt, daemon=True).start()
        # On some systems Ctrl-C cannot interrupt a wait that has no timeout.
        while not outcome.done():
            wait([outcome], timeout=_SECONDS_BETWEEN_POLLS)
    return outcome.result()


def save_plot(result: "xr.Dataset", path: Path) -> None:
    from polyadapt.display.plots import plot

    plot(result, path)
    tell(f"saved {path}")


def _tell_of_shortfall(result: "xr.Dataset") -> None:
    from polyadapt.analyses.shortfall import in_words
    from polyadapt.settings.conversion import model_from

    shortfall = in_words(model_from(result.attrs), result)
    tell(f"note: {shortfall}; see `polyadapt assumptions`.")


def _save_or_print(result: "xr.Dataset", output: Path) -> None:
    """A result that cannot be saved is printed, so that the work is not lost."""
    from polyadapt.cli.csv_output import print_csv
    from polyadapt.results.saving import save

    try:
        save(result, output)
        tell(f"saved {output}")
    except (OSError, ValueError, MemoryError) as error:
        print_csv(result)
        raise OSError(f"could not save {output} ({reason_for(error)}), so the result went to standard output") from None


def deliver(
    description: str, work: Callable[[Progress], "xr.Dataset"], output: Path | None, plot: Path | None = None
) -> "xr.Dataset":
    """Check the targets, do the work, and show and save its result."""
    if output is not None:
        check_target(output, RESULT_SUFFIXES)
    if plot is not None:
        check_target(plot, PLOT_SUFFIXES)
    if output is None and plot is None:
        require_standard_output()
    result = with_progress(description, work)

    from polyadapt.cli.csv_output import print_csv

    if "seed" in result.attrs:
        tell(f"seed: {result.attrs['seed']}")
    if abs(result.attrs.get(SHORTFALL, 0)) > NOTABLE_SHORTFALL:
        _tell_of_shortfall(result)
    if output is not None:
        _save_or_print(result, output)
    try:
        if sys.stdout.isatty():
            from polyadapt.cli.tables import print_tables

            print_tables(result)
        elif output is None:
            print_csv(result)
    finally:
        # The plot is saved even if a reader such as `head` has closed the pipe.
        if plot is not None:
            save_plot(result, plot)
    return result
