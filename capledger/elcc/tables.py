"""A study's input files, as rows that know where they came from."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ledger.errors import InputError, Problem
from ledger.files.opening import open_tables
from ledger.source import Source

SHOWN_PROBLEMS = 20


@dataclass(frozen=True)
class Table:
    source: Source
    columns: list[str]
    rows: list[tuple[Source, dict[str, str]]]
    """Empty cells are left out."""


def read_table(path: Path) -> Table:
    tables = list(open_tables(path))
    if len(tables) > 1:
        raise InputError(f"{path.name} has {len(tables)} sheets: give each table a file of its own")
    if not tables:
        raise InputError(f"{path.name} is empty")
    [table] = tables
    columns = [key for key in table.keys if key]
    if len(set(columns)) < len(columns):
        raise InputError(Problem("two columns have the same name", table.place))
    rows = []
    for source, cells in table.rows():
        given = {key: cell for key, cell in zip(table.keys, cells, strict=False) if key and cell}
        if len(given) < sum(map(bool, cells)):
            raise InputError(Problem("a cell stands under no column's name", source))
        rows.append((source, given))
    if not rows:
        raise InputError(Problem("expected a header and at least one row", table.place))
    return Table(table.place, columns, rows)


def refuse_any(problems: Sequence[Problem]) -> None:
    if problems:
        raise InputError(problems[:SHOWN_PROBLEMS], unlisted=max(len(problems) - SHOWN_PROBLEMS, 0))
