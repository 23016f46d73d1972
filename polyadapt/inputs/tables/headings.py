"""The words of a heading. Each word of a used one is understood, or there is a message."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from reference.model import InputError
from reference.model.domains import Domain
from reference.model.errors import warn

_UNIT = re.compile(r"[(\[][^()\[\]]*[)\]]\s*$")
_QUALIFIER = re.compile(r"[(\[,/]|[ _](in|per)[ _]", re.IGNORECASE)
_SIGN = r"[%‰|]|^[-−]"
_WORD = re.compile(rf"[0-9]+(?:[.,][0-9]+)*(?:e[-+]?[0-9]+|%)?|[^\W\d_]+|{_SIGN}")
_FILLERS = "of|the|in|at|mean|median|estimated?|est|values?|raw"


class Wanted(NamedTuple):
    """A column that a reader looks for. The patterns match whole words of `phrase_of` a heading."""

    meaning: str  # what its numbers are taken for
    domain: Domain
    headings: tuple[tuple[str, ...], ...]  # as `plain_name` gives them, with the preferred group first
    understood: str  # a pattern of the words that leave the numbers what they are taken for
    contrary: str  # a pattern of those that say for certain that they are something else
    option: str = ""  # the setting by which a user chooses it
    is_needed: bool = True
    may_have_thousands: bool = False  # whether 1,250 is 1250 once the file's decimal mark is known to be a point
    is_count: bool = False  # whether 1.250 is so unlikely that it gets a warning
    never_offered: str = ""  # a pattern of the plain names of columns that plainly hold something else
    advice: str = ""  # for a table that has no such column

    @property
    def names(self) -> list[str]:
        return [name for group in self.headings for name in group]


def plain_name(name: str) -> str:
    """A heading in lower case, without spaces, punctuation or a final unit in brackets, for comparing spellings."""
    plain = re.sub(r"[\W_]", "", _UNIT.sub("", name[:200].casefold()))
    # Without its underscore, the heading of scoring files would be our own two.
    return "effect weight" if plain == "effectweight" and "_" not in name else plain


def has_qualifier(heading: str) -> bool:
    """Whether it has a unit or a sign, which its plain name leaves out."""
    return bool(_UNIT.search(heading[:200]) or re.search(_SIGN, heading))


def phrase_of(text: str) -> str:
    """The words, numbers and signs of a heading, in lower case and with one space between them."""
    return " ".join(_WORD.findall(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()))


def says(text: str, pattern: str) -> str:
    """The first words of the text that match the pattern, or "" if none do."""
    found = re.search(rf"(?<!\S)(?:{pattern})(?!\S)", phrase_of(text))
    return found[0] if found else ""


def affixes(heading: str, names: Iterable[str]) -> tuple[str, str]:
    """What stands before and after a usual name, as "hm" does in "hm_beta". Columns that share it belong together."""
    plain = plain_name(heading)
    for name in sorted(names, key=len, reverse=True):
        if name in plain:
            before, _, after = plain.partition(name)
            return before, after
    return "", ""


def _words_to_understand(heading: str, wanted: Wanted) -> str:
    """A usual name needs no understanding. Nor does one that the user has chosen, unless it modifies a usual one."""
    start = found.start() if (found := _QUALIFIER.search(heading)) else len(heading)
    name, qualifier = heading[:start], heading[start:]
    if plain_name(name) in wanted.names or not says(name, "|".join(wanted.names)):
        name = " ".join(re.findall(_SIGN, name))
    return phrase_of(f"{name} {qualifier}")


def check_words(heading: str, wanted: Wanted) -> None:
    heading = heading[:200]
    if contrary := says(heading, wanted.contrary):
        raise InputError(
            f"the column {heading!r} must hold {wanted.meaning}, but its heading says {contrary!r}. "
            "Convert its numbers, and change the heading to match."
        )
    known = "|".join([wanted.understood, _FILLERS, *wanted.names])
    if unknown := re.sub(rf"(?<!\S)(?:{known})(?!\S)", "", _words_to_understand(heading, wanted)).split():
        warn(
            f"{' '.join(unknown)!r} in the heading {heading!r} is not understood, so the numbers are taken as they "
            f"stand, for {wanted.meaning}. If they are something else, convert them."
        )
