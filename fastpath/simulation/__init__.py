"""The simulators, which step many sites side by side."""

from typing import TYPE_CHECKING, Any

from reference.model import moved

# An earlier release had a module of this name, whose contents can still be imported from here. Type checkers must not
# see the function, or they would accept any name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        return moved.attribute(__name__, name)
