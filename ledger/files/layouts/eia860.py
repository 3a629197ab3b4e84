"""EIA's generator inventory: the monthly Form 860M, and schedule 3 of the annual Form 860."""

from collections.abc import Iterator, Sequence

from ledger.draft import Item, Notice
from ledger.errors import Problem
from ledger.facts.fields import parse_day
from ledger.files.drafting import counted, drafted, some
from ledger.files.eia.editions import edition_of
from ledger.files.eia.generators import HEADERS, INTERMITTENT, generator, inventory_rows
from ledger.files.options import ReadOptions
from ledger.files.table import Table
from ledger.log import Log

NAME = "EIA's generator inventory"


def recognise(table: Table) -> bool:
    return all(table.column(*HEADERS[name]) is not None for name in ("plant", "generator", "owner_id"))


def read_together(tables: Sequence[Table], options: ReadOptions, log: Log) -> Iterator[Item]:
    for table in tables:
        if not options.tracked_from:
            yield Problem(
                "an inventory needs --tracked-from: the date from which you hold records", table.place
            )
            continue
        note, unrated = edition_of(table.title).note, []
        for source, row in inventory_rows(table):
            found = generator(source, row)
            if isinstance(found, Problem):
                yield found
                continue
            start = max(parse_day(options.tracked_from), found.in_service)
            common = {"unit": found.unit, "note": note}
            dates = {"in_service": found.in_service, "tracked_from": start}
            yield from drafted({"type": "unit", **common, **dates, **found.details}, source)
            if found.rating:
                yield from drafted(
                    {"type": "rating_statement", **common, "effective": start, **found.rating}, source
                )
            elif found.details["technology"] not in INTERMITTENT:
                unrated.append(found.unit)
        if unrated:
            yield Notice(
                f"{table.place}: {counted(len(unrated), 'generator')} without a rating: {some(unrated)}"
            )
