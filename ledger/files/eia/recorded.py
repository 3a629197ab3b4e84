"""What the ledger already holds of a generator, with EIA's word told apart from the owner's."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from ledger.aggregate import Stream
from ledger.facts import Fact
from ledger.facts.ratings import Capmod, RatingStatement
from ledger.facts.units import Unit, UnitChange
from ledger.files.eia.editions import Edition, recorded_edition
from ledger.log import Log
from ledger.streams import stream_of


@dataclass
class History:
    """Grows as an import goes through its editions in order."""

    # As first recorded, so that an owner's correction does not pass for EIA's word.
    registration: Unit | None = None
    void: bool = False
    from_eia: list[tuple[Edition, Fact]] = field(default_factory=list)
    owner_rates: bool = False
    owner_fields: set[str] = field(default_factory=set)

    def add(self, edition: Edition, fact: Fact) -> None:
        self.from_eia.append((edition, fact))
        if isinstance(fact, Unit):
            self.registration = fact

    def before(self, edition: Edition) -> list[Fact]:
        earlier = [pair for pair in self.from_eia if pair[0].rank < edition.rank]
        return [fact for _, fact in sorted(earlier, key=lambda pair: pair[0].rank)]

    def details_before(self, edition: Edition) -> dict[str, Any]:
        details: dict[str, Any] = {}
        for fact in self.before(edition):
            details |= fact.stored_fields() if isinstance(fact, Unit | UnitChange) else {}
        return details

    def last_date_before(self, edition: Edition) -> date | None:
        facts = self.before(edition)
        dates = [f.effective for f in facts if isinstance(f, RatingStatement | UnitChange)]
        return max(dates).date() if dates else None


def histories(log: Log, units: Collection[str]) -> dict[str, History]:
    keys = log.find_units(units) if log.position else {}
    streams = log.load([stream_of(Unit, key) for key in keys.values()]) if keys else {}
    return {
        unit: _history(streams[stream_of(Unit, keys[unit])]) if unit in keys else History() for unit in units
    }


def _history(stream: Stream) -> History:
    first, current = stream.versions["unit"][0].fact, stream.current("unit")
    assert isinstance(first, Unit)
    history = History(first, void=current is None)
    history.owner_fields.update(first.differences(current) if current else ())
    for versions in stream.versions.values():
        if edition := recorded_edition(versions[0].fact.note):
            history.add(edition, versions[0].fact)
        if not versions[-1].is_version or (edition and len(versions) == 1):
            continue
        fact = versions[-1].fact
        history.owner_rates |= isinstance(fact, Capmod | RatingStatement)
        history.owner_fields.update(fact.changes() if isinstance(fact, UnitChange) else ())
    return history
