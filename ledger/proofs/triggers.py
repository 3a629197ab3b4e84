"""Whether the triggers that keep tables append-only are in place, as the migrations wrote them."""

from collections.abc import Iterator

from sqlalchemy import Connection, text

# Each table, with the rows that SQLite's INSERT OR REPLACE would delete.
APPEND_ONLY = {
    "ledger": "1",
    "events": "position = NEW.position OR (stream = NEW.stream AND version = NEW.version)",
    "links": "kind = NEW.kind AND name = NEW.name AND position = NEW.position",
    "subtrees": "position = NEW.position AND level = NEW.level",
}

_SQLITE = text("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
_POSTGRESQL = text(
    """
    SELECT t.tgname, concat_ws(
        ' ', c.relname, t.tgenabled IN ('O', 'A'), t.tgtype,
        t.tgqual IS NULL AND t.tgattr = '', trim(p.prosrc)
    )
    FROM pg_trigger t JOIN pg_class c ON c.oid = t.tgrelid JOIN pg_proc p ON p.oid = t.tgfoid
    WHERE pg_table_is_visible(c.oid)
    """
)
# pg_trigger.tgtype: before, delete, update, truncate.
_BEFORE_ANY_CHANGE = 2 | 8 | 16 | 32
_REFUSE = "BEGIN RAISE EXCEPTION USING MESSAGE = TG_TABLE_NAME || ' is append-only'; END"


def _expected(table: str, sqlite: bool) -> dict[str, str]:
    if not sqlite:
        return {f"{table}_append_only": f"{table} t {_BEFORE_ANY_CHANGE} t {_REFUSE}"}
    clashes = f"EXISTS (SELECT 1 FROM {table} WHERE {APPEND_ONLY[table]})"
    moments = {
        f"{table}_no_update": f"UPDATE ON {table}",
        f"{table}_no_delete": f"DELETE ON {table}",
        f"{table}_no_replace": f"INSERT ON {table} WHEN {clashes}",
    }
    refuse = f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
    return {name: f"CREATE TRIGGER {name} BEFORE {moment} {refuse}" for name, moment in moments.items()}


def trigger_faults(connection: Connection) -> Iterator[str]:
    sqlite = connection.dialect.name == "sqlite"
    found = {row[0]: row[1] for row in connection.execute(_SQLITE if sqlite else _POSTGRESQL)}
    for table in APPEND_ONLY:
        for name, body in _expected(table, sqlite).items():
            if found.get(name) != body:
                state = "was changed or disabled" if name in found else "is missing"
                yield f"The trigger {name} {state}, so the table `{table}` is no longer append-only."
