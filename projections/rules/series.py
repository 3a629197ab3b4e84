"""Reads hourly and five-minute series for the rules. Only the months asked for are parsed."""

from collections.abc import Iterable
from datetime import UTC, datetime
from decimal import Decimal
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ledger.facts.series import (
    HourlyOutput,
    Series,
)
from ledger.streams import stream_of
from ledger.times import DAY
from projections.engine.scene import Scene
from projections.engine.view import View


class Hours(NamedTuple):
    """Keyed by the moment at which each interval begins. An interval without a reading has no key."""

    mw: dict[datetime, Decimal]
    curtailed: frozenset[datetime]
    facts: list[Series]


def months_of(
    scene: Scene, series: type[Series], key: str | None, start: datetime, end: datetime
) -> list[Series]:
    """The facts that may touch a window. An id ends with its month, and a month's clock is not yet known."""
    first, last = f"{start - DAY:%Y-%m}", f"{end + DAY:%Y-%m}"
    entries = (entry for entry in scene.visible(stream_of(series, key)) if first <= entry.id[-7:] <= last)
    return [entry.fact for entry in entries if isinstance(entry.fact, Series)]


def _hours(months: Iterable[Series], zone: ZoneInfo, start: datetime, end: datetime) -> Hours:
    mw: dict[datetime, Decimal] = {}
    curtailed: set[datetime] = set()
    facts = []
    start, end = start.astimezone(UTC), end.astimezone(UTC)
    for month in months:
        first, after = month.span(zone)
        if first < end and start < after:
            facts.append(month)
            mw |= {at: value for at, value in month.readings("mw", zone).items() if start <= at < end}
            if "curtailed" in month.channels:
                curtailed.update(at for at in month.readings("curtailed", zone) if start <= at < end)
    return Hours(mw, frozenset(curtailed), facts)


def unit_series(view: View, series: type[Series], start: datetime, end: datetime) -> Hours:
    return _hours(months_of(view.scene, series, view.key, start, end), view.zone, start, end)


def hourly_output(view: View, start: datetime, end: datetime) -> Hours:
    """The unit's metered output, curtailed hours as they were metered."""
    return unit_series(view, HourlyOutput, start, end)
