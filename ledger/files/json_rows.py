"""JSON Lines and JSON documents."""

import json
import re
from collections.abc import Iterator
from typing import Any

import orjson

from ledger.errors import InputError, Problem
from ledger.files import limits
from ledger.files.table import Line, Numeric, Table
from ledger.files.text import TextFile
from ledger.source import Source

_STRING = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"')
_SPACE = re.compile(r"[\s,]*")


class Nested(str):
    """A JSON list or object in a cell."""

    value: Any


def is_json(text: TextFile) -> bool:
    return bool(re.match(r'\s*(?:(?:#|//).*\s+)*(?:\{\s*["\'}]|\[\s*[{\]])', text.read(4096)))


def is_json_lines(text: TextFile) -> bool:
    """Whether objects come one a line. One that wraps a list of rows is a document."""
    lines = (line.strip() for line in text.read(limits.LINE_CHARACTERS).split("\n") if not is_blank(line))
    first, second = next(lines, ""), next(lines, "")
    if second:
        return first.startswith("{") and second.startswith("{") and not first.endswith("[")
    try:
        row = orjson.loads(first)
    except orjson.JSONDecodeError:
        return False
    return isinstance(row, dict) and _wrapped(row) is None


def is_blank(line: str) -> bool:
    return line.lstrip()[:1] in ("", "#", "/")


def json_table(text: TextFile, problems: list[Problem] | None = None, first_row: int = 1) -> Table:
    """The objects as a table of all their keys. Rows that are not JSON go to `problems`, or are raised."""
    by_line = is_json_lines(text)
    document = [] if by_line else list(_document(text))

    def objects(faults: list[Problem] | None) -> Iterator[tuple[int, dict[str, Any]]]:
        for number, row in _line_objects(text, first_row) if by_line else document:
            if isinstance(row, dict):
                yield number, row
                continue
            message = str(row) if isinstance(row, ValueError) else "expected a JSON object"
            problem = Problem(message, text.source._replace(row=number))
            if faults is None:
                raise InputError(problem)
            faults.append(problem)

    names: dict[str, None] = {}
    for _, row in objects(problems):
        names.update(dict.fromkeys(row))
        if len(names) > limits.COLUMNS:
            raise limits.exceeded(text.source, "columns", limits.COLUMNS)

    def lines() -> Iterator[Line]:
        for number, row in objects([]):
            yield number, [_cell(row[name]) if name in row else "" for name in names]

    return Table(text.source, list(names), lines, form="JSON Lines" if by_line else "JSON")


def _cell(value: object) -> str:
    if isinstance(value, str):
        return value if type(value) is Numeric else value.strip()
    if isinstance(value, bool):
        return str(value).lower()
    if not value:
        return ""
    cell = Nested(json.dumps(value))
    cell.value = value
    return cell


def _pairs(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    row = dict(pairs)
    if len(row) < len(pairs):
        names = [name for name, value in pairs if row[name] != value]
        if names:
            raise ValueError(f"the key {names[0]!r} comes twice, with different values")
    return row


# Numbers stay as they were written. NaN is how pandas writes an empty cell.
_DECODER = json.JSONDecoder(
    parse_float=Numeric,
    parse_int=Numeric,
    parse_constant=lambda word: None if word == "NaN" else word,
    object_pairs_hook=_pairs,
)


def _check_nesting(text: str, source: Source) -> None:
    if text.count("[") + text.count("{") > limits.NESTING:
        depth = 0
        for bracket in re.finditer(r"[\[\]{}]", _STRING.sub("", text)):
            depth += 1 if bracket[0] in "[{" else -1
            if depth > limits.NESTING:
                raise limits.exceeded(source, "levels of nesting", limits.NESTING)


def _line_objects(text: TextFile, first_row: int) -> Iterator[tuple[int, object]]:
    for number, line in enumerate(text.lines(), 1):
        if number >= first_row and not is_blank(line):
            _check_nesting(line, text.source._replace(row=number))
            try:
                yield number, _DECODER.decode(line.strip().removesuffix(","))
            except json.JSONDecodeError as error:
                yield number, ValueError(f"not valid JSON at character {error.pos + 1}: {error.msg}")
            except ValueError as error:
                yield number, error


def _document(text: TextFile) -> Iterator[tuple[int, object]]:
    """A list of rows, an object that holds such a list, or objects one after another."""
    if text.file.size > limits.JSON_DOCUMENT_BYTES:
        advice = "write it as JSON Lines, one object a line"
        raise limits.exceeded(text.source, "JSON document size", limits.JSON_DOCUMENT_BYTES, advice)
    content = text.read()
    _check_nesting(content, text.source)
    rows: list[object] = []
    at = 0
    while (gap := _SPACE.match(content, at)) and gap.end() < len(content):
        try:
            value, at = _DECODER.raw_decode(content, gap.end())
        except json.JSONDecodeError as error:
            where = f"line {error.lineno}, character {error.colno}"
            raise text.file.refusal(f"not valid JSON at {where}: {error.msg}") from None
        except ValueError as error:
            raise text.file.refusal(str(error)) from None
        inner = _wrapped(value) if isinstance(value, dict) else value
        rows.extend(inner if isinstance(inner, list) else [value])
    return enumerate(rows, 1)


def _wrapped(value: dict[str, Any]) -> list[object] | None:
    lists = [value[key] for key in ("rows", "facts", "items", "data", "records") if key in value]
    return lists[0] if len(lists) == 1 and isinstance(lists[0], list) else None
