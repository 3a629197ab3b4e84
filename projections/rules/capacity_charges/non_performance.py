"""The non-performance charge and its stop-loss (M18 8.4A)."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal

from ledger.decimals import ZERO
from ledger.facts import name_key
from ledger.facts.emergencies import NetCone
from ledger.times import eastern_date
from projections.engine.charges import CHARGES, Charge, Run
from projections.engine.view import View, rule
from projections.engine.working import Usd, Working
from projections.rulebook.clauses import Clause
from projections.rulebook.parameters import Parameter, number, switch
from projections.rulebook.periods import delivery_year_name
from projections.rules.accreditation.years import days_in, first_day
from projections.rules.capacity_charges.performance import assessed_years, committed_ucap, performances
from projections.rules.capacity_charges.positions import held, positions
from projections.rules.capacity_charges.rates import Reckoning, as_charge

CHARGE = Clause(
    "M18 8.4A",
    "Each five-minute interval's shortfall is charged at Net CONE × the days in the delivery year ÷ 30 ÷ 12. "
    "Net CONE is that of the unit's zone, or else the one recorded without a zone.",
)
STOP_LOSS = Clause(
    "M18 8.4A",
    "A year's charge stops at 1.5 × Net CONE × its days × the highest UCAP committed from Jun 1 through the "
    "month of the interval. For a party whose commitments are all of one season, the days are the season's.",
)
HOURS = Parameter("emergency_hours", number(1, 8760), "30", CHARGE, "Hours of emergency expected in a year")
MULTIPLE = Parameter("stop_loss_multiple", number(0, 100), "1.5", STOP_LOSS, "Years of Net CONE at most")
BILL = Parameter("bill_non_performance", switch, "true", CHARGE, "Bill the non-performance charge")

INTERVALS_AN_HOUR = 12


def _net_cone(view: View, year: int, moment: datetime) -> NetCone | str:
    """Or what is absent, in words."""
    name, zone = delivery_year_name(year), view.unit_at(moment).zone
    posted = [each for each in view.market(NetCone) if each.delivery_year == name]
    if zone is None and any(each.zone for each in posted):
        return "the unit's zone"
    fitting = [each for each in posted if each.zone is None or name_key(each.zone) == name_key(zone or "")]
    found = max(fitting, key=lambda each: (each.zone is not None, each.entry.position), default=None)
    return found or f"a net_cone for {name}"


def _stop_loss(
    view: View, year: int, party: str | None, day: date, cone: Decimal
) -> tuple[Decimal, int, Decimal]:
    """With the days and the MW that it rests on."""
    month = day.year, day.month
    so_far = [(s, h) for s, h in held(positions(view, year), party) if (s.first.year, s.first.month) <= month]
    highest = max(committed_ucap(span, holding) or ZERO for span, holding in so_far)
    seasons = {season for _, holding in so_far for season in holding.seasons}
    winter_days = (date(year + 1, 5, 1) - date(year, 11, 1)).days
    days = days_in(year)
    if seasons in ({"winter"}, {"summer"}):
        days = winter_days if "winter" in seasons else days - winter_days
    return MULTIPLE.on(view, first_day(year)) * cone * days * highest, days, highest


@rule
def non_performance(view: View, year: int) -> list[Reckoning]:
    parties = {each.party for each in performances(view, year)}
    found = (_reckon(view, year, party) for party in sorted(parties, key=lambda party: party or ""))
    return [each for each in found if each.runs or each.lacking]


def _reckon(view: View, year: int, party: str | None) -> Reckoning:
    working, lacking, begins, charged = Working(), [], date.max, ZERO
    by_day: dict[date, Decimal] = defaultdict(Decimal)
    hours = HOURS.on(view, first_day(year), working)
    multiple = MULTIPLE.on(view, first_day(year), working)
    for each in performances(view, year):
        if each.party != party or each.shortfall == 0 or each.committed == 0:
            continue
        day, cone = eastern_date(each.start), _net_cone(view, year, each.start)
        working.include(each.working)
        if each.shortfall is None or isinstance(cone, str):
            lacking += each.lacking + ([cone] if isinstance(cone, str) else [])
            begins = min(begins, day)
            continue
        yearly, parts = cone.price * days_in(year), hours * INTERVALS_AN_HOUR
        amount = each.shortfall * each.intervals * yearly / parts
        template = "{} MW × {} interval(s) × {} × {} days ÷ {} ÷ 12 = {}"
        figures = each.shortfall, each.intervals, Usd(cone.price), days_in(year), hours, Usd(amount)
        working.add(CHARGE, template, *figures, cone)
        limit, days, highest = _stop_loss(view, year, party, day, cone.price)
        if charged + amount > limit:
            amount = max(limit - charged, ZERO)
            template = "The stop-loss is {} × {} × {} days × {} MW = {}, which leaves {}"
            working.add(
                STOP_LOSS, template, multiple, Usd(cone.price), days, highest, Usd(limit), Usd(amount)
            )
        if amount:
            charged, begins = charged + amount, min(begins, day)
            by_day[day] += amount
    runs = [Run(day, day, amount) for day, amount in by_day.items()]
    has_frr = any(holding.frr for _, holding in held(positions(view, year), party))
    return Reckoning(party, runs, lacking, working, begins, has_frr)


@CHARGES.add
def non_performance_charges(view: View) -> Iterator[Charge]:
    for year in assessed_years(view):
        for each in non_performance(view, year):
            if charge := as_charge(view, "non_performance", year, each, BILL, "recorded"):
                yield charge
