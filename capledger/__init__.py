"""capledger's public Python API.

import capledger

with capledger.open("capledger.db") as ledger:
    ledger.import_files("facts.csv", backfill=True)
    for row in ledger.charges(known_at="2021-12-15"):
        print(row.unit, row.amount)
"""

from capledger.api import Ledger, open, verify_bundle
from capledger.results import Receipt, Result
from ledger.draft import Notice
from ledger.errors import CheckFailed, InputError, LedgerError, NotFound, Problem, StorageError
from projections.engine.viewpoint import RULES_VERSION, Viewpoint

__all__ = [
    "RULES_VERSION",
    "CheckFailed",
    "InputError",
    "Ledger",
    "LedgerError",
    "NotFound",
    "Notice",
    "Problem",
    "Receipt",
    "Result",
    "StorageError",
    "Viewpoint",
    "open",
    "verify_bundle",
]
