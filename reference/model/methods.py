"""The names of the methods for one locus, and what each can take."""

from typing import Any

from reference.model.errors import InputError

PROBABILITY = ("diffusion",)
FIXATION_TIME = ("approximate",)
LOSS_TIME = ("approximate",)


def require_beneficial(advantage: Any, method: str) -> None:
    if advantage < 0:
        raise InputError(
            f"method {method!r} needs an advantage of at least 0; got {advantage}. Use 'diffusion' or 'exact'."
        )
