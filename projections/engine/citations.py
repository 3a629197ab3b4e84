"""Where a fact came from, in the form that rows carry."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from ledger.entry import Entry
from ledger.facts import Fact
from ledger.times import from_stamp
from projections.engine.view import View
from projections.engine.working import words


@dataclass(frozen=True, slots=True)
class Citation:
    unit: str | None
    id: str
    position: int | None  # None for a what-if fact
    source: str | None
    actor: str
    known_at: datetime
    known_by: str  # recorded, supplied or backfilled
    recorded_at: datetime
    correction: str | None = None  # the reason, where this version replaced another

    @classmethod
    def of(cls, fact: Fact) -> "Citation":
        entry = fact.entry
        source = str(entry.origin) if entry.source else None
        known_at, recorded_at = from_stamp(entry.known_at), from_stamp(entry.recorded_at)
        known = known_at, entry.known_by, recorded_at
        return cls(fact.unit, fact.id, position_of(entry), source, entry.actor, *known, entry.reason)

    def __str__(self) -> str:
        where = ", ".join(
            filter(None, [f"entry {self.position}" if self.position else "what-if", self.source])
        )
        known = f"known {words(self.known_at)}"
        if self.known_by != "recorded":
            known += f" ({self.known_by}; recorded {words(self.recorded_at)})"
        if self.correction and self.position:
            known += f"; a correction: {self.correction}"
        return f"{self.unit or 'market'} {self.id}: {where}, by {self.actor}, {known}"


def position_of(entry: Entry) -> int | None:
    """An entry that was never stored has no hash, and no position that anyone could look up."""
    return entry.position if entry.hash else None


def fact_names(view: View, causes: Iterable[object]) -> tuple[str, ...]:
    """Ids, with the unit before those of a fellow unit."""
    names = (
        f"{cause.unit} {cause.id}"
        if isinstance(cause, Fact) and cause.unit not in (None, view.id)
        else words(cause)
        for cause in causes
    )
    return tuple(dict.fromkeys(names))
