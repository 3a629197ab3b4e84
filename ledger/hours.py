"""Hours as PJM names them: by day and hour ending."""

from collections.abc import Iterable
from datetime import date, datetime
from itertools import groupby
from zoneinfo import ZoneInfo

from ledger.times import DAY

_NAMED = 8


def hours_named(starts: Iterable[datetime], zone: ZoneInfo) -> str:
    """The hours that hold these moments: `2021-07-04 HE 15, 17; 2021-08-01 to 2021-08-03 HE 1 to 24`."""
    by_day: dict[date, set[int]] = {}
    for start in sorted(starts):
        local = start.astimezone(zone)
        by_day.setdefault(local.date(), set()).add(local.hour + 1)
    runs: list[tuple[date, date, set[int]]] = []
    for day, ends in by_day.items():
        joins = bool(runs) and runs[-1][2] == ends and day - runs[-1][1] == DAY
        runs.append((runs.pop()[0] if joins else day, day, ends))
    names = [f"{_span(first, last)} HE {_spans(ends)}" for first, last, ends in runs[:_NAMED]]
    if rest := sum(len(ends) * ((last - first).days + 1) for first, last, ends in runs[_NAMED:]):
        names.append(f"and {rest:,} more")
    return "; ".join(names)


def _span(first: object, last: object) -> str:
    return str(first) if first == last else f"{first} to {last}"


def _spans(numbers: set[int]) -> str:
    runs = ([n for _, n in run] for _, run in groupby(enumerate(sorted(numbers)), lambda p: p[1] - p[0]))
    return ", ".join(_span(run[0], run[-1]) for run in runs)
