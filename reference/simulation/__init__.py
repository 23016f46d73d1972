"""The simulators, written to be read."""

from typing import Any

from reference.model import moved


def __getattr__(name: str) -> Any:
    return moved.attribute(__name__, name)
