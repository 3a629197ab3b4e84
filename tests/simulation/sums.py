"""Manual 21's ICAP, test periods and late charges, worked out again a day at a time.

It imports nothing of capledger, and covers only the facts that the simulation makes: steam units that are
tracked from June 2021, and two-hour afternoon tests.
"""

from collections import Counter
from datetime import date, timedelta
from typing import NamedTuple

DAY = timedelta(days=1)
DOLLARS_A_DAY = 500


class Period(NamedTuple):
    name: str
    start: date
    end: date
    deadline: date
    close: date


def periods(today):
    for year in range(2021, today.year + 1):
        june, december = date(year, 6, 1), date(year, 12, 1)
        march = date(year + 1, 3, 1)
        both = [
            Period(f"summer-{year}", june, date(year, 9, 1), date(year, 9, 20), december),
            Period(f"winter-{year}-{year - 1999}", december, march, march + 19 * DAY, date(year + 1, 6, 1)),
        ]
        yield from (period for period in both if period.start <= today)


def of_type(facts, type, period=None):
    return [f for f in facts if f["type"] == type and (period is None or f["period"] == period.name)]


def icap(facts, day):
    counted = [f for f in of_type(facts, "capmod") if f["status"] == "approved" and f["effective"] <= day]
    return max(0, sum(f["summer_mw"] for f in counted))


def runs(facts, period):
    """Its tests, in period or out."""
    return [test for test in of_type(facts, "test") if period.start <= test["start"].date() < period.close]


def status(facts, period, today):
    counted = [
        t for t in runs(facts, period) if t["start"].date() < period.end and t["submitted"] < period.close
    ]
    if counted:
        claimed = max(icap(facts, test["start"].date()) for test in counted)
        return "passed" if max(test["net_mw"] for test in counted) >= claimed else "failed"
    if not icap(facts, period.end - DAY):
        return "not_owed"
    if of_type(facts, "exemption", period):
        return "exempt"
    return "pending" if today <= period.deadline else "missing"


def late_days(facts, period, today):
    """Each late day, with what is left of its charge once waivers have forgiven the earliest."""
    if not icap(facts, period.end - DAY) or of_type(facts, "exemption", period):
        return {}
    last = min(today, period.close - DAY, *(test["submitted"] for test in runs(facts, period)))
    forgiven = sum(waiver.get("amount", 10**9) for waiver in of_type(facts, "waiver", period))
    return {
        period.deadline + count * DAY: max(0, min(DOLLARS_A_DAY, count * DOLLARS_A_DAY - forgiven))
        for count in range(1, (last - period.deadline).days + 1)
    }


def party(facts, period):
    sales = [
        (f["effective"], f["owner"])
        for f in of_type(facts, "unit_change")
        if f["effective"] <= period.deadline
    ]
    return max(sales)[1] if sales else of_type(facts, "unit")[0]["owner"]


def charges(facts, today):
    """Period, party, days and dollars."""
    late = {period: late_days(facts, period, today) for period in periods(today)}
    return [(p.name, party(facts, p), len(days), sum(days.values())) for p, days in late.items() if days]


def to_bill(unit, facts, billed, first_month, month, today):
    """The lines that closing the month adds for one unit, leaving out those of no dollars."""
    owed = Counter()
    for period in periods(today):
        for day, dollars in late_days(facts, period, today).items():
            if first_month <= f"{day:%Y-%m}" <= month:
                owed[party(facts, period), period.name, f"{day:%Y-%m}"] += dollars
    for whose, payer, period, for_month, dollars, _ in billed:
        if whose == unit:
            owed[payer, period, for_month] -= dollars
    held = {hold["period"] for hold in of_type(facts, "hold")}
    return [(unit, *key, dollars, month) for key, dollars in owed.items() if dollars and key[1] not in held]
