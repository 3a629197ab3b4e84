"""The first schema.

Never use `batch_alter_table` on an append-only table: on SQLite it drops the triggers in silence.
"""

from uuid import uuid4

import sqlalchemy as sa
from alembic import context, op

revision = "0001"
down_revision = None

# On SQLite only INTEGER makes the key the rowid.
POSITION = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
# Byte order, whatever the server's locale.
KEY = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    if op.get_bind().dialect.name == "postgresql":
        op.execute(
            "CREATE FUNCTION capledger_refuse() RETURNS trigger LANGUAGE plpgsql AS "
            "$$ BEGIN RAISE EXCEPTION USING MESSAGE = TG_TABLE_NAME || ' is append-only'; END $$"
        )
    create_event_store()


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
