"""`capledger migrate`."""

import click

from capledger.results import MigrationRow, Result
from capledger.terminal.session import opened, prints_result


@click.command("migrate")
@prints_result
def command() -> Result[MigrationRow]:
    """Create the ledger, or bring its schema up to date."""
    return opened().migrate()
