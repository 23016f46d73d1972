"""Keeping names from users plain text, wherever they are shown."""

# What makes a spreadsheet take a cell for a formula, and the quote that keeps it from doing so.
_GUARDED = ("=", "+", "-", "@", "\t", "\r", "\n", " ", "'")


def printable(text: str) -> str:
    """With control characters spelled out, so that they cannot steer a terminal or break a plot."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def guarded(cell: str) -> str:
    return "'" + cell if cell.startswith(_GUARDED) else cell


def unguarded(cell: str) -> str:
    return cell.removeprefix("'")
