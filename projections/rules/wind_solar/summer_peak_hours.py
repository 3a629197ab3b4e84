"""The summer peak hours of a wind or solar unit, and what becomes of each."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time
from decimal import Decimal
from typing import Literal, NamedTuple

from ledger.facts import Fact
from ledger.facts.series import FiveMinuteOutput, HourlyOutput
from ledger.streams import stream_of
from ledger.times import DAY
from projections.engine.view import View, rule
from projections.engine.working import Working
from projections.rulebook.clauses import Clause
from projections.rulebook.parameters import Parameter, number, whole
from projections.rulebook.periods import summer
from projections.rules.series import hourly_output, unit_series
from projections.rules.wind_solar.curtailed_wind import FiveMinutes

Use = Literal["metered", "rebuilt", "curtailed", "missing", "impossible"]

PEAK_HOURS = Clause(
    "M21 B.2 items 6 to 10",
    "The summer peak hours are those ending 15 to 18, plant prevailing time, of Jun 1 to Aug 31: 368 hours.",
)
LEFT_OUT = Clause("M21 B.2 item 11, B.3 item 2.c", "A curtailed solar hour leaves both sums.")
INCOMPLETE = Clause(
    "M21 B.3 item 2.f",
    "One peak hour that is missing, that precedes the unit's service, or whose output is impossibly large "
    "for its net maximum capacity makes the summer's data incomplete. So does a summer curtailed throughout.",
    "reading",
)

FIRST_HOUR = Parameter("first_peak_hour", whole(1, 24), "15", PEAK_HOURS, "The first peak hour, by its end")
LAST_HOUR = Parameter("last_peak_hour", whole(1, 24), "18", PEAK_HOURS, "The last peak hour, by its end")
LIMIT_PCT = Parameter(
    "output_limit_pct", number(100), "110", INCOMPLETE, "Output beyond this % of net maximum is impossible"
)


class PeakHour(NamedTuple):
    start: datetime
    use: Use
    metered_mw: Decimal | None
    counted_mw: Decimal | None  # what enters the sum
    net_max_mw: Decimal | None


class SummerHours(NamedTuple):
    hours: list[PeakHour]  # empty where none of them has data
    facts: list[Fact]
    working: Working

    def starts(self, *uses: Use) -> list[datetime]:
        return [hour.start for hour in self.hours if hour.use in uses]


@rule
def years_with_hours(view: View) -> list[int]:
    months = (entry.id[-7:] for entry in view.scene.visible(stream_of(HourlyOutput, view.key)))
    return sorted({int(month[:4]) for month in months if month[5:] in ("06", "07", "08")})


def _peak_hours(view: View, first_day: date, end: date, working: Working) -> Iterator[datetime]:
    first, last = (bound.on(view, first_day, working) for bound in (FIRST_HOUR, LAST_HOUR))
    for days in range((end - first_day).days):
        for ending in range(first, last + 1):
            yield view.at(datetime.combine(first_day + days * DAY, time(ending - 1))).astimezone(UTC)


@rule
def summer_hours(view: View, year: int) -> SummerHours:
    period, working = summer(year), Working()
    if year not in years_with_hours(view):
        return SummerHours([], [], working)
    start, end = view.at(period.first_day), view.at(period.end)
    metered = hourly_output(view, start, end)
    # A constrained stretch may reach over either end of the summer.
    fives = FiveMinutes(unit_series(view, FiveMinuteOutput, start - DAY, end + DAY))
    limit = LIMIT_PCT.on(view, period.first_day, working) / 100
    hours, facts = [], list[Fact](metered.facts)
    for at in _peak_hours(view, period.first_day, period.end, working):
        unit, mw = view.unit_at(at), metered.mw.get(at)
        counted: Decimal | None
        use: Use
        if at < view.in_service:
            use, counted = "missing", None
        elif at in metered.curtailed or fives.constrained_in(at):
            counted = fives.rebuilt_mw(at) if unit.technology == "wind" else None
            use = "curtailed" if counted is None else "rebuilt"
        else:
            use, counted = "missing" if mw is None else "metered", mw
        if counted is not None and unit.net_max_mw is not None and abs(counted) > unit.net_max_mw * limit:
            use, counted = "impossible", None
        hours.append(PeakHour(at, use, mw, counted, unit.net_max_mw))
    if any(hour.use == "rebuilt" or fives.constrained_in(hour.start) for hour in hours):
        facts += fives.data.facts
    held = any(hour.use != "missing" for hour in hours)
    return SummerHours(hours if held else [], facts, working)
