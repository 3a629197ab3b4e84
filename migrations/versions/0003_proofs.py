"""The hashes of the log's larger subtrees, which make a proof logarithmic."""

import runpy
from pathlib import Path

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    append_only = runpy.run_path(str(Path(__file__).with_name("0001_first.py")))["append_only"]
    op.create_table(
        "subtrees",
        sa.Column("position", sa.BigInteger, primary_key=True),
        sa.Column("level", sa.Integer, primary_key=True),
        sa.Column("hash", sa.LargeBinary, nullable=False),
    )
    append_only("subtrees", clash="position = NEW.position AND level = NEW.level")
