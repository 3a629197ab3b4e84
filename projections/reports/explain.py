"""The steps behind a figure, as the calculation itself noted them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ledger.errors import InputError, NotFound, did_you_mean
from projections.billing.explaining import line_named, stored_steps
from projections.billing.records import lines_of
from projections.engine.citations import Citation
from projections.engine.figures import FIGURES, Figure
from projections.engine.report import Option, Query, Report
from projections.engine.scene import Scene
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
    party: str | None  # of a charge or a billed line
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


def _rows(scene: Scene, keys: Sequence[str] | None, query: Query) -> Iterator[ExplainRow]:
    assert keys
    asked = str(query.options["figure"])
    kind, _, number = asked.strip().casefold().partition(":")
    if kind == "line":
        return _line_rows(scene, keys[0], number, query)
    if view := scene.view(keys[0]):
        return _figure_rows(view, asked, query)
    raise NotFound(f"The unit {keys[0]} is void, or was not yet known at this viewpoint.")


def _figure_rows(view: View, asked: str, query: Query) -> Iterator[ExplainRow]:
    for figure in _matching(view, FIGURES.gather(view, query), asked):
        head = view.id, figure.party, figure.name, value_text(figure)
        for number, step in enumerate(figure.working.steps(), 1):
            clause, mark = (step.clause.citation, step.clause.mark) if step.clause else (None, None)
            yield ExplainRow(*head, number, step.text, clause, mark, tuple(map(Citation.of, step.facts)))


def _line_rows(scene: Scene, key: str, asked: str, query: Query) -> Iterator[ExplainRow]:
    """As stored when it was billed, whatever has changed since."""
    if query.on:
        raise InputError("A billed line never changes, so it takes no --on.")
    line = line_named(scene, key, asked)
    head = line.unit or key, line.party, f"line:{line.line}", str(Usd(line.amount))
    for number, (step, facts) in enumerate(stored_steps(scene, line), 1):
        yield ExplainRow(*head, number, step.text, step.clause, step.mark, facts)


EXPLAIN = Report(
    name="explain",
    title="The steps behind a figure, with their facts and clauses",
    row=ExplainRow,
    scene_rows=_rows,
    units="one",
    is_list=False,
    options=(
        Option(
            "figure",
            "icap, cir, forced_out, period:summer-2021, outage:summer-2021, charge:summer-2021, cirs:2021, "
            "line:7, or any other that `figures` lists",
            argument=True,
            required=True,
        ),
    ),
)


@dataclass(frozen=True, slots=True)
class FigureRow:
    unit: str
    party: str | None
    figure: str
    value: str | None


def _listed(view: View, query: Query) -> Iterator[FigureRow]:
    for figure in FIGURES.gather(view, query):
        yield FigureRow(view.id, figure.party, figure.name, value_text(figure))
    for line in lines_of(view.scene, view.key):
        if line.entry.known_at <= view.scene.stamp:
            yield FigureRow(view.id, line.party, f"line:{line.line}", str(Usd(line.amount)))


FIGURES_REPORT = Report(
    name="figures",
    title="The figures that `explain` knows for a unit",
    row=FigureRow,
    unit_rows=_listed,
    columns=("unit", "figure", "value"),
    units="one",
    is_list=False,
)
