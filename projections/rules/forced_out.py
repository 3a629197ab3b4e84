"""Reported derates, and the MW that are forced out once they are set beside the imposed outages."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal

from ledger.decimals import ZERO
from ledger.facts.availability import Derate
from ledger.times import TICK
from projections.engine.findings import FINDINGS, Finding, FindingCode
from projections.engine.outages import IMPOSED_OUTAGES, Outage
from projections.engine.stepwise import BEGINNING, FOREVER, Stretch, stretches
from projections.engine.view import View, rule
from projections.engine.working import Working
from projections.rulebook.clauses import Clause
from projections.rulebook.periods import period_around
from projections.rules.ratings.icap import ratings
from projections.rules.technologies import HYDRO
from projections.rules.verification.periods_and_deadlines import has_period

REPORTED = Clause("M21 A.2.e", "A recorded forced derate is an outage; one without MW is the whole rating.")
FORCED_OUT = Clause(
    "M21 1.3.6 item 2, A.2.e",
    "Forced-out MW is the greater of the largest imposed outage and the sum of the reported ones, and at "
    "most the season's rating: a reported derate covers a shortfall and does not add to it.",
    "reading",
)
OWNER_ENTERS = Clause(
    "M21 1.3.6 items 2 and 3, 1.3.2 item 5", "The owner must itself enter a derate that covers a shortfall."
)
NOT_ENTERED = FindingCode("derate-not-entered", OWNER_ENTERS, "The owner's derates do not cover an outage")


def season_rating(view: View, moment: datetime) -> Decimal:
    """The winter rating from Dec 1 to Jun 1, but not for hydro that has no winter period; else ICAP."""
    period = period_around(moment.astimezone(view.zone))
    summer_only = view.unit_at(moment).technology in HYDRO and not has_period(view, period)
    return ratings(view).of("summer" if summer_only else period.season).at(moment)


def rating_moments(view: View, start: datetime, end: datetime) -> list[datetime]:
    """Where the season's rating may change. An open end is followed up to the last thing known."""
    moments = [*ratings(view).icap.moments, *view.details.moments]
    last = max([view.clock, start, *moments]) if end == FOREVER else end
    period = period_around(max(start, min(moments, default=last)).astimezone(view.zone))
    while (close := view.at(period.close)) <= last:
        moments.append(close)
        period = period.next
    return moments


@rule
def reported_outages(view: View) -> list[tuple[Derate, Outage]]:
    found = []
    for derate in view.facts(Derate):
        if derate.kind != "forced":
            continue
        start, end, working = view.at(derate.start), view.at(derate.end) if derate.end else FOREVER, Working()
        if derate.mw is None:
            working.include(ratings(view).working(end))
            parts = stretches(start, end, rating_moments(view, start, end), lambda t: season_rating(view, t))
        else:
            parts = [Stretch(start, end, derate.mw)]
        for first, last, mw in parts:
            working.add(REPORTED, "{} reports {} MW forced out from {} to {}", derate, mw, first, last)
        # A corrected time zone can put an end before its start.
        if parts and start < end:
            found.append((derate, Outage("reported", derate.id, None, parts, False, working)))
    return found


def reported_mw(view: View, moment: datetime, *, owner_only: bool = False) -> Decimal:
    return sum(
        (
            season_rating(view, moment) if derate.mw is None else derate.mw
            for derate, outage in reported_outages(view)
            if outage.start <= moment < outage.end and (derate.entered_by == "owner" or not owner_only)
        ),
        ZERO,
    )


def imposed_outages(view: View, start: datetime = BEGINNING, end: datetime = FOREVER) -> list[Outage]:
    return [o for o in IMPOSED_OUTAGES.gather(view, start, end) if o.start < end and o.end > start]


def outages(view: View, start: datetime = BEGINNING, end: datetime = FOREVER) -> list[Outage]:
    """Imposed and reported, those that touch the window."""
    reported = [o for _, o in reported_outages(view) if o.start < end and o.end > start]
    return sorted(imposed_outages(view, start, end) + reported, key=lambda o: (o.start, o.cause, o.subject))


def forced_out_mw(view: View, moment: datetime, working: Working | None = None) -> Decimal:
    return _mw_among(view, imposed_outages(view, moment, moment + TICK), moment, working)


def _mw_among(view: View, among: list[Outage], moment: datetime, working: Working | None = None) -> Decimal:
    imposed = max((o.mw_at(moment) for o in among if o.start <= moment < o.end), default=ZERO)
    reported, rating = reported_mw(view, moment), season_rating(view, moment)
    mw = min(max(imposed, reported), rating)
    if working:
        working.include(ratings(view).working(moment))
        for outage in outages(view, moment, moment + TICK):
            working.include(outage.working)
        template = (
            "At {}: the greater of {} MW imposed and {} MW reported, at most the rating of {} MW: {} MW"
        )
        working.add(FORCED_OUT, template, moment, imposed, reported, rating, mw)
    return mw


def forced_out(view: View, start: datetime, end: datetime) -> list[Stretch[Decimal]]:
    every = outages(view, start, end)
    imposed = [outage for outage in every if outage.cause != "reported"]
    moments = [moment for outage in every for moment in outage.moments] + rating_moments(view, start, end)
    return stretches(start, end, moments, lambda moment: _mw_among(view, imposed, moment))


def uncovered(view: View, outage: Outage) -> list[Stretch[Decimal]]:
    """The part of an imposed outage that the owner's own forced derates leave open."""
    if not reported_outages(view):
        return outage.stretches
    moments = [moment for _, each in reported_outages(view) for moment in each.moments] + outage.moments

    def open_mw(moment: datetime) -> Decimal:
        return max(outage.mw_at(moment) - reported_mw(view, moment, owner_only=True), ZERO)

    return [part for part in stretches(outage.start, outage.end, moments, open_mw) if part.value > 0]


def to_enter(parts: list[Stretch[Decimal]]) -> tuple[str, list[object]]:
    """A template and its arguments, naming each stretch."""
    arguments: list[object] = [item for start, end, mw in parts for item in (mw, start, end)]
    return " and ".join(["{} MW from {} to {}"] * len(parts)), arguments


@FINDINGS.add
def derates_not_entered(view: View) -> Iterator[Finding]:
    for outage in imposed_outages(view):
        if parts := uncovered(view, outage):
            places, arguments = to_enter(parts)
            yield NOT_ENTERED.at(
                parts[0].start,
                "The owner's derates do not cover the {} outage of {}: enter a forced derate of " + places,
                *(outage.cause, outage.subject, *arguments, outage.working.facts()),
                end=parts[-1].end,
            )
