"""A result's settings in words, for titles and labels."""

import json
import math
import reprlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from polyadapt.settings.conversion import part_from
from polyadapt.settings.names import FIELDS_OF_PART, KEYS, SETTINGS, default_kind, settings_taken, supplied_by
from polyadapt.settings.record_keys import LOCUS_KEYS, from_later_release
from polyadapt.settings.terms import TERMS, other_spellings
from polyadapt.support.words import counted
from reference.model.population import PARAMETERS, PARTS

SYMBOLS = {
    **{name: parameter.label or parameter.symbol for name, parameter in PARAMETERS.items() if parameter.words is None},
    "advantage": "advantage",
    "log_fitness": "sα",
    "copies": "initial copies",
    "until_mean": "until mean",
}

_STUDY_FILE_WORDS = {"history": "history from", "deme": "deme", "onset": "onset", "variants_file": "variants from"}


def describe_table(settings: Mapping[str, Any]) -> str:
    table = part_from("effects", settings)
    weighting = "weighted" if "table_weights" in settings else "equally likely"
    effects = counted(len(table.effects), f"{weighting} effect")
    return f"{effects} with mean {table.mean:.6g}"


def _span(symbol: str, values: Sequence[float], form: str) -> str:
    low, high = min(values), max(values)
    return f"{symbol} = {low:{form}}" if low == high else f"{symbol} from {low:{form}} to {high:{form}}"


def describe_history(settings: Mapping[str, Any]) -> str:
    spans = []
    if "history_sizes" in settings:
        spans.append(_span("N", settings["history_sizes"], form=","))
    if "history_selection" in settings:
        spans.append(_span("s", settings["history_selection"], form="g"))
    return f"a history with {' and '.join(spans)}"


def describe_variants(settings: Mapping[str, Any]) -> str:
    return counted(len(settings["variant_effects"]), "known variant")


def _tables(settings: Mapping[str, Any]) -> Iterator[str]:
    """A study records the names of its files, and any other result their rows."""
    if "history_generations" in settings:
        yield describe_history(settings)
    if "variant_effects" in settings:
        yield describe_variants(settings)
    for key, words in _STUDY_FILE_WORDS.items():
        if key in settings and "study" in settings:
            yield f"{words} {settings[key]}"


def _population(settings: Mapping[str, Any]) -> str:
    words = []
    if "population_size" in settings:
        words.append(f"{SYMBOLS['population_size']} = {settings['population_size']:,}")
    for name, parameter in PARAMETERS.items():
        if parameter.words and name in settings:
            words.append(parameter.words.get(settings[name], ""))
    return " ".join(filter(None, words))


def _genome(settings: Mapping[str, Any]) -> str:
    if settings["morgans"] == math.inf:
        return "free recombination"
    unit = "Morgan" if settings["morgans"] == 1 else "Morgans"
    length = f"{settings['morgans']:g} {unit}"
    chromosomes = settings.get("chromosomes", 1)
    if chromosomes > 1:
        return f"{length} on {chromosomes:,} chromosomes"
    return length


def _part(part: str, settings: Mapping[str, Any]) -> str:
    kind = settings.get(part)
    if kind is None:
        if not PARTS[part].chosen_by:
            return ""
        # A study varies the kind, so only the values that its models share are shown.
        keys = [key for key in FIELDS_OF_PART[part] if key in settings]
        return ", ".join(f"{key.replace('_', ' ')} {settings[key]:g}" for key in keys)
    # Without new mutations, the distribution of their effects means nothing.
    may_mutate = settings.get("theta") or ("theta" not in settings and settings.get("kind") == "fit")
    if part == "effects" and "variant_effects" in settings and not may_mutate:
        return ""
    if kind == default_kind(part) and not PARTS[part].in_every_title and not _values(part, settings):
        return ""
    if (part, kind) == ("effects", "table"):
        if "table_effects" in settings:
            return describe_table(settings)
        return f"effects from {settings.get('effects_file', 'files')}"
    if (part, kind) == ("effects", "mixture") and "mixture" in settings:
        classes = len(json.loads(settings["mixture"]))
        return f"a mixture of {classes} {'class' if classes == 1 else 'classes'} of effects"
    if (part, kind) == ("genome", "recombining") and "morgans" in settings:
        return _genome(settings)
    if (part, kind) == ("fitness", "diminishing") and "diminishing_returns" in settings:
        return f"diminishing returns (X = {settings['diminishing_returns']:g})"
    words = f"{kind}"
    if kind not in PARTS[part].chosen_by:
        words += f" {PARTS[part].noun or part}"
    if values := _values(part, settings):
        words += f" ({values})"
    return words


def _values(part: str, settings: Mapping[str, Any]) -> str:
    # A later release may have recorded a kind that this one does not know.
    keys = settings_taken(part, settings[part]) if settings[part] in PARTS[part].kinds else []
    fields = FIELDS_OF_PART[part]
    return ", ".join(f"{fields[key].field} {settings[key]:g}" for key in keys if key in settings and key in fields)


def change_in_words(change: float) -> str:
    """A large change reads better as a factor."""
    if change > 2:
        return f"×{1 + change:,.3g}"
    if -1 < change < -0.75:
        return f"÷{1 / (1 + change):,.3g}"
    return f"{change:+z.0%}".replace("-", "−")


def gap_of(record: Mapping[str, Any]) -> str:
    """What sets a comparison's real individuals apart from its independent sites."""
    if record.get("environmental_variance"):
        return "effect of linkage and environmental variance"
    return "effect of linkage"


def _fixed_settings(record: Mapping[str, Any], free: list[str]) -> dict[str, Any]:
    """A fit's record without its estimates, and without what its terms came to."""
    left_out = {*free, *other_spellings([name for name in TERMS if name in record])}
    return {name: value for name, value in record.items() if name not in left_out}


def describe(record: Mapping[str, Any], selected: Mapping[str, Any] | None = None) -> str:
    """One line for the title of a result, or of the part of it whose coordinates are `selected`."""
    settings = {**record, **(selected or {})}
    free = list(json.loads(record.get("free", "{}"))) if record.get("kind") == "fit" else []
    if free:
        settings = _fixed_settings(settings, free)
    settings = {name: value for name, value in settings.items() if name not in supplied_by(settings)}
    phrases = [_population(settings)]
    for name, symbol in SYMBOLS.items():
        if name in settings and name != "population_size":
            phrases.append(f"{symbol} = {settings[name]:g}")
    if "study" in settings or "theta" in settings or free:  # One locus has a mutation rate of another kind.
        phrases.extend(f"{term.symbol} = {settings[name]:g}" for name, term in TERMS.items() if name in settings)
    phrases.extend(_part(part, settings) for part in PARTS)
    phrases.extend(_tables(settings))
    # The settings of a later release are shown too, or the title would describe another model.
    for key in from_later_release(record, [*SETTINGS, *KEYS, *LOCUS_KEYS]):
        phrases.append(f"{key} = {reprlib.repr(record[key])}")
    description = ", ".join(filter(None, phrases))
    if free:
        description += f"; fitted: {', '.join(free)}"
    return ": ".join(filter(None, [settings.get("name"), description]))
