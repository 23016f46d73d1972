"""A result's settings in words, for titles and labels."""

import json
import math
import reprlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from polyadapt.settings.conversion import part_from
from polyadapt.settings.names import FIELDS_OF_PART, KEYS, SETTINGS, default_kind, settings_taken, supplied_by
from polyadapt.settings.record_keys import LOCUS_KEYS, from_later_release
from reference.model.population import PARAMETERS, PARTS

SYMBOLS = {
    name: parameter.label or parameter.symbol for name, parameter in PARAMETERS.items() if parameter.words is None
} | {
    "advantage": "advantage",
    "log_fitness": "sα",
    "copies": "initial copies",
    "until_mean": "until mean",
}


def describe_table(settings: Mapping[str, Any]) -> str:
    table = part_from("effects", settings)
    weighting = "weighted" if "table_weights" in settings else "equally likely"
    return f"{len(table.effects):,} {weighting} effect{'s' * (len(table.effects) > 1)} with mean {table.mean:.6g}"


def _span(symbol: str, values: Sequence[float], form: str) -> str:
    low, high = min(values), max(values)
    return f"{symbol} = {low:{form}}" if low == high else f"{symbol} from {low:{form}} to {high:{form}}"


def describe_history(settings: Mapping[str, Any]) -> str:
    columns = (("history_sizes", "N", ","), ("history_selection", "s", "g"))
    spans = (_span(name, settings[key], form) for key, name, form in columns if key in settings)
    return f"a history with {' and '.join(spans)}"


def describe_variants(settings: Mapping[str, Any]) -> str:
    return f"{(count := len(settings['variant_effects'])):,} known variant{'s' * (count > 1)}"


def _tables(settings: Mapping[str, Any]) -> Iterator[str]:
    """A study records the names of its files, and any other result their rows."""
    if "history_generations" in settings:
        yield describe_history(settings)
    if "variant_effects" in settings:
        yield describe_variants(settings)
    for key, words in (
        ("history", "history from"),
        ("deme", "deme"),
        ("onset", "onset"),
        ("variants_file", "variants from"),
    ):
        if key in settings and "study" in settings:
            yield f"{words} {settings[key]}"


def _population(settings: Mapping[str, Any]) -> str:
    size = f"{SYMBOLS['population_size']} = {settings['population_size']:,}" if "population_size" in settings else ""
    words = ((parameter.words or {}).get(settings.get(name, -1), "") for name, parameter in PARAMETERS.items())
    return " ".join(filter(None, [size, *words]))


def _genome(settings: Mapping[str, Any]) -> str:
    if settings["morgans"] == math.inf:
        return "free recombination"
    length = f"{settings['morgans']:g} Morgan{'s' * (settings['morgans'] != 1)}"
    return length + f" on {settings.get('chromosomes', 1):,} chromosomes" * (settings.get("chromosomes", 1) > 1)


def _part(part: str, settings: Mapping[str, Any]) -> str:
    kind = settings.get(part)
    # Without new mutations, the distribution of their effects means nothing.
    if kind is None and PARTS[part].chosen_by:  # A study varies the kind.
        return ", ".join(
            f"{key.replace('_', ' ')} {settings[key]:g}" for key in FIELDS_OF_PART[part] if key in settings
        )
    if kind is None or (part == "effects" and "variant_effects" in settings and not settings.get("theta")):
        return ""
    if kind == default_kind(part) and not PARTS[part].in_every_title and not _values(part, settings):
        return ""
    if (part, kind) == ("effects", "table"):
        named = f"effects from {settings.get('effects_file', 'files')}"
        return describe_table(settings) if "table_effects" in settings else named
    if (part, kind) == ("effects", "mixture") and "mixture" in settings:
        return f"a mixture of {len(json.loads(settings['mixture']))} classes of effects"
    if (part, kind) == ("genome", "recombining") and "morgans" in settings:
        return _genome(settings)
    noun = "" if kind in PARTS[part].chosen_by else f" {PARTS[part].noun or part}"
    return f"{kind}{noun}" + (f" ({values})" if (values := _values(part, settings)) else "")


def _values(part: str, settings: Mapping[str, Any]) -> str:
    # A later release may have recorded a kind that this one does not know.
    keys = settings_taken(part, settings[part]) if settings[part] in PARTS[part].kinds else []
    fields = FIELDS_OF_PART[part]
    return ", ".join(f"{fields[key].field} {settings[key]:g}" for key in keys if key in settings and key in fields)


def change_in_words(change: float) -> str:
    """A large change reads better as a factor."""
    if change > 2 or -1 < change < -0.75:
        return f"×{1 + change:,.3g}" if change > 0 else f"÷{1 / (1 + change):,.3g}"
    return f"{change:+z.0%}".replace("-", "−")


def gap_of(record: Mapping[str, Any]) -> str:
    """What sets a comparison's real individuals apart from its independent sites."""
    return "effect of linkage" + " and environmental variance" * bool(record.get("environmental_variance"))


def describe(record: Mapping[str, Any], selected: Mapping[str, Any] | None = None) -> str:
    """One line for the title of a result, or of the part of it whose coordinates are `selected`."""
    settings = {**record, **(selected or {})}
    settings = {name: value for name, value in settings.items() if name not in supplied_by(settings)}
    shown = [name for name in SYMBOLS if name in settings and name != "population_size"]
    numbers = [f"{SYMBOLS[name]} = {settings[name]:g}" for name in shown]
    # The settings of a later release are shown too, or the title would describe another model.
    later = [
        f"{key} = {reprlib.repr(record[key])}" for key in from_later_release(record, [*SETTINGS, *KEYS, *LOCUS_KEYS])
    ]
    phrases = filter(
        None, [_population(settings), *numbers, *(_part(part, settings) for part in PARTS), *_tables(settings), *later]
    )
    return ": ".join(filter(None, [settings.get("name"), ", ".join(phrases)]))
