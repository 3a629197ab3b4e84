"""What the ledger is measured against: stock `eventsourcing`, and the raw driver."""

import sqlite3
from collections.abc import Iterable
from itertools import groupby
from typing import Any
from uuid import UUID

import psycopg
from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, event
from sqlalchemy import make_url

from benchmarks.fleet import Row

_PAGE = 5_000
# With 5,000 events in one save, the stock PostgreSQL recorder has hung in its pipeline.
_UNITS_A_SAVE = 10


class StockUnit(Aggregate):
    def __init__(self, registration: Row) -> None:
        self.facts = [registration]

    @event("Recorded")
    def record(self, fact: Row) -> None:
        self.facts.append(fact)


class Stock:
    """The library's own aggregate, JSON mapper and recorder, as they come."""

    def __init__(self, url: str) -> None:
        env = {"PERSISTENCE_MODULE": "eventsourcing.sqlite", "SQLITE_DBNAME": url}
        if url.startswith("postgresql"):
            with psycopg.connect(url) as connection:
                found = connection.info
                names = {"DBNAME": found.dbname, "HOST": found.host, "PORT": found.port, "USER": found.user}
            names["PASSWORD"] = make_url(url).password or "unused"
            env = {"PERSISTENCE_MODULE": "eventsourcing.postgres"}
            env |= {f"POSTGRES_{name}": str(value) for name, value in names.items()}
        self.application: Application[UUID] = Application(env)

    def load(self, rows: Iterable[Row]) -> UUID:
        """Returns the id of the last unit."""
        pending: list[StockUnit] = []
        for _, facts in groupby(rows, key=lambda row: row["unit"]):
            if len(pending) == _UNITS_A_SAVE:
                self.application.save(*pending)
                pending.clear()
            registration, *others = facts
            pending.append(StockUnit(registration))
            for fact in others:
                pending[-1].record(fact)
        self.application.save(*pending)
        return pending[-1].id

    def append(self, unit_id: UUID, fact: Row) -> None:
        unit: StockUnit = self.application.repository.get(unit_id)
        unit.record(fact)
        self.application.save(unit)

    def replay(self) -> int:
        start, decoded = 1, 0
        while page := self.application.recorder.select_notifications(start, _PAGE):
            decoded += len([self.application.mapper.to_domain_event(each) for each in page])
            start = page[-1].id + 1
        return decoded

    def close(self) -> None:
        self.application.close()


class Raw:
    """The driver alone, with the same durability."""

    def __init__(self, url: str) -> None:
        self.connection: Any
        if url.startswith("postgresql"):
            self.connection, self.mark = psycopg.connect(url, autocommit=True), "%s"
        else:
            self.connection, self.mark = sqlite3.connect(url, isolation_level=None), "?"
            self.connection.execute("PRAGMA journal_mode=WAL")
            self.connection.execute("PRAGMA synchronous=FULL")

    def prepare_to_append(self) -> None:
        self.connection.execute("CREATE TABLE floor (state TEXT)")

    def append(self) -> None:
        self.connection.execute(f"INSERT INTO floor VALUES ({self.mark})", ["x" * 300])

    def scan(self) -> int:
        query = f"SELECT * FROM events WHERE position > {self.mark} ORDER BY position LIMIT {_PAGE}"
        after, options = 0, {"binary": True} if self.mark == "%s" else {}
        while page := self.connection.execute(query, [after], **options).fetchall():
            after = page[-1][0]
        return after

    def close(self) -> None:
        self.connection.close()
