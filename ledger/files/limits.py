"""Bounds on what is read. Each is far above real use, and keeps a damaged file from filling memory."""

from ledger.errors import InputError, Problem
from ledger.source import Source

MIB = 1 << 20

# Text is streamed, so its bounds are on disk and time. The others are held in memory.
FILE_BYTES = 2048 * MIB
WORKBOOK_BYTES = 100 * MIB
WORKBOOK_UNPACKED_BYTES = 512 * MIB
JSON_DOCUMENT_BYTES = 64 * MIB
MAP_BYTES = 4 * MIB
SHEET_CELLS = 5_000_000
SHEET_CHARACTERS = 100_000_000
ROWS = 10_000_000
COLUMNS = 1_000
LINE_CHARACTERS = 1_000_000
CELL_CHARACTERS = 131_072  # the csv module's own
NESTING = 16


def exceeded(source: Source, what: str, limit: int, advice: str = "") -> InputError:
    amount = f"{limit // MIB:,} MiB" if what.endswith("size") else f"{limit:,}"
    return InputError(Problem(f"over the limit on {what}, {amount}{advice and '; ' + advice}", source))
