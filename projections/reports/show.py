"""Each unit's figures at one moment."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from projections.engine.figures import FIGURES, Figure
from projections.engine.report import Query, Report
from projections.engine.view import View
from projections.engine.working import Working
from projections.rules.cirs.holdings import LEVEL
from projections.rules.cirs.retention import cir_history, cir_level
from projections.rules.forced_out import forced_out_mw
from projections.rules.ratings.icap import ICAP, ratings


@dataclass(frozen=True, slots=True)
class ShowRow:
    unit: str
    name: str | None
    technology: str
    owner: str | None
    icap_mw: Decimal
    winter_mw: Decimal
    cir_mw: Decimal | None
    forced_out_mw: Decimal
    ucap_mw: Decimal | None


def _rows(view: View, query: Query) -> Iterator[ShowRow]:
    moment, rated = query.moment(view), ratings(view)
    unit = view.unit_at(moment)
    yield ShowRow(
        unit=view.id,
        name=unit.name,
        technology=unit.technology,
        owner=unit.owner,
        icap_mw=rated.icap.at(moment),
        winter_mw=rated.winter.at(moment),
        cir_mw=cir_level(view).at(moment),
        forced_out_mw=forced_out_mw(view, moment),
        ucap_mw=None,
    )


@FIGURES.add
def _figures(view: View, query: Query) -> Iterator[Figure]:
    moment, rated, cirs = query.moment(view), ratings(view), cir_history(view)
    for name, label, value, working, clause in (
        ("icap", "ICAP", rated.icap.at(moment), rated.working(moment), ICAP),
        ("winter", "The winter rating", rated.winter.at(moment), rated.working(moment), ICAP),
        ("cir", "The CIR level", cirs.level.at(moment), cirs.working(moment), LEVEL),
    ):
        if value is None:
            working.add(clause, "No CIR grant or statement on record is in effect at {}", moment)
        else:
            working.add(clause, "{} at {} is {} MW", label, moment, value)
        yield Figure(name, value, working)
    working = Working()
    yield Figure("forced_out", forced_out_mw(view, moment, working), working)


_MW = ("icap_mw", "winter_mw", "cir_mw", "forced_out_mw", "ucap_mw")
SHOW = Report(
    name="show",
    title="ICAP, CIR level, forced-out MW and UCAP at one moment",
    row=ShowRow,
    unit_rows=_rows,
    is_list=False,
    columns=("unit", "technology", *_MW),
    totals=_MW,
)
