"""What the three formats share: a cell's value as text, and the bounds on a sheet."""

import math
import re
from collections.abc import Callable, Iterable
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import IO, NamedTuple
from xml.parsers import expat

from ledger.files import limits
from ledger.files.cells.numbers import float_text
from ledger.files.table import Dated, Line, Numeric, Unreadable
from ledger.source import Source

UNCALCULATED = Unreadable("#formula")
_LITERAL = re.compile(r'"[^"]*"|\\.|_.|\*.|\[[^]]*\]')


class Sheet(NamedTuple):
    name: str
    hidden: bool
    load: Callable[[], list[Line]]


@lru_cache(maxsize=1024)
def telling_format(code: str) -> str:
    """The part of a number format that changes what a number says: `%`, or the zeros of a padded id."""
    if "%" in _LITERAL.sub("", code):
        return "%"
    return code if re.fullmatch("00+", code) else ""


def cell_text(value: object, shown: str = "") -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        if not math.isfinite(value):
            return Unreadable("#NUM!")
        if shown == "%":
            return Numeric(float_text(value * 100) + "%")
        whole = value == int(value) and abs(value) < 1e15
        return Numeric(str(int(value)).zfill(len(shown)) if whole else float_text(value))
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime):
        # A time is a fraction of a day, so 14:00 may be stored as 13:59:59.999.
        rounded = (min(value, datetime(9999, 1, 1)) + timedelta(milliseconds=500)).replace(microsecond=0)
        return Dated(rounded.isoformat().removesuffix("T00:00:00"))
    return Dated(value)


def fill_merged(lines: list[Line], merged: Iterable[tuple[int, int, int]]) -> list[Line]:
    """A cell merged down several rows holds for each. Ranges are first row, last row and column."""
    places = {number: place for place, (number, _) in enumerate(lines)}
    for first, last, column in merged:
        if first in places and any(lines[places[first]][1][column : column + 1]):
            value = lines[places[first]][1][column]
            for place in range(places[first] + 1, len(lines)):
                number, cells = lines[place]
                if number > last or any(cells[column : column + 1]):
                    break
                cells += [""] * (column + 1 - len(cells))
                cells[column] = value
    return lines


def check_extent(source: Source, rows: int, columns: int, characters: int = 0) -> None:
    if rows * columns > limits.SHEET_CELLS:
        advice = f"it reaches row {rows:,} and column {columns:,}. Delete stray cells, or save it as CSV"
        raise limits.exceeded(source, "cells in a sheet", limits.SHEET_CELLS, advice)
    if characters > limits.SHEET_CHARACTERS:
        raise limits.exceeded(source, "characters in a sheet", limits.SHEET_CHARACTERS)


def check_length(source: Source, characters: int) -> None:
    if characters > limits.CELL_CHARACTERS:
        raise limits.exceeded(source, "characters in a cell", limits.CELL_CHARACTERS)


def parse_xml(
    stream: IO[bytes],
    start: Callable[[str, dict[str, str]], None],
    text: Callable[[str], None] | None = None,
    end: Callable[[str], None] | None = None,
) -> None:
    """No workbook declares entities, and they can swell without end, so they are refused."""

    def refuse(*_: object) -> None:
        raise ValueError("it declares a document type")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler, parser.CharacterDataHandler, parser.EndElementHandler = start, text, end
    while chunk := stream.read(limits.MIB):
        parser.Parse(chunk)
    parser.Parse(b"", True)
