"""The field's own terms, which are other spellings of a model's parameters."""

from collections.abc import Callable, Collection

from reference.model import InputError
from reference.model.domains import Domain
from reference.model.parameters import Parameter

HEADING = "In the field's terms"


def _term(name: str, symbol: str, domain: Domain, meaning: str) -> Parameter:
    return Parameter(field=name, setting=name, symbol=symbol, domain=domain, meaning=meaning, heading=HEADING)


_SQUARED_UNITS = "It is a variance, in squared units of the trait."
_TERMS = (
    _term(
        "mutation_rate",
        "U",
        Domain(0, 1e20, remedy="It is the number of new mutations in a haploid genome in a generation."),
        "In place of --theta: new mutations per haploid genome and generation.",
    ),
    _term(
        "mutational_variance",
        "V_M",
        Domain(0, 1e60, remedy=_SQUARED_UNITS),
        "In place of --theta: the variance that mutation adds in a generation.",
    ),
    _term(
        "additive_variance",
        "V_A",
        Domain(0, 1e60, above_low=True, remedy=_SQUARED_UNITS),
        "In place of --variants-file: the additive variance of --loci variants at frequency ½.",
    ),
    _term(
        "loci",
        "L",
        Domain(2, 1e6, whole=True, remedy="Half of them raise the trait, and half lower it."),
        "With --additive-variance: their number, which is even.",
    ),
    _term(
        "heritability",
        "h²",
        Domain(0, 1, above_low=True, remedy="It is a share of the phenotypic variance, and not a percentage."),
        "In place of --environmental-variance: the heritability in generation 0.",
    ),
)
TERMS = {term.setting: term for term in _TERMS}
# The keys in each row are spellings of one parameter.
SPELLINGS = (
    ("theta", "mutation_rate", "mutational_variance"),
    ("variants_file", "variants", "variant_effects", "additive_variance"),
    ("environmental_variance", "heritability"),
)


def other_spellings(keys: Collection[str]) -> set[str]:
    """The keys whose place these take."""
    others = {other for row in SPELLINGS if any(key in keys for key in row) for other in row if other not in keys}
    return others | {"loci"} if "additive_variance" in others else others


def check_one_spelling(keys: Collection[str], spelled: Callable[[str], str] = str) -> None:
    for row in SPELLINGS:
        given = [spelled(key) for key in row if key in keys]
        if len(given) > 1:
            raise InputError(f"{given[0]} and {given[1]} set the same parameter; got both. Leave one out.")
    if ("additive_variance" in keys) != ("loci" in keys):
        raise InputError(f"{spelled('additive_variance')} and {spelled('loci')} go together; got only one.")
