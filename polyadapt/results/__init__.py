"""What a result holds and records, and its files."""

from typing import TYPE_CHECKING, Any

from reference.model import moved

# A released module had this package's name. Type checkers must not see the function, or they would accept any name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        return moved.attribute(__name__, name)
