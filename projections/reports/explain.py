"""The steps behind a figure, as the calculation itself noted them."""

from collections.abc import Iterator
from dataclasses import dataclass

from ledger.errors import NotFound, did_you_mean
from projections.engine.citations import Citation
from projections.engine.figures import FIGURES, Figure
from projections.engine.report import Option, Query, Report
from projections.engine.view import View
from projections.engine.working import Usd, words

_LISTED = 12
# The names of the reports and their columns, which people will try first.
_SYNONYMS = {
    "periods": "period",
    "outages": "outage",
    "charges": "charge",
    "cir_level": "cir",
    "tests": "test",
}


@dataclass(frozen=True, slots=True)
class ExplainRow:
    unit: str
    figure: str
    value: str | None
    step: int
    text: str
    clause: str | None
    mark: str | None
    facts: tuple[Citation, ...]


def value_text(figure: Figure) -> str | None:
    if figure.value is None:
        return None
    return str(Usd(figure.dollars)) if figure.dollars is not None else words(figure.value)


def _matching(view: View, figures: list[Figure], asked: str) -> list[Figure]:
    """By whole name, or else all whose names have each of the parts asked for."""
    name = asked.strip().casefold()
    if exact := [
        f for f in figures if f.name.casefold() in (name, name.removesuffix("_mw").removesuffix("_pct"))
    ]:
        return exact
    parts = [_SYNONYMS.get(part, part) for part in name.split(":")]
    found = [f for f in figures if all(f":{part}:" in f":{f.name.casefold()}:" for part in parts)]
    found = found or [f for f in figures if f.name.casefold().endswith(f":{name}")]
    if not found:
        names = [figure.name for figure in figures]
        kinds = list(dict.fromkeys(each.partition(":")[0] for each in names))[:_LISTED]
        raise NotFound(
            f"{view.id} has no figure {asked!r} at this viewpoint{did_you_mean(asked, names) or '.'} "
            f"It has {', '.join(kinds)}; `capledger figures` lists them all."
        )
    return found


def _rows(view: View, query: Query) -> Iterator[ExplainRow]:
    for figure in _matching(view, FIGURES.gather(view, query), query.options["figure"]):
        for number, step in enumerate(figure.working.steps(), 1):
            clause, mark = (step.clause.citation, step.clause.mark) if step.clause else (None, None)
            facts = tuple(map(Citation.of, step.facts))
            yield ExplainRow(view.id, figure.name, value_text(figure), number, step.text, clause, mark, facts)


EXPLAIN = Report(
    name="explain",
    title="The steps behind a figure, with their facts and clauses",
    row=ExplainRow,
    unit_rows=_rows,
    units="one",
    is_list=False,
    options=(
        Option(
            "figure",
            "icap, cir, forced_out, period:summer-2021, outage:summer-2021, charge:summer-2021, cirs:2021, "
            "or any other that `figures` lists",
            argument=True,
            required=True,
        ),
    ),
)


@dataclass(frozen=True, slots=True)
class FigureRow:
    unit: str
    figure: str
    value: str | None


FIGURES_REPORT = Report(
    name="figures",
    title="The figures that `explain` knows for a unit",
    row=FigureRow,
    unit_rows=lambda view, query: [
        FigureRow(view.id, f.name, value_text(f)) for f in FIGURES.gather(view, query)
    ],
    units="one",
    is_list=False,
)
