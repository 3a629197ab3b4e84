"""Which test periods a unit has, and their dates in its own time."""

from collections.abc import Iterator
from datetime import date, datetime

from ledger.facts.relief import Exemption
from projections.engine.stepwise import BEGINNING, FOREVER
from projections.engine.view import View, rule
from projections.engine.working import Working
from projections.rulebook.clauses import Clause
from projections.rulebook.parameters import Parameter, month_day, switch
from projections.rulebook.periods import Period, period_around, summer
from projections.rules.technologies import HYDRO, WIND_AND_SOLAR

PERIODS = Clause(
    "M21 1.3.3 items 1 to 3",
    "The summer test period is Jun 1 to Sep 1 and the winter one Dec 1 to Mar 1, plant time. Hydro and "
    "pumped storage have summer periods only; wind and solar have none.",
)
WINDOW = Clause(
    "M21 1.3.6 item 2",
    "An outage can last until the unit's next test period begins, which for hydro is the next Jun 1.",
    "reading",
)
TRACKED = Clause(
    "M21 1.3.6 item 3",
    "An absent test proves nothing where records are not complete. A period is not tracked if it began "
    "before `tracked_from` while the unit was in service, or closes after `tracked_until`.",
    "reading",
)
DEADLINE = Clause("M21 1.3.6 item 4", "Results are due by Sep 20 and Mar 20, or by an exemption's date.")
HYDRO_WINTER = Parameter("hydro_tests_winter", switch, "false", PERIODS, "Hydro has winter periods too")
DEADLINES = {
    "summer": Parameter("summer_deadline", month_day, "09-20", DEADLINE, "The last day to submit, summer"),
    "winter": Parameter("winter_deadline", month_day, "03-20", DEADLINE, "The last day to submit, winter"),
}


def has_period(view: View, period: Period, working: Working | None = None) -> bool:
    technology = view.unit_at(view.at(period.first_day)).technology
    if technology in HYDRO and period.season == "winter":
        return HYDRO_WINTER.on(view, period.first_day, working)
    return technology not in WIND_AND_SOLAR


def is_scheduled(view: View, period: Period) -> bool:
    """Whether the unit has the period, and it falls at least in part within the unit's records."""
    return (
        view.at(period.end) > view.tracked_from
        and view.at(period.first_day) < view.tracked_until
        and has_period(view, period)
    )


def assessed_periods(view: View, start: datetime = BEGINNING, end: datetime = FOREVER) -> Iterator[Period]:
    """The unit's periods that have begun. Given a window, only those whose outages could touch it."""
    earliest = max(start, view.tracked_from).astimezone(view.zone)
    period = summer(period_around(earliest).year)
    last = min(view.clock, view.tracked_until, end)
    while view.at(period.first_day) <= last:
        if is_scheduled(view, period) and (start is BEGINNING or window_end(view, period) > start):
            yield period
        period = period.next


def window_end(view: View, period: Period) -> datetime:
    is_hydro = view.unit_at(view.at(period.close)).technology in HYDRO
    skips_winter = is_hydro and period.season == "summer" and not has_period(view, period.next)
    return view.at(period.next.close if skips_winter else period.close)


def is_tracked(view: View, period: Period) -> bool:
    began_before = view.at(period.first_day) < view.tracked_from and view.in_service < view.tracked_from
    return not began_before and view.at(period.close) <= view.tracked_until


@rule
def _exemptions(view: View) -> dict[tuple[str, str], Exemption]:
    """Of two that move one deadline, the later date holds."""
    ordered = sorted(view.facts(Exemption), key=lambda each: each.until or date.min)
    return {(each.period, each.covers): each for each in ordered}


def exemption(view: View, period: Period, covers: str) -> Exemption | None:
    return _exemptions(view).get((period.name, covers))


def deadline(view: View, period: Period, working: Working) -> date:
    moved = exemption(view, period, "deadline")
    if moved and moved.until:
        working.add(DEADLINE, "{} moves the deadline to {}", moved, moved.until)
        return moved.until
    month_and_day = DEADLINES[period.season].on(view, period.first_day, working)
    day = month_and_day.of(period.year)
    if day < period.first_day:
        day = month_and_day.of(period.year + 1)
    working.add(DEADLINE, "The deadline for {} is {}", period, day)
    return day
