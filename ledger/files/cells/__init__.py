"""Cells as people write them. Each reader takes a cell's text, and raises `ValueError` with what it expected.

`Conventions` settles what one cell cannot say alone: the order of a date, and the decimal mark.
"""

from ledger.files.cells.conventions import Conventions
from ledger.files.cells.dates import read_month, read_when, with_clock
from ledger.files.cells.numbers import read_number
from ledger.files.cells.words import is_absent, read_flag

__all__ = [
    "Conventions",
    "is_absent",
    "read_flag",
    "read_month",
    "read_number",
    "read_when",
    "with_clock",
]
