"""From a study file, or a dictionary like it, to a checked plan."""

import dataclasses
import itertools
import json
import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from polyadapt.analyses.methods import METHODS
from polyadapt.inputs.known_keys import STUDY_KEYS, check_known, usual_word
from polyadapt.inputs.model_parts import beside, check_options_apply, mixture_text, read_table
from polyadapt.inputs.tables.text import naming
from polyadapt.inputs.toml import read_toml
from polyadapt.settings.conversion import part_from, table_from, with_kinds_chosen
from polyadapt.settings.generations import generation_rows
from polyadapt.settings.names import (
    FILE_OPTIONS,
    FORMAT_1_SETTINGS,
    KEYS,
    REQUIRED,
    SCALARS,
    default_kind,
    needed_with,
    options_of,
    settings_taken,
)
from polyadapt.settings.terms import TERMS, check_one_spelling, other_spellings
from polyadapt.studies.plan import Plan, reading_key
from polyadapt.studies.values import MAX_CASES, values_of
from reference.model import InputError
from reference.model.domains import ANY, GENERATION, REPLICATES, SEED, check_generations
from reference.model.individuals import IN_PLACE_OF_SELECTION
from reference.model.one_population import check_asked
from reference.model.parameters import Column, Members, Parameter
from reference.model.population import FROM_HISTORY, PARAMETERS, PARTS, TABLES
from reference.model.runs import MAX_GENERATIONS

if TYPE_CHECKING:
    import xarray as xr

MAX_ROWS = 10**7
_MAX_NAME = 500
_FREE_RECOMBINATION = {"genome": "recombining", "morgans": math.inf}
_Reader = Callable[[str, dict[str, Any]], Any]  # from the key of a file, and its settings, to its table

# A study's record has always spelled out these defaults. It leaves out those of later settings.
_RECORDED_DEFAULTS = {
    name: default_kind(name) if name in PARTS else PARAMETERS[name].default
    for name in (*SCALARS, *PARTS)
    if name in FORMAT_1_SETTINGS and name not in REQUIRED
}


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _check_keys(given: Mapping[str, Any]) -> None:
    for key in given:
        meant = usual_word(key)
        if meant in KEYS:
            renamed = f", as {meant}" if meant != key else ""
            raise InputError(f"{key} belongs to the model. Move it below the line [model]{renamed}.")
        check_known("key", key, STUDY_KEYS)
    if not isinstance(given.get("model"), Mapping):
        got = f"a {type(given['model']).__name__}" if "model" in given else "none"
        raise InputError(
            f"a study needs a section [model], with the keys population_size, selection and theta; got {got}."
        )
    for key in given["model"]:
        if key in STUDY_KEYS:
            raise InputError(f"{key} does not belong to the model. Move it above the line [model].")
        check_known("key in [model],", key, list(KEYS))


def _as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _values(key: str, given: Any) -> Any:
    declared = KEYS[key]
    if isinstance(declared, Parameter):
        domain = declared.domain
        return values_of(key, given, kind=int if domain.whole else float, takes_infinity=domain.takes_infinity)
    if key.endswith("_column"):  # A column's number is kept as text, like its name.
        given = [_as_text(one) for one in given] if isinstance(given, list) else _as_text(given)
    return values_of(key, given, kind=FILE_OPTIONS[key].kind if key in FILE_OPTIONS else str)


def _kinds_of(part: str, model: Mapping[str, Any]) -> list[str]:
    return _listed(model.get(part, default_kind(part)))


def _with_genome_if_needed(model: dict[str, Any]) -> dict[str, Any]:
    """If some cases need individuals, all get them, or a variance of 0 would be another model than one just above 0."""
    has_noise = any(_listed(model.get("environmental_variance", 0)))
    has_noise = has_noise or any(heritability != 1 for heritability in _listed(model.get("heritability", 1)))
    has_other_fitness = _kinds_of("fitness", model) != ["exponential"]
    if "genome" in model or not (has_noise or has_other_fitness):
        return model
    with_genome = model | _FREE_RECOMBINATION
    return {key: with_genome[key] for key in KEYS if key in with_genome}


def _keys_used(model: Mapping[str, Any]) -> list[str]:
    """The keys that any model takes, and those of the kinds of parts in this study. Unknown kinds are refused."""
    used = [*SCALARS, *TERMS, *PARTS, *FILE_OPTIONS]
    for part, declared in PARTS.items():
        for kind in _kinds_of(part, model):
            check_known(part, kind, list(declared.kinds))
            used += settings_taken(part, kind)
    return used


def _check_nothing_is_missing(model: Mapping[str, Any], used: list[str]) -> None:
    supplied: set[str] = set()
    if "history" in model:
        supplied.update(FROM_HISTORY)
    if all(kind in IN_PLACE_OF_SELECTION for kind in _kinds_of("fitness", model)):
        supplied.add("selection")
    supplied |= other_spellings(model)
    required = [key for key in REQUIRED if key not in supplied]
    required += [key for key in used if isinstance(KEYS.get(key), Column | Members)]
    for key in required:
        if key not in model:
            raise InputError(f"[model] needs {key}; got none.")


def _check_nothing_is_unused(model: Mapping[str, Any], used: list[str]) -> None:
    table_files = [rows.file_setting for rows in TABLES.values()]
    for key in model:
        if key in used or key in table_files:
            continue
        part = next(part for part in PARTS for kind in PARTS[part].kinds if key in settings_taken(part, kind))
        noun = PARTS[part].noun or part
        other = ', or add "table" to the effects' if key == "effects_file" else ""
        misplaced = f"{key} applies to none of this study's {noun}. Leave it out{other}."
        raise InputError(needed_with(part, key) or misplaced)


def _model(given: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    defaults = dict(_RECORDED_DEFAULTS)
    if "effects_file" in given:
        defaults["effects"] = "table"
    elif "mixture" in given:
        defaults["effects"] = "mixture"
    given = defaults | with_kinds_chosen(given)
    if "mixture" in given:
        given["mixture"] = mixture_text(given["mixture"], folder)
    check_options_apply(given)
    check_one_spelling(given)
    try:
        for kind in _listed(values_of("effects", given["effects"], kind=str)):
            check_known("effects", kind, list(PARTS["effects"].kinds))
    except InputError as error:
        raise InputError(f"{error} Sizes of effects go in mean_effect, or in an effects_file.") from None
    model = {key: _values(key, given[key]) for key in KEYS if key in given}
    model = _with_genome_if_needed(model)
    used = _keys_used(model)
    _check_nothing_is_missing(model, used)
    _check_nothing_is_unused(model, used)
    return model


def _time(given: Mapping[str, Any]) -> dict[str, Any]:
    if ("generations" in given) == ("until_mean" in given):
        got = "both" if "generations" in given else "neither"
        raise InputError(f"a study needs exactly one of generations and until_mean; got {got}.")
    misplaced_every = "every applies only where generations is one number, the last. Leave it out."
    if "until_mean" in given:
        if "every" in given:
            raise InputError(misplaced_every)
        return {"generations": None, "until_mean": ANY.real("until_mean", given["until_mean"])}
    rows = values_of("generations", given["generations"], kind=int)
    if not isinstance(rows, list):
        rows = generation_rows(rows, given.get("every"), dashes="")
    elif "every" in given:
        raise InputError(misplaced_every)
    return {"generations": sorted(check_generations(rows)), "until_mean": None}


def _sampling(given: Mapping[str, Any], methods: list[str]) -> dict[str, Any]:
    all_random = [name for name, method in METHODS.items() if method.is_random]
    chosen_random = [name for name in methods if name in all_random]
    is_random = bool(chosen_random)
    has_cap = is_random and "until_mean" in given
    for key, applies in (("replicates", is_random), ("seed", is_random), ("max_generations", has_cap)):
        if key in given and not applies:
            also = " and until_mean" if key == "max_generations" else ""
            named = " or ".join(map(repr, all_random))
            raise InputError(f"{key} applies only with the method {named}{also}. Add that, or leave it out.")
    if is_random and "replicates" not in given:
        raise InputError(f"the method {chosen_random[0]!r} needs replicates; got none. The paper uses 20000.")
    cap = given.get("max_generations", MAX_GENERATIONS)
    return {
        "replicates": REPLICATES.integer("replicates", given["replicates"]) if is_random else None,
        "seed": SEED.integer("seed", given["seed"]) if "seed" in given else None,
        "max_generations": GENERATION.integer("max_generations", cap) if has_cap else None,
    }


def _asked(given: Mapping[str, Any], methods: list[str]) -> dict[str, Any]:
    asked = check_asked(given.get("quantiles"), given.get("at_least"))
    if asked and "generations" not in given:
        raise InputError("quantiles and at_least apply only with generations. Leave them out.")
    if asked and not any(METHODS[name].gives_distribution for name in methods):
        raise InputError("quantiles and at_least need the method 'exact' or 'simulation'. Add one, or leave them out.")
    return {"quantiles": list(asked.quantiles) or None, "at_least": asked.at_least}


def _check_size(plan: Plan) -> None:
    if plan.size > MAX_CASES:
        raise InputError(
            f"a study may have at most {MAX_CASES:,} cases; got {plan.size:,}. Thin the grid, or split it."
        )
    if plan.rows > MAX_ROWS:
        raise InputError(
            f"a study may have at most {MAX_ROWS:,} rows, cases times generations; got {plan.rows:,}. Report fewer."
        )


def _check_values(plan: Plan) -> None:
    """Tries each value once, before any work. Given the kinds, ploidy and history, most are valid by themselves."""
    first = {name: _listed(value)[0] for name, value in plan.model.items()}
    deciding = {name: _listed(plan.model[name]) for name in (*PARTS, "ploidy", "history") if name in plan.model}
    for values in itertools.product(*deciding.values()):
        start = first | dict(zip(deciding, values, strict=True))
        plan.model_at(start)
        for name in plan.axes.keys() - deciding.keys():
            for value in plan.axes[name]:
                plan.model_at(start | {name: value})


def _readings(model: Mapping[str, Any], key: str, read: _Reader) -> dict[str, Any]:
    """Each file that the key names, under every combination of the options that it is read with."""
    if key not in model:
        return {}
    varied = {name: _listed(model[name]) for name in (key, *options_of(key)) if name in model}
    readings = {}
    for values in itertools.product(*varied.values()):
        settings = dict(zip(varied, values, strict=True))
        readings[reading_key(key, settings)] = read(key, settings)
    return readings


def _plan(given: Mapping[str, Any], folder: Path, read: _Reader) -> Plan:
    _check_keys(given)
    name = given.get("name", "")
    if not isinstance(name, str) or len(name) > _MAX_NAME:
        raise InputError(f"name must be text in quotes, of at most {_MAX_NAME} letters; got another.")
    methods = _listed(values_of("methods", given.get("methods", "exact"), kind=str))
    for method in methods:
        check_known("method", method, list(METHODS))
    model = _model(given["model"], folder)
    question = _time(given) | _asked(given, methods)
    plan = Plan(name=name, methods=methods, model=model, tables={}, **question, **_sampling(given, methods))
    _check_size(plan)
    files: dict[str, Any] = {}
    for rows in TABLES.values():
        files |= _readings(model, rows.file_setting, read)
    plan = dataclasses.replace(plan, tables=_readings(model, "effects_file", read), files=files)
    _check_values(plan)
    return plan


def _plan_beside(given: Mapping[str, Any], folder: Path) -> Plan:
    return _plan(given, folder, lambda key, settings: read_table(key, beside(folder, settings[key]), settings))


def read_plan(source: str | Path | Mapping[str, Any]) -> Plan:
    """A file's tables are found beside it, and a dictionary's from the current folder."""
    if isinstance(source, Mapping):
        return _plan_beside(source, Path())
    with naming(source):
        given = read_toml(source, "a study file", "`polyadapt study --help` has an example.")
        return _plan_beside(given, Path(source).parent)


def plan_of_record(record: Mapping[str, Any]) -> Plan:
    """The inverse of `Plan.record`."""
    given = dict(record)
    tables, files = given.pop("tables"), given.pop("files", {})

    def read(key: str, settings: dict[str, Any]) -> Any:
        if key == "effects_file":
            return part_from("effects", tables[reading_key(key, settings)])
        name = next(name for name, rows in TABLES.items() if rows.file_setting == key)
        return table_from(name, files[reading_key(key, settings)])

    return _plan(given, Path(), read)


def plan_of_result(result: "xr.Dataset") -> Plan:
    return plan_of_record(json.loads(result.attrs["study"]))
