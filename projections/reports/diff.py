"""Each figure that moves between two viewpoints, and what moved it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from ledger.decimals import ZERO, decimal_text, round_money
from ledger.entry import Entry
from ledger.streams import streams_of
from projections.engine.figures import FIGURES, Figure
from projections.engine.report import Query, Report
from projections.engine.scene import Scene, chunks
from projections.rules.together.fellows import with_fellows

TIME = "the passing of time"

# A fact: its stream and id.
Key = tuple[str, str]


@dataclass(frozen=True, slots=True)
class DiffRow:
    unit: str
    figure: str
    before: str | None
    after: str | None
    dollars: Decimal | None  # after less before, for a charge
    because: tuple[str, ...]


def _figures(scene: Scene, key: str, query: Query) -> dict[str, Figure]:
    view = scene.view(key)
    return {figure.name: figure for figure in FIGURES.gather(view, query) if figure.compared} if view else {}


def _text(figure: Figure | None) -> str | None:
    if figure is None or not isinstance(figure.value, Decimal):
        return None if figure is None or figure.value is None else str(figure.value)
    return decimal_text(figure.value) if figure.dollars is None else str(figure.value)


def _changed(old: Scene, new: Scene, streams: list[str]) -> dict[Key, str]:
    """The facts that differ between the two, each in words."""
    found = {}
    for stream in streams:
        was, now = ({entry.id: entry for entry in scene.visible(stream)} for scene in (old, new))
        for fact_id in sorted(was.keys() | now.keys()):
            if how := _how(was.get(fact_id), now.get(fact_id)):
                found[stream, fact_id] = f"{fact_id} {how}"
    return found


def _how(was: Entry | None, now: Entry | None) -> str | None:
    if now is None or was is None:
        return "added" if now else "removed"
    return "corrected" if was.state != now.state else None


def _dollars(before: Figure | None, after: Figure | None) -> Decimal | None:
    amounts = [ZERO if figure is None else figure.dollars for figure in (before, after)]
    return None if amounts[0] is None or amounts[1] is None else round_money(amounts[1] - amounts[0])


def _unit_rows(old: Scene, new: Scene, key: str, query: Query) -> Iterator[DiffRow]:
    before, after = _figures(old, key, query), _figures(new, key, query)
    moved = [name for name in after | before if _text(before.get(name)) != _text(after.get(name))]
    if not moved:
        return
    view = new.view(key) or old.view(key)
    assert view
    # The old facts on the new day tell what time alone would have done.
    waited = before if old.clock == new.clock else _figures(old.moved(clock=new.clock), key, query)
    own = _changed(old, new, streams_of(key))
    others = [stream for each in with_fellows(new.log, [key]) - {key} for stream in streams_of(each)]
    changed = own | _changed(old, new, streams_of(None))
    changed |= {k: f"{k[0].partition(':')[2]} {how}" for k, how in _changed(old, new, sorted(others)).items()}
    for name in moved:
        was, then, now = before.get(name), waited.get(name), after.get(name)
        because = [TIME] if _text(was) != _text(then) else []
        if _text(then) != _text(now):
            cited = {(f.entry.stream, f.id) for each in (then, now) if each for f in each.working.facts()}
            # A figure that is gone cites nothing, so then any fact that changed may be the cause.
            because += [how for fact, how in changed.items() if fact in cited] or (own or changed).values()
        yield DiffRow(view.id, name, _text(was), _text(now), _dollars(was, now), tuple(because))


def _rows(scene: Scene, keys: Sequence[str] | None, query: Query) -> Iterator[DiffRow]:
    assert query.baseline
    for chunk in chunks(
        sorted({*scene.log.unit_keys(), *query.baseline.log.unit_keys()}) if keys is None else keys
    ):
        scene.turn_to(chunk)
        query.baseline.turn_to(chunk)
        for key in chunk:
            yield from _unit_rows(query.baseline, scene, key, query)


DIFF = Report(
    name="diff",
    title="Each figure that moves between two viewpoints, and why",
    row=DiffRow,
    scene_rows=_rows,
    compares=True,
    columns=("unit", "figure", "before", "after", "dollars"),
    details=("because",),
    totals=("dollars",),
)
