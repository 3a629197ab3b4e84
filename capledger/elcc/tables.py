"""A study's input files, as rows that know where they came from."""

import csv
import hashlib
import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ledger.errors import InputError, Problem
from ledger.source import Source

SHOWN_PROBLEMS = 20


@dataclass(frozen=True)
class Table:
    source: Source
    columns: list[str]
    rows: list[tuple[Source, dict[str, str]]]
    """Empty cells are left out."""


def read_table(path: Path) -> Table:
    try:
        content = path.read_bytes()
        lines = list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""), strict=True))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (UnicodeDecodeError, csv.Error) as error:
        raise InputError(f"{path.name}: expected CSV in UTF-8 ({error})") from None
    source = Source(path.name, hashlib.sha256(content).hexdigest())
    filled = [(row, cells) for row, cells in enumerate(lines, 1) if any(map(str.strip, cells))]
    if len(filled) < 2:
        raise InputError(Problem("expected a header and at least one row", source))
    columns = [name.strip().lower() for name in filled[0][1]]
    if len(set(columns)) < len(columns):
        raise InputError(Problem("two columns have the same name", source))
    rows = []
    for row, cells in filled[1:]:
        if len(cells) > len(columns):
            raise InputError(Problem("more cells than the header has columns", source._replace(row=row)))
        given = {name: cell.strip() for name, cell in zip(columns, cells, strict=False) if cell.strip()}
        rows.append((source._replace(row=row), given))
    return Table(source, columns, rows)


def refuse_any(problems: Sequence[Problem]) -> None:
    if problems:
        raise InputError(problems[:SHOWN_PROBLEMS], unlisted=max(len(problems) - SHOWN_PROBLEMS, 0))
