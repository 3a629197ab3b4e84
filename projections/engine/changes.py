"""The facts that differ between two scenes."""

from collections.abc import Iterable

from ledger.entry import Entry
from projections.engine.scene import Scene

# A fact: its stream and id.
FactKey = tuple[str, str]


def changed_facts(old: Scene, new: Scene, streams: Iterable[str]) -> dict[FactKey, str]:
    """Each with how it changed: added, corrected, voided or removed."""
    found = {}
    for stream in streams:
        was, now = ({entry.id: entry for entry in scene.visible(stream)} for scene in (old, new))
        for fact_id in sorted(was.keys() | now.keys()):
            if fact_id not in now:
                void = new.shelf.stream(stream).known(fact_id, new.stamp)
                found[stream, fact_id] = "voided" if void else "removed"
            elif fact_id not in was:
                found[stream, fact_id] = "added"
            elif was[fact_id].state != now[fact_id].state and _content(was[fact_id]) != _content(
                now[fact_id]
            ):
                found[stream, fact_id] = "corrected"
    return found


def _content(entry: Entry) -> dict[str, object]:
    """Without what no rule reads."""
    return {k: v for k, v in entry.payload.items() if k not in ("correction", "note", "evidence")}
