"""From a row in the models' own forms to what a reader yields."""

from collections.abc import Mapping, Sequence
from typing import Any

from ledger.draft import Item, draft
from ledger.errors import InputError
from ledger.source import Source

_NAMED = 5


def drafted(row: Mapping[str, Any], source: Source) -> Sequence[Item]:
    """The row's draft, or else all its problems."""
    try:
        return (draft(row, source),)
    except InputError as error:
        return error.problems


def some(names: Sequence[str], separator: str = ", ", most: int = _NAMED) -> str:
    """The first few, and a count of the rest."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return separator.join(names[:most]) + rest


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
