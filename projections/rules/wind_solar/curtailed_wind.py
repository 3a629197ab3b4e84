"""A curtailed wind hour, rebuilt from five-minute data (M21 B.3 item 2.d)."""

from bisect import bisect_left
from datetime import datetime
from decimal import Decimal

from ledger.facts.series import FIVE_MINUTES, HOUR
from projections.rulebook.clauses import Clause
from projections.rules.series import Hours

REBUILT = Clause(
    "M21 B.3 item 2.d",
    "A curtailed wind hour is the mean of its twelve five-minute values, each constrained one interpolated "
    "linearly between the nearest free ones, which may lie in other hours.",
)
NOT_REBUILT = Clause(
    "M21 B.3 item 2.d",
    "A curtailed wind hour leaves both sums where it cannot be rebuilt: none of its intervals is marked as "
    "constrained, a free one has no value, or no free value adjoins the constrained stretch on either side.",
    "reading",
)

_INTERVALS = HOUR // FIVE_MINUTES


class FiveMinutes:
    def __init__(self, data: Hours) -> None:
        self.data = data
        self._free = sorted(data.mw.keys() - data.curtailed)
        self._constrained = sorted(data.curtailed)

    def constrained_in(self, hour: datetime) -> int:
        return self._constrained_between(hour, hour + HOUR)

    def rebuilt_mw(self, hour: datetime) -> Decimal | None:
        if not self.constrained_in(hour):
            return None
        values = [self._value(hour + n * FIVE_MINUTES) for n in range(_INTERVALS)]
        known = [value for value in values if value is not None]
        return sum(known, Decimal(0)) / _INTERVALS if len(known) == _INTERVALS else None

    def _constrained_between(self, start: datetime, end: datetime) -> int:
        return bisect_left(self._constrained, end) - bisect_left(self._constrained, start)

    def _value(self, start: datetime) -> Decimal | None:
        if start not in self.data.curtailed:
            return self.data.mw.get(start)
        rank = bisect_left(self._free, start)
        if not 0 < rank < len(self._free):
            return None
        before, after = self._free[rank - 1 : rank + 1]
        steps = (after - before) // FIVE_MINUTES
        # Across a gap in the data, the nearest value held might be from another week.
        if self._constrained_between(before, after) != steps - 1:
            return None
        low, high = self.data.mw[before], self.data.mw[after]
        return low + (high - low) * ((start - before) // FIVE_MINUTES) / steps
