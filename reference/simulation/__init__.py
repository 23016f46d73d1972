"""The simulators, written to be read."""

from typing import Any

from reference.model import moved

# A released module of this name defined it, so `import *` has to give it still.
__all__ = ["simulate_trait"]


def __getattr__(name: str) -> Any:
    return moved.attribute(__name__, name)
