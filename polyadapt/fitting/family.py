"""The models among which a fit chooses: fixed settings, and a value for each free one."""

import itertools
import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from polyadapt.inputs.known_keys import check_known
from polyadapt.inputs.model_file import model_with_files
from polyadapt.settings.conversion import given_settings, model_from
from polyadapt.settings.names import KEYS
from polyadapt.settings.ranges import OF_COMPONENT, Range, with_middles
from polyadapt.settings.terms import other_spellings
from reference.model import InputError, Model
from reference.model.population import check_type
from reference.model.runs import quantities_of
from reference.model.scopes import SIMULATION


class Family(NamedTuple):
    settings: dict[str, Any]
    names: list[str]  # of the free settings

    def model(self, values: Sequence[float]) -> Model:
        settings = dict(self.settings)
        for name, value in zip(self.names, values, strict=True):
            if found := OF_COMPONENT.fullmatch(name):
                components = json.loads(settings["mixture"])
                components[int(found["number"]) - 1][found["key"]] = value
                settings["mixture"] = json.dumps(components)
            else:
                settings[name] = value
        return model_from(settings)

    def in_words(self, values: Sequence[float]) -> str:
        return ", ".join(f"{name} = {value:.6g}" for name, value in zip(self.names, values, strict=True))


def _as_model(model: Model | Mapping[str, Any], ranges: list[Range]) -> Model:
    if not isinstance(model, Mapping):
        check_type("model", model)
        return model
    for key in model:
        check_known("key of a model,", key, list(KEYS))
    return model_with_files(with_middles(model, ranges), {})


def _check_components(settings: Mapping[str, Any], names: list[str]) -> None:
    count = len(json.loads(settings.get("mixture", "[]")))
    for name in names:
        found = OF_COMPONENT.fullmatch(name)
        if found and int(found["number"]) > count:
            raise InputError(f"{name} needs a mixture with that component; the model has {count} components.")


def _check(model: Model, observed: str) -> None:
    SIMULATION.check(model)
    if observed not in quantities_of(model):
        raise InputError(
            "only real individuals have a log_fitness. Add a genome, or with independent sites set the selection to 1 "
            "and observe the mean, which is then the mean of the log fitness."
        )


def _check_corners(family: Family, ranges: list[Range], observed: str) -> None:
    """What a model refuses, it refuses at an end of some range. So no fit fails on that after it has begun."""
    _check(family.model([free.value_at(0.5) for free in ranges]), observed)
    for values in itertools.product(*((free.low, free.high) for free in ranges)):
        try:
            _check(family.model(values), observed)
        except InputError as error:
            raise InputError(f"with {family.in_words(values)}: {error}") from None


def family_of(model: Model | Mapping[str, Any], ranges: list[Range], observed: str) -> Family:
    """The `ranges` are those of the model. A free setting takes the place of the model's own, in any spelling."""
    names = [free.name for free in ranges]
    replaced = {*names, *other_spellings(names)}
    if "variant_effects" in replaced:
        replaced.add("variant_frequencies")
    settings = given_settings(_as_model(model, ranges))
    family = Family({name: value for name, value in settings.items() if name not in replaced}, names)
    _check_components(settings, names)
    _check_corners(family, ranges, observed)
    return family
