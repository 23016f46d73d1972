"""How polyadapt's commands and workers set up their process. A program that imports the library is unaffected."""

import atexit
import gc
import os
import sys

# Each library of linear algebra reads its own variable, once. Apple's Accelerate can be limited in no other way.
ONE_BLAS_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_ALLOCATIONS_BEFORE_COLLECTING = 1_000_000
_ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000


def shorten_start_and_end(*, uses_dask: bool) -> None:
    # Importing the libraries makes a million lasting objects, which the garbage collector would search again and again.
    # So it starts late, runs less often, and skips them at exit.
    gc.set_threshold(_ALLOCATIONS_BEFORE_COLLECTING)
    gc.callbacks.append(lambda *_: gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS))
    atexit.register(gc.freeze)
    if not uses_dask:
        # xarray spends time importing Dask wherever it is installed, though no result holds a Dask array. Python takes
        # None here for a module that is absent.
        sys.modules.setdefault("dask", None)  # type: ignore[arg-type]


def limit_accelerate() -> None:
    """Limit Apple's Accelerate to one thread, which works only before numpy is imported.

    fastpath limits the other libraries of linear algebra itself, while it computes.
    """
    os.environ.setdefault("VECLIB_MAXIMUM_THREADS", "1")
