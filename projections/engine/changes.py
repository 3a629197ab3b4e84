"""The facts that differ between two scenes, and the fields that differ between two versions."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from ledger.entry import Entry
from projections.engine.scene import Scene
from projections.engine.working import words

# A fact: its stream and id.
FactKey = tuple[str, str]

_SHOWN_LENGTH = 200
_SHOWN_ITEMS = 20
_NAMED_FIELDS = 3
_UNREAD_BY_RULES = ("note", "evidence")


@dataclass(frozen=True, slots=True)
class Change:
    field: str
    before: str | None
    after: str | None

    def __str__(self) -> str:
        return f"{self.field}: {self.before or 'empty'} → {self.after or 'empty'}"


def field_changes(old: dict[str, Any], new: dict[str, Any], prefix: str = "") -> Iterator[Change]:
    """Of two payloads. Components, and a series' values, are compared one by one."""
    for name in sorted((old.keys() | new.keys()) - ({"correction"} if not prefix else set())):
        was, now = old.get(name), new.get(name)
        if was == now:
            continue
        if isinstance(was, dict) and isinstance(now, dict):
            yield from field_changes(was, now, f"{prefix}{name}.")
        elif isinstance(was, list) and isinstance(now, list) and len(was) == len(now) > _SHOWN_ITEMS:
            yield from _item_changes(prefix + name, was, now)
        else:
            yield Change(prefix + name, _short(was), _short(now))


def _item_changes(name: str, old: list[Any], new: list[Any]) -> Iterator[Change]:
    ranks = [rank for rank, (was, now) in enumerate(zip(old, new, strict=True)) if was != now]
    for rank in ranks[:_SHOWN_ITEMS]:
        yield Change(f"{name}, value {rank + 1}", _short(old[rank]), _short(new[rank]))
    if rest := ranks[_SHOWN_ITEMS:]:
        sides = (_short([values[rank] for rank in rest]) for values in (old, new))
        yield Change(f"{name}, {len(rest):,} more values", *sides)


def _short(value: object) -> str | None:
    text = words(value)
    return None if value is None else text if len(text) <= _SHOWN_LENGTH else text[:_SHOWN_LENGTH] + "…"


def changed_facts(old: Scene, new: Scene, streams: Iterable[str]) -> dict[FactKey, str]:
    """Each with how it changed: added, corrected, redated, voided or removed."""
    found = {}
    for stream in streams:
        was, now = ({entry.id: entry for entry in scene.visible(stream)} for scene in (old, new))
        for fact_id in sorted(was.keys() | now.keys()):
            if fact_id not in now:
                void = new.shelf.stream(stream).known(fact_id, new.stamp)
                found[stream, fact_id] = "voided" if void else "removed"
            elif how := _how(was[fact_id], now[fact_id]) if fact_id in was else "added":
                found[stream, fact_id] = how
    return found


def _how(was: Entry, now: Entry) -> str | None:
    if was.position == now.position and was.state == now.state:
        return "redated" if was.known_at != now.known_at else None
    changes = [
        str(each) for each in field_changes(was.payload, now.payload) if each.field not in _UNREAD_BY_RULES
    ]
    if len(changes) > _NAMED_FIELDS:
        changes[_NAMED_FIELDS:] = ["and more"]
    return f"corrected ({', '.join(changes)})" if changes else None
