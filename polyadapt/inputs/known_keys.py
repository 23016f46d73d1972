"""The keys of study and model files, and suggestions for a key that is misspelt."""

import difflib
import reprlib
from collections.abc import Sequence

from reference.model import InputError

STUDY_KEYS = (
    "name",
    "methods",
    "generations",
    "every",
    "until_mean",
    "quantiles",
    "at_least",
    "replicates",
    "seed",
    "max_generations",
    "model",
)

_OTHER_WORDS = {
    "n": "population_size",
    "ne": "population_size",
    "s": "selection",
    "θ": "theta",
    "mu": "mutation_rate",
    "u": "mutation_rate",
    "vm": "mutational_variance",
    "va": "additive_variance",
    "h2": "heritability",
    "dfe": "effects",
    "distribution": "effects",
    "mean": "mean_effect",
    "h": "dominance",
    "sd": "effect_sd",
    "variants": "variants_file",
    "history_file": "history",
    "recombination": "morgans",
    "map_length": "morgans",
    "burnin": "burn_in",
    "reps": "replicates",
    "alpha": "mean_effect",
    "title": "name",
    "target": "until_mean",
    "start": "from",
    "min": "from",
    "stop": "to",
    "end": "to",
    "max": "to",
    "num": "count",
    "points": "count",
    "by": "step",
    "log": "scale",
    "spacing": "scale",
}


def usual_word(word: object) -> object:
    return _OTHER_WORDS.get(str(word).casefold(), word)


def check_known(what: str, word: object, known: Sequence[str]) -> None:
    if isinstance(word, str) and word in known:
        return
    spelled = str(word)[:100].casefold()
    meant = usual_word(spelled)
    near = [meant] if meant in known else difflib.get_close_matches(spelled, known, n=1)
    suggestion = f"Did you mean {near[0]!r}? " if near else ""
    raise InputError(f"unknown {what} {reprlib.repr(word)}. {suggestion}Known are: {', '.join(known)}.")
