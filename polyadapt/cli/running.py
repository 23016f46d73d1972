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
Result = TypeVar("Result")


def tell(message: str) -> None:
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr)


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
        while not wait([outcome], timeout=0.05).done:
            pass
    return outcome.result()


def save_plot(result: "xr.Dataset", path: Path) -> None:
    from polyadapt.display.plots import plot

    plot(result, path)
    tell(f"saved {path}")


def deliver(
    description: str, work: Callable[[Progress], "xr.Dataset"], output: Path | None, plot: Path | None = None
) -> None:
    """Check the targets, do the work, and show and save its result."""
    for path, suffixes in ((output, RESULT_SUFFIXES), (plot, PLOT_SUFFIXES)):
        if path is not None:
            check_target(path, suffixes)
    if output is None and plot is None:
        require_standard_output()
    result = with_progress(description, work)

    from polyadapt.cli.tables import print_csv, print_tables
    from polyadapt.results.saving import save

    if "seed" in result.attrs:
        tell(f"seed: {result.attrs['seed']}")
    if abs(result.attrs.get(SHORTFALL, 0)) > NOTABLE_SHORTFALL:
        from polyadapt.analyses.shortfall import in_words
        from polyadapt.settings.conversion import model_from

        tell(f"note: {in_words(model_from(result.attrs), result)}; see `polyadapt assumptions`.")
    try:
        if output is not None:
            save(result, output)
            tell(f"saved {output}")
    except (OSError, ValueError, MemoryError) as error:
        print_csv(result)
        raise OSError(
            f"could not save {output} ({str(error) or 'out of memory'}), so the result went to standard output"
        ) from None
    try:
        if sys.stdout.isatty():
            print_tables(result)
        elif output is None:
            print_csv(result)
    finally:  # a reader such as `head` may have closed the pipe
        if plot is not None:
            save_plot(result, plot)
