"""The `eventsourcing` recorder and mapper.

The stock recorders leave gaps in PostgreSQL's ids after a rollback, which breaks a hash tree and
a cursor, and they keep no recorded time. This one lives for one transaction, under the writers' lock.
"""

from collections.abc import Collection, Sequence
from datetime import datetime
from operator import attrgetter
from secrets import token_bytes
from typing import Any, NoReturn
from uuid import UUID

from eventsourcing.domain import DomainEventProtocol
from eventsourcing.persistence import ApplicationRecorder, IntegrityError, Mapper, Notification, StoredEvent
from sqlalchemy import Connection

from ledger.entry import SALT_BYTES, Entry
from ledger.log import links_of
from ledger.proofs.subtrees import new_subtrees
from ledger.store import queries
from ledger.store.database import Database
from ledger.store.tables import events, links, subtrees
from ledger.times import TICK, from_stamp, stamp


class StoredEntry(Notification):
    """An entry, under the library's names. Nothing is copied: a load wraps each of a unit's entries."""

    entry: Entry
    id = property(attrgetter("entry.position"))
    originator_id = property(attrgetter("entry.stream"))
    originator_version = property(attrgetter("entry.version"))
    topic = property(attrgetter("entry.type"))
    state = property(attrgetter("entry.state"))

    def __init__(self, entry: Entry) -> None:
        self.__dict__["entry"] = entry


class EntryMapper(Mapper[str]):
    """The topic is the fact's stable type name, never a class path; `Entry.fact` upcasts on read."""

    def to_stored_event(self, domain_event: DomainEventProtocol[str]) -> StoredEntry:
        assert isinstance(domain_event, Entry)
        return StoredEntry(domain_event)

    def to_domain_event(self, stored_event: StoredEvent) -> Entry:
        assert isinstance(stored_event, StoredEntry)
        return stored_event.entry


class Recorder(ApplicationRecorder):
    def __init__(
        self, database: Database, connection: Connection, ledger_id: str, actor: str, clock: datetime
    ) -> None:
        self.connection = connection
        self._database, self._ledger_id, self._actor = database, ledger_id, actor
        self.head = head = queries.head(connection)
        self.position = head.position if head else 0
        self._batch = self.position + 1
        # Recorded time never runs back, whatever the clock does.
        self.now = max(clock, from_stamp(head.recorded_at) + TICK) if head else clock
        self._fetched: dict[str, list[Entry]] = {}
        self._versions: dict[str, int] = {}

    def prefetch(self, streams: Collection[str]) -> None:
        """One query for many aggregates, which `select_events` then hands out."""
        found = queries.read(self.connection, streams, self.position)
        self._fetched = {name: found.get(name, []) for name in streams}
        self._versions |= {name: len(entries) for name, entries in self._fetched.items()}

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> None:
        entries = [event.entry for event in stored_events if isinstance(event, StoredEntry)]
        if unread := {entry.stream for entry in entries} - self._versions.keys():
            self.prefetch(unread)
        recorded_at = stamp(self.now)
        for entry in entries:
            # The library and the unique index refuse a repeated version, but not a hole.
            if entry.version != self._versions[entry.stream] + 1:
                raise IntegrityError(f"{entry.stream} is not at version {entry.version - 1}")
            self._versions[entry.stream] = entry.version
            self.position += 1
            entry.position, entry.batch, entry.recorded_at = self.position, self._batch, recorded_at
            entry.actor, entry.salt = self._actor, token_bytes(SALT_BYTES)
            entry.hash = entry.leaf_hash(self._ledger_id)
            self.head = entry
        insert_entries(self._database, self.connection, entries)

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> list[StoredEntry]:
        stream = str(originator_id)
        if stream not in self._fetched:
            self.prefetch([stream])
        entries = self._fetched.pop(stream)[gt:lte]
        return [StoredEntry(entry) for entry in (entries[::-1] if desc else entries)[:limit]]

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> list[StoredEntry]:
        after = max(0, (start or 0) - inclusive_of_start)
        last = self.position if stop is None else min(stop, self.position)
        found: list[StoredEntry] = []
        while after < last and len(found) < limit:
            page = queries.between(self.connection, after, min(after + limit, last))
            found += [StoredEntry(entry) for entry in page if not topics or entry.type in topics]
            after += limit
        return found[:limit]

    def max_notification_id(self) -> int | None:
        return self.position or None

    def subscribe(self, gt: int | None = None, topics: Sequence[str] = ()) -> NoReturn:
        raise NotImplementedError("SQLite cannot notify; poll by position instead")


def insert_entries(database: Database, connection: Connection, entries: Sequence[Entry]) -> None:
    """Write finished entries, with their rows of the index and the tree."""
    database.insert(connection, events, [entry.row() for entry in entries])
    index = [(kind, name, entry.position, unit) for entry in entries for kind, name, unit in links_of(entry)]
    database.insert(connection, links, index)
    database.insert(connection, subtrees, new_subtrees(connection, entries))
