"""numba's cache of compiled kernels, made safe for shared home folders, quotas and damaged files.

numba has no public hook for this, so `protect` replaces the object through which a kernel reads and writes its files.
"""

import hashlib
import pickle
import re
import warnings
from collections.abc import Iterator
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import IndexDataCacheFile
from numba.core.dispatcher import Dispatcher
from numba.core.serialize import dumps

_ELSEWHERE = "NUMBA_CACHE_DIR can name another folder for it."
_told: set[str] = set()


def _tell_once(matter: str, message: str) -> None:
    if matter not in _told:
        _told.add(matter)
        warnings.warn(message, stacklevel=1)


def tell_unwritable(reason: object) -> None:
    _tell_once("unwritable", f"compiled code cannot be cached ({reason}), so each run compiles it again. {_ELSEWHERE}")


def _names_in(code: CodeType) -> list[str]:
    nested = (_names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return [*code.co_names, *(name for names in nested for name in names)]


def _frozen_values(value: Any, names: list[str], seen: set[int]) -> Iterator[bytes]:
    """The constants that numba builds into code which uses `value`. They may come from any file."""
    if isinstance(value, np.ndarray):
        yield repr((value.dtype, value.shape)).encode() + value.tobytes()
    elif isinstance(value, int | float | complex | str | np.generic):
        yield repr(value).encode()
    elif isinstance(value, tuple):
        for item in value:
            yield from _frozen_values(item, names, seen)
    elif isinstance(value, ModuleType) and value.__name__.startswith(("fastpath.", "reference.")):
        for name in names:
            if not isinstance(attribute := vars(value).get(name), ModuleType):
                yield from _frozen_values(attribute, names, seen)
    elif isinstance(value, Dispatcher) and id(value) not in seen:
        seen.add(id(value))
        function = value.py_func
        used = _names_in(function.__code__)
        for constant in (function.__defaults__, *map(function.__globals__.get, used)):
            yield from _frozen_values(constant, used, seen)


class _FilesByKey:
    """Keeps each compiled form of a kernel in files of its own, with a checksum.

    numba numbers the forms of one kernel without a lock. Two machines that compile at once can take the same number,
    and one then loads code that was made for the other's processor.
    """

    def __init__(self, kernel: Any) -> None:
        self._kernel, self._folder = kernel, kernel._cache.cache_path
        self._base, self._stamp = kernel._cache._impl.filename_base, kernel._cache._impl.locator.get_source_stamp()

    def _files(self, key: Any) -> Any:
        # The key has the signature and the processor. Memory addresses in it would differ from run to run.
        described = re.sub(r" at 0x[0-9a-fA-F]+", "", repr((key, numba.__version__))).encode()
        digest = hashlib.sha256(b"\0".join([described, *_frozen_values(self._kernel, [], set())])).hexdigest()[:16]
        return IndexDataCacheFile(self._folder, f"{self._base}-{digest}", self._stamp)

    def load(self, key: Any) -> Any:
        files = self._files(key)
        try:
            if (stored := files.load(key)) is None:
                return None
            checksum, code = stored
            if hashlib.sha256(code).digest() == checksum:
                return pickle.loads(code)
        except Exception:  # A damaged pickle can raise almost anything.
            pass
        _tell_once("damaged", f"the cache of compiled code in {self._folder} cannot be read, so it is compiled again.")
        return None

    def save(self, key: Any, data: Any) -> None:
        files, code = self._files(key), dumps(data)
        # Saving reads the index first, which may be the damaged file.
        files.flush()
        files.save(key, (hashlib.sha256(code).digest(), code))

    def flush(self) -> None:
        """numba calls this before it recompiles. Nothing here can be stale, as the files' names cover the constants."""


def protect(kernel: Any) -> None:
    """After this, no fault of the kernel's cache can stop a computation or change its result."""
    cache = kernel._cache
    cache._cache_file, save = _FilesByKey(kernel), cache.save_overload

    def save_if_possible(signature: Any, compiled: Any) -> None:
        try:
            save(signature, compiled)
        except OSError as error:
            tell_unwritable(error.strerror)

    cache.save_overload = save_if_possible
