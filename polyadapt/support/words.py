"""Small helps for the wording of messages."""


def counted(count: int, noun: str) -> str:
    """As in "1 effect" and "1,200 effects"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
