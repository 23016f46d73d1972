"""A study with every value spelled out, and the cases that it consists of."""

import dataclasses
import functools
import hashlib
import itertools
import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from polyadapt.analyses.methods import METHODS, Question
from polyadapt.settings.conversion import check_genome, part_from, part_settings, table_settings
from polyadapt.settings.from_terms import model_from_terms
from polyadapt.settings.names import default_kind, options_of, settings_taken, supplied_by
from polyadapt.settings.record_keys import INFINITY
from polyadapt.settings.terms import TERMS
from polyadapt.support.escaping import printable
from reference.model import Model, Table
from reference.model.individuals import IN_PLACE_OF_SELECTION
from reference.model.one_population import Asked
from reference.model.population import PARAMETERS, PARTS, TABLES

# Stored pieces and seeds are named by a hash of these values in this order, so it must never change. Later settings
# are hashed by name, and only where they depart from their defaults.
_HASHED_IN_ORDER = ("population_size", "selection", "theta", "ploidy", "effects", "offspring")
_LATER = {name: declared for name, declared in (PARAMETERS | PARTS | TABLES).items() if name not in _HASHED_IN_ORDER}
_PARTS_AND_TABLES = PARTS | TABLES


@dataclass(frozen=True)
class Case:
    """One method at one point of the grid. `key` is the same wherever that point's model occurs.

    `model` is what the method computes. If it is `without_individuals`, the point has a genome and this has none.
    """

    model: Model
    method: str
    key: str
    without_individuals: bool = False


def _case(model: Model, method: str, model_key: str) -> Case:
    """As in `compare`, a method that predicts takes the same model with independent sites.

    Other forms of fitness have no such model, so the method is left to refuse them.
    """
    key = f"{model_key}-{method}"
    if model.genome and not model.fitness and not METHODS[method].is_random:
        return Case(model.with_independent_sites(), method, key, without_individuals=True)
    return Case(model, method, key)


def label_of(value: Any) -> Any:
    """A setting's value as a result shows it."""
    if isinstance(value, bool):  # netCDF has no such type.
        return str(value).lower()
    return printable(value) if isinstance(value, str) else value


def reading_key(key: str, settings: Mapping[str, Any]) -> str:
    """Names one reading of a file: the file, and the options with which it is read."""
    reading = {name: settings[name] for name in (key, *options_of(key)) if name in settings}
    # Stored studies know effects that were read without options by the file's name alone.
    return settings[key] if list(reading) == ["effects_file"] else json.dumps(reading)


def _with_infinity_as_text(values: Any) -> Any:
    if isinstance(values, list):
        return [_with_infinity_as_text(value) for value in values]
    return INFINITY if values == math.inf else values


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:24]


@dataclass(frozen=True, kw_only=True)
class Plan:
    name: str
    methods: list[str]
    generations: list[int] | None
    until_mean: float | None
    replicates: int | None
    seed: int | None
    max_generations: int | None
    model: dict[str, Any]  # by setting: a value, or a list of them
    tables: dict[str, Table]  # effects, by `reading_key`
    files: dict[str, Any] = dataclasses.field(default_factory=dict)  # histories and variants, by `reading_key`
    quantiles: list[float] | None = None
    at_least: float | None = None

    @functools.cached_property
    def axes(self) -> dict[str, list[Any]]:
        return {name: values for name, values in self.model.items() if isinstance(values, list)}

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the grid of cases, whose last dimension is the method."""
        return *map(len, self.axes.values()), len(self.methods)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def rows(self) -> int:
        """The result has a row for each case and generation, or with `until_mean` for each case."""
        return self.size * len(self.generations) if self.generations else self.size

    @functools.cached_property
    def question(self) -> Question:
        asked = Asked(tuple(self.quantiles or ()), self.at_least)
        return Question(self.generations, self.until_mean, self.max_generations, asked)

    @property
    def is_random(self) -> bool:
        return any(METHODS[name].is_random for name in self.methods)

    @functools.cached_property
    def _parts(self) -> dict[Any, tuple[Any, str]]:
        """A cache of the parts and tables that cases share, each with its digest."""
        return {}

    def _part(self, part: str, settings: Mapping[str, Any]) -> tuple[Any, str]:
        """One part of a model, and its digest. Settings that belong to the grid's other kinds are passed over."""
        kind = settings.get(part) or default_kind(part)
        own = {part: kind} | {name: settings[name] for name in settings_taken(part, kind) if name in settings}
        if "effects_file" in own:
            own["effects_file"] = reading_key("effects_file", settings)
        cache_key = tuple(own.items())
        if cache_key not in self._parts:
            made = self.tables[own["effects_file"]] if "effects_file" in own else part_from(part, own)
            self._parts[cache_key] = made, _digest(part_settings(part, made))
        return self._parts[cache_key]

    def _table(self, key: str, settings: Mapping[str, Any]) -> tuple[Any, str]:
        if key not in settings:
            return None, ""
        reading = reading_key(key, settings)
        if reading not in self._parts:
            table = self.files[reading]
            self._parts[reading] = table, _digest(table_settings(table))
        return self._parts[reading]

    def model_at(self, settings: Mapping[str, Any]) -> tuple[Model, str]:
        """The model at one point of the grid, and its key."""
        parts = {name: self._part(name, settings) for name in PARTS}
        parts |= {name: self._table(rows.file_setting, settings) for name, rows in TABLES.items()}
        numbers = {declared.field: settings[name] for name, declared in PARAMETERS.items() if name in settings}
        # On a grid of several forms of fitness, the selection belongs to those that take one.
        if any(kind not in IN_PLACE_OF_SELECTION for kind in self.axes.get("fitness", ())):
            for name in supplied_by(settings):
                numbers.pop(name, None)
        arguments = numbers | {_PARTS_AND_TABLES[name].field: made for name, (made, _) in parts.items()}
        terms = {name: settings[name] for name in TERMS if name in settings}
        model = model_from_terms(**arguments, **terms) if terms else Model(**arguments)
        if "additive_variance" in terms:
            parts["variants"] = model.variants, _digest(table_settings(model.variants))
        check_genome(settings, model)

        def hashed(name: str) -> Any:
            if name in parts:
                _, digest = parts[name]
                return digest
            return getattr(model, PARAMETERS[name].field)

        identity = [hashed(name) for name in _HASHED_IN_ORDER]
        later = {
            name: hashed(name)
            for name, declared in _LATER.items()
            if getattr(model, declared.field) != declared.default
        }
        if later:
            identity.append(later)
        return model, _digest(identity)

    def models(self) -> Iterator[tuple[Model, str]]:
        """The model at each point of the grid, with its key."""
        for point in itertools.product(*self.axes.values()):
            yield self.model_at(self.model | dict(zip(self.axes, point, strict=True)))

    def cases(self) -> Iterator[Case]:
        """Every case, in the order of `np.ndindex(self.shape)`."""
        for model, key in self.models():
            for method in self.methods:
                yield _case(model, method, key)

    def seed_of(self, case: Case) -> int:
        """A model's own seed, which stays the same when the grid grows. Its 53 bits fit in a double."""
        return int(_digest([self.seed, case.key]), 16) % 2**53

    def record(self) -> dict[str, Any]:
        """The plan as a study file would give it, but with the rows of its `tables` and `files`."""
        fields = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        fields["model"] = {name: _with_infinity_as_text(values) for name, values in self.model.items()}
        fields["tables"] = {name: part_settings("effects", table) for name, table in self.tables.items()}
        fields["files"] = {name: table_settings(table) for name, table in self.files.items()} or None
        return {name: value for name, value in fields.items() if value is not None}
