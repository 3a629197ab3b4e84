"""ELCC classes: which kind of resource a unit is, and its class's rating."""

import re
from decimal import Decimal
from typing import Literal

from ledger.facts import name_key
from ledger.facts.accreditation import ElccRating
from projections.engine.scene import Scene
from projections.engine.view import rule
from projections.rulebook.clauses import Clause
from projections.rules.technologies import WIND_AND_SOLAR, burns_landfill_gas

RATING = Clause(
    "RAA Schedule 9.1 H",
    "A class's final rating for the delivery year governs. Until there is one, its most recent preliminary "
    "rating does, and the UCAP is provisional.",
)

ResourceKind = Literal["variable", "limited_duration", "combination", "unlimited"]

_CLASS_HOURS = re.compile(r"(?<![\d.])([1-9]\d?)[ _-]?h(?:r|our)?s?(?![a-z])")


def resource_kind(technology: str, fuel: str | None, elcc_class: str | None) -> ResourceKind:
    if technology == "hybrid":
        return "combination"
    if technology in ("battery", "pumped_storage"):
        return "limited_duration"
    landfill = burns_landfill_gas(fuel, elcc_class)
    variable = technology in WIND_AND_SOLAR or technology == "run_of_river" or landfill
    return "variable" if variable else "unlimited"


def class_hours(elcc_class: str | None) -> Decimal | None:
    """The duration in a name such as storage_6h."""
    match = _CLASS_HOURS.search(name_key(elcc_class or ""))
    return Decimal(match[1]) if match else None


@rule
def class_rating(scene: Scene, elcc_class: str | None, year: int) -> ElccRating | None:
    key = name_key(elcc_class or "")
    rated = [e for e in scene.market(ElccRating) if e.year == year and name_key(e.elcc_class) == key]
    if final := [each for each in rated if each.status == "final"]:
        return max(final, key=lambda each: each.entry.position)
    return max(rated, key=lambda each: (each.published, each.entry.position), default=None)
