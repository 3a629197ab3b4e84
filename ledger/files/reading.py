"""Sends each table of each file to the reader that understands it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import ModuleType

from ledger.draft import Item
from ledger.errors import InputError
from ledger.files.drafting import drafted
from ledger.files.json_rows import Nested
from ledger.files.layouts import layout_of
from ledger.files.opening import open_tables
from ledger.files.options import ReadOptions
from ledger.files.table import Table
from ledger.log import Log


def read_files(paths: Sequence[str | Path], options: ReadOptions, log: Log) -> Iterator[Item]:
    """A draft for each good row, a problem for each bad one, and notices. `log` is the ledger so far."""
    together: dict[ModuleType, list[Table]] = defaultdict(list)
    for path in paths:
        try:
            for table in open_tables(path, options):
                layout = layout_of(table)
                if layout is None:
                    yield from _plain(table, options)
                elif hasattr(layout, "read_together"):
                    together[layout].append(table)
                else:
                    yield from layout.read(table, options, log)
        except InputError as error:
            yield from error.problems
    for layout, tables in together.items():
        try:
            yield from layout.read_together(tables, options, log)
        except InputError as error:
            yield from error.problems


def _plain(table: Table, options: ReadOptions) -> Iterator[Item]:
    for source, record in table.records():
        row = {key: cell.value if isinstance(cell, Nested) else cell for key, cell in record.items() if cell}
        yield from drafted({"type": options.type, "unit": options.unit} | row, source)
