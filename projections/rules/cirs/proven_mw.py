"""What a unit's own summers prove: its tests, or for wind and solar its capacity factors."""

from decimal import Decimal
from typing import NamedTuple

from ledger.decimals import ZERO, round_mw
from ledger.times import TICK
from projections.engine.findings import Finding, FindingCode
from projections.engine.view import View, rule
from projections.engine.working import Working
from projections.rulebook.clauses import Clause
from projections.rulebook.periods import Period
from projections.rules.cirs.grants_and_releases import Holding
from projections.rules.verification.counted_tests import JudgedTest, best_of, tests_of
from projections.rules.wind_solar.capacity_factors import summer_factor

PROVEN = Clause(
    "M21 1.1.2, 1.3.5, A.2.a",
    "A counted in-period summer test proves CIRs whenever it is submitted. Out-of-period tests never do, "
    "and an exemption is no proof.",
    "reading",
)
BY_FACTOR = Clause(
    "M21 1.1.7",
    "A wind or solar unit's summer proves its capacity factor × its net maximum capacity of that summer. "
    "Where a summer lacks complete data and the others fall short, nothing is evaluated.",
    "reading",
)
FACTOR_MISSING = FindingCode("capacity-factor-missing", BY_FACTOR, "CIRs could not be evaluated for a year")


class Verdict(NamedTuple):
    proven: Decimal
    kept: Holding


@rule
def proving_tests(view: View, period: Period) -> list[JudgedTest]:
    return [test for test in tests_of(view, period) if test.counts and test.in_period]


def tests_proving(view: View, summers: list[Period], working: Working) -> list[JudgedTest]:
    for period in summers:
        for test in tests_of(view, period):
            working.include(test.working)
        if tests := proving_tests(view, period):
            working.add(PROVEN, "{} proves {} MW, by {}", period, best_of(tests).mw, best_of(tests).fact)
        else:
            working.add(PROVEN, "{} proves nothing: it has no counted in-period test", period)
    return [test for period in summers for test in proving_tests(view, period)]


def by_factors(view: View, summers: list[Period], level: Decimal, working: Working) -> Verdict | Finding:
    proven, lacking = ZERO, []
    for period in summers:
        factor = summer_factor(view, period.year)
        unit = view.unit_at(view.at(period.end) - TICK)
        working.include(factor.working)
        if factor.pct is None or unit.net_max_mw is None:
            lacking.append(
                f"{period} has no " + ("net_max_mw" if factor.pct is not None else "complete data")
            )
            continue
        mw = round_mw(factor.pct * unit.net_max_mw / 100)
        working.add(BY_FACTOR, "{} proves {}% × {} MW = {} MW", period, factor.pct, unit.net_max_mw, mw, unit)
        proven = max(proven, mw)
    if lacking and proven < level:
        template = "{} is not evaluated: {}, and the other summers prove {} MW of {} MW"
        arguments = summers[-1].year, lacking, proven, level, view.unit
        working.add(BY_FACTOR, template, *arguments)
        return FACTOR_MISSING.at(view.at(summers[-1].end), template, *arguments)
    return Verdict(proven, Holding(min(level, proven)))
