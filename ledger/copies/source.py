"""A whole log, read from a database at one moment and checked."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sqlalchemy import Connection, select, text

from ledger.entry import Entry
from ledger.errors import StorageError
from ledger.proofs.scan import Scan
from ledger.proofs.subtrees import StoredTree
from ledger.store import queries, schema
from ledger.store.database import Database
from ledger.store.tables import identity

_ENTRIES_A_PAGE = 1_000


class Summary(NamedTuple):
    """Two logs with the same summary hold the same entries."""

    ledger: str
    size: int
    root: str


@dataclass(frozen=True)
class Source:
    summary: Summary
    entries: Iterable[Entry]
    # The server's tokens, as hashes. They are all that a ledger holds which its log cannot make again.
    tokens: Sequence[Mapping[str, Any]] = field(default=())


def verified(connection: Connection, ledger_id: str) -> Summary:
    """Raises `CheckFailed` at the first bad entry."""
    scan = Scan(connection, ledger_id)
    scan.run()
    return Summary(ledger_id, scan.size, StoredTree(connection, scan.size).root().hex())


@contextmanager
def stored_source(database: Database) -> Iterator[Source]:
    """It takes no lock, and reads only tables that no migration changes, so an older schema serves too."""
    if schema.revision_of(database) is None:
        raise StorageError(f"There is no ledger at {database.location}.")
    with database.snapshot() as connection:
        summary = verified(connection, connection.scalar(select(identity.c.id)) or "")
        tokens = [dict(row) for row in connection.execute(text("SELECT * FROM tokens")).mappings()]
        yield Source(summary, _entries(database, connection, summary.size), tokens)


def _entries(database: Database, connection: Connection, size: int) -> Iterator[Entry]:
    for after in range(0, size, _ENTRIES_A_PAGE):
        # Or the database that they go to would be blamed for this one's error.
        with database.plain_errors():
            page = queries.between(connection, after, after + _ENTRIES_A_PAGE)
        yield from page
