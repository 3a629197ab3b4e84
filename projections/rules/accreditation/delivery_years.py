"""Delivery years, and a figure that may lack an input."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple, TypeVar

from ledger.facts.accreditation import YearlyFact
from projections.engine.view import View
from projections.engine.working import Working
from projections.rulebook.periods import delivery_year_of

Y = TypeVar("Y", bound=YearlyFact)


class Derived(NamedTuple):
    value: Decimal | None  # unrounded; None where an input is absent
    working: Working
    lacking: tuple[str, ...] = ()  # the absent inputs, in words
    provisional: bool = False


def first_day(year: int) -> date:
    return date(year, 6, 1)


def days_in(year: int) -> int:
    return (first_day(year + 1) - first_day(year)).days


def year_at(view: View, moment: datetime) -> int:
    return delivery_year_of(moment.astimezone(view.zone))


def of_year(facts: Iterable[Y], year: int) -> Y | None:
    """Of two with ids of their own, the one recorded last."""
    return max((f for f in facts if f.year == year), key=lambda f: f.entry.position, default=None)
