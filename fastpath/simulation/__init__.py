"""The simulators, which step many sites side by side."""

from typing import Any

from reference.model import moved


def __getattr__(name: str) -> Any:
    return moved.attribute(__name__, name)
