"""Building a model or one of its parts from the flags that were given, and telling what was read from files."""

import contextlib
import os
import re
from pathlib import Path
from typing import Any

from polyadapt.cli.options import flag_of
from polyadapt.cli.running import tell
from polyadapt.display.titles import describe_history, describe_table, describe_variants
from polyadapt.inputs.model_parts import check_options_apply, read_table
from polyadapt.settings.conversion import part_from, part_settings, table_settings
from polyadapt.settings.names import KEYS
from polyadapt.settings.terms import other_spellings
from polyadapt.support.safe_writing import RESULT_SUFFIXES
from reference.model import History, InputError, Model, Offspring, Variants
from reference.model.parameters import Column, Rows

# A variant with fewer expected copies than this is rounded to none.
_LEAST_COPIES = 0.5
# These are the starts of netCDF, of JSON, and of a CSV with its record. None is that of a TOML file.
_START_OF_RESULT = re.compile(rb"\x89HDF|\s*\{|[^#=\n]*[,;\t]\"?provenance")
_BYTES_LOOKED_AT = 10_000


def refuse_overwriting(description: str, source: Path | None, output: Path | None) -> None:
    if source is None or output is None:
        return
    # The comparison fails if either file does not exist, and then nothing can be overwritten.
    with contextlib.suppress(OSError, RuntimeError):
        if source.expanduser().samefile(output.expanduser()):
            raise InputError(f"the result would replace the {description} {str(source)!r}. Give -o another name.")


def _history_message(model: Model, history: History, file: Path) -> str:
    message = f"read {describe_history(table_settings(history))} from {file}"
    has_earlier_epochs = history.generations[history.row_in(0)] > history.generations[0]
    if has_earlier_epochs and model.standing is None:
        message += "; the time before generation 0 counts only with --standing"
    return message


def _variants_message(model: Model, variants: Variants, file: Path) -> str:
    linkage = "at random places" if model.genome else "as unlinked"
    message = f"read {describe_variants(table_settings(variants))} from {file}, {linkage}"
    too_rare = [frequency for frequency in variants.frequencies if 0 < frequency * model.gene_copies < _LEAST_COPIES]
    if too_rare:
        message += f"; too rare for one copy, and so absent: {len(too_rare):,}"
    return f"{message}. Hits of a GWAS that are in linkage disequilibrium must be pruned first"


def _tell_what_was_read(model: Model, settings: dict[str, Any]) -> None:
    if "effects_file" in settings:
        effects = describe_table(part_settings("effects", model.effects))
        tell(f"read {effects} from {settings['effects_file']}")
    if model.history and "history" in settings:
        tell(_history_message(model, model.history, settings["history"]))
    if model.variants and "variants_file" in settings:
        tell(_variants_message(model, model.variants, settings["variants_file"]))


def _tell_what_terms_came_to(model: Model, settings: dict[str, Any]) -> None:
    came_to = []
    if "theta" in other_spellings(settings):
        came_to.append(f"theta = {model.theta:.6g}")
    if model.variants and "additive_variance" in settings:
        came_to.append(f"variants of effect ±{model.variants.effects[0]:.6g}")
    if "heritability" in settings:
        came_to.append(f"environmental variance = {model.environmental_variance:.6g}")
    if came_to:
        tell(f"that comes to {', '.join(came_to)}")


def _model_from_settings(
    settings: dict[str, Any], defaults: dict[str, Any], output: Path | None, tells_of_terms: bool
) -> Model:
    from polyadapt.inputs.model_file import model_with_files

    for key, value in settings.items():
        if isinstance(KEYS.get(key), Column | Rows):
            refuse_overwriting(f"{key.removesuffix('_file')} file", value, output)
    model = model_with_files(settings, defaults, flag_of)
    _tell_what_was_read(model, settings)
    if tells_of_terms:
        _tell_what_terms_came_to(model, settings)
    return model


def _is_result(file: Path) -> bool:
    """A model's file may have any name, so the suffix does not settle it."""
    if file.suffix.lower() not in RESULT_SUFFIXES or not os.path.isfile(os.path.expanduser(file)):
        return False
    with contextlib.suppress(OSError), file.expanduser().open("rb") as opened:
        return bool(_START_OF_RESULT.match(opened.read(_BYTES_LOOKED_AT)))
    return False


def _settings_in(file: Path, flags: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    from polyadapt.inputs.model_file import read_settings, settings_with

    if not _is_result(file):
        return read_settings(file, flags)
    from polyadapt.stored.load import load
    from polyadapt.stored.model_of import model_of

    result = load(file)
    if result.attrs["kind"] == "fit":
        tell("note: this model has the fit's estimates, without their uncertainty or the data's offset")
    return settings_with(model_of(result), flags)


def build_model(
    defaults: dict[str, float], flags: dict[str, Any], output: Path | None, *, tells_of_terms: bool = True
) -> Model:
    file = flags.pop("model_file", None)
    if file is None:
        return _model_from_settings(flags, defaults, output, tells_of_terms)
    refuse_overwriting("model file", file, output)
    settings, defaults_from_file = _settings_in(file, flags)
    try:
        return _model_from_settings(settings, defaults | defaults_from_file, output, tells_of_terms)
    except InputError as error:
        source = repr(str(file))
        if flags:
            source += " with the flags"
        raise InputError(f"{source}: {error}") from None


def build_history(flags: dict[str, Any], output: Path | None) -> History | None:
    check_options_apply(flags)
    if not flags:
        return None
    refuse_overwriting("history file", flags["history"], output)
    return read_table("history", flags["history"], flags)


def build_offspring(flags: dict[str, Any], _output: Path | None) -> Offspring:
    return part_from("offspring", flags)
