"""How polyadapt's commands and workers set up their process. A program that imports the library is unaffected."""

import atexit
import gc
import os
import sys

# Each library of linear algebra reads its own variable, once. Apple's Accelerate can be limited in no other way.
ONE_BLAS_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000
_COLLECTIONS_PER_OLDER_ONE = 10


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
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS, _COLLECTIONS_PER_OLDER_ONE, _COLLECTIONS_PER_OLDER_ONE)
    atexit.register(gc.freeze)
    if not uses_dask:
        sys.meta_path.insert(0, _WithoutDaskArrays())


def limit_accelerate() -> None:
    """Limit Apple's Accelerate to one thread, which works only before numpy is imported.

    fastpath limits the other libraries of linear algebra itself, while it computes.
    """
    os.environ.setdefault("VECLIB_MAXIMUM_THREADS", "1")
