"""Breaches of the rules, and gaps in the records."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from projections.engine.citations import fact_names
from projections.engine.figures import FIGURES, Figure
from projections.engine.findings import FINDINGS, Finding
from projections.engine.report import Query, Report
from projections.engine.stepwise import unless_open
from projections.engine.view import View
from projections.engine.working import Working


@dataclass(frozen=True, slots=True)
class FindingRow:
    unit: str
    code: str
    start: datetime
    end: datetime | None  # when it ceased, for one that lasted and has
    message: str
    facts: tuple[str, ...]
    rule: str


def _findings(view: View, query: Query) -> list[Finding]:
    kept = [each for each in FINDINGS.gather(view) if query.keeps(view.zone, each.start, each.end)]
    return sorted(kept, key=lambda each: (each.start, each.code))


def _rows(view: View, query: Query) -> Iterator[FindingRow]:
    for each in _findings(view, query):
        step, end = each.step, unless_open(each.end) if each.end else None
        facts = fact_names(view, step.facts)
        yield FindingRow(view.id, each.code, view.at(each.start), end, step.text, facts, str(step.clause))


@FIGURES.add
def _figures(view: View, query: Query) -> Iterator[Figure]:
    workings: dict[str, Working] = {}
    for each in _findings(view, query):
        working = workings.setdefault(f"finding:{each.code}:{each.start.date()}", Working())
        working.note(each.step)
    return (Figure(name, "raised", working) for name, working in workings.items())


FINDINGS_REPORT = Report(
    name="findings",
    title="Breaches of the rules, and gaps in the records",
    row=FindingRow,
    unit_rows=_rows,
    columns=("unit", "code", "start", "rule"),
    details=("message",),
)
