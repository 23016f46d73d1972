"""Escaping the names that users supply, so that a terminal, plot or spreadsheet shows them as plain text."""

# A spreadsheet may take a cell that begins with one of these for a formula, unless a quote is put in front. The quote
# itself is listed so that `unguarded` restores a text that really begins with one.
_GUARDED = ("=", "+", "-", "@", "\t", "\r", "\n", " ", "'")


def printable(text: str) -> str:
    """The text with its control characters spelled out, so that they cannot steer a terminal or break a plot."""
    return "".join(_escaped(character) for character in text)


def _escaped(character: str) -> str:
    if character.isprintable():
        return character
    return ascii(character).strip("'")


def guarded(cell: str) -> str:
    return "'" + cell if cell.startswith(_GUARDED) else cell


def unguarded(cell: str) -> str:
    return cell.removeprefix("'")
