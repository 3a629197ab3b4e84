"""The capacity charges that ride on the duties of Manual 21."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal

from ledger.decimals import ZERO, round_money
from ledger.facts.fields import is_test_period
from ledger.times import DAY
from projections.engine.duties import STAKES, Duty
from projections.engine.view import View
from projections.engine.working import Step, Usd, Working
from projections.rulebook.periods import Period, delivery_year_of, period_named
from projections.rules.accreditation.delivery_years import first_day
from projections.rules.accreditation.ucap import recorded_icap
from projections.rules.capacity_charges.deficiency import deficiency_total
from projections.rules.capacity_charges.deficiency_rate import RATE, total
from projections.rules.capacity_charges.positions import Cut, position_years
from projections.rules.capacity_charges.rating_test_failure import AMOUNT, Shortfall, reckon, shortfalls
from projections.rules.cirs.retention import cir_level
from projections.rules.cirs.three_year_clock import loss_moment
from projections.rules.verification.counted_tests import judged_tests
from projections.rules.verification.period_status import assess

Stake = tuple[Decimal, Step]


def _period(view: View, duty: Duty) -> Period | None:
    if is_test_period(duty.subject):
        return period_named(duty.subject)
    waiting = (test for test in judged_tests(view) if test.fact.id == duty.subject and test.in_period)
    return next((test.period for test in waiting), None) if duty.mw_at_risk else None


def _unpriced(duty: Duty, step: Step) -> Iterator[Stake]:
    """A duty with no dollars stays empty. One that has some must say what they leave out."""
    if duty.dollars_at_risk is not None:
        yield ZERO, step


@STAKES.add
def rating_test_charge_at_stake(view: View, duty: Duty) -> Iterator[Stake]:
    if duty.action not in ("enter_derate", "run_test", "submit_test", "retest") or not position_years(view):
        return
    if (period := _period(view, duty)) is None or (year := period.year) not in position_years(view):
        return
    undone = dict(shortfalls(view, year))
    done = {other: each for other, each in undone.items() if other is not period}
    if assess(view, period).status == "pending":
        undone[period] = Shortfall(ZERO, first_day(year + 1), Working(), absent=True)
    elif duty.action == "retest" and period in undone:
        done[period] = undone[period]._replace(end=view.today + DAY)
    if (saved := _saved(view, year, undone, done)) is None:
        yield from _unpriced(
            duty, Step(AMOUNT, "A rating test failure charge is left out: it lacks an input")
        )
    elif saved:
        yield saved, Step(AMOUNT, "Left undone, it adds {} of rating test failure charge", (Usd(saved),))


def _saved(
    view: View, year: int, undone: Mapping[Period, Shortfall], done: Mapping[Period, Shortfall]
) -> Decimal | None:
    before, after = (total(reckon(view, year, each)) for each in (undone, done))
    return None if before is None or after is None else round_money(before) - round_money(after)


@STAKES.add
def deficiency_at_stake(view: View, duty: Duty) -> Iterator[Stake]:
    if duty.action not in ("capmod_down", "prove_cirs") or not position_years(view) or not duty.mw_at_risk:
        return
    if duty.action == "capmod_down":
        # Its subject is the day on which it must take effect, or else a CAPMOD that its test fell short of.
        day = view.today if ":" in duty.subject else max(date.fromisoformat(duty.subject), view.today)
        held = recorded_icap(view, view.at(day))
    else:
        moment = loss_moment(view, int(duty.subject))
        day, held = moment.date(), cir_level(view).before(moment)
    if held is None:
        return
    cut = Cut(day, max(held - duty.mw_at_risk, ZERO))
    years = [year for year in position_years(view) if year >= delivery_year_of(day)]
    before, after = deficiency_total(view, years), deficiency_total(view, years, cut)
    if before is None or after is None:
        yield from _unpriced(duty, Step(RATE, "A deficiency charge is left out: it lacks an input"))
    elif added := round_money(after - before):
        template = "At {} MW from {}, the commitments on record add {} of deficiency charge"
        yield added, Step(RATE, template, (cut.mw, day, Usd(added)))
