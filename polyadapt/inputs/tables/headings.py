"""The words of a heading. A word that is not understood, in the heading of a column that is used, gets a warning."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from reference.model import InputError
from reference.model.domains import Domain
from reference.model.errors import warn

MAX_HEADING_LENGTH = 200  # Only this many characters of a heading are searched or shown.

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
    may_be_percentages: bool = False  # whether a % after each of its numbers is dropped
    may_have_gaps: bool = False  # whether a missing value is left as NaN, for the reader to deal with
    may_be_unnamed: bool = False  # whether a table's only column is this one, if it has no heading or R's default one
    never_offered: str = ""  # a pattern of the plain names of columns that plainly hold something else
    advice: str = ""  # for a table that has no such column

    @property
    def names(self) -> list[str]:
        return [name for group in self.headings for name in group]


def plain_name(name: str) -> str:
    """A heading in lower case, without spaces, punctuation or a final unit in brackets, for comparing spellings."""
    plain = re.sub(r"[\W_]", "", _UNIT.sub("", name[:MAX_HEADING_LENGTH].casefold()))
    # Scoring files have a column "effect_weight". Without the underscore, these are the two headings of our own tables.
    if plain == "effectweight" and "_" not in name:
        return "effect weight"
    return plain


def has_qualifier(heading: str) -> bool:
    """Whether it has a unit or a sign, which its plain name leaves out."""
    return bool(_UNIT.search(heading[:MAX_HEADING_LENGTH]) or re.search(_SIGN, heading))


def phrase_of(text: str) -> str:
    """The words, numbers and signs of a heading, in lower case and with one space between them."""
    camel_case_split = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return " ".join(_WORD.findall(camel_case_split.casefold()))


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
    """The words of a heading that could change what its numbers mean.

    Signs count, and so does any qualifier, such as "(cm)". The name before that counts only if it adds words to a
    usual name, as "log size" does. A wholly different name is one that the user has chosen, and is trusted.
    """
    found = _QUALIFIER.search(heading)
    start = found.start() if found else len(heading)
    name, qualifier = heading[:start], heading[start:]
    modifies_usual_name = plain_name(name) not in wanted.names and says(name, "|".join(wanted.names))
    if not modifies_usual_name:
        name = " ".join(re.findall(_SIGN, name))
    return phrase_of(f"{name} {qualifier}")


def check_words(heading: str, wanted: Wanted) -> None:
    heading = heading[:MAX_HEADING_LENGTH]
    if contrary := says(heading, wanted.contrary):
        raise InputError(
            f"the column {heading!r} must hold {wanted.meaning}, but its heading says {contrary!r}. "
            "Convert its numbers, and change the heading to match."
        )
    known = "|".join([wanted.understood, _FILLERS, *wanted.names])
    unknown = re.sub(rf"(?<!\S)(?:{known})(?!\S)", "", _words_to_understand(heading, wanted)).split()
    if unknown:
        warn(
            f"{' '.join(unknown)!r} in the heading {heading!r} is not understood, so the numbers are taken as they "
            f"stand, for {wanted.meaning}. If they are something else, convert them."
        )
