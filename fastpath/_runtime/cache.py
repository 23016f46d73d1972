"""numba's cache of compiled kernels, made safe for shared home folders, quotas and damaged files.

numba has no public hook for this. So a kernel is made without a cache, and `add_cache` gives it one through numba's
private parts. Wherever those are not as expected, the kernel stays without. It never falls back on numba's own cache,
which would miss an edited constant.
"""

import functools
import hashlib
import inspect
import io
import pickle
import re
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np

from fastpath._runtime.compiling import note_missing_kernel
from reference.model.errors import warn

_ELSEWHERE = "NUMBA_CACHE_DIR can name another folder for it."
_told: set[str] = set()


def _tell_once(matter: str, message: str) -> None:
    if matter not in _told:
        _told.add(matter)
        warn(message)


def _tell_unwritable(reason: object) -> None:
    _tell_once("unwritable", f"compiled code cannot be cached ({reason}), so each run compiles it again. {_ELSEWHERE}")


def _tell_unexpected(reason: object) -> None:
    _tell_once(
        "unexpected",
        f"the cache of numba {numba.__version__} does not work as polyadapt expects ({reason}), so each run compiles "
        "its code again. Results are not affected. A newer polyadapt or an older numba may bring the cache back.",
    )


@functools.cache
def digest_of_source(file: str) -> bytes:
    """It is first asked for when the file is imported, so that a later edit is not taken for the code that runs."""
    return hashlib.sha256(Path(file).read_bytes()).digest() if Path(file).is_file() else b""


# These files say how kernels are compiled, and have the instructions that any of them may use.
_IN_EVERY_KERNEL = [
    digest_of_source(str(Path(__file__).with_name(f"{name}.py"))) for name in ("jit", "kernel", "vectors", "words")
]


def _names_in(code: CodeType) -> list[str]:
    """The global names and attributes that the code uses, with those of the functions inside it."""
    names = list(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names += _names_in(constant)
    return names


def _frozen_values(value: Any, names: list[str], seen: set[int]) -> Iterator[bytes]:
    """The constants and kernels that numba builds into code which uses `value`.

    They may come from any file, but numba notices only edits to a kernel's own.
    """
    if isinstance(value, np.ndarray):
        yield repr((value.dtype, value.shape)).encode() + value.tobytes()
    elif isinstance(value, int | float | complex | str | np.generic):
        yield repr(value).encode()
    elif isinstance(value, tuple):
        for item in value:
            yield from _frozen_values(item, names, seen)
    elif isinstance(value, ModuleType) and value.__name__.startswith(("fastpath.", "reference.")):
        for name in names:
            attribute = vars(value).get(name)
            if not isinstance(attribute, ModuleType):
                yield from _frozen_values(attribute, names, seen)
    elif isinstance(value, type):
        yield repr(getattr(value, "_fields", ())).encode()
    elif hasattr(value, "py_func") and id(value) not in seen:
        seen.add(id(value))
        function = value.py_func
        yield digest_of_source(function.__code__.co_filename)
        used = _names_in(function.__code__)
        yield from _frozen_values(function.__defaults__, used, seen)
        for name in used:
            yield from _frozen_values(function.__globals__.get(name), used, seen)


class _SparingUnpickler(pickle.Unpickler):
    """Loads a kernel without importing numba's mathematics of arrays, which would bring in SciPy's linear algebra.

    numba imports the module of each function inside a kernel to give it its globals, which compiled code never reads.
    """

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        if (module, name) != ("numba.core.environment", "_rebuild_env"):
            return found
        return lambda home, *rest: found("numba.np" if home == "numba.np.arraymath" else home, *rest)


class _FilesByKey:
    """Keeps each compiled form of a kernel in files of its own, with a checksum.

    numba numbers the forms of one kernel without a lock. Two machines that compile at once can take the same number,
    and one then loads code that was made for the other's processor.
    """

    def __init__(self, kernel: Any, cache: Any) -> None:
        from numba.core.caching import IndexDataCacheFile
        from numba.core.serialize import dumps

        # This raises if numba has changed the arguments of `load`, which would later be mistaken for a damaged file.
        inspect.signature(IndexDataCacheFile.load).bind("self", "key")
        self._indexed_file = IndexDataCacheFile
        self._dumps = dumps
        self._kernel = kernel
        self._folder = cache.cache_path
        self._base = cache._impl.filename_base
        self._stamp = cache._impl.locator.get_source_stamp()
        self.times_asked = 0

    def _files(self, key: Any) -> Any:
        # The key has the signature and the processor. Memory addresses in it would differ from run to run.
        described = re.sub(r" at 0x[0-9a-fA-F]+", "", repr((key, numba.__version__))).encode()
        constants = _frozen_values(self._kernel, names=[], seen=set())
        digest = hashlib.sha256(b"\0".join([described, *_IN_EVERY_KERNEL, *constants])).hexdigest()[:16]
        return self._indexed_file(self._folder, f"{self._base}-{digest}", self._stamp)

    def load(self, key: Any) -> Any:
        self.times_asked += 1
        files = self._files(key)
        try:
            stored = files.load(key)
            if stored is None:
                return None
            checksum, code = stored
            if hashlib.sha256(code).digest() == checksum:
                return _SparingUnpickler(io.BytesIO(code)).load()
        except Exception:  # A damaged pickle can raise almost anything.
            pass
        _tell_once("damaged", f"the cache of compiled code in {self._folder} cannot be read, so it is compiled again.")
        return None

    def save(self, key: Any, data: Any) -> None:
        files = self._files(key)
        code = self._dumps(data)
        # Saving reads the index first, which may be the damaged file.
        files.flush()
        files.save(key, (hashlib.sha256(code).digest(), code))


class _GuardedCache:
    """Stands between a kernel and numba's cache, so that no fault there stops a computation or changes its result."""

    def __init__(self, kernel: Any) -> None:
        from numba.core.caching import FunctionCache

        self._no_cache = kernel._cache
        self._cache = FunctionCache(kernel.py_func)
        self._files = _FilesByKey(kernel, self._cache)
        self._cache._cache_file = self._files
        self.cache_path = self._cache.cache_path
        self._is_trusted = True

    def _give_up(self, reason: object) -> None:
        self._is_trusted = False
        _tell_unexpected(reason)

    def _loaded(self, signature: Any, context: Any) -> Any:
        """numba's own way first imports all that compiling needs, which takes longer than most commands' work."""
        try:
            from numba.core.runtime import rtsys

            rtsys.initialize(context)
            return self._cache._load_overload(signature, context)
        except (ImportError, AttributeError):
            return self._cache.load_overload(signature, context)

    def load_overload(self, *arguments: Any, **options: Any) -> Any:
        if not self._is_trusted:
            return None
        asked_before = self._files.times_asked
        try:
            compiled = self._loaded(*arguments, **options)
        except Exception as error:
            self._give_up(repr(error))
            return None
        if self._files.times_asked == asked_before:
            self._give_up("it passes over the files that are checked")
            return None
        if compiled is None:
            note_missing_kernel()
        return compiled

    def save_overload(self, *arguments: Any, **options: Any) -> None:
        if not self._is_trusted:
            return
        try:
            self._cache.save_overload(*arguments, **options)
        except OSError as error:
            _tell_unwritable(error.strerror)
        except Exception as error:
            self._give_up(repr(error))

    def flush(self) -> None:
        """numba calls this before it recompiles. Nothing here can be stale, as the files' names cover the constants."""

    def __getattr__(self, name: str) -> Any:
        """Whatever else numba asks is answered as for a kernel without a cache."""
        answer = getattr(self._no_cache, name)
        self._give_up(f"it asks for {name}")
        return answer


def add_cache(kernel: Any) -> None:
    """Keep the kernel's compiled code on disk if that can be done safely, and otherwise warn once."""
    try:
        kernel._cache = _GuardedCache(kernel)
    except RuntimeError:
        _tell_unwritable("no folder for it can be written")
    except Exception as error:
        _tell_unexpected(repr(error))
