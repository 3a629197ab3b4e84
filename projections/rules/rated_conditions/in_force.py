"""The conditions at which a unit is rated on a day: the owner's record, or else the means."""

from datetime import date
from decimal import Decimal

from ledger.facts.conditions import RatedConditions
from ledger.facts.fields import Season
from projections.engine.view import View, rule
from projections.engine.working import Working
from projections.rulebook.clauses import Clause
from projections.rules.rated_conditions.means_at_peaks import mean_conditions
from projections.rules.rated_conditions.wet_bulb import WET_BULB, wet_bulb_f

SEASONS: tuple[Season, ...] = ("summer", "winter")

IN_FORCE = Clause(
    "M21 1.2, 1.3.4",
    "A unit's rated conditions are its latest `rated_conditions`, or without any the means of its site "
    "weather. A test that gives no rated readings takes those of the day on which it began.",
    "reading",
)


@rule
def records(view: View, season: Season) -> list[RatedConditions]:
    """Oldest first."""
    found = [each for each in view.facts(RatedConditions) if each.season == season]
    return sorted(found, key=lambda each: each.effective)


def recorded_on(view: View, season: Season, day: date) -> RatedConditions | None:
    return next((each for each in reversed(records(view, season)) if each.effective <= day), None)


def recorded_reading(record: RatedConditions, name: str, working: Working) -> Decimal | None:
    value: Decimal | None = getattr(record, name)
    if value is not None:
        working.add(IN_FORCE, "{} gives a rated {} of {}", record, name, value)
    elif name == "wet_bulb_f" and record.dry_bulb_f is not None and record.humidity_pct is not None:
        value = wet_bulb_f(record.dry_bulb_f, record.humidity_pct, record.pressure_inhg)
        template = "{} gives {} °F and {}% humidity, so its wet bulb is {} °F"
        working.add(WET_BULB, template, record, record.dry_bulb_f, record.humidity_pct, value)
    return value


def rated_reading(view: View, season: Season, day: date, name: str, working: Working) -> Decimal | None:
    """`name` is a field of `rated_conditions`, such as wet_bulb_f."""
    if record := recorded_on(view, season, day):
        return recorded_reading(record, name, working)
    mean = mean_conditions(view, season, day).get(name)
    if mean is None or mean.lacking:
        return None
    working.include(mean.working)
    working.add(IN_FORCE, "No rated conditions are recorded by {}, so the mean stands for them", day)
    return mean.value
