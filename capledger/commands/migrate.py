"""`capledger migrate`."""

from dataclasses import dataclass

import click

from capledger.results import Result
from capledger.terminal.session import opened, prints_result, store_of
from projections.engine.report import Layout


@dataclass(frozen=True)
class MigrationRow:
    ledger: str
    before: str | None
    after: str


@click.command("migrate")
@prints_result
def command() -> Result[MigrationRow]:
    """Create the ledger, or bring its schema up to date."""
    ledger = opened()
    row = MigrationRow(str(store_of(ledger).location), *ledger.migrate())
    return Result(Layout(title="The ledger's schema", row=MigrationRow), None, [row])
