"""The specification: slow, obvious and precise. `fastpath` has the same functions, fast.

Formulas take single numbers and return `mpmath.mpf`. Each has the keyword `digits`, the number of correct
digits wanted, which defaults to mpmath's current precision. mpmath's global state is left as it was found.
"""

import importlib
from typing import TYPE_CHECKING, Any

from reference.model import moved

moved.keep_importable()

if TYPE_CHECKING:
    from reference._public import *  # noqa: F403
else:
    # The functions are imported on first use, so that those who need only `reference.model` do not wait for mpmath.
    # Type checkers must not see `__getattr__`, or they would accept any name.
    def __getattr__(name: str) -> Any:
        public = importlib.import_module("reference._public")
        if name == "__all__" or name in public.__all__:
            return getattr(public, name)
        return moved.attribute(__name__, name)

    def __dir__() -> list[str]:
        return __getattr__("__all__")
