"""A wind or solar unit's capacity factor of one summer."""

from decimal import Decimal
from typing import NamedTuple

from ledger.facts.wind_solar import CapacityFactor
from projections.engine.view import View, rule
from projections.engine.working import Working
from projections.rulebook.clauses import Clause

RECORDED = Clause("M21 B.3", "A recorded `capacity_factor` stands for a summer whose hours are not held.")


class Factor(NamedTuple):
    pct: Decimal | None  # unrounded; None without complete data
    working: Working


@rule
def summer_factor(view: View, year: int) -> Factor:
    working = Working()
    for fact in view.facts(CapacityFactor):
        if fact.year == year:
            working.add(RECORDED, "{} gives summer {} a capacity factor of {}%", fact, year, fact.factor_pct)
            return Factor(fact.factor_pct, working)
    return Factor(None, working)
