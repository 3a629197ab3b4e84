"""Accredited UCAP under a class rating, before the CIR level caps it (RAA Schedule 9.1)."""

from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from ledger.decimals import ZERO
from ledger.facts import name_key
from ledger.facts.accreditation import ElccRating, ResourcePart
from ledger.facts.units import Unit
from projections.engine.view import View
from projections.engine.working import Working
from projections.rulebook.clauses import Clause
from projections.rulebook.periods import delivery_year_name
from projections.rules.accreditation.delivery_years import Derived
from projections.rules.accreditation.eford import eford
from projections.rules.accreditation.elcc_classes import (
    RATING,
    ResourceKind,
    class_hours,
    class_rating,
    resource_kind,
)
from projections.rules.accreditation.performance_adjustment import adjustment

VARIABLE = Clause(
    "RAA Schedule 9.1 C, D",
    "A variable resource (wind, solar, run of river, landfill gas) is accredited at its maximum facility "
    "output × the class rating × its performance adjustment.",
)
LIMITED = Clause(
    "RAA Schedule 9.1 C to E",
    "A limited-duration resource (battery, pumped storage) is accredited at the lesser of its ICAP and its "
    "MWh ÷ the class's hours, × the class rating × (1 − EFORd).",
)
COMBINATION = Clause(
    "RAA Schedule 9.1 D, E",
    "A combination resource is accredited at the sum of its parts, and at most its maximum facility output. "
    "Its hourly output and performance adjustment are its variable parts', and its EFORd is the others'. An "
    "unlimited part counts at its MW × (1 − EFORd).",
    "reading",
)
OTHER = Clause(
    "Manual 21B", "From 2025/26 every other class: ICAP × the class rating × the adjustment.", "unverified"
)


class Piece(NamedTuple):
    """A whole unit, or one part of a combination."""

    kind: ResourceKind
    elcc_class: str | None
    mw: Decimal | None
    energy_mwh: Decimal | None
    source: Unit | ResourcePart

    @property
    def nameplate(self) -> Decimal | None:
        if self.kind != "limited_duration":
            return self.mw
        hours = class_hours(self.elcc_class)
        if self.mw is None or self.energy_mwh is None or hours is None:
            return None
        return min(self.mw, self.energy_mwh / hours)


@dataclass(slots=True)
class Inputs:
    """What one accreditation has used, and what it found absent."""

    view: View
    year: int
    working: Working = field(default_factory=Working)
    lacking: list[str] = field(default_factory=list)
    provisional: bool = False
    ratings: list[ElccRating] = field(default_factory=list)
    adjustments: list[Derived] = field(default_factory=list)
    uses_eford: bool = False

    def need(self, value: Decimal | None, name: str) -> Decimal | None:
        if value is None and name not in self.lacking:
            self.lacking.append(name)
        return value

    def unforced(self) -> Decimal | None:
        """1 − EFORd."""
        found, self.uses_eford = eford(self.view, self.year), True
        self.working.include(found.working)
        self.provisional |= found.provisional
        self.lacking += [name for name in found.lacking if name not in self.lacking]
        return None if found.value is None else 1 - found.value / 100

    def rating_pct(self, elcc_class: str | None) -> Decimal | None:
        name = delivery_year_name(self.year)
        if (rating := class_rating(self.view.scene, elcc_class, self.year)) is None:
            absent = (
                f"an elcc_rating of {elcc_class}" if elcc_class else "its elcc_class, with an elcc_rating"
            )
            return self.need(None, f"{absent} for {name}")
        template = "The {} rating of {} for {} is {}%"
        self.working.add(RATING, template, rating.status, elcc_class, name, rating.rating_pct, rating)
        self.ratings.append(rating)
        self.provisional |= rating.status != "final"
        return rating.rating_pct


def parts_at(view: View, moment: datetime) -> list[Piece]:
    dated = sorted(view.facts(ResourcePart), key=lambda part: (view.at(part.effective), part.entry.position))
    latest = {name_key(part.part): part for part in dated if view.at(part.effective) <= moment}
    own_class = view.unit_at(moment).elcc_class
    return [
        Piece(
            resource_kind(p.technology, None, p.elcc_class), p.elcc_class or own_class, p.mw, p.energy_mwh, p
        )
        for _, p in sorted(latest.items())
        if p.mw
    ]


def accredited(inputs: Inputs, piece: Piece, variable_mw: Decimal | None) -> Decimal | None:
    rating = inputs.rating_pct(piece.elcc_class)
    if piece.kind == "limited_duration":
        return _limited(inputs, piece, rating)
    if rating is None or piece.mw is None:
        return None
    adjusted = adjustment(inputs.view, inputs.year, piece.elcc_class or "", variable_mw)
    inputs.working.include(adjusted.working)
    inputs.adjustments.append(adjusted)
    mw = piece.mw * rating * (adjusted.value or ZERO) / 10_000
    clause, base = (VARIABLE, "maximum output") if piece.kind == "variable" else (OTHER, "ICAP")
    template = "{} MW of {} × {}% × {}% = {} MW"
    inputs.working.add(clause, template, piece.mw, base, rating, adjusted.value, mw, piece.source)
    return mw


def _limited(inputs: Inputs, piece: Piece, rating: Decimal | None) -> Decimal | None:
    inputs.need(piece.energy_mwh, "energy_mwh")
    hours = class_hours(piece.elcc_class)
    if piece.elcc_class:
        inputs.need(hours, f"the hours of class {piece.elcc_class} (name it like storage_4h)")
    unforced, nameplate = inputs.unforced(), piece.nameplate
    if rating is None or unforced is None or nameplate is None:
        return None
    mw = nameplate * rating / 100 * unforced
    template = "min({} MW, {} MWh ÷ {} h) × {}% × {} = {} MW"
    inputs.working.add(
        LIMITED, template, piece.mw, piece.energy_mwh, hours, rating, unforced, mw, piece.source
    )
    return mw


def combined(inputs: Inputs, parts: list[Piece], facility_mw: Decimal | None) -> Decimal | None:
    if not parts:
        return inputs.need(None, "a resource_part for each of its parts")
    variable_mw = sum((part.mw or ZERO for part in parts if part.kind == "variable"), ZERO)
    found = [
        _unlimited_part(inputs, part) if part.kind == "unlimited" else accredited(inputs, part, variable_mw)
        for part in parts
    ]
    inputs.need(facility_mw, "mfo_mw")
    if facility_mw is None or None in found:
        return None
    total = sum(filter(None, found), ZERO)
    template = "Its parts sum to {} MW, and its maximum facility output is {} MW"
    inputs.working.add(COMBINATION, template, total, facility_mw, inputs.view.unit)
    return min(total, facility_mw)


def _unlimited_part(inputs: Inputs, part: Piece) -> Decimal | None:
    if (unforced := inputs.unforced()) is None or part.mw is None:
        return None
    inputs.working.add(COMBINATION, "{} MW × {} = {} MW", part.mw, unforced, part.mw * unforced, part.source)
    return part.mw * unforced
