"""The yearly evaluation of CIRs, and the level that results (M21 1.1.2 to 1.1.5)."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal

from ledger.decimals import ZERO
from ledger.facts.cirs import CirStatement
from projections.engine.findings import FINDINGS, Finding
from projections.engine.stepwise import FOREVER, Stepwise
from projections.engine.view import View, rule
from projections.engine.working import Working
from projections.rules.cirs.components import by_tests
from projections.rules.cirs.grants_and_releases import LEVEL, Holding, changes
from projections.rules.cirs.meters_and_groups import by_group, waits_for_fellow
from projections.rules.cirs.proven_mw import Verdict, by_factors, tests_proving
from projections.rules.cirs.three_year_clock import EVALUATION, loss_moment, summers_judged
from projections.rules.ratings.icap import STATEMENT_DIFFERS
from projections.rules.technologies import WIND_AND_SOLAR


@dataclass(slots=True)
class Evaluation:
    year: int
    level: Decimal
    proven: Decimal
    kept: Holding
    effective: datetime
    working: Working

    @property
    def lost(self) -> Decimal:
        return self.level - (self.kept.level or ZERO)


@dataclass(slots=True)
class CirHistory:
    """Built forward a year at a time, since a group's year needs each fellow's level before it."""

    view: View
    next_year: int
    level: Stepwise[Decimal | None] = field(default_factory=lambda: Stepwise(None))
    evaluations: list[Evaluation] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    workings: list[tuple[datetime, Working]] = field(default_factory=list)
    holdings: Stepwise[Holding] = field(default_factory=lambda: Stepwise(Holding()))
    _applied: int = 0

    def working(self, through: datetime) -> Working:
        return Working(*[working for moment, working in self.workings if moment <= through])

    def held_before_loss(self, year: int) -> Holding:
        self.evaluate_through(year - 1)
        loss = loss_moment(self.view, year)
        self.apply_before(loss)
        return self.holdings.before(loss)

    def evaluate_through(self, last_year: int) -> None:
        while (year := self.next_year) <= last_year:
            self._evaluate(year, self.held_before_loss(year))
            self.next_year += 1

    def apply_before(self, end: datetime) -> None:
        for change in changes(self.view)[self._applied :]:
            if change.moment >= end:
                break
            working, fact, was = Working(), change.fact, self.holdings.last.level
            if isinstance(fact, CirStatement) and was is not None and was != fact.mw:
                template = "{} states a CIR level of {} MW from {}; earlier facts give {} MW"
                earlier = self.level.causes_through(change.moment)
                found = STATEMENT_DIFFERS.at(
                    change.moment, template, fact, fact.mw, change.moment, was, earlier
                )
                self.findings.append(found)
            self.holdings.set(change.moment, change.apply(self.holdings.last, working))
            self.level.set(change.moment, self.holdings.last.level, [fact])
            self.workings.append((change.moment, working))
            self._applied += 1

    def _evaluate(self, year: int, held: Holding) -> None:
        if not held.level:
            return
        view, steps, effective = self.view, Working(), loss_moment(self.view, year)
        verdict = self._verdict(year, held, steps)
        if verdict is None:
            self.workings.append((effective, steps))
            return
        evaluation = Evaluation(year, held.level, *verdict, effective, Working())
        causes = self.level.causes_through(effective)
        template = "Just before {} the level is {} MW"
        evaluation.working.add(LEVEL, template, effective, held.level, causes, view.unit)
        evaluation.working.include(steps)
        template = "{}: the level is {} MW, {} MW is proved, and {} MW is lost on {}"
        steps.add(EVALUATION, template, year, held.level, verdict.proven, evaluation.lost, effective)
        self.evaluations.append(evaluation)
        self.workings.append((effective, steps))
        self.holdings.set(effective, verdict.kept)
        if evaluation.lost:
            self.level.set(effective, verdict.kept.level, [f"CIR evaluation of {year}"])

    def _verdict(self, year: int, held: Holding, working: Working) -> Verdict | None:
        view = self.view
        if (summers := summers_judged(view, year, working)) is None:
            return None
        unit = view.unit_at(view.at(summers[-1].first_day))
        if unit.technology in WIND_AND_SOLAR:
            found = by_factors(view, summers, held.level or ZERO, working)
            if isinstance(found, Verdict):
                return found
            self.findings.append(found)
            return None

        def held_by(fellow: View) -> Holding:
            return _history(fellow).held_before_loss(year)

        if waits_for_fellow(view, summers, held_by, working):
            return None
        tests = tests_proving(view, summers, working)
        together = by_group(view, summers, held_by, working)
        return together or by_tests(unit, year, held, tests, working, self.findings)


@rule
def _history(view: View) -> CirHistory:
    return CirHistory(view, view.tracked_from.year)


@rule
def cir_history(view: View) -> CirHistory:
    history = _history(view)
    if changes(view):
        history.evaluate_through(min(view.today.year, view.tracked_until.year))
        history.apply_before(FOREVER)
    return history


def cir_level(view: View) -> Stepwise[Decimal | None]:
    return cir_history(view).level


@FINDINGS.add
def evaluation_findings(view: View) -> Iterator[Finding]:
    yield from cir_history(view).findings
