"""From a study file, or a dictionary like it, to a checked plan."""

import dataclasses
import itertools
import json
import os
import re
import tomllib
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from polyadapt.generations import generation_rows
from polyadapt.inputs.effects import read_effects
from polyadapt.inputs.text import decode, naming, read_bytes
from polyadapt.settings import EFFECTS, OFFSPRING, SCALARS, part_from, settings_taken
from polyadapt.studies.plan import SIMULATION, Plan
from polyadapt.studies.values import MAX_CASES, check_known, usual_word, values_of
from reference.model import InputError, Table
from reference.model.domains import BY_NAME, GENERATION, REPLICATES, SEED, check_generations
from reference.model.methods import PREDICTIONS
from reference.model.runs import MAX_GENERATIONS

if TYPE_CHECKING:
    import xarray as xr

MAX_BYTES = 10 * 10**6
MAX_ROWS = 10**7
_MAX_NAME = 500

_KEYS = ("name", "methods", "generations", "every", "until_mean", "replicates", "seed", "max_generations", "model")
# In the order of a result's dimensions.
_MODEL_KEYS: dict[str, type] = {
    "population_size": int,
    "selection": float,
    "theta": float,
    "ploidy": int,
    "effects": str,
    "effects_file": str,
    "mean_effect": float,
    "shape": float,
    "offspring": str,
    "rho": float,
    "offspring_variance": float,
    "trials": int,
    "dispersion": float,
}
_KINDS = {"effects": list(EFFECTS), "offspring": list(OFFSPRING)}


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _check_keys(given: Mapping[str, Any]) -> None:
    for key in given:
        if (meant := usual_word(key)) in _MODEL_KEYS:
            renamed = f", as {meant}" * (meant != key)
            raise InputError(f"{key} belongs to the model. Move it below the line [model]{renamed}.")
        check_known("key", key, _KEYS)
    if not isinstance(given.get("model"), Mapping):
        got = f"a {type(given['model']).__name__}" if "model" in given else "none"
        raise InputError(
            f"a study needs a section [model], with the keys population_size, selection and theta; got {got}."
        )
    for key in given["model"]:
        if key in _KEYS:
            raise InputError(f"{key} does not belong to the model. Move it above the line [model].")
        check_known("key in [model],", key, list(_MODEL_KEYS))


def _model(given: Mapping[str, Any]) -> dict[str, Any]:
    defaults = {"ploidy": 1, "effects": "table" if "effects_file" in given else "exponential", "offspring": "poisson"}
    given = defaults | dict(given)
    try:
        for kind in _listed(values_of("effects", given["effects"], kind=str)):
            check_known("effects", kind, _KINDS["effects"])
    except InputError as error:
        raise InputError(f"{error} Sizes of effects go in mean_effect, or in an effects_file.") from None
    model = {name: values_of(name, given[name], kind=kind) for name, kind in _MODEL_KEYS.items() if name in given}
    used = {*SCALARS, *_KINDS}
    for part, known in _KINDS.items():
        for kind in _listed(model[part]):
            check_known(part, kind, known)
            used |= set(settings_taken(part, kind))
    for name in (*SCALARS, *["effects_file"] * ("effects_file" in used)):
        if name not in model:
            raise InputError(f"[model] needs {name}; got none.")
    for name in model:
        if name not in used:
            other = ', or add "table" to the effects' * (name == "effects_file")
            raise InputError(f"{name} applies to none of this study's effects or offspring laws. Leave it out{other}.")
    return model


def _time(given: Mapping[str, Any]) -> dict[str, Any]:
    if ("generations" in given) == ("until_mean" in given):
        got = "both" if "generations" in given else "neither"
        raise InputError(f"a study needs exactly one of generations and until_mean; got {got}.")
    rows = values_of("generations", given["generations"], kind=int) if "generations" in given else []
    if "every" in given and isinstance(rows, list):
        raise InputError("every applies only where generations is one number, the last. Leave it out.")
    if "until_mean" in given:
        return {"generations": None, "until_mean": BY_NAME["target"].real("until_mean", given["until_mean"])}
    rows = rows if isinstance(rows, list) else generation_rows(rows, given.get("every"), dashes="")
    return {"generations": sorted(check_generations(rows)), "until_mean": None}


def _simulation(given: Mapping[str, Any], simulated: bool) -> dict[str, Any]:
    stopped = simulated and "until_mean" in given
    for key, applies in (("replicates", simulated), ("seed", simulated), ("max_generations", stopped)):
        if key in given and not applies:
            also = " and until_mean" * (key == "max_generations")
            raise InputError(f"{key} applies only with the method {SIMULATION!r}{also}. Add that, or leave it out.")
    if simulated and "replicates" not in given:
        raise InputError(f"the method {SIMULATION!r} needs replicates; got none. The paper uses 20000.")
    cap = given.get("max_generations", MAX_GENERATIONS)
    return {
        "replicates": REPLICATES.integer("replicates", given["replicates"]) if simulated else None,
        "seed": SEED.integer("seed", given["seed"]) if "seed" in given else None,
        "max_generations": GENERATION.integer("max_generations", cap) if stopped else None,
    }


def _check_size(plan: Plan) -> None:
    if plan.size > MAX_CASES:
        raise InputError(
            f"a study may have at most {MAX_CASES:,} cases; got {plan.size:,}. Thin the grid, or split it."
        )
    if (rows := plan.size * len(plan.generations or [0])) > MAX_ROWS:
        raise InputError(
            f"a study may have at most {MAX_ROWS:,} rows, cases times generations; got {rows:,}. Report fewer."
        )


def _check_values(plan: Plan) -> None:
    """Before any work. Each setting is valid or not by itself, given the kind of effects and offspring."""
    first = {name: _listed(value)[0] for name, value in plan.model.items()}
    for kinds in itertools.product(*(_listed(plan.model[part]) for part in _KINDS)):
        start = first | dict(zip(_KINDS, kinds, strict=True))
        plan.model_at(start)
        for name in plan.axes.keys() - _KINDS.keys():
            for value in plan.axes[name]:
                plan.model_at(start | {name: value})


def _plan(given: Mapping[str, Any], table_of: Callable[[str], Table]) -> Plan:
    _check_keys(given)
    if not isinstance(name := given.get("name", ""), str) or len(name) > _MAX_NAME:
        raise InputError(f"name must be text in quotes, of at most {_MAX_NAME} letters; got another.")
    methods = _listed(values_of("methods", given.get("methods", "exact"), kind=str))
    for method in methods:
        check_known("method", method, (*PREDICTIONS, SIMULATION))
    model = _model(given["model"])
    plan = Plan(
        name=name, methods=methods, model=model, tables={}, **_time(given), **_simulation(given, SIMULATION in methods)
    )
    _check_size(plan)
    plan = dataclasses.replace(plan, tables={file: table_of(file) for file in _listed(model.get("effects_file", []))})
    _check_values(plan)
    return plan


def _toml(path: str | Path) -> dict[str, Any]:
    text, guessed = decode(read_bytes(path, MAX_BYTES))
    try:
        given = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
        hints = {
            "[“”‘’„]": "Use straight quotes." + " If it has them, save the file as UTF-8." * guessed,
            **({r"[^\x00-\x7f]": "Save the file as UTF-8."} if guessed else {}),
            r"= *[1-9][0-9]{0,2}(,[0-9]{3})+ *$": "Write thousands without commas, and decimals with a point.",
            r'".*\\': "Write a Windows path with / or in single quotes.",
            r"= *[0-9]+,[0-9]|[=\[, ]\.[0-9]": "Write decimals with a digit and a point, as in 0.5.",
            r"[\xa0\u200b]": "Replace its invisible or non-breaking space.",
        }
        hint = next(
            (hint for pattern, hint in hints.items() if re.search(pattern, line[:1000])),
            "`polyadapt study --help` has an example.",
        )
        raise InputError(f"a study file must be TOML: {error}: {line.strip()[:80]!r}. {hint}") from None
    if guessed and not repr(given).isascii():
        warnings.warn(
            f"{str(path)!r} is not UTF-8 or UTF-16, so its names were read as Windows-1252. "
            "Save it as UTF-8 if they look wrong.",
            stacklevel=2,
        )
    return given


def read_plan(source: str | Path | Mapping[str, Any]) -> Plan:
    """A file's tables are found beside it, and a dictionary's from the current folder."""
    if isinstance(source, Mapping):
        return _plan(source, read_effects)
    with naming(source):
        return _plan(_toml(source), lambda file: read_effects(Path(source).parent / os.path.expanduser(file)))


def plan_of_record(record: Mapping[str, Any]) -> Plan:
    """The inverse of `Plan.record`."""
    given = dict(record)
    tables = given.pop("tables")
    return _plan(given, lambda file: part_from("effects", tables[file]))


def plan_of_result(result: "xr.Dataset") -> Plan:
    return plan_of_record(json.loads(result.attrs["study"]))
