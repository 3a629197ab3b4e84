"""Files as analysts save them and as EIA, PJM and NERC lay them out, read into drafts of facts."""

from ledger.files.options import ReadOptions
from ledger.files.reading import read_files

__all__ = ["ReadOptions", "read_files"]
