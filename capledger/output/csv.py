"""A result's rows as CSV. Its viewpoint goes to stderr, since a CSV file has no place for one."""

import csv
import io
from typing import Any

from capledger.output.values import cell_text
from capledger.results import Result

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _cell(value: object, field: str) -> str:
    text = cell_text(value, field)
    # A spreadsheet would run such text as a formula.
    return f"'{text}" if isinstance(value, str | tuple | dict) and text.startswith(_FORMULA_STARTS) else text


def render(result: Result[Any]) -> bytes:
    buffer, names = io.StringIO(), result.layout.fields
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(names)
    writer.writerows([_cell(getattr(row, name), name) for name in names] for row in result)
    return buffer.getvalue().encode()
