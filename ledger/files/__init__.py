"""Files as analysts save them and as EIA, PJM and NERC lay them out, read into drafts of facts."""

from ledger.files.opening import open_tables
from ledger.files.options import ReadOptions
from ledger.files.reading import read_files
from ledger.files.table import Table, header_key

__all__ = ["ReadOptions", "Table", "header_key", "open_tables", "read_files"]
