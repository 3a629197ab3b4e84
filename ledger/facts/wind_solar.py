"""What wind and solar units produced in summer."""

from datetime import date
from zoneinfo import ZoneInfo

from pydantic import Field

from ledger.facts.base import Fact
from ledger.facts.fields import Percent, Year


class CapacityFactor(Fact):
    """A summer's capacity factor, where its hours are not held."""

    type = "capacity_factor"
    key = ("year",)

    year: Year = Field(description="The summer's year")
    factor_pct: Percent = Field(description="Output over net maximum capacity, in the summer peak hours")

    def own_date(self, zone: ZoneInfo) -> date:
        return date(self.year, 9, 1)
