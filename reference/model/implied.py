"""Remembers which of a model's values were implied by others, so that `dataclasses.replace` works them out afresh.

`replace` hands every field to the new model as if the user had given it. It also hands on `_implied`, by which the
new model tells the two apart: a field that still holds the very object that was implied has not been given.
"""

from typing import Any

from reference.model.parameters import Checked

Implied = tuple[tuple[str, Any], ...]  # pairs of a field's name and its value


class Implying(Checked):
    """A base for a frozen dataclass that declares `_implied: InitVar[Implied] = ()`.

    Its `__post_init__` finds None in the fields that were implied in the original, and sets them by `_imply`.
    """

    def _imply(self, name: str, value: Any) -> None:
        """Set a field, and note that it was implied. This goes through `vars`, as the dataclass is frozen."""
        state = vars(self)
        state[name] = value
        state["_implied"] = (*state.get("_implied", ()), (name, value))

    def _formerly_implied(self, name: str) -> Any:
        """Its value in the original, for use within `__post_init__`. None if it was not implied there."""
        return vars(self).get("_former", {}).get(name)

    def __init_subclass__(cls) -> None:
        """Takes `_implied` off the arguments of `__post_init__`, so that a user's subclass need not know of it."""
        post_init = cls.__post_init__

        def without_implied(self: Implying, implied: Implied = (), *others: Any) -> None:
            former = {name: value for name, value in implied if getattr(self, name) is value}
            if former:
                vars(self)["_former"] = former
            for name in former:
                vars(self)[name] = None
            post_init(self, *others)
            vars(self).pop("_former", None)

        cls.__post_init__ = without_implied  # type: ignore[assignment]

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Unpickling makes separate objects of a field's number and its entry in `_implied`, which must be one."""
        vars(self).update(state)
        vars(self).update(state.get("_implied", ()))
