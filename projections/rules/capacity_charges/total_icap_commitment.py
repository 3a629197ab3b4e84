"""The Total Unit ICAP Commitment Amount, and each party's share of it (M18 8.3)."""

from collections import defaultdict
from decimal import Decimal
from typing import NamedTuple

from ledger.decimals import ZERO
from projections.engine.view import View, rule
from projections.engine.working import Working
from projections.rulebook.clauses import Clause
from projections.rules.accreditation.delivery_years import days_in
from projections.rules.capacity_charges.positions import settled, whole_year

TUICA = Clause(
    "M18 8.3",
    "The total unit ICAP commitment is the year's mean of RPM commitments ÷ (1 − EFORd) + FRR commitments, "
    "each day at most the ICAP. A party's share is its own mean FRR commitment, and of the rest its share of "
    "the RPM commitments. It is final only once the delivery year has ended.",
)


class CommitmentLevel(NamedTuple):
    mw: Decimal | None
    shares: dict[str | None, Decimal]  # of 1; where `mw` is empty, only the parties are known
    frr_parties: set[str | None]
    lacking: list[str]
    working: Working


@rule
def commitment_level(view: View, year: int) -> CommitmentLevel:
    working, lacking, mw_days = Working(), [], ZERO
    rpm: dict[str | None, Decimal] = defaultdict(Decimal)
    frr: dict[str | None, Decimal] = defaultdict(Decimal)
    for span in whole_year(view, year):
        committed = [each for each in span.parties.values() if each.rpm > 0 or each.frr]
        if not committed:
            continue
        working.include(span.working)
        for each in committed:
            rpm[each.party] += max(each.rpm, ZERO) * span.days
            frr[each.party] += each.frr * span.days
        in_rpm = sum((max(each.rpm, ZERO) for each in committed), ZERO)
        if span.icap is None or (span.icap and span.factor is None):
            lacking += span.lacking
            continue
        as_icap = in_rpm / span.factor if span.factor else span.icap if in_rpm else ZERO
        mw = min(as_icap + sum(each.frr for each in committed), span.icap)
        mw_days += mw * span.days
        working.add(TUICA, "From {} through {}, {} MW of ICAP is committed", span.first, span.last, mw)
    in_frr = {party for party, days in frr.items() if days}
    if lacking:
        return CommitmentLevel(None, dict.fromkeys(rpm, ZERO), in_frr, lacking, working)
    # No day counts for more than its ICAP, so the mean cannot pass the year's highest rating.
    level = settled(mw_days / days_in(year))
    rest, all_rpm = max(mw_days - sum(frr.values()), ZERO), sum(rpm.values())
    parts = {party: frr[party] + (rest * rpm[party] / all_rpm if all_rpm else ZERO) for party in rpm}
    shares = {party: part / sum(parts.values()) for party, part in parts.items() if part}
    working.add(TUICA, "Over {} days, the total unit ICAP commitment is {} MW", days_in(year), level)
    return CommitmentLevel(level, shares, in_frr, [], working)
