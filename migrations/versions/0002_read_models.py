"""Tables for read models. They hold nothing that `capledger rebuild` cannot make again.

When a report's row gains a field, add its column here; tests/read_models/test_tables.py names it.
"""

from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

# Byte order, whatever the server's locale.
KEY = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
TYPES: dict[str, sa.types.TypeEngine[Any]] = {
    "text": sa.Text(),
    "integer": sa.BigInteger(),
    "flag": sa.Boolean(),
    # SQLite's own numbers are binary floats, so there a decimal is text.
    "decimal": sa.Numeric().with_variant(sa.Text(), "sqlite"),
    "day": sa.Date().with_variant(sa.Text(), "sqlite"),
    "instant": sa.DateTime(timezone=True).with_variant(sa.Text(), "sqlite"),
}

# A column is text unless it names a type. A `time` is an instant, and the same in plant time beside it.
UNIT_TABLES = {
    "units": """
        unit name technology owner icap_mw:decimal winter_mw:decimal cir_mw:decimal forced_out_mw:decimal
        ucap_mw:decimal eford_pct:decimal winter_cir_mw:decimal
    """,
    "unit_details": """
        unit name technology in_service:time tracked_from:time tracked_until:time timezone aliases plant
        aggregate cir_basis owner zone fuel cooling inlet_cooling:flag mfo_mw:decimal net_max_mw:decimal
        energy_mwh:decimal class_average_pct:decimal elcc_class
    """,
    "rating_stretches": """
        unit start:time end:time icap_mw:decimal winter_mw:decimal cir_mw:decimal forced_out_mw:decimal
        began_by
    """,
    "periods": """
        unit period status provisional:flag best_mw:decimal claimed_mw:decimal best_test deadline:day
        rulebook caveat
    """,
    "outages": "unit cause period fact start:time end:time mw:decimal provisional:flag caveat",
    "cir_evaluations": """
        unit year:integer level_mw:decimal proven_mw:decimal lost_mw:decimal effective:time components caveat
    """,
    "charges": """
        unit party charge period first_day:day last_day:day days:integer waived:decimal amount:decimal
        accruing:flag basis billable:flag caveat
    """,
    "due": """
        unit due:day action subject overdue:flag mw_at_risk:decimal dollars_at_risk:decimal message rule
    """,
}
BILLED = """
    line:integer cursor month kind for_month unit party charge period days:integer rate:decimal
    amount:decimal adjusts:integer basis moved_by caveat
"""


def upgrade() -> None:
    for name, own in UNIT_TABLES.items():
        keys = sa.Column("unit_key", KEY, primary_key=True), sa.Column("seq", sa.Integer, primary_key=True)
        op.create_table(name, *keys, *columns(own), sqlite_with_rowid=False)
    position = sa.Column("position", sa.BigInteger, primary_key=True, autoincrement=False)
    op.create_table("billed_lines", position, *columns(BILLED))
    op.create_index("billed_lines_line", "billed_lines", ["line"], unique=True)
    op.create_table(
        "read_models",
        sa.Column("name", KEY, primary_key=True),
        *columns("position:integer rules_version refreshed_at:instant", nullable=False),
        *columns("head holds_until:instant"),
    )
    op.create_table(
        "read_model_units",
        sa.Column("unit_key", KEY, primary_key=True),
        *columns("position:integer known_at:instant holds_until:instant digest", nullable=False),
        sqlite_with_rowid=False,
    )
    for name in ("known_at", "holds_until"):
        op.create_index(f"read_model_units_{name}", "read_model_units", [name])


def columns(declared: str, nullable: bool = True) -> Iterator[sa.Column[Any]]:
    for name, _, kind in (word.partition(":") for word in declared.split()):
        if kind == "time":
            yield from columns(f"{name}:instant {name}_local")
        else:
            yield sa.Column(name, TYPES[kind or "text"], nullable=nullable)
