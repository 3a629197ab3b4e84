"""Counts and lists, as messages put them."""

from collections.abc import Sequence

_NAMED = 5


def some(names: Sequence[str], separator: str = ", ", most: int = _NAMED) -> str:
    """The first few, and a count of the rest."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return separator.join(names[:most]) + rest


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
