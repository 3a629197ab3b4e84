"""Reads one table of readings, and names each hour that is missing, repeated or impossible."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta

from ledger.draft import Item, Notice
from ledger.errors import InputError, Problem
from ledger.facts.series import FIVE_MINUTES, HOUR, RTO, FiveMinuteOutput, SiteWeather
from ledger.files.options import ReadOptions
from ledger.files.series.months import Gathered
from ledger.files.series.settings import Settings
from ledger.files.series.shapes import Shape
from ledger.files.series.stamps import possible_starts, stamp_of
from ledger.files.series.targets import Targets
from ledger.files.series.values import ValueReader
from ledger.files.table import Table
from ledger.hours import hours_named
from ledger.source import Source
from ledger.times import EASTERN, wall_clock
from ledger.wording import counted, some


class SeriesTable(Settings):
    def __init__(self, table: Table, shape: Shape, options: ReadOptions, type_name: str | None) -> None:
        super().__init__(table, shape, options, type_name)
        self.reader = ValueReader(shape, self.conventions, five_minutes=self.model is FiveMinuteOutput)
        self.gathered: dict[str, Gathered] = {}
        self.starts: dict[str, list[datetime]] = {}  # of the rows that have a reading, by unit or area
        self.taken: dict[int, set[datetime]] = defaultdict(set)
        self.repeated: list[datetime] = []
        self.doubted: list[datetime] = []
        self.now = wall_clock()

    def read(self, targets: Targets) -> Iterator[Item]:
        at, others = self.shape.area, 0
        areas = {cells[at] for _, cells in self.table.rows()} if isinstance(at, int) else set()
        if len(areas) > 1 and RTO not in areas:
            raise self.refusal(f"it has the areas {some(sorted(areas))}, and not the RTO as a whole")
        for source, cells in self.table.rows():
            if isinstance(at, int) and len(areas) > 1 and cells[at] != RTO:
                others += 1
                continue
            try:
                self._row(source, cells, targets)
            except InputError as error:
                yield from error.problems
        if others:
            yield Notice(f"{self.table.place}: left out {counted(others, 'row')} of areas in the RTO", False)
        yield from self._notices()

    def _name(self, cells: list[str]) -> str:
        if self.model.market:
            return cells[self.shape.area] if isinstance(self.shape.area, int) else self.shape.area or RTO
        return (cells[self.shape.unit] if self.shape.unit is not None else "") or self.options.unit or ""

    def _row(self, source: Source, cells: list[str], targets: Targets) -> None:
        shape, name = self.shape, self._name(cells)
        if not name:
            raise InputError(Problem("required", source, "area" if self.model.market else "unit"))
        if self.table.delimiter and any(cells[len(self.table.header) :]):
            raise InputError(Problem("more cells than the header; is a separator in a number?", source))
        values = self.reader.values(source, cells)
        if values.get("curtailed") == 0 and values["mw"] is None:
            del values["curtailed"]
        try:
            stamp = stamp_of(shape, cells, self.conventions, self.marks)
            if name not in self.gathered:
                local = not (self.zone or stamp.tzinfo)
                self.gathered[name], self.starts[name] = targets.of(self.model, name, in_plant_time=local), []
            start = self._start(stamp, self.gathered[name], any(v is not None for v in values.values()))
        except ValueError as error:
            time = " ".join(cells[at] for at in (shape.stamp, shape.clock) if at is not None)
            raise InputError(Problem(str(error), source, self.table.header[shape.stamp], time)) from None
        rows = self.gathered[name].rows
        if start in rows:
            earlier, held = rows[start]
            if any(None not in (held.get(c), value) and held[c] != value for c, value in values.items()):
                hour = hours_named([start], self.gathered[name].plant_zone)
                raise InputError(Problem(f"{earlier} gives another reading for this time, in {hour}", source))
            self.repeated += [start] * (values == held)
            values = {**held, **{c: value for c, value in values.items() if value is not None}}
        rows[start] = source, values
        if any(value is not None for value in values.values()):
            self.starts[name].append(start)
        if shape.quality and cells[shape.quality[0]].lower() != shape.quality[1]:
            self.doubted.append(start)

    def _start(self, stamp: datetime, series: Gathered, has_reading: bool) -> datetime:
        step, weather = self.model.step, self.model is SiteWeather
        back = (HOUR if weather else step) if self.marks == "ending" else timedelta()
        # An hour's weather is kept at the hour's end.
        ahead = HOUR if weather and self.marks else timedelta()
        starts = [start + ahead for start in possible_starts(stamp, back, self.zone or series.plant_zone)]
        # Of two rows for the hour that the clocks repeat, the first in the file is the earlier.
        start = next((start for start in starts if start not in self.taken[id(series)]), starts[0])
        self.taken[id(series)].add(start)
        if weather:
            start = start.replace(second=0, microsecond=0)
        elif start.timestamp() % step.total_seconds():
            raise ValueError(f"expected a time on {'the hour' if step == HOUR else 'a fifth minute'}")
        if has_reading and start > self.now:
            raise ValueError("this time is in the future")
        return start

    def _notices(self) -> Iterator[Notice]:
        place, shape = self.table.place, self.shape
        clock = self.zone.key if self.zone else "Eastern time" if self.model.market else "plant time"
        interval = "interval" if self.model.step == FIVE_MINUTES else "hour"
        how = f"{self.model.type}, {f'{interval} {self.marks}, ' if self.marks else ''}in {clock}"
        uses = dict.fromkeys(range(len(self.table.header)), "not used")
        uses |= {at: "time" for at in (shape.stamp, shape.clock) if at is not None}
        uses |= {at: name for at, name in ((shape.unit, "unit"), (shape.area, "area")) if isinstance(at, int)}
        uses |= {at: channel for at, (channel, _) in shape.channels.items()}
        unused = [repr(self.table.header[at]) for at, use in uses.items() if use == "not used"]
        if self.options.show_columns:
            yield Notice(self.table.account(how, uses), warning=False)
        else:
            left = f"; not used: {some(unused)}" if unused and not shape.published else ""
            yield Notice(f"{place}: read as {how}{left}", warning=False)
        yield from self.conventions.notices()
        if not any(self.starts.values()):
            yield Notice(f"{place}: it holds no readings")
        zone = next(iter(self.gathered.values())).plant_zone if self.gathered else EASTERN
        if self.repeated:
            repeats = counted(len(self.repeated), "repeated row")
            yield Notice(f"{place}: {repeats} counted once: {hours_named(self.repeated, zone)}")
        if self.doubted and shape.quality:
            hours = hours_named(self.doubted, zone)
            yield Notice(f"{place}: {len(self.doubted):,} of its hours {shape.quality[2]}: {hours}")
        for name, starts in self.starts.items():
            # Five-minute data is needed only around a curtailment, so its gaps are no news.
            if starts and self.model is not FiveMinuteOutput and (gaps := _gaps(starts)):
                hours = hours_named(gaps, self.gathered[name].plant_zone)
                yield Notice(f"{place}: {name} has no reading in {counted(len(gaps), 'hour')}: {hours}")


def _gaps(starts: list[datetime]) -> list[datetime]:
    first = min(starts).replace(minute=0)
    held = {(start - first) // HOUR for start in starts}
    return [first + n * HOUR for n in range(max(held)) if n not in held]
