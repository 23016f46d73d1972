"""What each method honours of a model, and the one check that refuses everything else.

A default is the paper's model, which every method honours. Any other value is refused until the method lists it
here, so a parameter that is added and forgotten can never be ignored.
"""

import reprlib
from collections.abc import Iterator
from dataclasses import MISSING, dataclass
from typing import Any

from reference.model.errors import InputError
from reference.model.parameters import Column, Declared, Members, Part, Rows, fields_of
from reference.model.population import PARTS, check_type

_LONGEST_PART_SHOWN = 60  # letters


def _demands_of_field(declared: Declared, value: Any) -> Iterator[tuple[str, Declared, Any]]:
    if isinstance(declared, Part):
        kind = declared.kind_of(value)
        if kind != declared.kind_of(declared.default):
            yield f"{kind} {declared.setting}", declared, value
        yield from _demands(value)
    elif declared.default is MISSING or value != declared.default:
        yield declared.setting, declared, value
        if declared.signed:
            least = min(value) if isinstance(declared, Column) else value
            if least < 0:
                yield f"negative {declared.setting}", declared, least
        if isinstance(declared, Members):
            for member in value:
                yield from _demands(member)
        elif isinstance(declared, Rows):
            yield from _demands(value)


def _demands(owner: Any) -> Iterator[tuple[str, Declared, Any]]:
    """Each way in which a model or a part departs from its defaults, named as a scope would list it."""
    for declared in fields_of(owner):
        yield from _demands_of_field(declared, getattr(owner, declared.field))


def _shown(demand: str, declared: Declared, given: Any) -> str:
    if isinstance(declared, Rows):
        return f"the model's {declared.setting}"
    if demand == f"negative {declared.setting}":
        return f"{demand.replace('_', ' ')}, such as {given:g}"
    if isinstance(declared, Part):
        return f"{declared.setting} = {given}" if len(str(given)) < _LONGEST_PART_SHOWN else demand
    return f"{declared.setting} = {reprlib.repr(given)}"


@dataclass(frozen=True)
class Scope:
    """`honoured` has parameters by their settings' names, and kinds of parts in the form "gamma effects"."""

    name: str
    how_to_ask: str
    honoured: frozenset[str]

    def refusal(self, value: Any, argument: str = "model") -> str | None:
        """Why this method cannot honour a model, or the part that `argument` names. None if it can."""
        check_type(argument, value)
        demands = list(_demands(value) if argument == "model" else _demands_of_field(PARTS[argument], value))
        for demand, declared, given in demands:
            if demand in self.honoured:
                continue
            all_demanded = {name for name, _, _ in demands}
            able = [scope.how_to_ask for scope in SCOPES if all_demanded <= scope.honoured]
            if able and declared.setting == "genome":
                commands = "simulate"
                if not getattr(value, "fitness", None):
                    commands += ", or compare, which sets them beside the exact curve for independent sites"
                return (
                    f"{self.name} takes sites to be independent, so it cannot honour real individuals. Use {commands}."
                )
            default = "" if declared.default in (MISSING, None) else f" The default is {declared.default!r}."
            remedy = f"Use {' or '.join(able)}." if able else "No method honours all of this model."
            return f"{self.name} cannot honour {_shown(demand, declared, given)}.{default} {remedy}"
        return None

    def check(self, value: Any, argument: str = "model") -> None:
        if reason := self.refusal(value, argument):
            raise InputError(reason)


_PAPERS_MODEL = frozenset(
    {"population_size", "selection", "theta", "ploidy"}
    | {"equal effects", "half-normal effects", "gamma effects", "table effects"}
    | {"mean_effect", "shape", "table_effects", "table_weights"}
)
_OFFSPRING_LAWS = frozenset(
    {"geometric offspring", "fractional-linear offspring", "binomial offspring", "negative-binomial offspring"}
    | {"haldane offspring", "rho", "offspring_variance", "trials", "dispersion"}
)
_WIDER_MODEL = _PAPERS_MODEL | frozenset(
    {"negative selection", "negative table_effects", "negative_share", "dominance"}
    | {"normal effects", "lognormal effects", "effect_sd", "mixture effects", "mixture", "weight"}
    | {"history", "history_generations", "history_sizes", "history_selection"}
    | {"neutral standing", "deleterious standing", "stabilizing standing", "standing_strength"}
    | {"variants", "variant_effects", "variant_frequencies"}
)
OTHER_FITNESS = frozenset(
    {"truncation fitness", "truncation", "optimum fitness", "optimum", "optimum_width", "optimum_speed"}
    | {"diminishing fitness", "diminishing_returns"}
)
_INDIVIDUALS = OTHER_FITNESS | frozenset(
    {"recombining genome", "morgans", "chromosomes", "asexual genome", "environmental_variance", "burn_in"}
)

THEORY = Scope("the paper's theory", "the branching or explicit method", _PAPERS_MODEL | _OFFSPRING_LAWS)
EXACT = Scope("the exact method", "the exact method", _WIDER_MODEL)
SIMULATION = Scope("the simulation", "the simulation", _WIDER_MODEL | _INDIVIDUALS)
SCOPES = (EXACT, THEORY, SIMULATION)


def scope_of_formula(module: str, method: object) -> Scope:
    """A formula belongs to the method of its folder, unless it is asked to hand over to the exact chain."""
    if ".exact." in module or (isinstance(method, str) and method == "exact"):
        return EXACT
    return THEORY
