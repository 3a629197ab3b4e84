"""The event report, as derates. GADS gives the capacity that remains; the ledger holds the MW lost."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from ledger.draft import Item, Notice, drafted
from ledger.errors import Problem, did_you_mean
from ledger.facts import name_key
from ledger.files.cells import is_absent, read_number, with_clock
from ledger.files.gads.performance import Capacities
from ledger.files.gads.reports import BadCell, Report
from ledger.files.user_map import DEPENDABLE_CAPACITY
from ledger.source import Source
from ledger.times import as_datetime
from ledger.wording import counted, some

HEADERS = {
    "code": "event_type",
    "number": "event_number event_no",
    "start": "start_of_event event_start event_start_date start_date start",
    "end": "end_of_event event_end event_end_date end_date end",
    "start_time": "event_start_time start_time",
    "end_time": "event_end_time end_time",
    "available": "net_available_capacity net_available_capacity_nac nac",
    "cause_code": "cause_code system_component_cause_code primary_cause_code",
    "description": "verbal_description description event_description",
}
_OUTAGES = {"forced": "U1 U2 U3 SF", "maintenance": "MO ME", "planned": "PO PE"}
_DERATES = {"forced": "D1 D2 D3", "maintenance": "D4 DM", "planned": "PD DP"}
_KINDS = {code: kind for of in (_OUTAGES, _DERATES) for kind, codes in of.items() for code in codes.split()}
_PARTIAL = " ".join(_DERATES.values()).split()
# Reserve shutdown, non-curtailing, and the three inactive states.
_NO_LOSS = ("RS", "NC", "IR", "MB", "RU")


@dataclass
class _Event:
    source: Source
    unit: str
    id: str | None
    kind: str
    start: datetime
    end: datetime | None
    cause: str
    lost: Decimal | None = None  # None where the whole unit is out

    def lasts_past(self, moment: datetime) -> bool:
        return self.end is None or _wall(self.end) > _wall(moment)


class Events:
    """All of an import's events are gathered first, since one derate's size depends on those it overlaps."""

    def __init__(self, capacities: Capacities) -> None:
        self.capacities = capacities
        self._partial: dict[str, list[_Event]] = defaultdict(list)
        self._from_ledger = 0
        self._overlapping: list[str] = []

    def gather(self, report: Report) -> Iterator[Item]:
        no_loss: Counter[str] = Counter()
        for source, row in report.rows():
            code = report.map.translate("kind", row["code"]).upper()
            if code in _NO_LOSS:
                no_loss[code] += 1
                continue
            try:
                event = _event(report, source, row, code)
                if code in _PARTIAL:
                    self._size(report, row, event)
                    self._partial[name_key(event.unit)].append(event)
                else:
                    yield from _derate(event)
            except BadCell as error:
                yield Problem(str(error), source, report.header(error.name), row.get(error.name) or None)
        if no_loss:
            counts = ", ".join(f"{count:,} {code}" for code, count in no_loss.items())
            yield Notice(f"{report.table.place}: left out the events that are no outage: {counts}", False)
        yield from report.notices("a GADS event report")

    def _size(self, report: Report, row: dict[str, str], event: _Event) -> None:
        available = report.number(row, "available")
        if available is None or available < 0:
            raise BadCell("a derate needs the net capacity that remained", "available")
        capacity = self._dependable(report, row, event)
        if available >= capacity:
            raise BadCell(f"expected less than the unit's dependable capacity, {capacity} MW", "available")
        event.lost = capacity - available

    def _dependable(self, report: Report, row: dict[str, str], event: _Event) -> Decimal:
        constant = report.map.constants.get(DEPENDABLE_CAPACITY, "")
        if capacity := (
            report.number(row, "dependable")
            or self.capacities.get((name_key(event.unit), f"{event.start:%Y-%m}"))
            or report.map.constant(DEPENDABLE_CAPACITY, constant, read_number)
        ):
            return capacity
        rated = (
            report.options.ratings(report.log, event.unit, event.start) if report.options.ratings else None
        )
        if rated and rated.seasonal_mw:
            self._from_ledger += 1
            return rated.seasonal_mw
        raise BadCell(
            "the MW lost cannot be found without the unit's Net Dependable Capacity; add that column, "
            "import the month's performance report with this file, or record the unit's rating first",
            "available",
        )

    def partial_derates(self) -> Iterator[Item]:
        for events in self._partial.values():
            running: list[_Event] = []
            for event in sorted(events, key=lambda e: (_wall(e.start), e.lost or 0, e.id or "")):
                # A row that is given twice does not overlap itself.
                running = [
                    e for e in running if e.lasts_past(event.start) and not (e.id and e.id == event.id)
                ]
                if running:
                    self._overlapping.append(f"row {event.source.row}")
                if _net_of(event, running):
                    running.append(event)
                    yield from _derate(event)
        if self._from_ledger:
            derates = counted(self._from_ledger, "GADS derate")
            yield Notice(
                f"{derates} measured from the ledger's rating, for want of a Net Dependable Capacity"
            )
        if self._overlapping:
            yield Notice(
                f"GADS derates that begin during another ({some(self._overlapping)}) count only for the MW "
                "that they add to it, and one that adds none counts only from its end"
            )


def _net_of(event: _Event, running: list[_Event]) -> bool:
    """Take off what earlier derates already hold. False if they hide it from start to end."""
    assert event.lost is not None
    while (held := sum(other.lost or 0 for other in running)) >= event.lost:
        ends = [other.end for other in running if other.end]
        if not ends or not event.lasts_past(first_end := min(ends, key=_wall)):
            return False
        event.start = first_end
        running = [other for other in running if other.lasts_past(first_end)]
    event.lost -= held
    return True


def _wall(moment: datetime) -> datetime:
    return moment.replace(tzinfo=None)


def _event(report: Report, source: Source, row: dict[str, str], code: str) -> _Event:
    if code not in _KINDS:
        codes = [*_KINDS, *_NO_LOSS]
        raise BadCell(f"expected one of {', '.join(codes)}{did_you_mean(code, codes)}", "code")
    if (start := _moment(report, row, "start")) is None:
        raise BadCell("required", "start")
    end, number = _moment(report, row, "end"), row.get("number", "")
    year = report.year(row) if row["year"] else start.year
    event_id = f"gads-{year}-{number.lstrip('0') or 0}" if number else None
    cause = " ".join(filter(None, (code, row.get("cause_code"), row.get("description"))))
    return _Event(source, report.unit(row), event_id, _KINDS[code], start, end, cause)


def _moment(report: Report, row: dict[str, str], name: str) -> datetime | None:
    cell, clock = row.get(name, ""), row.get(f"{name}_time")
    if not cell or is_absent(cell):
        return None
    try:
        # NERC's own form is MMDDHHMM, whose first zero a spreadsheet drops.
        if match := re.fullmatch(r"(0?[1-9]|1[0-2])(\d\d)(\d{4})", cell):
            return with_clock(date(report.year(row), int(match[1]), int(match[2])), match[3])
        when = report.conventions.when(report.columns[name], cell)
        return with_clock(when, clock) if clock else as_datetime(when)
    except ValueError as error:
        raise error if isinstance(error, BadCell) else BadCell(error, name) from None


def _derate(event: _Event) -> Iterator[Item]:
    row = {name: getattr(event, name) for name in ("unit", "id", "kind", "start", "end", "cause")}
    yield from drafted({"type": "derate", "mw": event.lost, **row}, event.source)
