"""Several values in one cell: `once_through; wet_tower`, `CT1=201; CT2=199`, or JSON."""

import json
import re
from collections.abc import Callable
from typing import Any

from ledger.files.json_rows import decode
from ledger.files.table import Nested

_SEPARATOR = re.compile(r"[;\n]")
_SEPARATOR_OR_COMMA = re.compile(r"[;\n,]")
# A comma between digits belongs to a number.
_BETWEEN_COMPONENTS = re.compile(r"[;\n]|,(?!\d)")


def structure_of(cell: str) -> Any:
    """The JSON list or object that the cell holds, or None."""
    if isinstance(cell, Nested):
        return cell.value
    try:
        return decode(cell) if cell[0] in "[{" else None
    except json.JSONDecodeError:
        return None


def read_list(cell: str, *, commas: bool = True) -> Any:
    if (given := structure_of(cell)) is not None:
        return given
    separator = _SEPARATOR_OR_COMMA if commas and not _SEPARATOR.search(cell) else _SEPARATOR
    return [item.strip() for item in separator.split(cell) if item.strip()]


def read_components(cell: str, number: Callable[[str], object]) -> Any:
    if (given := structure_of(cell)) is not None:
        return given
    components = {}
    for part in filter(str.strip, _BETWEEN_COMPONENTS.split(cell)):
        match = re.fullmatch(r"([^=]+?)[=:]([^=:]+)", part.strip())
        if not match:
            raise ValueError("expected names and MW such as CT1=201; CT2=199; ST=350")
        if (name := match[1].strip()) in components:
            raise ValueError(f"{name} comes twice")
        components[name] = number(match[2].strip())
    return components


def compound_text(value: list[Any] | dict[str, Any]) -> str:
    """The cell that reads back as this stored value: the short form where that is safe, else JSON."""
    if isinstance(value, dict):
        words, parts = [*value, *value.values()], [f"{name}={item}" for name, item in value.items()]
    else:
        words = parts = [
            v["reference"] if isinstance(v, dict) and [*v] == ["reference"] else v for v in value
        ]
    if all(isinstance(word, str) and re.fullmatch(r"[^;,\n=:\[{]+", word) for word in words):
        return "; ".join(parts)
    return json.dumps(value, ensure_ascii=False)
