"""Makes polyadapt's commands and workers start and exit sooner. A program that imports the library is unaffected."""

import atexit
import gc
import sys


class _WithoutDaskArrays:
    """An import hook that hides `dask.array`.

    Older versions of xarray spend time importing it wherever it is installed, though no result holds a Dask array.
    """

    def find_spec(self, name: str, *_: object) -> None:
        if name == "dask.array":
            raise ModuleNotFoundError("polyadapt's commands do without dask.array", name=name)


def shorten_start_and_end(*, uses_dask: bool) -> None:
    # Importing the libraries makes a million lasting objects, which the garbage collector would search again and again.
    # So it runs less often, and skips them at exit.
    gc.set_threshold(200_000, 10, 10)
    atexit.register(gc.freeze)
    if not uses_dask:
        sys.meta_path.insert(0, _WithoutDaskArrays())
