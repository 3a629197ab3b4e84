"""Files of `elcc_rating` facts: PJM's to compare with, and a study's to try with `--what-if`."""

import json
from collections.abc import Sequence
from decimal import Decimal

from pydantic import BaseModel

from capledger.elcc.fleet_rows import validated
from capledger.elcc.report import ClassRow
from capledger.elcc.tables import Table
from ledger.errors import InputError, Problem
from ledger.facts.fields import DeliveryYear, Name, Percent


class Published(BaseModel):
    delivery_year: DeliveryYear
    elcc_class: Name
    rating_pct: Percent


def published_pct(table: Table, delivery_year: str | None) -> dict[str, Decimal]:
    """One delivery year's ratings, by class in lower case."""
    rows = validated(table.rows, Published)
    years = sorted({row.delivery_year for _, row in rows})
    if delivery_year not in years and (delivery_year or len(years) > 1):
        message = f"holds ratings for {', '.join(years)}: name one of them with --delivery-year"
        raise InputError(Problem(message, table.source))
    found: dict[str, Decimal] = {}
    for source, row in rows:
        if row.delivery_year == (delivery_year or years[0]):
            if row.elcc_class.casefold() in found:
                raise InputError(Problem("is rated twice", source, "elcc_class", row.elcc_class))
            found[row.elcc_class.casefold()] = row.rating_pct
    return found


def what_if_lines(classes: Sequence[ClassRow], delivery_year: str, seed: int) -> str:
    facts = (
        {
            "type": "elcc_rating",
            "delivery_year": delivery_year,
            "elcc_class": row.elcc_class,
            # Solar draws power at night, so a class can come out a little below nothing.
            "rating_pct": str(min(max(row.rating_pct, Decimal(0)), Decimal(100))),
            "note": f"Not PJM's rating: from `elcc study`, seed {seed}, standard error {row.rating_se}",
        }
        for row in classes
    )
    return "".join(json.dumps(fact) + "\n" for fact in facts)
