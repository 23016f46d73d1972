"""The model of diploids whose trait is log fitness."""

from collections.abc import Mapping, Sequence
from typing import Any

from reference.model import Component, InputError, Mixture, Model

_SETTINGS = ("population_size", "theta", "history", "standing", "variants", "genome", "burn_in")


def check_settings(settings: Mapping[str, Any]) -> None:
    for name in settings:
        if name not in _SETTINGS:
            hint = " Dominance is the fit's h." if name in ("h", "dominance") else ""
            raise InputError(f"beside the fitted distribution, a model takes {', '.join(_SETTINGS)}; got {name}.{hint}")
    if "theta" not in settings:
        raise InputError("a model needs theta, which is 2NμL for the L sites that have this distribution; got none.")
    if getattr(settings.get("history"), "selection", None):
        raise InputError("the fitted distribution sets the selection, so a history may have only sizes.")


def model_with(components: Sequence[Component], settings: Mapping[str, Any]) -> Model:
    check_settings(settings)
    present = tuple(component for component in components if component.weight)
    return Model(ploidy=2, selection=1, effects=Mixture(present), **settings)
