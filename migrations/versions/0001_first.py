"""The first schema.

Never use `batch_alter_table` on an append-only table: on SQLite it drops the triggers in silence.
"""

from collections.abc import Iterator
from typing import Any
from uuid import uuid4

import sqlalchemy as sa
from alembic import context, op

revision = "0001"
down_revision = None

# On SQLite only INTEGER makes the key the rowid.
POSITION = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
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
    if op.get_bind().dialect.name == "postgresql":
        op.execute(
            "CREATE FUNCTION capledger_refuse() RETURNS trigger LANGUAGE plpgsql AS "
            "$$ BEGIN RAISE EXCEPTION USING MESSAGE = TG_TABLE_NAME || ' is append-only'; END $$"
        )
    create_event_store()
    create_read_models()
    create_tokens()


def create_event_store() -> None:
    identity = op.create_table("ledger", sa.Column("id", sa.Text, primary_key=True))
    op.bulk_insert(identity, [{"id": context.config.attributes.get("ledger_id") or uuid4().hex}])
    append_only("ledger", clash="1")

    op.create_table(
        "events",
        sa.Column("position", POSITION, primary_key=True, autoincrement=False),
        sa.Column("batch", sa.BigInteger, nullable=False),
        sa.Column("stream", KEY, nullable=False),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("type", sa.Text, nullable=False),
        sa.Column("schema", sa.Integer, nullable=False),
        *(
            sa.Column(name, sa.Text, nullable=False)
            for name in ("id", "action", "known_at", "known_by", "recorded_at", "actor", "source")
        ),
        *(sa.Column(name, sa.LargeBinary, nullable=False) for name in ("salt", "state", "hash")),
        sa.UniqueConstraint("stream", "version", name="events_stream_version"),
    )
    append_only("events", clash="position = NEW.position OR (stream = NEW.stream AND version = NEW.version)")

    op.create_table(
        "links",
        sa.Column("kind", KEY, primary_key=True),
        sa.Column("name", KEY, primary_key=True),
        sa.Column("position", sa.BigInteger, primary_key=True),
        sa.Column("unit", KEY, nullable=False),
    )
    append_only("links", clash="kind = NEW.kind AND name = NEW.name AND position = NEW.position")

    op.create_table(
        "subtrees",
        sa.Column("position", sa.BigInteger, primary_key=True),
        sa.Column("level", sa.Integer, primary_key=True),
        sa.Column("hash", sa.LargeBinary, nullable=False),
    )
    append_only("subtrees", clash="position = NEW.position AND level = NEW.level")


def append_only(table: str, clash: str) -> None:
    """`clash` finds the rows that SQLite's INSERT OR REPLACE would delete without firing a trigger."""
    if op.get_bind().dialect.name == "postgresql":
        op.execute(
            f"CREATE TRIGGER {table}_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION capledger_refuse()"
        )
        return
    refuse = f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
    op.execute(f"CREATE TRIGGER {table}_no_update BEFORE UPDATE ON {table} {refuse}")
    op.execute(f"CREATE TRIGGER {table}_no_delete BEFORE DELETE ON {table} {refuse}")
    op.execute(
        f"CREATE TRIGGER {table}_no_replace BEFORE INSERT ON {table} "
        f"WHEN EXISTS (SELECT 1 FROM {table} WHERE {clash}) {refuse}"
    )


def create_read_models() -> None:
    """They hold nothing that `capledger rebuild` cannot make again."""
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


def create_tokens() -> None:
    op.create_table(
        "tokens",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("hash", sa.Text, nullable=False, unique=True),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("name", "role", "created", "expires")),
        *(sa.Column(name, sa.Text) for name in ("units", "party", "revoked")),
    )
    op.create_table(
        "sessions",
        sa.Column("hash", sa.Text, primary_key=True),
        sa.Column("token", sa.Text, nullable=False),
        sa.Column("expires", sa.Text, nullable=False),
    )
