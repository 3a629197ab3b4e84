"""A figure: one named result with its working. `explain` and `diff` know results only in this form."""

from decimal import Decimal
from typing import NamedTuple

from projections.engine.report import Query
from projections.engine.sources import Sources
from projections.engine.view import View
from projections.engine.working import Working


class Figure(NamedTuple):
    name: str  # parts joined by colons, the kind first: icap, period:summer-2021
    value: Decimal | str | None
    working: Working
    dollars: Decimal | None = None  # what it adds to the unit's bill
    compared: bool = True  # False for one that `diff` should leave out
    party: str | None = None  # whose it is, for a charge


FIGURES: Sources[[View, Query], Figure] = Sources("projections.reports")
