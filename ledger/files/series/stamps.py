"""From the time in a row to the interval that the row stands for."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

from ledger.facts.series import FIVE_MINUTES, HOUR, MINUTE
from ledger.files.cells import Conventions, with_clock
from ledger.files.series.shapes import Marks, Shape
from ledger.times import as_datetime

_HOUR_NUMBER = re.compile(r"(?:h[eb] ?)?(\d\d?)\*?", re.IGNORECASE | re.ASCII)


def stamp_of(shape: Shape, cells: list[str], conventions: Conventions, marks: Marks | None) -> datetime:
    """As written: it has an offset only if the cell gives one."""
    when = conventions.when(shape.stamp, cells[shape.stamp])
    if shape.clock is None:
        return as_datetime(when)
    if not (number := _HOUR_NUMBER.fullmatch(cells[shape.clock])):
        return with_clock(when, cells[shape.clock])
    first, last = {"beginning": (0, 23), "ending": (1, 24), None: (0, 24)}[marks]
    if not first <= int(number[1]) <= last:
        advice = "; give the hour that the clocks repeat its number twice" if number[1] == "25" else ""
        raise ValueError(f"expected an hour {marks or 'of the day'} from {first} to {last}{advice}")
    return with_clock(when, f"{number[1]}:00")


def usual_step(stamps: Iterable[datetime]) -> timedelta:
    """An hour or five minutes, by the commonest gap."""
    ordered = sorted({stamp.replace(tzinfo=None) for stamp in stamps})
    gaps = Counter(later - earlier for earlier, later in pairwise(ordered))
    usual = min(gaps, key=lambda gap: (-gaps[gap], gap), default=HOUR)
    if usual % HOUR and usual != FIVE_MINUTES:
        raise ValueError(f"its rows are {usual / MINUTE:g} minutes apart; expected an hour or five minutes")
    return HOUR if usual >= HOUR else FIVE_MINUTES


def possible_starts(stamp: datetime, back: timedelta, zone: ZoneInfo) -> list[datetime]:
    """In UTC, the likeliest first. `back` is the interval's length where the stamp is its end."""
    if stamp.tzinfo:
        return [stamp.astimezone(UTC) - back]
    # Around a clock change, some meters name an hour's end by the old clock and some by the new.
    possible = _instants(stamp - back, zone) + [end - back for end in _instants(stamp, zone) if back]
    if not possible:
        raise ValueError(
            f"this time does not exist in {zone.key}: the clocks skip it; "
            "if the file keeps standard time all year, give --timezone, such as Etc/GMT+5 for Eastern"
        )
    return possible


def _instants(wall: datetime, zone: ZoneInfo) -> list[datetime]:
    before, after = zone.utcoffset(wall) or timedelta(), zone.utcoffset(wall.replace(fold=1)) or timedelta()
    offsets = [before] if before == after else [before, after] if before > after else []
    return [(wall - offset).replace(tzinfo=UTC) for offset in offsets]
