"""The additional CIRs of November to April (M18 4.10)."""

from datetime import date, datetime
from decimal import Decimal

from ledger.decimals import ZERO
from ledger.facts.cirs import CirGrant
from projections.engine.view import View, rule
from projections.engine.working import Working
from projections.rulebook.clauses import Clause

WINTER_CIRS = Clause(
    "M18 4.10",
    "A winter grant adds CIRs from November through April only. It is for one winter, unless its `until` "
    "says otherwise. A unit with no winter grant has no figure.",
)


def is_winter(day: date) -> bool:
    return not 5 <= day.month < 11


@rule
def winter_grants(view: View) -> list[tuple[datetime, datetime, CirGrant]]:
    found = []
    for grant in view.facts(CirGrant):
        if grant.season == "winter":
            start = view.at(grant.effective)
            found.append((start, view.at(grant.until or date(start.year + (start.month >= 5), 5, 1)), grant))
    return found


def winter_cir_mw(view: View, moment: datetime, working: Working | None = None) -> Decimal | None:
    if not (grants := winter_grants(view)):
        return None
    in_season = is_winter(moment.astimezone(view.zone))
    held = [grant for start, end, grant in grants if in_season and start <= moment < end]
    mw = sum((grant.mw for grant in held), ZERO)
    if working:
        working.add(WINTER_CIRS, "At {}, winter grants add {} MW of CIRs", moment, mw, held)
    return mw
