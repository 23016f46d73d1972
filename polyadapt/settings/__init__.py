"""A model as flat, named settings: the form that flags, study files and a result's attributes share."""

from typing import TYPE_CHECKING, Any

from reference.model import moved

# An earlier release had a module of this name, whose contents must stay importable from here. The function is hidden
# from type checkers, which would otherwise accept any name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        return moved.attribute(__name__, name)
